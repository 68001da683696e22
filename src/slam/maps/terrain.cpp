#include "slam/maps/terrain.h"

#include <mcreg/search/downsample.h>
#include <mcreg/segmentation/ground_model.h>

#include "slam/maps/grid.h"
#include "slam/maps/log_odds.h"

namespace mcreg::detail {
namespace {

constexpr double kCell = 0.25;  // Metres.
constexpr double kFarthestVote =
    40;  // Metres: beyond it, the beams are too far apart to vouch for what lies between them.
constexpr int kBearings = 720;

int bearingOf(const Eigen::Vector2f& p) {
  return std::min(kBearings - 1, static_cast<int>((std::atan2(p.y(), p.x()) / (2 * kPi) + 0.5) * kBearings));
}

/// Calls `visit(bearing)` for each bearing that a cell at `p` covers.
template <typename Visitor>
void forBearingsOf(const Eigen::Vector2f& p, double cell, const Visitor& visit) {
  const int middle = bearingOf(p);
  const int half = static_cast<int>(std::atan2(cell / 2, p.norm()) / (2 * kPi) * kBearings) + 1;
  for (int k = -half; k <= half; ++k) visit((middle + k + kBearings) % kBearings);
}

void findOpenRanges(Terrain& terrain) {
  std::vector<float> blocked(kBearings, HUGE_VALF);
  for (const Eigen::Vector2f& p : terrain.obstacles) {
    forBearingsOf(p, terrain.cell, [&](int bearing) { blocked[bearing] = std::min(blocked[bearing], p.norm()); });
  }
  terrain.open_ranges.assign(kBearings, 0);
  for (const Eigen::Vector2f& p : terrain.ground) {
    forBearingsOf(p, terrain.cell, [&](int bearing) {
      if (p.norm() < blocked[bearing]) terrain.open_ranges[bearing] = std::max(terrain.open_ranges[bearing], p.norm());
    });
  }
}

/// Log-odds of being blocked for each cell of a map, and what else has been seen there.
class Canvas {
 public:
  Canvas(const Eigen::AlignedBox2d& bounds, double cell)
      : map_(blankMap(bounds, cell)), odds_(map_.cells.size()), covered_(map_.cells.size()) {}

  /// A keyframe votes once for each cell: blocked if it holds an obstacle, else free if its ground was seen.
  void paint(const Terrain& terrain, const Eigen::Isometry2d& pose) {
    std::vector<std::size_t> blocked, open = openCells(terrain, pose);
    for (const Eigen::Vector2f& p : terrain.ground) open.push_back(cellOf(map_, pose * p.cast<double>()));
    for (const Eigen::Vector2f& p : terrain.obstacles) blocked.push_back(cellOf(map_, pose * p.cast<double>()));
    for (const Eigen::Vector2f& p : terrain.overhangs) covered_[cellOf(map_, pose * p.cast<double>())] = true;
    for (std::vector<std::size_t>* cells : {&blocked, &open}) {
      std::sort(cells->begin(), cells->end());
      cells->erase(std::unique(cells->begin(), cells->end()), cells->end());
    }
    for (const std::size_t i : blocked) vote(i, kHit);
    for (const std::size_t i : open) {
      if (!std::binary_search(blocked.begin(), blocked.end(), i)) vote(i, kMiss);
    }
  }

  /// Something high over ground that nobody saw may be the top of a wall, so it stays unknown.
  slam::DrivabilityMap finish() {
    for (std::size_t i = 0; i < odds_.size(); ++i) {
      if (covered_[i] && map_.cells[i] == slam::Drivability::Free) map_.cells[i] = slam::Drivability::Overhang;
    }
    return std::move(map_);
  }

 private:
  void vote(std::size_t i, float evidence) {
    odds_[i] = updated(odds_[i], evidence);
    map_.cells[i] = odds_[i] > 0 ? slam::Drivability::Blocked : slam::Drivability::Free;
  }

