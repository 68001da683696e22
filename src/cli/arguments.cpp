#include "cli/arguments.h"

#include <boost/program_options.hpp>
#include <cmath>
#include <iostream>
#include <numeric>

#include "io/text/text.h"

namespace mcreg::cli {
namespace {

namespace po = boost::program_options;
namespace fs = std::filesystem;

std::size_t editDistance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t best = std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter == b[j - 1] ? 0 : 1)});
      diagonal = std::exchange(row[j], best);
    }
  }
  return row.back();
}

std::string shellWord(const std::string& word) {
  const auto plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || std::string_view("_-+=.,/:@").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (!word.empty() && std::all_of(word.begin(), word.end(), plain)) return word;
  std::string quoted = "'";
  for (const char c : word) quoted += c == '\'' ? "'\\''" : std::string(1, c);
  return quoted + "'";
}

std::string synopsis(const Usage& usage) {
  return "mcreg " + usage.command + " " + joined(usage.operands, " ") + " [flags]";
}

po::options_description describe(const Usage& usage) {
  po::options_description description("Flags", 110, 70);
  for (const Flag& flag : usage.flags) {
    if (flag.value == nullptr) {
      description.add_options()(flag.name, flag.help);
    } else {
      description.add_options()(flag.name, po::value<std::string>()->value_name(flag.value), flag.help);
    }
  }
  description.add_options()("help,h", "show this");
  return description;
}

bool isSameFile(const fs::path& a, const fs::path& b) {
  std::error_code error;
  if (fs::is_other(a, error)) return false;
  return fs::equivalent(a, b, error) ||
         fs::weakly_canonical(fs::absolute(a, error), error) == fs::weakly_canonical(fs::absolute(b, error), error);
}

}  // namespace

std::string suggest(const std::string& word, const Words& choices) {
  const std::string typed = io::detail::lowerCase(word.substr(0, 64));
  const auto distance = [&](const std::string& choice) {
    return typed.size() >= 4 && io::detail::startsWith(choice, typed) ? 1 : editDistance(typed, choice);
  };
  const auto best = std::min_element(choices.begin(), choices.end(),
                                     [&](const auto& a, const auto& b) { return distance(a) < distance(b); });
  if (best == choices.end()) return "";
  if (distance(*best) <= std::max<std::size_t>(2, typed.size() / 3)) return "; did you mean " + *best + "?";
  return choices.size() <= 12 ? "; the choices are " + joined(choices, ", ") : "; see --help";
}

Words splitList(const std::string& list) {
  Words items;
  for (std::size_t start = 0, end = 0; end != std::string::npos; start = end + 1) {
    end = list.find(',', start);
    items.emplace_back(io::detail::trimmed(std::string_view(list).substr(start, end - start)));
  }
  return items;
}

std::string joined(const Words& words, const std::string& separator) {
  std::string text;
  for (const std::string& word : words) text += (&word == words.data() ? "" : separator) + word;
  return text;
}

Arguments::Arguments(const Usage& usage, const Words& words) : command_line_("mcreg " + usage.command) {
  const po::options_description description = describe(usage);
  const int style = po::command_line_style::default_style & ~po::command_line_style::allow_guessing;
  const po::parsed_options parsed =
      po::command_line_parser(words).options(description).style(style).allow_unregistered().run();
  Words names;
  for (const Flag& flag : usage.flags) {
    names.push_back(std::string("--") + flag.name);
    if (flag.value != nullptr && io::detail::startsWith(flag.value, "FILE")) file_flags_.emplace_back(flag.name);
  }
  for (const po::option& option : parsed.options) {
    if (option.unregistered) {
      const std::string typed = option.original_tokens[0].substr(0, option.original_tokens[0].find('='));
      throw std::invalid_argument("there is no flag " + typed + suggest(typed, names));
    }
    if (option.position_key >= 0) {
      operands_.push_back(option.value.at(0));
    } else {
      const std::string value = option.value.empty() ? "" : option.value[0];
      Words& values = values_[option.string_key];
      values.erase(std::remove(values.begin(), values.end(), value), values.end());
      values.push_back(value);
    }
  }
  if (has("help")) {
    std::cout << "Usage: " << synopsis(usage) << "\n\n"
              << usage.description << "\n\n"
              << description << "\nExamples:\n  " << joined(usage.examples, "\n  ") << '\n';
    throw HelpShown();
  }
  const bool repeats = usage.operands.back().find("...") != std::string::npos;
  if (repeats ? operands_.size() < usage.operands.size() : operands_.size() != usage.operands.size())
    throw std::invalid_argument("usage: " + synopsis(usage) + "; see --help");
  for (const std::string& word : words) command_line_ += ' ' + shellWord(word);
}

