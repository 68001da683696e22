#include "simulator/worlds.h"

#include <mcreg/core/pose.h>

#include <random>

namespace mcreg::sim {
namespace {

using Eigen::Vector3d;

class Dice {
 public:
  explicit Dice(unsigned seed) : random_(seed) {}

  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(random_()) / std::mt19937::max();
  }
  Vector3d between(const Vector3d& low, const Vector3d& high) {
    Vector3d point;
    for (int k = 0; k < 3; ++k) point[k] = between(low[k], high[k]);
    return point;
  }
  Texture texture(double size) { return mosaic(size, random_()); }

 private:
  std::mt19937 random_;
};

void addStanding(const Vector3d& foot, const Vector3d& size, double turn, double grain, Dice& dice, Scene& scene) {
  const Vector3d half(size.x() / 2, size.y() / 2, 0);
  const double yaw = dice.between(-turn, turn);
  scene.push_back(box(foot - half, foot - half + size, dice.texture(grain), yaw));
}

void addBlock(const Vector3d& corner, Dice& dice, Scene& scene) {
  for (unsigned lot = 0; lot < 4; ++lot) {
    const Vector3d foot =
        corner + Vector3d(14 + 12 * (lot & 1U), 14 + 12 * (lot >> 1U), 0) + dice.between({-1, -1, 0}, {1, 1, 0});
    addStanding(foot, dice.between({5, 5, 4}, {9, 9, 10}), 15, 2.5, dice, scene);
  }
  for (int item = 0; item < 12; ++item) {  // Along the four kerbs in turn.
    const double along = dice.between(7, kBlock - 7), inset = dice.between(4.5, 6),
                 across = item % 4 < 2 ? inset : kBlock - inset;
    const Vector3d foot = corner + (item % 2 == 0 ? Vector3d(along, across, 0) : Vector3d(across, along, 0));
    const bool car = item >= 8;
    addStanding(foot,
                !car            ? Vector3d(0.35, 0.35, 4)
                : item % 2 == 0 ? Vector3d(4, 1.7, 1.4)
                                : Vector3d(1.7, 4, 1.4),
                5, 1.5, dice, scene);
    if (item < 4) scene.push_back(ball(foot + Vector3d(0, 0, 5), 1.8, dice.texture(1)));
  }
}

}  // namespace

Scene room(unsigned seed) {
  Dice dice(seed);
  Scene scene = {box({-2.5, -2.2, 0}, {2.8, 1.7, 2.6}, dice.texture(0.35)),
                 box({1.1, -0.9, 0.7}, {2.1, 0.9, 0.75}, dice.texture(0.12))};
  for (const double x : {1.2, 2.0}) {
    for (const double y : {-0.8, 0.8}) addStanding({x, y, 0}, {0.06, 0.06, 0.7}, 0, 1, dice, scene);
  }
  for (int item = 0; item < 9; ++item) {
    const Vector3d foot = dice.between({1.25, -0.8, 0.75}, {2.0, 0.8, 0.75}),
                   size = dice.between({0.08, 0.08, 0.06}, {0.25, 0.3, 0.35});
    item % 3 == 0 ? scene.push_back(ball(foot + Vector3d(0, 0, size.x() / 2), size.x() / 2, dice.texture(0.1)))
                  : addStanding(foot, size, 45, 0.1, dice, scene);
  }
  for (const double y : {-1.6, 1.25})
    addStanding({2.4, y, 0}, dice.between({0.4, 0.5, 0.8}, {0.6, 0.7, 1.8}), 10, 0.2, dice, scene);
  return scene;
}

Scene wall(const Texture& texture) { return {plane(Vector3d::UnitX(), 2, texture)}; }

Scene corridor(const Texture& texture) { return {box({-500, -1, -1.2}, {500, 1.1, 1.3}, texture)}; }

Scene town(int blocks, unsigned seed) {
  Dice dice(seed);
  Scene scene = {plane(Vector3d::UnitZ(), 0, dice.texture(3), Kind::Ground)};
  for (int x = -1; x <= blocks; ++x) {
    for (int y = -1; y <= blocks; ++y) addBlock({kBlock * x, kBlock * y, 0}, dice, scene);
  }
  return scene;
}

Eigen::Isometry3d aroundBlocks(int blocks, double distance) {
  constexpr double kCorner = 6;
  const double side = blocks * kBlock, straight = side - 2 * kCorner, leg = straight + kCorner * detail::kPi / 2;
  const double legs = std::floor(distance / leg), along = distance - legs * leg,
               turn = std::max(0.0, along - straight) / kCorner;
  return pose(side / 2, side / 2, 0, 90 * legs) *
         pose(kCorner - side / 2 + std::min(along, straight), kCorner - side / 2, 0, turn / detail::kDegree) *
         pose(0, -kCorner, 1.8);
}

Eigen::Isometry3d inHand(double time, double vigour) {
  const auto wave = [&](double size, double rate, double phase) {
    return vigour * size * std::sin(rate * time + phase);
  };
  return pose(wave(0.5, 1.3, 0) + wave(0.04, 7, 1), wave(0.4, 1.7, 2), wave(0.1, 2.9, 4),
              wave(35, 2.3, 1) + wave(7, 8.3, 0), wave(12, 3.7, 2), wave(10, 4.9, 5));
}

}  // namespace mcreg::sim
