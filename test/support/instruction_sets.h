#pragma once

#include <gtest/gtest.h>

#include <cstdint>

namespace mcreg::test {

/// Runs each test once for every instruction set that the kernels are built for and this machine has.
class OnEveryInstructionSet : public testing::TestWithParam<std::int64_t> {
 public:
  static std::vector<std::int64_t> all();
  static std::string name(const testing::TestParamInfo<std::int64_t>& target);

 protected:
  void SetUp() override { choose(GetParam()); }
  void TearDown() override { choose(0); }

 private:
  static void choose(std::int64_t target);
};

}  // namespace mcreg::test

#define MCREG_ON_EVERY_INSTRUCTION_SET(Suite)                                                  \
  using Suite = ::mcreg::test::OnEveryInstructionSet; /* NOLINT(bugprone-macro-parentheses) */ \
  INSTANTIATE_TEST_SUITE_P(Kernels, Suite, testing::ValuesIn(Suite::all()), Suite::name)
