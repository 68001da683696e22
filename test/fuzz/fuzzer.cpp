// A libFuzzer target for the parser that MCREG_PARSER names. It puts that parser's seeds into the corpus folder, its
// first argument.

#include <fstream>

#include "fuzz/parsers.h"
#include "fuzz/seeds.h"

// NOLINTBEGIN(concurrency-mt-unsafe)
extern "C" int LLVMFuzzerInitialize(int* count, char*** words) {
  if (*count < 2 || std::getenv("MCREG_PARSER") == nullptr) std::abort();
  int index = 0;
  for (const std::string& seed : mcreg::test::seedsFor(std::getenv("MCREG_PARSER"))) {
    std::ofstream(std::string((*words)[1]) + "/seed" + std::to_string(index++), std::ios::binary) << seed;
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const std::string kParser = std::getenv("MCREG_PARSER");
  mcreg::test::feed(kParser, {reinterpret_cast<const char*>(data), size});
  return 0;
}
// NOLINTEND(concurrency-mt-unsafe)
