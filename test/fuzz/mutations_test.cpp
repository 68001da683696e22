// The fuzzers' targets, on seeded mutations.
#include <gtest/gtest.h>

#include <random>

#include "fuzz/parsers.h"
#include "fuzz/seeds.h"

namespace mcreg::test {
namespace {

TEST(Mutations, EveryParserTakesItsSeedsAndRefusesOrSurvivesTheirMutants) {
  std::mt19937 random(1);
  for (const auto& entry : parsers()) {
    const std::string& parser = entry.first;
    for (const std::string& seed : seedsFor(parser)) {
      ASSERT_TRUE(feed(parser, seed)) << parser << ": " << seed;
      for (int trial = 0; trial < 300; ++trial) {
        std::string mutant = seed;
        for (unsigned edits = 1 + random() % 3; edits > 0; --edits) {
          const std::size_t at = random() % mutant.size(), cut = random() % 2;
          mutant.replace(at, cut, 1, trial % 2 == 0 ? static_cast<char>(random()) : "0129 \n,;.-e"[random() % 11]);
        }
        ASSERT_NO_THROW(feed(parser, mutant)) << parser << ": " << testing::PrintToString(mutant);
      }
    }
  }
}

}  // namespace
}  // namespace mcreg::test
