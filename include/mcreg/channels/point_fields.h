#pragma once

#include <mcreg/core/cloud_view.h>

#include <type_traits>

// What a point type offers, found from its members at compile time.
namespace mcreg::detail {

template <typename Void, template <typename> class Member, typename Point>
struct Detect : std::false_type {};
template <template <typename> class Member, typename Point>
struct Detect<std::void_t<Member<Point>>, Member, Point> : std::true_type {};
template <template <typename> class Member, typename Point>
inline constexpr bool kHas = Detect<void, Member, Point>::value;

// clang-format off
template <typename P> using SplitColor = decltype(std::declval<P>().r + std::declval<P>().g + std::declval<P>().b);
template <typename P> using PackedRgb = decltype(std::declval<P>().rgb);
template <typename P> using PackedRgba = decltype(std::declval<P>().rgba);
template <typename P> using Intensity = decltype(std::declval<P>().intensity);
template <typename P> using Reflectivity = decltype(std::declval<P>().reflectivity);
template <typename P> using Normal = decltype(std::declval<P>().normal_x);
// clang-format on

template <typename P>
inline constexpr bool kHasColor = kHas<SplitColor, P> || kHas<PackedRgb, P> || kHas<PackedRgba, P>;
template <typename P>
inline constexpr bool kHasIntensity = kHas<Intensity, P> || kHas<Reflectivity, P>;
template <typename A, typename B>
inline constexpr bool kShareChannel = (kHasColor<A> && kHasColor<B>) || (kHasIntensity<A> && kHasIntensity<B>);

/// Integers span their type; floats are already on 0..1.
template <typename T>
std::vector<Channel> colorChannels(const T* red, const T* green, const T* blue, std::size_t stride) {
  const double scale = std::is_floating_point_v<T> ? 1 : sizeof(T) == 2 ? 1 / 65535.0 : 1 / 255.0;
  return {{"red", Column::of(red, stride, scale)},
          {"green", Column::of(green, stride, scale)},
          {"blue", Column::of(blue, stride, scale)}};
}

inline std::vector<Channel> packedColorChannels(const void* packed, std::size_t stride) {
  const auto* bytes = static_cast<const std::uint8_t*>(packed);
  return colorChannels(bytes + 2, bytes + 1, bytes, stride);
}

}  // namespace mcreg::detail

namespace mcreg {

/// Views a `pcl::PointCloud` in place, for the interfaces that are free of PCL: with colour if its points have r, g and
/// b, or rgb, or rgba, and with intensity if they have intensity or reflectivity.
template <typename Cloud>
CloudView viewOf(const Cloud& cloud) {
  using Point = typename Cloud::PointType;
  static const Point kNoPoint{};  // An empty cloud still has its type's channels.
  constexpr std::size_t kStride = sizeof(Point);
  const Point& p = cloud.empty() ? kNoPoint : cloud[0];
  CloudView view;
  view.size = cloud.size();
  view.position = {Column::of(&p.x, kStride), Column::of(&p.y, kStride), Column::of(&p.z, kStride)};
  view.sensor = cloud.sensor_origin_.template head<3>().template cast<double>();
  if constexpr (detail::kHas<detail::SplitColor, Point>) {
    view.channels = detail::colorChannels(&p.r, &p.g, &p.b, kStride);
  } else if constexpr (detail::kHas<detail::PackedRgb, Point>) {
    view.channels = detail::packedColorChannels(&p.rgb, kStride);
  } else if constexpr (detail::kHas<detail::PackedRgba, Point>) {
    view.channels = detail::packedColorChannels(&p.rgba, kStride);
  }
  if constexpr (detail::kHas<detail::Intensity, Point>) {
    view.channels.push_back({"intensity", Column::of(&p.intensity, kStride)});
  } else if constexpr (detail::kHas<detail::Reflectivity, Point>) {
    view.channels.push_back({"intensity", Column::of(&p.reflectivity, kStride)});
  }
  return view;
}

}  // namespace mcreg
