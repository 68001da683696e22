#pragma once

#include <mcreg/core/columns.h>

#include <functional>
#include <memory>
#include <optional>

// Points that are no returns from the scene.
namespace mcreg::detail {

/// A view of a cloud in which some points count as invalid. The others keep their indices.
class MaskedCloud {
 public:
  /// Is given a point less the sensor's place.
  using Hides = std::function<bool(const Eigen::Vector3d&)>;

  /// With an empty `hides`, it is the cloud itself. The cloud's memory must outlive this.
  explicit MaskedCloud(CloudView cloud = {}, const Hides& hides = {});

  const CloudView& view() const { return view_; }

 private:
  CloudView view_;
  std::shared_ptr<std::vector<double>> x_;
};

/// A range of distances from the sensor.
struct Shell {
  double inner = 0;
  double outer = 0;

  bool holds(double range) const { return range >= inner && range <= outer; }
};

/// An even sample of the valid points, less the sensor's place. Empty if that is unknown.
std::vector<Eigen::Vector3d> sampleRays(const CloudView& cloud, std::size_t wanted);

/// Some drivers write a point at their greatest range for each beam that met nothing. Those lie on a sphere about the
/// sensor, with next to nothing just inside it. Finds that sphere in a sample.
std::optional<Shell> findMisses(const std::vector<Eigen::Vector3d>& rays);

/// Without such misses, and without what is nearer to the sensor than `min_range`.
MaskedCloud screened(const CloudView& cloud, double min_range);

}  // namespace mcreg::detail
