// times.txt, timestamps.txt, and TUM's lists of pictures.
#include <algorithm>
#include <ctime>
#include <iomanip>

#include "io/recordings/parsers.h"

namespace mcreg::io::detail {
namespace {

/// "2011-09-26 13:02:25.964389445", or with a T between, as Unix time.
std::optional<double> parseDate(std::string_view line) {
  if (line.size() < 19 || line[4] != '-' || (line[10] != ' ' && line[10] != 'T')) return std::nullopt;
  std::string text(line.substr(0, line.find_last_not_of('Z') + 1));
  text[10] = ' ';
  std::replace(text.begin(), text.end(), ',', '.');
  std::istringstream stream(text.substr(0, 16));
  stream.imbue(std::locale::classic());
  std::tm date{};
  stream >> std::get_time(&date, "%Y-%m-%d %H:%M");
  const std::optional<double> seconds =
      text.size() > 17 && text[16] == ':' ? parseNumber(text.substr(17)) : std::nullopt;
  if (stream.fail() || !seconds || !(*seconds >= 0 && *seconds < 61)) return std::nullopt;
  return static_cast<double>(timegm(&date)) + *seconds;
}

}  // namespace

std::vector<Stamped> parseStamps(std::string_view bytes, bool named) {
  const std::string text = decodeText(bytes);
  RowReader row(text);
  std::vector<Stamped> stamps;
  if (RowReader dated(text); !named && dated.nextUncommented() && parseDate(dated.line())) {
    do {
      const std::optional<double> time = parseDate(dated.line());
      if (!time) dated.fail(quote(dated.line()) + " is not a date and time, as the rows before it are");
      stamps.push_back({*time, {}});
    } while (dated.nextUncommented());
    return stamps;
  }
  while (nextNumberRow(row, stamps.empty())) {
    if (named && row.size() < 2) row.fail("it needs a time and a file's name");
    if (!named && row.size() > 1) row.fail("it needs one time; with a decimal comma it is ambiguous, so use a point");
    std::string name;
    for (std::size_t cell = 1; cell < row.size(); ++cell) name.append(cell > 1 ? " " : "").append(row.cells()[cell]);
    std::replace(name.begin(), name.end(), '\\', '/');
    stamps.push_back({row.finiteNumber(0), name});
  }
  return stamps;
}

}  // namespace mcreg::io::detail
