// Records the evidence behind every decision of the command, and replays it. docs/architecture.md shows its use.
#include <fstream>
#include <iostream>
#include <mutex>

#include "cli/commands.h"
#include "evidence/table.h"

namespace {

std::ofstream the_table;
std::mutex the_mutex;

void record(const mcreg::detail::Context& context, const mcreg::detail::LocalPrior& prior,
            const std::vector<mcreg::detail::Hypothesis>& hypotheses) {
  const std::string line = mcreg::test::toRow(context, prior, hypotheses).dump();
  const std::lock_guard lock(the_mutex);
  the_table << line << std::endl;
}

}  // namespace

int main(int argc, char** argv) try {
  const std::vector<std::string> words(argv + 1, argv + argc);
  if (words.size() > 2 && words[0] == "record") {
    the_table.open(words[1], std::ios::app);
    if (!the_table) throw std::runtime_error(words[1] + ": it cannot be written");
    mcreg::detail::observeDecisions(record);
    return mcreg::cli::run({words.begin() + 2, words.end()});
  }
  if (words.size() != 2 || words[0] != "replay")
    throw std::runtime_error("usage: mcreg_evidence record TABLE COMMAND... | replay TABLE");
  std::ifstream table(words[1]);
  if (!table) throw std::runtime_error(words[1] + ": it cannot be read");
  for (std::string line; std::getline(table, line);)
    std::cout << mcreg::test::replay(nlohmann::json::parse(line)) << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
