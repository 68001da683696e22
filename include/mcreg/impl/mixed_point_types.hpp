#pragma once

#include <pcl/point_types.h>
#include <pcl/registration/registration.h>

// pcl::Registration's align() and getFitnessScore() do not compile when the source and target types differ: both hand a
// source point, or its tree, to code that expects the target's. mcreg::Registration hides them with versions that do.
// Calls through a pointer to the base need its two members specialized, which C++ allows only for named types.
// PCL 1.15.1 has mended both.

namespace mcreg::detail {

/// The mean squared distance from the moved source to the tree's points, over those within the limit.
template <typename Cloud, typename Target>
double fitnessScore(const Cloud& source, const Eigen::Matrix4d& transform, const pcl::search::KdTree<Target>& tree,
                    double limit) {
  pcl::IndicesPtr::element_type found(1);
  std::vector<float> squares(1);
  double sum = 0, count = 0;
  for (const auto& point : source) {
    const Eigen::Vector4f moved = (transform * Eigen::Vector4d(point.x, point.y, point.z, 1)).cast<float>();
    Target query{};
    query.x = moved.x();
    query.y = moved.y();
    query.z = moved.z();
    if (moved.allFinite() && tree.nearestKSearch(query, 1, found, squares) > 0 && squares[0] <= limit) {
      sum += squares[0];
      count += 1;
    }
  }
  return count > 0 ? sum / count : std::numeric_limits<double>::max();
}

}  // namespace mcreg::detail

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types.
#if PCL_VERSION_COMPARE(>=, 1, 15, 1)
#define MCREG_DETAIL_SPECIALIZE(Linkage, Source, Target, Scalar)
#define MCREG_DETAIL_DECLARE(Source, Target)
#else
#define MCREG_DETAIL_SPECIALIZE(Linkage, Source, Target, Scalar)                                      \
  template <>                                                                                         \
  Linkage bool pcl::Registration<Source, Target, Scalar>::initCompute() {                             \
    if (target_ && target_cloud_updated_ && !force_no_recompute_) tree_->setInputCloud(target_);      \
    target_cloud_updated_ = false;                                                                    \
    return target_ && pcl::PCLBase<Source>::initCompute();                                            \
  }                                                                                                   \
  template <>                                                                                         \
  Linkage double pcl::Registration<Source, Target, Scalar>::getFitnessScore(double limit) {           \
    return mcreg::detail::fitnessScore(*input_, final_transformation_.cast<double>(), *tree_, limit); \
  }
#define MCREG_DETAIL_DECLARE(Source, Target)             \
  template <>                                            \
  bool pcl::Registration<Source, Target>::initCompute(); \
  template <>                                            \
  double pcl::Registration<Source, Target>::getFitnessScore(double);
#endif

/// Write this once, outside any namespace, to align two different point types through a pcl::Registration pointer.
/// Pairs of PointXYZ, PointXYZI, PointXYZRGB, PointXYZRGBA and PointXYZRGBNormal, in float, are ready without it.
#define MCREG_MIX_POINT_TYPES(Source, Target, Scalar) MCREG_DETAIL_SPECIALIZE(inline, Source, Target, Scalar)

#define MCREG_DETAIL_BOTH_WAYS(Do, A, B) Do(pcl::Point##A, pcl::Point##B) Do(pcl::Point##B, pcl::Point##A)
// clang-format off
#define MCREG_DETAIL_COMMON_PAIRS(Do)                                                               \
  MCREG_DETAIL_BOTH_WAYS(Do, XYZ, XYZI)            MCREG_DETAIL_BOTH_WAYS(Do, XYZ, XYZRGB)           \
  MCREG_DETAIL_BOTH_WAYS(Do, XYZ, XYZRGBA)         MCREG_DETAIL_BOTH_WAYS(Do, XYZ, XYZRGBNormal)     \
  MCREG_DETAIL_BOTH_WAYS(Do, XYZI, XYZRGB)         MCREG_DETAIL_BOTH_WAYS(Do, XYZI, XYZRGBA)         \
  MCREG_DETAIL_BOTH_WAYS(Do, XYZI, XYZRGBNormal)   MCREG_DETAIL_BOTH_WAYS(Do, XYZRGB, XYZRGBA)       \
  MCREG_DETAIL_BOTH_WAYS(Do, XYZRGB, XYZRGBNormal) MCREG_DETAIL_BOTH_WAYS(Do, XYZRGBA, XYZRGBNormal)
// clang-format on
// NOLINTEND(bugprone-macro-parentheses)

MCREG_DETAIL_COMMON_PAIRS(MCREG_DETAIL_DECLARE)
