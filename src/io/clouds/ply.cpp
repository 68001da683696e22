// PLY: vertices, with every scalar property in its own type, and faces.
#include "io/meshes/meshes.h"

namespace mcreg::io::detail {
namespace {

// In the order of ScalarType, by PLY's old and new names.
constexpr std::string_view kTypeNames[][2] = {
    {"char", "int8"},   {"uchar", "uint8"},    {"short", "int16"},      {"ushort", "uint16"}, {"int", "int32"},
    {"uint", "uint32"}, {"longlong", "int64"}, {"ulonglong", "uint64"}, {"float", "float32"}, {"double", "float64"}};

struct Property {
  std::string name;
  ScalarType type;
  std::optional<ScalarType> length_type;  ///< For a list.
};

struct Element {
  std::string name;
  std::size_t count;
  std::vector<Property> properties;
};

ScalarType typeOf(const RowReader& row, std::size_t cell) {
  std::string name = lowerCase(row.cells()[cell]);
  if (name.size() > 2 && name.substr(name.size() - 2) == "_t") name.resize(name.size() - 2);
  if (name == "bool" || name == "boolean" || name == "byte") return ScalarType::UInt8;
  for (std::size_t index = 0; index < std::size(kTypeNames); ++index) {
    if (name == kTypeNames[index][0] || name == kTypeNames[index][1]) return static_cast<ScalarType>(index);
  }
  row.fail(quote(row.cells()[cell]) + " is not a type of PLY");
}

std::vector<Element> readHeader(RowReader& row, std::string& encoding, CloudFile& cloud) {
  std::vector<Element> elements;
  for (;;) {
    const std::string key = row.nextWords() ? lowerCase(row.cells()[0]) : "";
    if (key == "end_header") return elements;
    if (row.rest().empty()) throw FormatError("the PLY header has no end_header: the file is truncated");
    if (key == "format" && row.size() >= 2) {
      encoding = lowerCase(row.cells()[1]);
    } else if (key == "element" && row.size() == 3) {
      elements.push_back({lowerCase(row.cells()[1]), row.count(2, 4 * kMostPoints), {}});
    } else if (key == "property" && row.size() >= 3 && !elements.empty()) {
      const bool list = row.cells()[1] == "list" && row.size() >= 5;
      const auto name_start = static_cast<std::size_t>(row.cells()[list ? 4 : 2].data() - row.line().data());
      elements.back().properties.push_back({std::string(row.line().substr(name_start)), typeOf(row, list ? 3 : 1),
                                            list ? std::optional(typeOf(row, 2)) : std::nullopt});
    } else if (key == "comment") {
      if (const auto sensor = sensorIn(row)) cloud.sensor = sensor;
    } else if (key != "ply" && key != "obj_info") {
      row.fail(quote(row.line()) + " is not a line of a PLY header");
    }
  }
}

[[noreturn]] void failShort(const Element& element) {
  throw FormatError("the header promises " + std::to_string(element.count) + " of " + quote(element.name) +
                    ", but the file ends before them: it is truncated, or the header is wrong");
}

bool hasList(const Element& element) {
  return std::any_of(element.properties.begin(), element.properties.end(),
                     [](const Property& p) { return p.length_type.has_value(); });
}

bool holdsCorners(const Property& property) {
  return property.length_type && startsWith(lowerCase(property.name), "vertex_ind");
}

/// Consumes an element from `body`, appending its scalars to `cloud` and its corners to `polygons`, where there are
/// such.
void readBinary(const Element& element, bool big_endian, std::string_view& body, CloudFile* cloud, Polygons* polygons) {
  const auto take = [&](std::size_t count, ScalarType type, std::uint8_t* out) {
    if (count > body.size() / sizeOf(type)) failShort(element);
    if (out != nullptr)
      big_endian ? std::reverse_copy(body.data(), body.data() + sizeOf(type), out)
                 : std::copy_n(body.data(), sizeOf(type), out);
    body.remove_prefix(count * sizeOf(type));
  };
  if (cloud != nullptr) {
    requireBytes(element.count, cloud->record_size, body.size());
    cloud->data.resize(element.count * cloud->record_size);
  }
  std::uint8_t* out = cloud != nullptr ? cloud->data.data() : nullptr;
  for (std::size_t i = 0; i < element.count && !element.properties.empty(); ++i) {
    for (const Property& property : element.properties) {
      if (property.length_type) {
        std::uint8_t length[8] = {};
        take(1, *property.length_type, length);
        const double count = valueAt({length, 0, *property.length_type}, 0);
        if (!(count >= 0 && count <= static_cast<double>(body.size()))) failShort(element);
        if (polygons == nullptr || !holdsCorners(property)) {
          take(static_cast<std::size_t>(count), property.type, nullptr);
          continue;
        }
        for (auto left = static_cast<std::size_t>(count); left > 0; --left) {
          take(1, property.type, length);
          polygons->corners.push_back(valueAt({length, 0, property.type}, 0));
        }
        polygons->ends.push_back(polygons->corners.size());
      } else {
        take(1, property.type, out);
        if (out != nullptr) out += sizeOf(property.type);
      }
    }
  }
}

void readAsciiCorners(const Element& element, RowReader& row, Polygons& polygons) {
  std::size_t cell = 0;
  for (const Property& property : element.properties) {
    const std::size_t count = property.length_type ? row.count(cell, kLongestLine) : 0;
    for (std::size_t k = 1; k <= count && holdsCorners(property); ++k) polygons.corners.push_back(row.number(cell + k));
    if (holdsCorners(property)) return polygons.ends.push_back(polygons.corners.size());
    cell += 1 + count;
  }
}

void readAscii(const Element& element, RowReader& row, CloudFile* cloud, Polygons* polygons) {
  const bool has_list = hasList(element);
  if (cloud != nullptr) reserveRows(row, *cloud);
  for (std::size_t i = 0; i < element.count && !element.properties.empty(); ++i) {
    if (!row.next()) failShort(element);
    if (polygons != nullptr) readAsciiCorners(element, row, *polygons);
    if (cloud == nullptr) continue;
    for (std::size_t cell = 0, p = 0; has_list && p < element.properties.size(); ++p) {
      if (element.properties[p].length_type) {
        row.dropCells(cell, 1 + row.count(cell, kLongestLine));
      } else {
        ++cell;
      }
    }
    appendRow(row, *cloud);
  }
}

std::vector<std::string> unreadParts(const std::vector<Element>& elements) {
  std::vector<std::string> parts;
  for (const Element& element : elements) {
    const bool is_vertex = element.name == "vertex";
    // PCL ends each of its files with a camera that says nothing.
    if (element.count == 0 || element.name == "camera") continue;
    if (!is_vertex && element.name != "face") {
      parts.push_back("the element " + quote(element.name));
      continue;
    }
    for (const Property& property : element.properties) {
      if (is_vertex ? property.length_type.has_value() : !holdsCorners(property))
        parts.push_back((is_vertex ? "the vertices' list " : "the faces' ") + quote(property.name));
    }
  }
  return parts;
}

}  // namespace

CloudFile parsePly(std::string_view bytes, Bytes* owner) {
  RowReader row(bytes);
  std::string encoding;
  CloudFile cloud;
  const std::vector<Element> elements = readHeader(row, encoding, cloud);
  const bool ascii = encoding == "ascii", big_endian = encoding == "binary_big_endian";
  if (!ascii && !big_endian && encoding != "binary_little_endian")
    throw FormatError("format " + quote(encoding) + " is not one of PLY");
  cloud.format = "PLY " + encoding;
  cloud.unread = unreadParts(elements);
  std::string_view body = row.rest();
  const auto last = std::find_if(elements.rbegin(), elements.rend(), [](const Element& e) {
                      return e.name == "vertex" || (e.name == "face" && e.count > 0);
                    }).base();
  Polygons polygons;
  bool has_vertices = false;
  for (auto element = elements.begin(); element != last; ++element) {
    CloudFile* into = element->name == "vertex" && !has_vertices ? &cloud : nullptr;
    Polygons* faces = element->name == "face" ? &polygons : nullptr;
    has_vertices = has_vertices || into != nullptr;
    for (const Property& property : element->properties) {
      if (into != nullptr && !property.length_type) addField(cloud, property.name, property.type);
    }
    if (ascii) {
      readAscii(*element, row, into, faces);
    } else if (into != nullptr && element + 1 == last && !big_endian && !hasList(*element)) {  // They are records.
      requireBytes(element->count, cloud.record_size, body.size());
      cloud.data = takeBytes(body.substr(0, element->count * cloud.record_size), owner);
    } else {
      readBinary(*element, big_endian, body, into, faces);
    }
  }
  if (!has_vertices) throw FormatError("the PLY file has no vertices");
  addFaces(polygons, cloud);
  return cloud;
}

std::string formatPly(const CloudFile& cloud) {
  std::string text = "ply\nformat binary_little_endian 1.0\n";
  if (cloud.sensor) text += "comment " + sensorComment(*cloud.sensor);
  text += "element vertex " + std::to_string(cloud.size()) + "\n";
  CloudFile flat;
  std::vector<Column> sources;
  const auto add = [&](const std::string& name, const Column& column) {
    // The standard has no integers of 64 bits.
    const bool too_wide = column.type == ScalarType::Int64 || column.type == ScalarType::UInt64;
    addField(flat, name, too_wide ? ScalarType::Float64 : column.type);
    text += "property " + std::string(kTypeNames[static_cast<int>(flat.fields.back().type)][0]) + ' ' + name + '\n';
    sources.push_back({column.data, column.stride, column.type});
  };
  const Field* rgb = findField(cloud, "rgb");
  for (const Field& field : cloud.fields) {
    if (&field == rgb && field.count == 1 && sizeOf(field.type) >= 4) {  // Viewers expect three bytes.
      const Field parts{"", ScalarType::UInt8, 4, field.offset};
      add("red", columnOf(cloud, parts, 2));
      add("green", columnOf(cloud, parts, 1));
      add("blue", columnOf(cloud, parts, 0));
      if (lowerCase(field.name) == "rgba") add("alpha", columnOf(cloud, parts, 3));
      continue;
    }
    for (std::size_t k = 0; k < field.count && field.name != "_"; ++k) {
      const bool is_normal = field.name == "normal_x" || field.name == "normal_y" || field.name == "normal_z";
      const bool renames = is_normal && std::none_of(cloud.fields.begin(), cloud.fields.end(),
                                                     [](const Field& f) { return f.name == "nx"; });
      add((renames ? std::string{'n', field.name.back()} : headerName(cloud, field)) +
              (field.count > 1 ? "_" + std::to_string(k) : ""),
          columnOf(cloud, field, k));
    }
  }
  if (!cloud.faces.empty())
    text += "element face " + std::to_string(cloud.faces.size()) + "\nproperty list uchar int vertex_indices\n";
  const std::size_t start = text.append("end_header\n").size();
  text.resize(start + cloud.size() * flat.record_size);
  const Records vertices(flat, reinterpret_cast<std::uint8_t*>(text.data() + start), cloud.size());
  for (std::size_t f = 0; f < sources.size(); ++f)
    mcreg::detail::copyColumn(sources[f], columnOf(vertices, flat.fields[f]), cloud.size());
  for (const auto& face : cloud.faces)
    text.append(1, '\3').append(reinterpret_cast<const char*>(face.data()), sizeof(face));
  return text;
}

}  // namespace mcreg::io::detail
