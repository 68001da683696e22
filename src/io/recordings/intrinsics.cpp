#include <nlohmann/json.hpp>

#include "io/recordings/parsers.h"

namespace mcreg::io::detail {
namespace {

Intrinsics fromOpen3d(const std::string& text) {
  try {
    const nlohmann::json json = nlohmann::json::parse(text);
    const auto k = json.at("intrinsic_matrix").get<std::vector<double>>();  // Column by column.
    if (k.size() != 9 || k[2] != 0 || k[5] != 0 || k[8] != 1)
      throw FormatError("its intrinsic_matrix is not a camera matrix, column by column");
    return {{k[0], k[4], k[6], k[7], json.value("depth_scale", Camera().depth_units)},
            json.contains("depth_scale"),
            json.value("width", 0.0)};
  } catch (const nlohmann::json::exception&) {
    throw FormatError("it is not JSON with an intrinsic_matrix of nine numbers, as Open3D writes it");
  }
}

Intrinsics fromNumbers(const std::vector<double>& v) {
  if (v.size() == 4 || v.size() == 5)
    return {{v[0], v[1], v[2], v[3], v.size() == 5 ? v[4] : Camera().depth_units}, v.size() == 5};
  const std::size_t n = v.size() == 9 ? 3 : 4;
  if (v.size() == n * n && v[n] == 0 && v[2 * n] == 0 && v[2 * n + 2] == 1) return {{v[0], v[n + 1], v[2], v[n + 2]}};
  throw FormatError(
      "a camera is fx fy cx cy and perhaps the depth units for each metre, or a camera matrix row by row, but this "
      "has " +
      std::to_string(v.size()) + " numbers that are neither");
}

}  // namespace

Intrinsics parseIntrinsics(std::string_view bytes) {
  const std::string text = decodeText(bytes);
  const std::size_t start = text.find_first_not_of(" \t\r\n");
  const Intrinsics intrinsics =
      start != std::string::npos && text[start] == '{' ? fromOpen3d(text) : fromNumbers(allNumbers(bytes));
  if (!isUsable(intrinsics.camera)) throw FormatError("the focal lengths and depth units must be above 0");
  return intrinsics;
}

}  // namespace mcreg::io::detail
