// PCD. The header is checked against the file before anything is allocated.
#include <lzf.h>

#include <map>

#include "io/clouds/formats.h"

namespace mcreg::io::detail {
namespace {

struct Header {
  std::vector<std::string> names, types;
  std::vector<std::size_t> sizes, counts;
  std::map<std::string, std::size_t> numbers;  // WIDTH, HEIGHT, POINTS
  Eigen::Isometry3d viewpoint = Eigen::Isometry3d::Identity();
  std::optional<Eigen::Vector3d> sensor;
  std::string encoding;
};

Eigen::Isometry3d readViewpoint(RowReader& row) {
  const std::vector<double> v = row.numbers(1);
  if (v.size() != 7) row.fail("VIEWPOINT needs 7 numbers");
  const Eigen::Quaterniond turn(v[3], v[4], v[5], v[6]);
  return Eigen::Translation3d(v[0], v[1], v[2]) *
         (turn.norm() > 1e-6 ? turn.normalized() : Eigen::Quaterniond::Identity());
}

Header readHeader(RowReader& row) {
  Header header;
  while (header.encoding.empty()) {
    const std::string key = row.nextWords() ? lowerCase(row.cells()[0]) : "";
    if (key != "data" && row.rest().empty())
      throw FormatError("the PCD header has no DATA line: the file is truncated");
    if (key == "fields" || key == "columns" || key == "type") {
      (key == "type" ? header.types : header.names).assign(row.cells().begin() + 1, row.cells().end());
    } else if (key == "size" || key == "count") {
      std::vector<std::size_t>& list = key == "size" ? header.sizes : header.counts;
      list.clear();
      for (std::size_t cell = 1; cell < row.size(); ++cell) list.push_back(row.count(cell, kMostValues));
    } else if (key == "width" || key == "height" || key == "points") {
      header.numbers[key] = row.count(1, kMostPoints);
    } else if (key == "viewpoint") {
      header.viewpoint = readViewpoint(row);
    } else if (key == "data") {
      if (row.size() < 2 || row.cells()[1].empty()) row.fail("DATA names no encoding");
      header.encoding = lowerCase(row.cells()[1]);
    } else if (startsWith(key, "#")) {
      if (const auto sensor = sensorIn(row)) header.sensor = sensor;
    } else if (key != "version") {
      row.fail(quote(row.line()) + " is not a line of a PCD header");
    }
  }
  return header;
}

char letterOf(ScalarType type) { return "IUIUIUIUFF"[static_cast<int>(type)]; }

ScalarType typeOf(const std::string& letter, std::size_t size) {
  for (int index = 0; index <= static_cast<int>(ScalarType::Float64); ++index) {
    const auto type = static_cast<ScalarType>(index);
    const bool named = lowerCase(letter) == lowerCase(std::string{letterOf(type)});
    if (sizeOf(type) == size && (named || (letter == "B" && type == ScalarType::UInt8))) return type;
  }
  throw FormatError("TYPE " + quote(letter) + " with SIZE " + std::to_string(size) + " is not a type of PCD");
}

/// Old headers leave out SIZE, TYPE and COUNT, which then mean one float each.
CloudFile layOut(Header header) {
  const std::size_t n = header.names.size();
  if (n == 0) throw FormatError("the PCD header has no FIELDS");
  if (header.sizes.empty()) header.sizes.assign(n, 4);
  if (header.types.empty()) header.types.assign(n, "F");
  if (header.counts.empty()) header.counts.assign(n, 1);
  if (header.sizes.size() != n || header.types.size() != n || header.counts.size() != n) {
    throw FormatError("SIZE, TYPE and COUNT must each have an entry for each of the " + std::to_string(n) + " FIELDS");
  }
  CloudFile cloud;
  cloud.format = "PCD " + header.encoding;
  cloud.viewpoint = header.viewpoint;
  cloud.sensor = header.sensor;
  for (std::size_t f = 0; f < n; ++f) {
    const bool padding = header.names[f] == "_";
    if (header.counts[f] == 0 || (padding && header.encoding == "binary_compressed")) continue;
    addField(cloud, header.names[f], typeOf(header.types[f], header.sizes[f]), header.counts[f]);
  }
  if (cloud.fields.empty()) throw FormatError("the PCD header has no FIELDS");
  return cloud;
}

std::size_t countPoints(const Header& header, CloudFile& cloud) {
  const auto number = [&](const char* key, std::size_t otherwise) {
    return header.numbers.count(key) > 0 ? header.numbers.at(key) : otherwise;
  };
  if (header.numbers.count("points") + header.numbers.count("width") == 0)
    throw FormatError("the PCD header has neither POINTS nor WIDTH");
  cloud.height = std::max<std::size_t>(1, number("height", 1));
  const std::size_t points = number("points", number("width", 0) * cloud.height);
  if (points > kMostPoints || number("width", points / cloud.height) * cloud.height != points) {
    throw FormatError("WIDTH times HEIGHT is not POINTS (" + std::to_string(points) + "), or is above the limit");
  }
  return points;
}

/// The sizes of the stream and of its contents, as 32-bit numbers, then the LZF stream.
std::vector<std::uint8_t> decompress(std::string_view body, std::size_t points, std::size_t record_size) {
  constexpr std::size_t kBestRatio = 88;  // LZF spends 3 bytes on a run of 264.
  if (body.size() < 8 || load<std::uint32_t>(body.data()) > body.size() - 8)
    throw FormatError("the compressed data is truncated");
  const auto packed = load<std::uint32_t>(body.data()), unpacked = load<std::uint32_t>(body.data() + 4);
  requireBytes(points, record_size, std::min<std::size_t>(unpacked, kBestRatio * packed));
  if (unpacked != points * record_size)
    throw FormatError("the compressed data does not have the size that the header gives");
  std::vector<std::uint8_t> bytes(unpacked);
  if (lzf_decompress(body.data() + 8, packed, bytes.data(), unpacked) != unpacked)
    throw FormatError("the compressed data is corrupt");
  return bytes;
}

/// The stream holds all points' values of the first field, then all of the second, and so on.
void readCompressed(std::string_view body, std::size_t points, CloudFile& cloud) {
  const std::vector<std::uint8_t> columns = decompress(body, points, cloud.record_size);
  cloud.data.resize(columns.size());
  for (const Field& field : cloud.fields) {
    const std::size_t bytes = field.count * sizeOf(field.type);
    const std::uint8_t* column = columns.data() + points * field.offset;
    for (std::size_t i = 0; i < points; ++i)
      std::memcpy(&cloud.data[i * cloud.record_size + field.offset], column + i * bytes, bytes);
  }
}

}  // namespace

CloudFile parsePcd(std::string_view bytes, Bytes* owner) {
  RowReader row(bytes);
  const Header header = readHeader(row);
  CloudFile cloud = layOut(header);
  const std::size_t points = countPoints(header, cloud);
  if (points == 0) return cloud;
  if (header.encoding == "ascii") {
    reserveRows(row, cloud);
    while (row.nextUncommented()) appendRow(row, cloud);
    requireBytes(points, cloud.record_size, cloud.data.size());
    if (cloud.size() > points)
      throw FormatError("the header promises " + std::to_string(points) + " points, but the file holds " +
                        std::to_string(cloud.size()));
  } else if (header.encoding == "binary") {
    requireBytes(points, cloud.record_size, row.rest().size());
    cloud.data = takeBytes(row.rest().substr(0, points * cloud.record_size), owner);
  } else if (header.encoding == "binary_compressed") {
    readCompressed(row.rest(), points, cloud);
  } else {
    throw FormatError("DATA " + quote(header.encoding) + " is not ascii, binary or binary_compressed");
  }
  return cloud;
}

std::string formatPcdHeader(const CloudFile& cloud, std::size_t size) {
  std::string names, sizes, types, counts;
  for (const Field& field : cloud.fields) {
    names += ' ' + headerName(cloud, field);
    sizes += ' ' + std::to_string(sizeOf(field.type));
    types += {' ', letterOf(field.type)};
    counts += ' ' + std::to_string(field.count);
  }
  const Eigen::Vector3d origin = cloud.viewpoint.translation();
  const Eigen::Quaterniond turn(cloud.viewpoint.linear());
  std::ostringstream text = plainStream(15);
  text << "# .PCD v0.7 - Point Cloud Data file format\n"
       << (cloud.sensor ? "# " + sensorComment(*cloud.sensor) : "") << "VERSION 0.7\nFIELDS" << names << "\nSIZE"
       << sizes << "\nTYPE" << types << "\nCOUNT" << counts << "\nWIDTH " << size / cloud.height << "\nHEIGHT "
       << cloud.height << "\nVIEWPOINT " << origin.x() << ' ' << origin.y() << ' ' << origin.z() << ' ' << turn.w()
       << ' ' << turn.x() << ' ' << turn.y() << ' ' << turn.z() << "\nPOINTS " << size << "\nDATA binary\n";
  return text.str();
}

std::string formatPcd(const CloudFile& cloud) {
  std::string bytes = formatPcdHeader(cloud, cloud.size());
  bytes.append(asText(cloud.data));
  return bytes;
}

}  // namespace mcreg::io::detail
