// A walk down a kd-tree for a packet of queries, one in each lane.
#if defined(MCREG_KERNELS_DESCENT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MCREG_KERNELS_DESCENT_INL_H
#undef MCREG_KERNELS_DESCENT_INL_H
#else
#define MCREG_KERNELS_DESCENT_INL_H
#endif

#include <mcreg/search/kernels.h>

#include "kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace mcreg::detail::kernels::HWY_NAMESPACE {

HWY_INLINE Floats squaredDistanceToBox(const Vec3& query, const TreeNode& node) {
  const Vec3 below = all3(node.low) - query, above = query - all3(node.high);
  const Vec3 gap = {hn::Max(hn::Max(below.x, above.x), zero()), hn::Max(hn::Max(below.y, above.y), zero()),
                    hn::Max(hn::Max(below.z, above.z), zero())};
  return dot(gap, gap);
}

HWY_INLINE std::size_t middleOf(std::size_t first, std::size_t count) {
  return first + (count - first < kWidth ? count - first : kWidth) / 2;
}

/// Offers `best` each leaf that could improve any lane, those near the packet's middle query first.
template <typename Best>
HWY_INLINE void descend(const TreeNode* nodes, ConstRows positions, std::size_t middle, Best& best) {
  const float guide[3] = {positions[0][middle], positions[1][middle], positions[2][middle]};
  std::uint32_t pending[64];
  int depth = 0;
  for (std::uint32_t index = 0;; index = pending[--depth]) {
    while (any(squaredDistanceToBox(best.query, nodes[index]) < best.bound())) {
      const TreeNode& node = nodes[index];
      if (node.axis < 0) {
        best.scan(node.next);
        break;
      }
      const bool left_first = guide[node.axis] < node.split;
      pending[depth++] = left_first ? node.next : index + 1;
      index = left_first ? index + 1 : node.next;
    }
    if (depth == 0) return;
  }
}

}  // namespace mcreg::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
