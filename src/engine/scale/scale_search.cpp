// The search for a similarity: the search of all poses at one size after another, each followed by a fit of the scale.
#include "engine/scale/scale_search.h"

#include <mcreg/core/thresholds.h>

#include <chrono>

#include "engine/cloud_target.h"
#include "engine/estimate.h"
#include "engine/scale/scale_fit.h"

namespace mcreg::detail {
namespace {

constexpr double kSizeStep = 1.15;  // Features still match at half of this.

/// The same memory, read at another size.
CloudView scaledView(CloudView cloud, double scale) {
  for (Column& column : cloud.position) {
    column.scale *= scale;
    column.offset *= scale;
  }
  cloud.sensor *= scale;
  return cloud;
}

class ScaleSearch {
 public:
  ScaleSearch(const CloudView& source, const CloudView& target, const Options& options,
              const std::optional<Similarity>& guess, Effort effort)
      : source_(source),
        target_(target),
        options_(options),
        guess_(guess),
        center_(measureExtent(source).center),
        aligner_(effort) {}

  /// The answer that a search at about this scale leads to.
  ScaledResult from(double scale) {
    constexpr int kRounds = 4;
    constexpr double kLeastInformation = 0.005;
    ScaledResult first = alignAt(scale, guessAt(scale), options_);
    if (first.starts == 0) return first;
    Options near = options_;
    near.reach = Reach::Near;
    near.search_budget = 0;
    ScaledResult settled = first;
    ScaleFit fit;
    for (int round = 0; round < kRounds; ++round) {
      fit = refined(settled, round == 0 ? 2 : 0);
      if (std::abs(std::log(fit.similarity.scale / scale)) > 2.5 * std::log(kSizeStep)) return withoutTrust(first);
      const double change = std::abs(std::log(fit.similarity.scale / settled.scale));
      settled = alignAt(fit.similarity.scale, fit.similarity.pose.matrix(), near);
      if (settled.starts == 0) return withoutTrust(first);
      if (change < 1e-3 || (!settled.trusted && round > 0)) break;
    }
    if (!settled.trusted) return settled;
    if (fit.information < kLeastInformation)
      return withoutTrust(settled, Status::Degenerate,
                          "the shapes do not fix the scale, as a mere corner does not; scan more of the scene");

    // So far the pose was its own guess. It must also win from the user's start, as any other pair's must.
    const ScaledResult proof = alignAt(settled.scale, guessAt(settled.scale), options_);
    const Vector6d gap = stepBetween(aboutCenter(proof), aboutCenter(settled));
    if (displacement(gap, settled.radius) < kReach * settled.voxel) return proof.trusted ? settled : proof;
    return withoutTrust(settled, Status::Ambiguous, "a search at this scale finds another pose; give a guess");
  }

  static ScaledResult withoutTrust(ScaledResult result, Status status = Status::SurfacesDisagree,
                                   const char* message = "no scale makes the surfaces fit") {
    if (!result.trusted) return result;
    result.trusted = false;
    result.status = status;
    result.message = message;
    return result;
  }

 private:
  /// Its transform is still that of the scaled source.
  ScaledResult alignAt(double scale, const std::optional<Eigen::Matrix4d>& guess, const Options& options) {
    aligner_.forgetSource();
    return {aligner_.align(scaledView(source_, scale), target_, options, guess), scale};
  }

  /// The user's guess, with the source's middle kept in its place.
  std::optional<Eigen::Matrix4d> guessAt(double scale) const {
    if (!guess_) return std::nullopt;
    return (guess_->pose * Eigen::Translation3d((guess_->scale - scale) * center_)).matrix();
  }

  Pose aboutCenter(const ScaledResult& result) const {
    return Pose(result.transform) * Eigen::Translation3d(result.scale * center_);
  }

  /// From the last alignment, in the user's frames.
  ScaleFit refined(const ScaledResult& result, std::size_t coarsest) const {
    const Scan& source = *aligner_.source();
    const Scan& target = *aligner_.target();
    ScaleFit fit{{target.frame.inverse() * Pose(result.transform) * source.frame}};
    for (std::size_t level = std::min({coarsest + 1, source.levels.size(), target.levels.size()}); level-- > 0;) {
      fit = fitScale(source.levels[level], target.levels[level], fit.similarity, freedomOf(source, target, options_),
                     {level == 0 ? 4096U : 1024U, 10});
    }
    Pose into_own = source.frame.inverse();
    into_own.translation() *= fit.similarity.scale;
    fit.similarity = {target.frame * fit.similarity.pose * into_own, fit.similarity.scale * result.scale};
    return fit;
  }

  const CloudView& source_;
  const CloudView& target_;
  const Options& options_;
  std::optional<Similarity> guess_;
  Eigen::Vector3d center_;
  Aligner aligner_;
};

}  // namespace

ScaledResult searchSizes(const CloudView& source, const CloudView& target, const Options& options,
                         const std::optional<Similarity>& guess, double likeliest, int steps, Effort effort) {
  ScaleSearch search(source, target, options, guess, effort);
  std::vector<ScaledResult> found;
  for (int k = 0; k <= 2 * steps; ++k) {
    const int step = (k + 1) / 2 * (k % 2 == 0 ? -1 : 1);
    const ScaledResult& last = found.emplace_back(search.from(likeliest * std::pow(kSizeStep, step)));
    if (last.trusted && shareThatFits(last) > kLargeShare) break;
  }
  const auto rank = [](const ScaledResult& r) { return std::pair(r.trusted, shareThatFits(r)); };
  const ScaledResult& best =
      *std::max_element(found.begin(), found.end(), [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
  const auto is_rival = [&](const ScaledResult& other) {
    return other.trusted && std::abs(other.scale / best.scale - 1) > 0.05 &&
           2 * shareThatFits(other) > shareThatFits(best);
  };
  if (std::none_of(found.begin(), found.end(), is_rival)) return best;
  return ScaleSearch::withoutTrust(best, Status::Ambiguous, "another scale fits about as well; give a guess");
}

ScaledResult findScale(const CloudView& source, const CloudView& target, const Options& options,
                       const std::optional<Eigen::Matrix4d>& guess) {
  const auto began = std::chrono::steady_clock::now();
  validate(options);
  require(!options.prior, "a prior has no scale, so it cannot serve a search for one; give a guess");
  const std::optional<Similarity> start = guess ? std::optional(Similarity::of(*guess)) : std::nullopt;
  if (start && !isRigid(start->pose.matrix()))
    return {
        refusal(Status::InvalidInput, "the guess is not a rigid motion with a factor", Eigen::Matrix4d::Identity())};
  const double ratio = measureExtent(target).radius / measureExtent(source).radius;
  const double likeliest = start ? start->scale : std::isnormal(ratio) ? ratio : 1;
  ScaledResult result;
  withThreads(options.threads, [&] {
    result = searchSizes(source, target, options, start, likeliest, start ? 2 : 8, Effort::Thorough);
  });
  result.transform = Similarity{Pose(result.transform), result.scale}.matrix();
  for (Eigen::Matrix4d& rival : result.rivals) rival = Similarity{Pose(rival), result.scale}.matrix();
  // The advice on sizes is for those who have not asked for the scale.
  if (result.message.find("--scale") != std::string::npos) result.message.resize(result.message.find(';'));
  result.time_ms = std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - began).count();
  return result;
}

}  // namespace mcreg::detail
