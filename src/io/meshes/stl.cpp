// STL, in text or binary. Each triangle has corners of its own.
#include <utility>

#include "io/meshes/meshes.h"

namespace mcreg::io::detail {
namespace {

constexpr std::size_t kStlHeader = 84, kStlFacet = 50;

void readBinaryStl(std::string_view bytes, CloudFile& cloud) {
  if (bytes.size() < kStlHeader) throw FormatError("the STL header is truncated");
  const std::size_t count = load<std::uint32_t>(bytes.data() + 80), held = (bytes.size() - kStlHeader) / kStlFacet;
  if (count > held)
    throw FormatError("the header promises " + std::to_string(count) + " triangles, but the file holds only " +
                      std::to_string(held) + ": it is truncated, or not STL");
  for (std::size_t i = 0; i < count; ++i) {
    const char* corners = bytes.data() + kStlHeader + i * kStlFacet + 12;  // After the normal.
    cloud.data.insert(cloud.data.end(), corners, corners + 36);
  }
}

void readTextStl(std::string_view text, CloudFile& cloud) {
  RowReader row(text);
  std::size_t corners = 0;
  bool ended = false;
  while (row.next()) {
    const std::string word = lowerCase(row.cells()[0]);
    ended = startsWith(word, "endsolid") || word == "end";
    if (word == "endloop" && std::exchange(corners, 0) != 3) row.fail("a facet needs three vertices");
    if (word != "vertex") continue;
    row.dropCells(0, 1);
    appendRow(row, cloud);
    ++corners;
  }
  if (!ended || corners > 0) throw FormatError("it has no endsolid: the file is truncated");
}

}  // namespace

CloudFile parseStl(std::string_view bytes) {
  // A binary file's title may begin with "solid" too, but its size follows from its count.
  const bool sized =
      bytes.size() >= kStlHeader && bytes.size() == kStlHeader + kStlFacet * load<std::uint32_t>(bytes.data() + 80);
  const std::string text = sized ? "" : decodeText(bytes);
  const bool ascii =
      lowerCase(text.substr(0, 256)).find("solid") != std::string::npos && text.find('\0') == std::string::npos;
  CloudFile cloud;
  cloud.format = ascii ? "STL ascii" : "STL binary";
  for (const char* axis : {"x", "y", "z"}) addField(cloud, axis, ascii ? ScalarType::Float64 : ScalarType::Float32);
  if (ascii) {
    readTextStl(text, cloud);
  } else {
    readBinaryStl(bytes, cloud);
  }
  for (std::size_t first = 0; first + 2 < std::min(cloud.size(), kMostPoints); first += 3) {
    const auto i = static_cast<std::uint32_t>(first);
    cloud.faces.push_back({i, i + 1, i + 2});
  }
  return cloud;
}

}  // namespace mcreg::io::detail
