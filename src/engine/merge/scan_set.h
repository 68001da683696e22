#pragma once

#include <mcreg/methods/effort.h>
#include <mcreg/methods/merge.h>
#include <mcreg/methods/scan_pair.h>

#include "engine/merge/link.h"

namespace mcreg::detail {

/// The clouds of a merge, of which only those in use need be in the memory.
struct ScanSource {
  std::size_t count;
  std::function<MergeResult::Input(std::size_t)> read;
  bool is_in_memory;  ///< Then several threads may read at once.

  void forEach(const std::function<void(std::size_t, const CloudView&)>& use) const;
};

/// Clouds prepared alike, so that any two can be aligned, and the record of those that have been.
class ScanSet {
 public:
  /// Two scans to align, and the start between their own coordinates, if there is one.
  struct Request {
    std::size_t source, target;
    std::optional<Pose> guess;
    Effort effort = Effort::Thorough;
  };

  ScanSet(const ScanSource& source, const Options& options, const MergeProgress& progress);

  std::size_t size() const { return scans_.size(); }
  const std::vector<Scan>& scans() const { return scans_; }
  const Scan& operator[](std::size_t k) const { return scans_[k]; }
  ScanPair pair(std::size_t source, std::size_t target) const;

  const std::vector<std::string>& commonChannels() const { return common_channels_; }
  bool staysNear() const { return options_.reach == Reach::Near; }
  double voxel() const { return voxel_; }
  double radius() const { return radius_; }  ///< Of a typical scan.

  /// Aligns the pairs, and returns those that are trusted.
  std::vector<Link> link(const std::vector<Request>& requests);

  std::size_t registrations() const { return registrations_; }

  /// Of a scan's registrations that were not trusted, the one that came nearest; NotRun if there was none.
  const Result& nearestMiss(std::size_t scan) const { return misses_[scan].result; }

 private:
  Link align(const Request& request) const;

  const Options& options_;
  const MergeProgress& progress_;
  std::vector<std::string> common_channels_;
  double voxel_ = 0, radius_ = 0;
  std::vector<Scan> scans_;
  std::vector<Link> misses_;
  std::size_t registrations_ = 0;
};

}  // namespace mcreg::detail
