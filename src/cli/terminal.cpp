#include "cli/terminal.h"

#include <unistd.h>

#include <cstdlib>
#include <iostream>

#include "io/text/text.h"

namespace mcreg::cli {

std::string printable(std::string text) {
  for (char& c : text) c = static_cast<unsigned char>(c) < ' ' || c == '\x7F' ? '?' : c;
  return text;
}

void printMessage(const std::string& message) { std::cerr << "mcreg: " << printable(message) << '\n'; }

std::string highlighted(const std::string& text, bool good) {
  const bool colored =
      ::isatty(STDOUT_FILENO) != 0 && std::getenv("NO_COLOR") == nullptr;  // NOLINT(concurrency-mt-unsafe)
  return colored ? (good ? "\033[1;32m" : "\033[1;31m") + text + "\033[0m" : text;
}

std::string significant(double value, int digits) {
  std::ostringstream text = io::detail::plainStream(digits);
  text << value;
  return text.str();
}

std::string fixed(double value, int decimals) {
  std::ostringstream stream = io::detail::plainStream(decimals);
  stream << std::fixed << value;
  const std::string text = stream.str();
  const bool negative_zero = text[0] == '-' && text.find_first_not_of("-0.") == std::string::npos;
  return text.substr(negative_zero ? 1 : 0);
}

Progress::Progress(std::size_t total) : total_(total), visible_(::isatty(STDERR_FILENO) != 0) {}

void Progress::show(std::size_t done) const {
  constexpr std::size_t kWidth = 40;
  if (!visible_) return;
  const std::size_t filled = kWidth * done / total_;
  std::cerr << "\r[" + std::string(filled, '#') + std::string(kWidth - filled, '.') + "] " + std::to_string(done) +
                   '/' + std::to_string(total_);
}

void Progress::clear() const {
  if (visible_) std::cerr << "\r\033[K";
}

}  // namespace mcreg::cli
