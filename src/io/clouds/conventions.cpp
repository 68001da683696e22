// What other programs expect of the files that we write.
#include <mcreg/channels/color.h>

#include "io/clouds/formats.h"

namespace mcreg::io::detail {

std::string sensorComment(const Eigen::Vector3d& sensor) {
  std::ostringstream text = plainStream(15);
  text << "mcreg sensor " << sensor.x() << ' ' << sensor.y() << ' ' << sensor.z() << '\n';
  return text.str();
}

std::optional<Eigen::Vector3d> sensorIn(const RowReader& row) {
  if (row.size() != 6 || row.cells()[1] != "mcreg" || row.cells()[2] != "sensor") return std::nullopt;
  Eigen::Vector3d sensor;
  for (int k = 0; k < 3; ++k) sensor[k] = parseNumber(row.cells()[3 + k]).value_or(NAN);
  return sensor.allFinite() ? std::optional(sensor) : std::nullopt;
}

void packColor(const std::vector<Channel>& color, const Field& field, CloudFile& cloud) {
  for (std::size_t i = 0; i < cloud.size(); ++i) {
    std::uint8_t* blue_green_red = &cloud.data[i * cloud.record_size + field.offset];
    for (int k = 0; k < 3; ++k) {
      const double value = valueAt(color[2 - k].column, i);  // Packed colour cannot say "none"; grey does.
      blue_green_red[k] =
          static_cast<std::uint8_t>(std::lround(255 * (std::isnan(value) ? 0.5 : std::clamp(value, 0.0, 1.0))));
    }
  }
}

CloudFile withPclFields(const CloudFile& cloud) {
  const std::vector<Channel> color = mcreg::detail::withChannels(cloud.view(), mcreg::detail::kColorNames).channels;
  const Field* rgb = findField(cloud, "rgb");
  const bool packs = color.size() == 3 && (rgb == nullptr || rgb->count > 1 || sizeOf(rgb->type) != 4);
  CloudFile result = withoutFields(cloud);
  std::vector<const Field*> sources;
  for (const Field& field : cloud.fields) {
    const std::string meaning = meaningOf(field.name);
    const bool in_use = &field == findField(cloud, meaning);
    const bool is_color = in_use && (meaning == "rgb" || meaning == "red" || meaning == "green" || meaning == "blue");
    const bool is_float = in_use && field.count == 1 &&
                          (meaning == "intensity" || meaning == "curvature" || meaning == "normal_x" ||
                           meaning == "normal_y" || meaning == "normal_z");
    if (packs && is_color && color[0].column.scale == 1.0 / 255) continue;
    // Colour of more than eight bits stays beside the packed one.
    const std::string name = packs && is_color ? meaning + "_full" : is_float ? meaning : field.name;
    addField(result, name, is_float ? ScalarType::Float32 : field.type, field.count);
    sources.push_back(&field);
  }
  if (packs) addField(result, "rgb", ScalarType::Float32);
  result.data.resize(cloud.size() * result.record_size);
  for (std::size_t f = 0; f < sources.size(); ++f) {
    for (std::size_t k = 0; k < sources[f]->count; ++k)
      mcreg::detail::copyColumn(columnOf(cloud, *sources[f], k), columnOf(result, result.fields[f], k), cloud.size());
  }
  if (packs) packColor(color, result.fields.back(), result);
  return withNarrowCoordinates(std::move(result));
}

}  // namespace mcreg::io::detail
