#include "io/text/row_reader.h"

#include <algorithm>
#include <cmath>

namespace mcreg::io::detail {
namespace {

using namespace std::string_view_literals;

std::string_view unquoted(std::string_view cell) {
  cell = trimmed(cell);
  const bool quoted = cell.size() >= 2 && (cell.front() == '"' || cell.front() == '\'') && cell.back() == cell.front();
  return quoted ? trimmed(cell.substr(1, cell.size() - 2)) : cell;
}

struct Spelled {
  std::optional<double> value;
  char mark = 0;  ///< The decimal mark, if the number has one.
};

/// Of a point and a comma, the later is the decimal mark and the other groups thousands; so does one that repeats.
Spelled parseSpelled(std::string_view cell) {
  const std::size_t last = cell.find_last_of(".,");
  if (const auto value = parseNumber(cell)) return {value, last == std::string_view::npos ? '\0' : '.'};
  if (cell.size() > 64) return {};
  const bool has_mark = last != std::string_view::npos && cell.find(cell[last]) == last;
  const std::size_t whole = has_mark ? last : cell.size();
  std::string plain;
  for (std::size_t i = 0; i < cell.size(); ++i) {
    const bool groups = i < whole && ".,' "sv.find(cell[i]) != std::string_view::npos;
    if (groups && (i == 0 || (whole - i) % 4 != 0)) return {};
    if (!groups) plain += i == whole ? '.' : cell[i];
  }
  return {parseNumber(plain), has_mark ? cell[last] : '\0'};
}

}  // namespace

bool RowReader::nextLine() {
  if (rest_.empty()) return false;
  ++line_number_;
  const auto* stop = std::find_if(rest_.begin(), rest_.begin() + std::min(rest_.size(), kLongestLine + 1),
                                  [](char c) { return c == '\n' || c == '\r'; });
  const auto length = static_cast<std::size_t>(stop - rest_.begin());
  if (length > kLongestLine) fail("it is longer than the limit of 1 MiB");
  line_ = trimmed(rest_.substr(0, length));
  rest_.remove_prefix(std::min(rest_.size(), length + (startsWith(rest_.substr(length), "\r\n") ? 2 : 1)));
  return true;
}

void RowReader::splitAt(char separator) {
  cells_.clear();
  bool in_quotes = false;
  std::size_t start = 0;
  for (std::size_t i = 0; i <= line_.size(); ++i) {
    if (i < line_.size() && line_[i] == '"') in_quotes = !in_quotes;
    if (i < line_.size() && (in_quotes || line_[i] != separator)) continue;
    cells_.push_back(unquoted(line_.substr(start, i - start)));
    start = i + 1;
  }
}

void RowReader::splitAtSpaces() {
  cells_.clear();
  for (std::size_t start = 0, end = 0; start < line_.size(); start = end + 1) {
    const std::size_t closing = line_[start] == '"' ? line_.find('"', start + 1) : std::string_view::npos;
    for (end = closing == std::string_view::npos ? start : closing; end < line_.size() && !isSpace(line_[end]);) ++end;
    if (end > start) cells_.push_back(unquoted(line_.substr(start, end - start)));
  }
}

void RowReader::split() {
  for (const char separator : {';', '|'}) {
    if (line_.find(separator) != std::string_view::npos) return splitAt(separator);
  }
  splitAtSpaces();
  if (line_.find(',') == std::string_view::npos) return;
  // "1,5 2,5" has decimal commas; "1,5,2" and "1, 5, 2" are lists.
  const auto stands_alone = [](std::string_view cell) {
    return cell.find(',') == std::string_view::npos ||
           (cell.front() != ',' && cell.back() != ',' && parseSpelled(cell).mark == ',');
  };
  if (cells_.size() < 2 || !std::all_of(cells_.begin(), cells_.end(), stands_alone)) splitAt(',');
}

bool RowReader::next() {
  while (nextLine()) {
    split();
    if (size() > 0) return true;
  }
  return false;
}

bool RowReader::nextWords() {
  while (nextLine()) {
    splitAtSpaces();
    if (size() > 0) return true;
  }
  return false;
}

bool RowReader::nextUncommented() {
  while (next()) {
    if (!isComment()) return true;
  }
  return false;
}

std::size_t RowReader::size() const {
  std::size_t size = cells_.size();
  while (size > 0 && cells_[size - 1].empty()) --size;
  return size;
}

void RowReader::dropCells(std::size_t first, std::size_t count) {
  if (first + count > cells_.size()) fail("it ends inside a list: is the file truncated?");
  cells_.erase(cells_.begin() + static_cast<std::ptrdiff_t>(first),
               cells_.begin() + static_cast<std::ptrdiff_t>(first + count));
}

bool RowReader::isComment() const {
  const std::string_view first = cells_[0];
  const bool is_error = first.size() > 3 &&
                        first.find_first_not_of("#/0!?ABCDEFGHIJKLMNOPQRSTUVWXYZ") == std::string_view::npos &&
                        (first == "#N/A" || first.back() == '!' || first.back() == '?');
  return (startsWith(first, "#") && !is_error) || startsWith(first, "//");
}

bool RowReader::isNumber(std::size_t cell) const { return cell < cells_.size() && parseSpelled(cells_[cell]).value; }

double RowReader::number(std::size_t cell) {
  if (cell >= size()) fail("it ends after " + std::to_string(size()) + " values: is the file truncated?");
  const Spelled spelled = parseSpelled(cells_[cell]);
  if (!spelled.value) fail(quote(cells_[cell]) + " is not a number");
  seen_point_ = seen_point_ || spelled.mark == '.';
  seen_comma_ = seen_comma_ || spelled.mark == ',';
  if (seen_point_ && seen_comma_) {
    fail(quote(cells_[cell]) +
         " is ambiguous, since the file has both decimal points and commas: save it without thousands separators");
  }
  return *spelled.value;
}

double RowReader::finiteNumber(std::size_t cell) {
  const double value = number(cell);
  if (!(std::abs(value) < 1e100)) fail(quote(cells_[cell]) + " is not a finite number");
  return value;
}

std::size_t RowReader::count(std::size_t cell, std::size_t limit) {
  const double value = number(cell);
  if (!(value >= 0) || value != std::floor(value)) fail(quote(cells_[cell]) + " is not a whole number of 0 or more");
  if (value > static_cast<double>(limit)) fail(quote(cells_[cell]) + " is above the limit of " + std::to_string(limit));
  return static_cast<std::size_t>(value);
}

std::vector<double> RowReader::numbers(std::size_t first) {
  std::vector<double> values;
  for (std::size_t cell = first; cell < size() && !startsWith(cells_[cell], "#"); ++cell)
    values.push_back(finiteNumber(cell));
  return values;
}

void RowReader::fail(const std::string& cause) const {
  throw FormatError("line " + std::to_string(line_number_) + ": " + cause);
}

}  // namespace mcreg::io::detail
