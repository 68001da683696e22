#include "io/text.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <locale>

namespace mcreg::io::detail {
namespace {

using namespace std::string_view_literals;

void appendUtf8(char32_t code, std::string& text) {
  const int extra = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr unsigned kLeads[] = {0x00, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(kLeads[extra] | (code >> (6 * extra)));
  for (int k = extra - 1; k >= 0; --k) text += static_cast<char>(0x80U | ((code >> (6 * k)) & 0x3FU));
}

std::string decodeWide(std::string_view bytes, std::size_t width, bool big_endian) {
  std::string text;
  char32_t high = 0;
  for (std::size_t i = 0; i + width <= bytes.size(); i += width) {
    char32_t code = 0;
    for (std::size_t k = 0; k < width; ++k)
      code = code << 8U | static_cast<unsigned char>(bytes[i + (big_endian ? k : width - 1 - k)]);
    if (code >= 0xD800 && code < 0xDC00) {
      high = code;
    } else {
      const bool low = code >= 0xDC00 && code < 0xE000 && high != 0;
      appendUtf8(low ? 0x10000 + ((high - 0xD800) << 10U) + (code - 0xDC00) : code & 0x1FFFFFU, text);
    }
  }
  return text;
}

void replaceAll(std::string& text, std::string_view from, std::string_view to) {
  if (text.find(from) == std::string::npos) return;
  std::string result;
  std::size_t done = 0;
  for (std::size_t at = text.find(from); at != std::string::npos; done = at + from.size(), at = text.find(from, done)) {
    result.append(text, done, at - done).append(to);
  }
  text = result.append(text, done);
}

bool isSpace(char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\f' || c == '\v'; }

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

std::string decodeText(std::string_view bytes) {
  const auto zero = [&](std::size_t i) { return bytes.size() >= 4 && bytes[i] == 0; };
  std::string text;
  if (startsWith(bytes, "\xFF\xFE\0\0"sv) || startsWith(bytes, "\0\0\xFE\xFF"sv)) {
    text = decodeWide(bytes, 4, zero(0));
  } else if (startsWith(bytes, "\xFF\xFE") || (!zero(0) && zero(1) && !zero(2) && zero(3))) {
    text = decodeWide(bytes, 2, false);
  } else if (startsWith(bytes, "\xFE\xFF") || (zero(0) && !zero(1) && zero(2) && !zero(3))) {
    text = decodeWide(bytes, 2, true);
  } else {
    text = bytes;
  }
  replaceAll(text, "\xEF\xBB\xBF", "");
  replaceAll(text, "\xE2\x88\x92", "-");
  replaceAll(text, "\xC2\xA0", " ");
  replaceAll(text, "\xE2\x80\xAF", " ");
  if (!text.empty() && text.back() == '\x1A') text.pop_back();  // The end-of-file mark of DOS.
  return text;
}

std::string lowerCase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::string_view trimmed(std::string_view text) {
  while (!text.empty() && isSpace(text.front())) text.remove_prefix(1);
  while (!text.empty() && isSpace(text.back())) text.remove_suffix(1);
  return text;
}

std::string quote(std::string_view text) {
  constexpr std::size_t kLongest = 40;
  std::string shown(text.substr(0, kLongest));
  for (char& c : shown) c = c >= ' ' && c <= '~' ? c : '?';
  return '"' + shown + (text.size() > kLongest ? "...\"" : "\"");
}

std::optional<double> parseNumber(std::string_view text) {
  if (text.size() > 1 && text[0] == '+' && text[1] != '-') text.remove_prefix(1);
  if (text.empty()) return std::nullopt;
  double value = 0;
#if defined(__cpp_lib_to_chars)
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error == std::errc() && end == text.data() + text.size()) return value;
#else
  const std::string word = lowerCase(text.substr(text[0] == '-' ? 1 : 0));
  if (word == "nan" || word == "inf") return word == "nan" ? NAN : text[0] == '-' ? -HUGE_VAL : HUGE_VAL;
  std::istringstream stream{std::string(text)};
  stream.imbue(std::locale::classic());
  if (stream >> value && stream.eof()) return value;
#endif
  if (text.find("1.#") <= 1) return NAN;  // 1.#QNAN, -1.#IND and 1.#INF, from Windows.
  return std::nullopt;
}

std::ostringstream plainStream(int digits) {
  std::ostringstream stream;
  stream.imbue(std::locale::classic());
  stream.precision(digits);
  return stream;
}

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
    if (!startsWith(cells_[0], "#")) return true;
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
