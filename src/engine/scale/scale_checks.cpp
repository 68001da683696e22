#include "engine/scale/scale_checks.h"

#include <mcreg/core/thresholds.h>

#include <sstream>

#include "engine/scale/scale_fit.h"
#include "engine/scale/scale_search.h"

namespace mcreg::detail {
namespace {

constexpr const char* kSolveForScale = "solve for the scale (--scale)";

std::string withDigits(double value, int digits) {
  const double unit = std::pow(10, std::floor(std::log10(value)) + 1 - digits);
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text << std::round(value / unit) * unit;
  return text.str();
}

/// Two scans of one scene differ in width too, so a unit counts if it is within a factor of 2.
std::string describeSizes(const Extent& source, const Extent& target) {
  constexpr std::pair<double, const char*> kUnits[] = {{1000, "millimetres"}, {100, "centimetres"}, {39.37, "inches"}};
  const bool source_is_larger = source.radius > target.radius;
  const double ratio = source_is_larger ? source.radius / target.radius : target.radius / source.radius;
  std::string text = std::string(source_is_larger ? "the source" : "the target") + " is " + withDigits(ratio, 2) +
                     " times the size of the " + (source_is_larger ? "target" : "source");
  for (const auto& [factor, name] : kUnits) {
    if (ratio < 2 * factor && factor < 1.6 * ratio)
      return text + ", as if its unit were " + name + " against metres, a factor of " + withDigits(factor, 4);
  }
  return text;
}

/// Its sensor stood outside of it, and not in its midst as a laser scanner does.
bool isCameraView(const Scan& scan) {
  return !scan.rays.empty() &&
         (scan.frame * scan.rays.sensor().cast<double>() - scan.extent.center).norm() > scan.extent.radius;
}

void doubtForScale(double scale, Result& result) {
  if (result.trusted) result.status = Status::SurfacesDisagree;
  result.trusted = false;
  result.message = "the source fits clearly better at " + withDigits(scale, 4) +
                   " times its size; check the units, or " + kSolveForScale;
}

}  // namespace

std::optional<std::string> sizesRuleOut(const std::array<CloudView, 2>& clouds) {
  constexpr double kLeastRatio = 30;
  constexpr float kFewestPoints = 64;  // In a cube as wide as the small cloud's radius, to show a shape of that size.
  const Extent extents[] = {measureExtent(clouds[0]), measureExtent(clouds[1])};
  const std::size_t large = extents[0].radius > extents[1].radius ? 0 : 1;
  const double edge = extents[1 - large].radius;
  if (!(extents[1 - large].sampled >= kLeastPoints && edge > 0 && extents[large].radius > kLeastRatio * edge))
    return std::nullopt;
  const VoxelGrid grid = voxelize(withChannels(clouds[large], {}), edge, extents[large].center);
  // Curves have fewer points in a cube than surfaces.
  const float fewest = extents[large].flat ? std::sqrt(kFewestPoints) : kFewestPoints;
  for (std::size_t cell = 0; cell < grid.size(); ++cell) {
    if (grid.count(cell) >= fewest) return std::nullopt;
  }
  return describeSizes(extents[0], extents[1]) + "; convert one of them, or " + kSolveForScale;
}

void checkScale(const Scan& source, const Scan& target, Result& result) {
  constexpr double kLeastChange = 0.02;
  // Two views of one depth camera can differ by 4% through its own distortion.
  const double clear_gain = isCameraView(source) || isCameraView(target) ? 1.35 : 1.12;
  if (result.overlap == 0 || (!result.trusted && result.overlap < kLargeShare)) return;
  const Surface& from = source.levels[0];
  const Surface& to = target.levels[0];
  const Freedom freedom(source.planar && target.planar ? DegreesOfFreedom::planar() : DegreesOfFreedom());
  const Similarity start{target.frame.inverse() * Pose(result.transform) * source.frame};
  // One step on a small sample clears nearly every pair.
  if (std::abs(fitScale(from, to, start, freedom, {256, 1}).similarity.scale - 1) < kLeastChange / 5) return;
  const ScaleFit scaled = fitScale(from, to, start, freedom, {1024, 10});
  if (std::abs(std::log(scaled.similarity.scale)) < kLeastChange) return;
  if (scaled.closeness < clear_gain * fitScale(from, to, start, freedom, {1024, 10, true}).closeness) return;
  if (!result.trusted && scaled.closeness < kLargeShare) return;
  doubtForScale(scaled.similarity.scale, result);
}

void checkAtEqualSizes(const CloudView& source, const CloudView& target, const Options& options, Result& result) {
  constexpr double kAmpleShare = 0.6;  // A scan in its map has more.
  // It takes a search to find a place where a cloud of the wrong size fits by chance.
  if (!result.trusted || result.starts == 1 || shareThatFits(result) > kAmpleShare || options.prior) return;
  const double ratio = measureExtent(target).radius / measureExtent(source).radius;
  if (ratio < 2 && 1 < 2 * ratio) return;
  const ScaledResult scaled = searchSizes(source, target, options, std::nullopt, ratio, 1, Effort::Quick);
  if (scaled.trusted && shareThatFits(scaled) > shareThatFits(result)) doubtForScale(scaled.scale, result);
}

std::string adviceOnSizes(const Extent& source, const Extent& target, bool has_no_guess) {
  const double least_ratio = has_no_guess ? 1.5 : 20;  // With a guess, it is mostly a scan and its map.
  const auto [small, large] = std::minmax(source.radius, target.radius);
  if (!(small > 0 && large > least_ratio * small)) return {};
  return "; " + describeSizes(source, target) + ": if both show the same extent, " + kSolveForScale;
}

}  // namespace mcreg::detail