const std::string& Arguments::text(const std::string& flag) const {
  if (!has(flag)) throw std::invalid_argument("--" + flag + " is needed; see --help");
  return values_.at(flag).back();
}

std::vector<double> Arguments::numbers(const std::string& flag, std::size_t least, std::size_t most) const {
  std::vector<double> values;
  for (const std::string& item : splitList(text(flag))) values.push_back(io::detail::parseNumber(item).value_or(NAN));
  if (values.size() < least || values.size() > most ||
      !std::all_of(values.begin(), values.end(), [](double v) { return std::isfinite(v); })) {
    const std::string count = std::to_string(least) + (most > least ? " or " + std::to_string(most) : "");
    throw std::invalid_argument("--" + flag + " takes " +
                                (most == 1 ? "a number, such as 0.05" : count + " numbers separated by commas") +
                                ", not \"" + text(flag) + '"');
  }
  return values;
}

double Arguments::length(const std::string& flag, double otherwise) const {
  if (!has(flag)) return otherwise;
  const double value = numbers(flag, 1, 1)[0];
  if (value < 1e-12 || value > 1e12)
    throw std::invalid_argument("--" + flag + " must be from 1e-12 to 1e12, not " + text(flag));
  return value;
}

int Arguments::integer(const std::string& flag, int low, int high, int otherwise) const {
  if (!has(flag)) return otherwise;
  const double value = io::detail::parseNumber(text(flag)).value_or(NAN);
  if (value >= low && value <= high && value == std::floor(value)) return static_cast<int>(value);
  throw std::invalid_argument("--" + flag + " takes a whole number from " + std::to_string(low) + " to " +
                              std::to_string(high) + ", not \"" + text(flag) + '"');
}

std::optional<std::size_t> Arguments::choice(const std::string& flag, const Words& choices) const {
  if (!has(flag)) return std::nullopt;
  const auto found = std::find(choices.begin(), choices.end(), io::detail::lowerCase(text(flag)));
  if (found == choices.end())
    throw std::invalid_argument("--" + flag + " cannot be \"" + text(flag) + '"' + suggest(text(flag), choices));
  return found - choices.begin();
}

std::optional<fs::path> Arguments::output(const std::string& flag) const {
  if (!has(flag)) return std::nullopt;
  const fs::path path = text(flag);
  for (const std::string& operand : operands_) {
    if (isSameFile(path, operand)) throw io::FileError(path, "--" + flag + " would overwrite an input");
  }
  for (const std::string& other : file_flags_) {
    if (other == flag || !has(other) || !isSameFile(path, text(other))) continue;
    throw io::FileError(path, std::string("--").append(flag).append(" would overwrite the file of --").append(other));
  }
  io::detail::checkWritable(path);
  return path;
}

std::filesystem::path Arguments::folder(const std::string& flag, const Words& files, const std::string& inner) const {
  std::filesystem::path path = text(flag);
  if (!inner.empty()) path /= inner;
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (error) throw io::FileError(path, "cannot make the folder: " + error.message());
  const auto overwrites = [&](const std::filesystem::path& file, const std::string& what) {
    return io::FileError(file, "--" + flag + " would overwrite " + what);
  };
  for (const std::string& name : files) {
    io::detail::checkWritable(path / name);
    for (const std::string& operand : operands_) {
      if (isSameFile(path / name, operand)) throw overwrites(path / name, "an input");
    }
    for (const std::string& other : file_flags_) {
      if (has(other) && isSameFile(path / name, text(other))) throw overwrites(path / name, "the " + other);
    }
  }
  return path;
}

}  // namespace mcreg::cli
