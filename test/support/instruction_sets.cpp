// Apart from the tests, so that the same compiled tests can be linked with Highway or with the fallback.
#include "kernels/targets.h"

#include <hwy/targets.h>

#include "support/instruction_sets.h"

namespace mcreg::test {

#ifndef HWY_COMPILE_ONLY_STATIC
std::vector<std::int64_t> OnEveryInstructionSet::all() { return hwy::SupportedAndGeneratedTargets(); }
void OnEveryInstructionSet::choose(std::int64_t target) { hwy::SetSupportedTargetsForTest(target); }
#else
std::vector<std::int64_t> OnEveryInstructionSet::all() { return {HWY_STATIC_TARGET}; }
void OnEveryInstructionSet::choose(std::int64_t /*target*/) {}
#endif

std::string OnEveryInstructionSet::name(const testing::TestParamInfo<std::int64_t>& target) {
  return hwy::TargetName(target.param);
}

}  // namespace mcreg::test