  /// The ground between the rings of a LiDAR is not measured, but the beams that passed over it found nothing there.
  std::vector<std::size_t> openCells(const Terrain& terrain, const Eigen::Isometry2d& pose) const {
    const double cell = map_.resolution;
    const int reach =
        static_cast<int>(*std::max_element(terrain.open_ranges.begin(), terrain.open_ranges.end()) / cell) + 1;
    const Eigen::Vector2d middle =
        (((pose.translation() - map_.origin) / cell).array().floor() + 0.5) * cell + map_.origin.array();
    const Eigen::Isometry2d to_keyframe = pose.inverse();
    std::vector<std::size_t> open;
    for (int y = -reach; y <= reach; ++y) {
      for (int x = -reach; x <= reach; ++x) {
        const Eigen::Vector2d centre = middle + cell * Eigen::Vector2d(x, y);
        const Eigen::Vector2f p = (to_keyframe * centre).cast<float>();
        if (p.norm() < terrain.open_ranges[bearingOf(p)]) open.push_back(cellOf(map_, centre));
      }
    }
    return open;
  }

  slam::DrivabilityMap map_;
  std::vector<float> odds_;
  std::vector<bool> covered_;
};

}  // namespace

Terrain terrainOf(const Pose& frame, double cell, std::size_t size, const LabelledPoints& read) {
  Terrain terrain;
  terrain.frame = frame;
  terrain.cell = cell;
  const VoxelGrid layers = fillGrid({cell, cell, 1}, 0, size, read);  // Each cell has up to three, one for each label.
  std::vector<Eigen::Vector2f>* lists[] = {&terrain.ground, &terrain.obstacles, &terrain.overhangs};
  for (std::size_t i = 0; i < layers.size(); ++i) {
    lists[static_cast<int>(layers.key(i).coordinates[2])]->emplace_back(layers.meanPosition(i).head<2>().cast<float>());
  }
  findOpenRanges(terrain);
  return terrain;
}

std::optional<Terrain> surveyTerrain(const CloudView& scan, const Extent& extent, const GroundOptions& options,
                                     const std::optional<Attitude>& attitude, double cell) {
  const GroundModel model(scan, extent, options, attitude);
  if (!model.found()) return std::nullopt;
  const auto reach = static_cast<float>(kFarthestVote * model.unit());
  const auto read = [&](std::size_t first, std::size_t count, Rows block) {
    model.readHeights(first, count, block);
    for (std::size_t i = 0; i < count; ++i) {
      const GroundLabel label = model.label(block[2][i]);
      const bool echo = label == GroundLabel::Obstacle && block[2][i] < 0;  // From under the road.
      if (echo || !(square(block[0][i]) + square(block[1][i]) < square(reach))) block[0][i] = kNaN;
      block[2][i] = static_cast<float>(label);
    }
  };
  return terrainOf(model.frame(), cell > 0 ? cell : kCell * model.unit(), scan.size, read);
}

slam::DrivabilityMap mapDrivability(const std::vector<PlacedTerrain>& parts, const std::optional<Eigen::Vector3d>& up,
                                    const std::optional<Pose>& base) {
  if (parts.empty()) return {};
  Pose from_world = (parts[0].pose * parts[0].terrain->frame).inverse();
  if (up) from_world = Pose(levelling(attitudeOf(from_world.linear() * *up))) * from_world;
  if (base) from_world = planarPart(*base * from_world.inverse()) * from_world;
  std::vector<Eigen::Isometry2d> poses;
  Eigen::AlignedBox2d bounds;
  for (const auto& [terrain, sensor] : parts) {
    const Pose pose = from_world * sensor * terrain->frame;
    poses.push_back(Eigen::Translation2d(pose.translation().head<2>()) * Eigen::Rotation2Dd(yawOf(pose.linear())));
    bounds.extend(poses.back().translation());
    for (const auto* points : {&terrain->ground, &terrain->obstacles, &terrain->overhangs}) {
      for (const Eigen::Vector2f& p : *points) bounds.extend(poses.back() * p.cast<double>());
    }
  }
  const double cell = parts[0].terrain->cell;
  Canvas canvas({bounds.min().array() - 2 * cell, bounds.max().array() + 2 * cell}, cell);
  for (std::size_t k = 0; k < parts.size(); ++k) canvas.paint(*parts[k].terrain, poses[k]);
  return canvas.finish();
}

}  // namespace mcreg::detail
