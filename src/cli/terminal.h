#pragma once

#include <string>

namespace mcreg::cli {

/// With control characters replaced, so that a file's name cannot command the terminal.
std::string printable(std::string text);

/// "mcreg: message" on standard error.
void printMessage(const std::string& message);

/// Green or red, if standard output is a terminal and NO_COLOR is not set.
std::string highlighted(const std::string& text, bool good);

/// With `digits` significant digits, or that many decimals.
std::string significant(double value, int digits = 4);
std::string fixed(double value, int decimals);

/// A bar on standard error, if that is a terminal.
class Progress {
 public:
  explicit Progress(std::size_t total);
  ~Progress() { clear(); }
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void show(std::size_t done) const;
  void clear() const;

 private:
  std::size_t total_;
  bool visible_;
};

}  // namespace mcreg::cli
