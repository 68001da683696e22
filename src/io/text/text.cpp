#include "io/text/text.h"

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

bool isPlainText(std::string_view bytes) {
  return std::all_of(bytes.begin(), bytes.end(), [](unsigned char c) { return c > 0 && c < 0x80 && c != 0x1A; });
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

}  // namespace mcreg::io::detail
