#pragma once

#include <mcreg/io/file.h>

#include <optional>
#include <sstream>

namespace mcreg::io::detail {

/// UTF-8 from UTF-8, UTF-16 or UTF-32, without a byte-order mark. The numbers' typographic minus and no-break space
/// become plain ones; bytes of other code pages pass through.
std::string decodeText(std::string_view bytes);
/// Whether the bytes are ASCII, and so need no decoding.
bool isPlainText(std::string_view bytes);

inline bool isSpace(char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\f' || c == '\v'; }
std::string lowerCase(std::string_view text);
std::string_view trimmed(std::string_view text);
inline bool startsWith(std::string_view text, std::string_view start) { return text.substr(0, start.size()) == start; }

/// A piece of a file, in quotes, short and harmless enough for a message.
std::string quote(std::string_view text);

/// A number with a decimal point, in no locale. "nan" and "inf" count.
std::optional<double> parseNumber(std::string_view text);

/// A stream that writes numbers in no locale, with `digits` significant ones.
std::ostringstream plainStream(int digits);

}  // namespace mcreg::io::detail
