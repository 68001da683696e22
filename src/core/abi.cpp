#include <mcreg/core/abi.h>

namespace mcreg::detail {

void release(std::vector<Eigen::Matrix4d>& matrices) { std::vector<Eigen::Matrix4d>().swap(matrices); }

void release(Eigen::VectorXf& vector) { vector.resize(0); }

#if EIGEN_MAX_STATIC_ALIGN_BYTES < 16 || EIGEN_MAX_ALIGN_BYTES < 16
bool build_mcreg_with_your_EIGEN_DONT_ALIGN_or_EIGEN_DONT_VECTORIZE() { return true; }
#endif
#ifdef EIGEN_DEFAULT_TO_ROW_MAJOR
bool build_mcreg_with_your_EIGEN_DEFAULT_TO_ROW_MAJOR() { return true; }
#endif

}  // namespace mcreg::detail
