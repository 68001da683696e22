// The adapters for the common point types, compiled once so that users' files need not.
#include <mcreg/registration.h>

namespace mcreg {

template <>
bool detail::build_mcreg_and_PCL_with_your_march_or_mavx_flag<EIGEN_MAX_STATIC_ALIGN_BYTES>() {
  return true;
}

template class Registration<pcl::PointXYZ, pcl::PointXYZ>;
template class Registration<pcl::PointXYZI, pcl::PointXYZI>;
template class Registration<pcl::PointXYZRGB, pcl::PointXYZRGB>;
template class Registration<pcl::PointXYZRGBA, pcl::PointXYZRGBA>;

}  // namespace mcreg

#define MCREG_DETAIL_DEFINE(Source, Target) MCREG_DETAIL_SPECIALIZE(, Source, Target, float)
MCREG_DETAIL_COMMON_PAIRS(MCREG_DETAIL_DEFINE)
