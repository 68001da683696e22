#pragma once

#include "engine/screening.h"
#include "slam/tracking/carried_points.h"
#include "slam/tracking/local_map.h"
#include "slam/tracking/notes.h"

namespace mcreg::detail {

/// Keeps what travels with the sensor out of a run's scans: a cover, the robot's body, someone who walks along, and
/// misses that are written at the greatest range. All of these agree with "no motion" in every scan.
class SelfFilter {
 public:
  explicit SelfFilter(const Options& options) : min_range_(options.min_range), ground_(options.ground) {}

  /// Takes the next scan. The view that it returns is valid until the next call, and while the cloud is.
  CloudView take(const CloudView& cloud, Notes& notes);
  /// Whether most of that scan is a cover.
  bool isCovered() const { return covered_; }

  /// Looks for more of such points in that scan, which `found` places on `map` as `view`. Returns the scan without them
  /// if there are any, as take() does.
  std::optional<CloudView> learn(LazyScan& view, const Estimate& found, LocalMap& map, Notes& notes);
  /// Tells where the scan was in the end. If it was not placed on the map of the scan before, give none.
  void finish(const std::optional<Pose>& pose, const LazyScan& view);

  /// Another scan without the carried points that are known now.
  MaskedCloud withoutCarried(const CloudView& cloud) const;

 private:
  /// An earlier scan to compare with.
  struct Reference {
    std::vector<Eigen::Vector3d> rays;
    Pose pose;
    int age = 0;
  };

  void findCover(std::vector<double> ranges);
  std::vector<Eigen::Vector3d> withinRange(std::vector<Eigen::Vector3d> rays) const;
  void sample();
  bool isOutOfRange(double range) const;
  CloudView mask();
  bool isDue(double step, bool moved, bool trusted) const;
  bool isOneLargeThing(const std::vector<Eigen::Vector3d>& points) const;
  std::vector<Eigen::Vector3d> confirm(const std::vector<Eigen::Vector3d>& suspects, double voxel);
  std::optional<Pose> poseByFarPoints(LazyScan& view, const Pose& pose, LocalMap& map) const;

  double min_range_;
  GroundOptions ground_;
  double metre_ = 1;
  double usual_range_ = 0;  ///< Three quarters of the recent scans' points are within it.
  double cover_range_ = 0;  ///< What is nearer is taken for a cover; 0 if the present scan has none.
  bool covered_ = false;
  std::optional<Shell> misses_;
  int repeats_ = 0;  ///< Scans in a row that have shown the misses at the range of the scan before.
  bool knows_misses_ = false;
  CarriedSpace carried_;
  std::vector<Eigen::Vector3d> found_once_;   ///< Points that the last test took for carried.
  std::vector<Eigen::Vector3d> found_twice_;  ///< Those of them that the test before did too.

  CloudView cloud_;
  std::vector<Eigen::Vector3d> rays_;  ///< A sample of it, within the limits of range, or none yet.
  MaskedCloud masked_;

  std::optional<Reference> reference_;
  Pose last_pose_ = Pose::Identity();
  double usual_step_ = 0;
  int scans_ = 0;
  int since_test_ = 0;  ///< Scans.
};

}  // namespace mcreg::detail
