#include "io/clouds/compact_cloud.h"

namespace mcreg::io::detail {

CloudView CompactCloud::view(const std::vector<std::string>& extra) const {
  CloudView view = file.view(extra);
  for (int k = 0; k < 3; ++k) {
    view.position[k].scale = scale[k];
    view.position[k].offset = offset[k];
  }
  return view;
}

CompactCloud readCompact(const std::filesystem::path& path, const std::vector<std::string>& coordinates,
                         const std::vector<std::string>& extra) {
  if (isOwnFormat(path) && readBytes(path, 4) == "LASF") {
    CompactCloud las = naming(path, [&] { return compactLas(readBuffer(path)); });
    const auto isStored = [&](const std::string& name) {
      const Field* field = findField(las.file, meaningOf(name));
      return field != nullptr && field->type != ScalarType::Int32;
    };
    if (las.file.size() > 0 && las.file.size() <= kMostPoints && std::all_of(extra.begin(), extra.end(), isStored)) {
      naming(path, [&] { requireEnoughPoints(las.view({})); });
      refuseDegrees(path, las.view({}));
      return las;
    }
  }
  CompactCloud whole{readColumns(path, coordinates)};
  if (whole.file.las) refuseDegrees(path, whole.view({}));
  return whole;
}

}  // namespace mcreg::io::detail
