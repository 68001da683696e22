#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace mcreg::cli {

using Words = std::vector<std::string>;

struct Flag {
  const char* name;
  const char* value;  ///< What it takes, as the help shows it; null for a switch.
  const char* help;
};
using Flags = std::vector<Flag>;

inline Flags operator+(Flags a, const Flags& b) {
  a.insert(a.end(), b.begin(), b.end());
  return a;
}

struct Usage {
  std::string command;
  Words operands;  ///< If the last ends in "...", it may be repeated.
  std::string description;
  Flags flags;
  Words examples;
};

/// Thrown once --help has been answered.
struct HelpShown : std::exception {};

/// "; did you mean ...?" if one of `choices` is close to `word`, and else the list of them.
std::string suggest(const std::string& word, const Words& choices);

Words splitList(const std::string& list);
std::string joined(const Words& words, const std::string& separator);

/// A command's parsed words. Whatever is wrong with them throws std::invalid_argument, naming the flag.
class Arguments {
 public:
  Arguments(const Usage& usage, const Words& words);

  const std::string& operand(std::size_t index) const { return operands_.at(index); }
  const Words& operands() const { return operands_; }
  bool has(const std::string& flag) const { return values_.count(flag) > 0; }
  /// The last, if it is given more than once.
  const std::string& text(const std::string& flag) const;
  /// Each that is given, once.
  Words texts(const std::string& flag) const { return has(flag) ? values_.at(flag) : Words(); }

  /// Above 0.
  double length(const std::string& flag, double otherwise) const;
  int integer(const std::string& flag, int low, int high, int otherwise) const;
  /// From `least` to `most` finite numbers, separated by commas.
  std::vector<double> numbers(const std::string& flag, std::size_t least, std::size_t most) const;
  /// The index of the flag's value among `choices`.
  std::optional<std::size_t> choice(const std::string& flag, const Words& choices) const;

  /// The file that `flag` names, if it is given, after checking that it can be written and is no input or other output.
  std::optional<std::filesystem::path> output(const std::string& flag) const;

  /// The folder that `flag` names, or `inner` in it, after making it and checking that `files` in it can be written and
  /// are no inputs.
  std::filesystem::path folder(const std::string& flag, const Words& files, const std::string& inner = {}) const;

  /// A shell command that repeats this run.
  const std::string& commandLine() const { return command_line_; }

 private:
  Words operands_;
  std::map<std::string, Words> values_;
  Words file_flags_;
  std::string command_line_;
};

}  // namespace mcreg::cli
