// A LAS file is written as the one that was read, with other coordinates and bounds.
#include "io/clouds/las.h"

namespace mcreg::io::detail {
namespace {

/// `place(i, stored)` is where a point goes. The file's scale stays, and its offset if the points fit it.
template <typename Place>
std::string withPositions(std::string bytes, const Place& place) {
  const LasHeader header(bytes);
  using Steps = std::array<std::int32_t, 3>;
  const auto recordAt = [&](std::size_t i) { return header.start + i * header.record_size; };
  const auto positionOf = [&](std::size_t i) -> Eigen::Vector3d {
    const auto stored = load<Steps>(&bytes[recordAt(i)]);
    return place(i, Eigen::Vector3d(Eigen::Array3d(stored[0], stored[1], stored[2]) * header.scale + header.offset));
  };
  Eigen::AlignedBox3d box;
  for (std::size_t i = 0; i < header.points; ++i) box.extend(positionOf(i));
  const auto store = [&](std::size_t at, auto value) { std::memcpy(&bytes[at], &value, sizeof(value)); };
  const auto steps = [&](const Eigen::Vector3d& p, const Eigen::Array3d& offset) -> Eigen::Array3d {
    return ((p.array() - offset) / header.scale).round();
  };
  const auto fits = [&](const Eigen::Array3d& offset) {
    return (steps(box.min(), offset).abs() < INT32_MAX).all() && (steps(box.max(), offset).abs() < INT32_MAX).all();
  };
  const Eigen::Array3d offset = fits(header.offset) ? header.offset : Eigen::Array3d(box.center().array().round());
  if (!fits(offset)) throw FormatError("the moved points span more than the LAS file's scale can count");
  for (std::size_t i = 0; i < header.points; ++i) {
    const Eigen::Array3d whole = steps(positionOf(i), offset);
    if (!whole.allFinite()) throw FormatError("a moved point is not finite");
    for (int k = 0; k < 3; ++k) store(recordAt(i) + sizeof(std::int32_t) * k, static_cast<std::int32_t>(whole[k]));
  }
  const Eigen::Array3d high = steps(box.max(), offset) * header.scale + offset,
                       low = steps(box.min(), offset) * header.scale + offset;
  for (int k = 0; k < 3; ++k) {
    store(155 + 8 * k, offset[k]);
    store(179 + 16 * k, high[k]);
    store(187 + 16 * k, low[k]);
  }
  return bytes;
}

}  // namespace

std::string formatLas(const CloudFile& cloud) {
  const std::string_view original = asText(*cloud.las->bytes);
  const CloudView view = cloud.view();
  if (view.size != LasHeader(original).points)
    throw FormatError("LAS is written only with as many points as were read");
  return withPositions(std::string(original), [&](std::size_t i, const Eigen::Vector3d& stored) -> Eigen::Vector3d {
    const Eigen::Vector3d p = mcreg::detail::positionAt(view, i);
    return mcreg::detail::isValid(p) ? p : cloud.las->motion * stored;  // A withheld point moves with the rest.
  });
}

std::string movedLas(std::string bytes, const Eigen::Isometry3d& motion) {
  return withPositions(std::move(bytes), [&](std::size_t /*i*/, const Eigen::Vector3d& stored) -> Eigen::Vector3d {
    return motion * stored;
  });
}

}  // namespace mcreg::io::detail
