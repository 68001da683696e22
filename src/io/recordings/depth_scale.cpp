// A picture does not say what its depths count in. TUM's count fifths of a millimetre, and most others millimetres.
#include <mcreg/core/statistics.h>

#include "io/recordings/parsers.h"

namespace mcreg::io::detail {

std::optional<std::string> doubtDepthScale(const std::vector<Image>& pictures, double depth_units) {
  // Metres. Cameras for rooms see nothing nearer than the first, and nearly always something beyond the second.
  constexpr double kNearLimit = 0.4, kArmsLength = 1.2, kFarLimit = 10;
  std::vector<std::uint16_t> depths;
  for (const Image& picture : pictures) {
    if (picture.bits != 16) continue;
    for (const std::uint32_t i : mcreg::detail::evenSample(picture.samples.size(), 4096)) {
      if (picture.samples[i] > 0 && picture.samples[i] < 65535) depths.push_back(picture.samples[i]);
    }
  }
  if (depths.empty()) return std::nullopt;
  const double nearest = mcreg::detail::quantile(depths, 0.02) / depth_units;
  const double farthest = mcreg::detail::quantile(depths, 0.98) / depth_units;
  if (nearest > kNearLimit && nearest < kFarLimit && farthest > kArmsLength) return std::nullopt;
  std::ostringstream text = plainStream(3);
  text << "the depth scale is not stated, and at the assumed " << std::lround(depth_units)
       << " units a metre the scene lies " << nearest << " to " << farthest
       << " m away; end camera.txt or --intrinsics with the units: 1000 for millimetres, 5000 for TUM's";
  return text.str();
}

}  // namespace mcreg::io::detail
