#pragma once

#include <mcreg/core/channel_cloud.h>
#include <mcreg/core/result.h>
#include <mcreg/methods/options.h>

#include <functional>

namespace mcreg {

/// Many scans in one frame: that of the first scan in the largest group that fits together.
struct MergeResult {
  /// What became of a scan.
  struct Placement {
    /// Into the common frame; the identity if it is left out.
    alignas(detail::kMatrixAlignment) Eigen::Matrix4d pose = Eigen::Matrix4d::Identity();
    Status status = Status::NotRun;  ///< Ok, or why it is left out.
    std::string message;             ///< The status in words.
    bool trusted = false;            ///< The status is Ok, and the scan is in the map.
    /// One link alone joins it to the largest part that cycles hold together. If that link is wrong, nothing shows it.
    bool hangs_on_one_link = false;
  };
  /// A trusted registration of two placed scans that the others do not contradict.
  struct Edge {
    std::size_t source = 0;  ///< An index into `scans`.
    std::size_t target = 0;  ///< An index into `scans`.
    /// As in Result.
    alignas(detail::kMatrixAlignment) Eigen::Matrix4d transform = Eigen::Matrix4d::Identity();
    /// As in Result.
    alignas(detail::kMatrixAlignment) Matrix6d covariance = Matrix6d::Zero();
    double overlap = 0;   ///< As in Result.
    double residual = 0;  ///< How far the final poses put the points of the overlap from where `transform` does.
  };
  /// A ring of edges. All others are sums of these.
  struct Cycle {
    std::vector<std::size_t> scans;  ///< In order; the last is joined to the first.
    double misclosure = 0;  ///< How far the edges' transforms, taken once around, move the first scan's middle.
    double angle = 0;       ///< How far they turn it, in radians.
  };
  /// A scan that is lent to mergeOneByOne().
  struct Input {
    CloudView cloud;                    ///< Valid while `owner` is.
    std::shared_ptr<const void> owner;  ///< Holds the points.
  };

  std::vector<Placement> scans;   ///< In the order given.
  std::vector<Edge> edges;        ///< What holds them together.
  ChannelCloud map;               ///< The placed scans, with a point for each quarter of a voxel.
  std::size_t registrations = 0;  ///< Pairs that were aligned.
  std::size_t contradicted = 0;   ///< Trusted pairs that were dropped, because a cycle of others disagreed.
  std::vector<Cycle> cycles{};    ///< One for each edge beyond those that a tree needs.
};

/// Is told, on the caller's thread, how many pairs have been aligned and how many are planned so far. It may throw, to
/// end the merge.
using MergeProgress = std::function<void(std::size_t done, std::size_t planned)>;

/// Brings together any number of scans of one site or object, in any order and pose. With Reach::Near, they
/// are about in place already, and stay near there.
///
/// Throws std::invalid_argument on a setting that makes no sense, or that belongs to one pair: a prior or an attitude.
MergeResult merge(const std::vector<CloudView>& scans, const Options& options = {}, const MergeProgress& progress = {});

/// The same result for scans that do not fit in the memory together. `read(k)` is called three times for each, on the
/// caller's thread, and must give the same points each time. Only their voxels are kept.
MergeResult mergeOneByOne(std::size_t count, const std::function<MergeResult::Input(std::size_t)>& read,
                          const Options& options = {}, const MergeProgress& progress = {});

}  // namespace mcreg
