// Clouds as text: .xyz, .txt, .csv and .pts, with or without a header row.
#include "io/clouds/text_columns.h"

namespace mcreg::io::detail {
namespace {

constexpr std::size_t kMostTitleRows = 100;

/// Under a header, a point may have labels and gaps; without one, it is numbers throughout. Two numbers are a point if
/// the next row is like them, and else a title, such as a picture's size.
bool startsData(const RowReader& row, const std::vector<std::string>& header) {
  std::size_t numbers = 0;
  for (std::size_t cell = 0; cell < row.size(); ++cell) numbers += row.isNumber(cell) ? 1 : 0;
  if (row.isComment() || numbers < 2 || (header.empty() && numbers < row.size())) return false;
  RowReader ahead = row;
  return numbers > 2 || row.size() == header.size() ||
         (row.size() == 2 && (!ahead.nextUncommented() || ahead.size() == 2));
}

void readPoints(RowReader& row, std::optional<std::size_t> promised, CloudFile& cloud) {
  std::vector<bool> is_label;
  for (std::size_t cell = 0; cell < cloud.fields.size(); ++cell) {
    is_label.push_back(cell < row.size() && !row.cells()[cell].empty() && !row.isNumber(cell) &&
                       !isUsedMeaning(meaningOf(cloud.fields[cell].name)));
  }
  reserveRows(row, cloud);
  do {
    if (row.isComment()) continue;
    if (promised && row.size() == 1) {  // PTS: the count of a further scan.
      *promised += row.count(0, kMostPoints);
      continue;
    }
    if (row.cells().size() < is_label.size() || row.size() > is_label.size()) {
      row.fail("it has " + std::to_string(row.size()) + " values, but the rows before it have " +
               std::to_string(is_label.size()) + ": is the file truncated?");
    }
    const std::size_t start = cloud.data.size();
    cloud.data.resize(start + cloud.record_size);
    for (std::size_t cell = 0; cell < is_label.size(); ++cell) {
      const double value = is_label[cell] || row.cells()[cell].empty() ? NAN : row.number(cell);
      std::memcpy(&cloud.data[start + 8 * cell], &value, 8);
    }
  } while (row.next());
  if (promised) requireBytes(*promised, cloud.record_size, cloud.data.size());
}

void appendZeros(const std::string& name, CloudFile& cloud) {
  const std::size_t points = cloud.size(), narrow = cloud.record_size;
  addField(cloud, name, ScalarType::Float64);
  std::vector<std::uint8_t> wide(points * cloud.record_size);
  for (std::size_t i = 0; i < points; ++i) std::memcpy(&wide[i * cloud.record_size], &cloud.data[i * narrow], narrow);
  cloud.data = std::move(wide);
}

}  // namespace

CloudFile parseTextCloud(std::string_view text, const std::vector<std::string>& coordinates) {
  RowReader row(text);
  std::vector<std::string> header;
  Title last;
  std::optional<std::size_t> promised;
  for (std::size_t titles = 0;; titles += row.isComment() ? 0 : 1) {
    if (!row.next() || titles > kMostTitleRows)
      throw FormatError("it is not a point cloud: no rows of it hold two or three numbers");
    if (startsData(row, header.empty() && !last.is_prose && last.names.size() == row.size() ? last.names : header))
      break;
    promised = row.size() == 1 && row.isNumber(0) ? std::optional(row.count(0, kMostPoints)) : std::nullopt;
    if (!promised) last = titleOf(row);
    if (countCoordinates(last.names) >= 2) header = last.names;
  }
  CloudFile cloud;
  cloud.format = "text";
  if (header.empty() && last.names.size() == row.size()) {
    if (!last.is_prose || !coordinates.empty()) header = last.names;
    if (header.empty())
      cloud.notes.push_back(listed(last.names) +
                            " was taken for a title; if it names the columns, choose with --columns");
  }
  if (!header.empty() && (header.size() < row.size() || header.size() > row.cells().size())) {
    row.fail("it has " + std::to_string(row.size()) + " values, but the header names " + std::to_string(header.size()));
  }
  const bool guesses = header.empty() && coordinates.empty();
  if (!header.empty() && coordinates.empty()) requireCoordinates(header);
  for (std::size_t cell = header.size(); cell < row.size(); ++cell)
    header.push_back("column_" + std::to_string(cell + 1));
  if (!coordinates.empty()) chooseCoordinates(coordinates, header);

  for (const std::string& name : header) addField(cloud, name, ScalarType::Float64);
  readPoints(row, promised, cloud);
  if (guesses) nameColumns(cloud);
  if (findField(cloud, "z") == nullptr) appendZeros("z", cloud);
  return withNarrowCoordinates(std::move(cloud));
}

}  // namespace mcreg::io::detail
