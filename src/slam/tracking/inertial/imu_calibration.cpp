#include "slam/tracking/inertial/imu_calibration.h"

#include "core/best_rotation.h"

namespace mcreg::detail {
namespace {

using Fix = ImuCalibration::Fix;

constexpr double kLargestOffset = 0.12;  // Seconds.
constexpr double kOffsetStep = 0.005;
constexpr double kLongestStep = 0.6;  // Seconds between two poses, beyond which their turn is not a mean rate.
constexpr std::size_t kLeastSteps = 8;
constexpr double kKnownAngle = 4 * kDegree;  // The σ from which the filter can go on by itself.

/// The sensor's mean angular rate from one pose to the next, in its own axes.
struct MeanRate {
  double from;
  double to;
  Eigen::Vector3d rate;
};

/// The best fit of `rate` = `scale` `rotation` (the gyroscope's mean) + a bias, at one offset.
struct RateFit {
  Eigen::Matrix3d rotation;
  Eigen::Matrix3d cross;  ///< Σ rate gyroscopeᵀ, both without their means.
  double scale;
  double misfit;  ///< The sum of the squared residuals.
};

/// Without their mean, which a bias would explain.
std::vector<MeanRate> meanRates(const std::deque<Fix>& fixes, const ImuStream& stream) {
  std::vector<MeanRate> rates;
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  for (std::size_t k = 1; k < fixes.size(); ++k) {
    const Fix& a = fixes[k - 1];
    const Fix& b = fixes[k];
    if (b.time - a.time > kLongestStep || !stream.covers(a.time - kLargestOffset / 2, b.time + kLargestOffset / 2))
      continue;
    rates.push_back(
        {a.time, b.time, rotationVector(a.pose.linear().transpose() * b.pose.linear()) / (b.time - a.time)});
    sum += rates.back().rate;
  }
  for (MeanRate& step : rates) step.rate -= sum / static_cast<double>(rates.size());
  return rates;
}

RateFit fitRates(const std::vector<MeanRate>& rates, const ImuStream& stream, double offset) {
  Eigen::Matrix3d cross = Eigen::Matrix3d::Zero();
  Eigen::Vector3d sum = Eigen::Vector3d::Zero();
  double squares = 0;
  double rate_squares = 0;
  for (const MeanRate& step : rates) {
    const Eigen::Vector3d gyroscope = stream.mean(step.from + offset, step.to + offset).head<3>();
    cross += step.rate * gyroscope.transpose();
    sum += gyroscope;
    squares += gyroscope.squaredNorm();
    rate_squares += step.rate.squaredNorm();
  }
  const Eigen::Matrix3d rotation = bestRotation(cross.transpose(), {true, true, true});
  const double agreement = rotation.cwiseProduct(cross).sum();
  const double scale = agreement / (squares - sum.squaredNorm() / static_cast<double>(rates.size()) + 1e-30);
  return {rotation, cross, scale, std::max(rate_squares - scale * agreement, 1e-12)};
}

/// A turn, and its standard deviation.
struct Angle {
  double radians;
  double sigma;
};

/// A vehicle turns about one `axis` only, which leaves the IMU's own turn about it open. Accelerations fix that:
/// p'' = R (f∥ + cos α f⊥ + sin α axis × f) + g, for the force f as `rotation` takes it into the sensor's axes.
Angle fitHeading(const std::deque<Fix>& fixes, const ImuStream& stream, const ImuSetup& setup,
                 const Eigen::Vector3d& axis) {
  constexpr std::size_t kStride = 4;  // Poses. The second difference of closer ones is mostly their noise.
  std::vector<Eigen::Matrix3d> rows;  // The columns are the two terms, and what they must explain.
  Eigen::Matrix3d sum = Eigen::Matrix3d::Zero();
  for (std::size_t k = kStride; k + kStride < fixes.size(); k += kStride) {
    const Fix& a = fixes[k - kStride];
    const Fix& b = fixes[k];
    const Fix& c = fixes[k + kStride];
    const double from = (a.time + b.time) / 2 + setup.time_offset;
    const double to = (b.time + c.time) / 2 + setup.time_offset;
    if (to - from > 2 * kLongestStep || !stream.covers(from, to)) continue;
    const Eigen::Vector3d before = (b.pose.translation() - a.pose.translation()) / (b.time - a.time);
    const Eigen::Vector3d after = (c.pose.translation() - b.pose.translation()) / (c.time - b.time);
    const Eigen::Vector3d force = setup.pose.linear() * stream.mean(from, to).tail<3>() * setup.acceleration_unit;
    const Eigen::Vector3d along = axis * axis.dot(force);
    Eigen::Matrix3d& row = rows.emplace_back();
    row << b.pose.linear() * (force - along), b.pose.linear() * axis.cross(force),
        (after - before) / ((to - from) * setup.metre) - b.pose.linear() * along;
    sum += row;
  }
  if (rows.size() < kLeastSteps) return {0, HUGE_VAL};
  const auto count = static_cast<double>(rows.size());
  Eigen::Matrix3d products = Eigen::Matrix3d::Zero();
  for (const Eigen::Matrix3d& row : rows) products += (row - sum / count).transpose() * (row - sum / count);
  const double angle = std::atan2(products(1, 2), products(0, 2));
  const Eigen::Vector3d weights(std::cos(angle), std::sin(angle), -1);
  const double variance = weights.dot(products * weights) / (3 * count - 4);
  return {angle, std::sqrt(variance / (std::hypot(products(1, 2), products(0, 2)) + 1e-30))};
}

/// The axis that the sensor has turned about most, by the power method.
Eigen::Vector3d mainAxis(const Eigen::Matrix3d& scatter) {
  Eigen::Index largest = 0;
  scatter.diagonal().maxCoeff(&largest);
  Eigen::Vector3d axis = Eigen::Vector3d::Unit(largest);
  for (int round = 0; round < 8; ++round) axis = (scatter * axis).normalized();
  return axis;
}

}  // namespace

void ImuCalibration::add(double time, const Pose& pose) {
  while (!fixes_.empty() && fixes_.back().time >= time) fixes_.pop_back();
  fixes_.push_back({time, pose});
  while (fixes_.front().time < time - kMemory) fixes_.pop_front();
}

ImuCalibration::Outcome ImuCalibration::solve(const ImuStream& stream, bool has_pose, ImuSetup& setup) const {
  const std::vector<MeanRate> rates = meanRates(fixes_, stream);
  if (rates.size() < kLeastSteps) return Outcome::TooLittleMotion;
  ImuSetup found = setup;
  RateFit best{Eigen::Matrix3d::Identity(), Eigen::Matrix3d::Zero(), 0, HUGE_VAL};
  const auto search = [&](double middle, double step, int steps) {
    for (int k = -steps; k <= steps; ++k) {
      const RateFit fit = fitRates(rates, stream, middle + k * step);
      if (!(fit.misfit < best.misfit)) continue;
      best = fit;
      found.time_offset = middle + k * step;
    }
  };
  search(0, kLargestOffset / 6, 6);
  search(found.time_offset, kOffsetStep, 2);

  // The gyroscope must explain nine tenths of the turning, in radians or in degrees.
  const Eigen::Matrix3d explained = best.scale * best.cross * best.rotation.transpose();
  found.rate_unit = best.scale < 0.1 ? kDegree : 1;
  if (best.misfit > 0.1 * explained.trace() || std::abs(best.scale / found.rate_unit - 1) > 0.15) {
    constexpr double kClearTurning = 0.1;  // Radians a second, far above the poses' noise.
    const bool turned = best.misfit + explained.trace() > square(kClearTurning) * static_cast<double>(rates.size());
    return turned ? Outcome::Contradiction : Outcome::TooLittleMotion;
  }

  // Neighbouring steps share their errors, so the variance is not divided among a step's three parts.
  const double variance = best.misfit / static_cast<double>(rates.size() - 3);
  constexpr double kProbe = 0.02;
  const double rise = fitRates(rates, stream, found.time_offset - kProbe).misfit +
                      fitRates(rates, stream, found.time_offset + kProbe).misfit - 2 * best.misfit;
  found.time_sigma =
      std::clamp(kProbe * std::sqrt(2 * variance / std::max(rise, 1e-30)), kOffsetStep, kLargestOffset / 2);

  const double stated_misfit =
      best.misfit + 2 * (explained.trace() - best.scale * setup.pose.linear().cwiseProduct(best.cross).sum());
  if (has_pose && stated_misfit < 1.5 * best.misfit + square(3 * setup.rotation_sigma) * explained.trace()) {
    setup = found;
    return Outcome::Found;
  }
  found.pose.linear() = best.rotation;
  const Eigen::Vector3d axis = mainAxis(explained);
  double sigma = std::sqrt(variance / std::max(explained.trace() - axis.dot(explained * axis), 1e-30));
  if (sigma > kKnownAngle) {
    const Angle heading = fitHeading(fixes_, stream, found, axis);
    found.pose.linear() = rotationFromVector(heading.radians * axis) * best.rotation;
    sigma = heading.sigma;
  }
  if (!(sigma <= kKnownAngle)) return Outcome::TooLittleMotion;
  found.rotation_sigma = 2 * sigma + kDegree;
  found.translation_sigma = 0.3;  // Metres: an IMU is mostly put near its sensor.
  setup = found;
  return Outcome::Found;
}

}  // namespace mcreg::detail
