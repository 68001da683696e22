#include <mcreg/io/maps.h>

#include "io/text/text.h"

namespace mcreg::io {

std::vector<Output> encodeDrivability(const std::filesystem::path& stem, const slam::DrivabilityMap& map) {
  // map_server takes (255 - grey) / 255 as the occupancy: 0.098 is under free_thresh, 0.196 just over it.
  constexpr unsigned char kGreys[] = {205, 254, 230, 0};  // In the order of Drivability.
  const std::filesystem::path picture = stem.string() + ".pgm";
  std::string pgm = "P5\n" + std::to_string(map.width) + ' ' + std::to_string(map.height) + "\n255\n";
  for (std::size_t row = map.height; row-- > 0;) {  // The picture's first row is the map's last.
    for (std::size_t column = 0; column < map.width; ++column) {
      pgm += static_cast<char>(kGreys[static_cast<int>(map.cells.at(row * map.width + column))]);
    }
  }
  std::string name;
  for (const char c : picture.filename().string()) name.append(c == '\'' ? 2 : 1, c);
  const bool plain = name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_.") == std::string::npos;
  std::ostringstream yaml = detail::plainStream(6);
  yaml << std::fixed << "image: " << (plain ? name : '\'' + name + '\'')
       << "\nmode: trinary\nresolution: " << map.resolution << "\norigin: [" << map.origin.x() << ", " << map.origin.y()
       << ", 0.0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n";
  return {{picture, pgm}, {stem.string() + ".yaml", yaml.str()}};
}

}  // namespace mcreg::io
