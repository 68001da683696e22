#pragma once

#include <mcreg/core/cloud_view.h>
#include <mcreg/core/result.h>
#include <mcreg/methods/effort.h>
#include <mcreg/methods/options.h>

#include <functional>
#include <memory>

namespace mcreg::detail {

struct KeptScan;

/// Two voxels, each named by the index of one input point that lies in it.
struct Match {
  std::uint32_t source, target;
  float squared_distance;
};

/// Is shown the pose and the matches of each iteration, and may remove some.
using Review = std::function<void(const Eigen::Matrix4d& pose, std::vector<Match>& matches)>;

/// Is given matches that name only their source points. It fills in the target points, and removes the matches that
/// have none within `max_distance`.
using Search = std::function<void(const Eigen::Matrix4d& pose, double max_distance, std::vector<Match>& matches)>;

/// The covariance of an input point, in the cloud's axes.
using PointCovariances = std::function<Eigen::Matrix3d(std::size_t point)>;

/// The parts of an alignment that a caller can watch or replace. Each may be empty.
struct Callbacks {
  Review review{};
  Search search{};
  PointCovariances source_covariances{};
  PointCovariances target_covariances{};
};

/// align(), keeping each cloud's tree, covariances, clusters or cells until it is told that they are out of date.
class Aligner {
 public:
  Aligner() = default;
  explicit Aligner(Effort effort) : effort_(effort) {}

  void forgetSource() { source_.reset(); }
  void forgetTarget() { target_.reset(); }
  void swap() { source_.swap(target_); }

  Result align(const CloudView& source, const CloudView& target, const Options& options,
               const std::optional<Eigen::Matrix4d>& guess, const Callbacks& callbacks = {}) {
    Result result = run(source, target, options, guess, callbacks);
    adopt(result.rivals);
    return result;
  }

  /// As prepared for the last alignment; null before it.
  const KeptScan* source() const { return source_.get(); }
  const KeptScan* target() const { return target_.get(); }

  /// How many clouds have been prepared so far.
  std::size_t preparations() const { return preparations_; }

 private:
  Result run(const CloudView& source, const CloudView& target, const Options& options,
             const std::optional<Eigen::Matrix4d>& guess, const Callbacks& callbacks);
  void prepare(const CloudView& source, const CloudView& target, const Options& options, const Callbacks& callbacks);

  std::shared_ptr<const KeptScan> source_, target_;
  std::size_t preparations_ = 0;
  Effort effort_ = Effort::Thorough;
};

/// These two leave the clusters' colours in the library's memory: see adopted().
ColorClusters findClusters(const CloudView& cloud, const Options& options);
/// The clusters of a scan that CCNDT prepared, in the user's coordinates; none for any other.
ColorClusters clustersOf(const KeptScan* scan);

inline ColorClusters adopted(ColorClusters found) {
  for (Cluster& cluster : found.clusters) adopt(cluster.color);
  return found;
}

}  // namespace mcreg::detail
