#pragma once

#include "kernels/targets.h"

#include <gtest/gtest.h>
#include <hwy/targets.h>

namespace mcreg::test {

/// Runs each test once for every instruction set that the kernels are built for and this machine has.
class OnEveryInstructionSet : public testing::TestWithParam<std::int64_t> {
#ifndef HWY_COMPILE_ONLY_STATIC
 public:
  static std::vector<std::int64_t> all() { return hwy::SupportedAndGeneratedTargets(); }

 protected:
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }
#else
 public:
  static std::vector<std::int64_t> all() { return {HWY_STATIC_TARGET}; }
#endif
};

}  // namespace mcreg::test

#define MCREG_ON_EVERY_INSTRUCTION_SET(Suite)                                                  \
  using Suite = ::mcreg::test::OnEveryInstructionSet; /* NOLINT(bugprone-macro-parentheses) */ \
  INSTANTIATE_TEST_SUITE_P(Kernels, Suite, testing::ValuesIn(Suite::all()),                    \
                           [](const auto& target) { return std::string(hwy::TargetName(target.param)); })
