#include <mcreg/methods/aligner.h>

#include <chrono>

#include "engine/callbacks.h"
#include "engine/pairs.h"
#include "engine/scale/scale_checks.h"
#include "engine/screening.h"
#include "engine/verdict/advice.h"

namespace mcreg::detail {
namespace {

/// The smaller cloud sets the voxel, since the other may be a map. A kept scan's voxel stands while it is within a
/// factor of 1.5 of that, so that a new source does not cost a new target.
double chooseVoxel(const Extent& source, const Extent& target, const Options& options, const Scan* kept_source,
                   const Scan* kept_target) {
  if (options.voxel > 0) return options.voxel;
  const Algorithm& algorithm = algorithmOf(options);
  const double wanted = std::min(algorithm.automaticVoxel(source, options), algorithm.automaticVoxel(target, options));
  for (const Scan* kept : {kept_target, kept_source}) {
    if (kept != nullptr && kept->voxel < 1.5 * wanted && wanted < 1.5 * kept->voxel) return kept->voxel;
  }
  return wanted;
}

}  // namespace

void Aligner::prepare(const CloudView& source, const CloudView& target, const Options& options,
                      const Callbacks& callbacks) {
  const std::vector<std::string> names = chooseChannels(source, target, options);
  std::shared_ptr<const KeptScan>* scans[2] = {&source_, &target_};
  std::optional<MaskedCloud> clouds[2];
  const auto cloud = [&](std::size_t k) -> const CloudView& {
    std::optional<MaskedCloud>& masked = clouds[k];
    if (!masked) masked = screened(k == 0 ? source : target, options.min_range);
    return masked->view();
  };
  Extent extents[2];
  parallelFor(2, [&](std::size_t k) { extents[k] = *scans[k] ? (*scans[k])->extent : measureExtent(cloud(k)); });
  // An empty cloud has no scale: it must not set the other's.
  const double voxel = chooseVoxel(extents[extents[0].radius > 0 ? 0 : 1], extents[extents[1].radius > 0 ? 1 : 0],
                                   options, source_.get(), target_.get());

  std::vector<std::size_t> stale;
  for (std::size_t k = 0; k < 2; ++k) {
    const Scan* kept = scans[k]->get();
    if (kept == nullptr || kept->voxel != voxel || kept->channel_names != names) stale.push_back(k);
  }
  preparations_ += stale.size();
  parallelFor(stale.size(), [&](std::size_t i) {
    const std::size_t k = stale[i];
    Scan scan = prepareScan(withChannels(cloud(k), names), extents[k], voxel, options,
                            k == 0 ? options.source_attitude : options.target_attitude);
    const PointCovariances& given = k == 0 ? callbacks.source_covariances : callbacks.target_covariances;
    if (given && takesCovariances(options) && scan.status == Status::Ok) replaceCovariances(given, scan);
    *scans[k] = std::make_shared<KeptScan>(KeptScan{std::move(scan)});
  });
}

Result Aligner::run(const CloudView& source, const CloudView& target, const Options& options,
                    const std::optional<Eigen::Matrix4d>& guess, const Callbacks& callbacks) {
  const auto began = std::chrono::steady_clock::now();
  validate(options);
  const Eigen::Matrix4d start = guess ? *guess : options.prior ? options.prior->pose : Eigen::Matrix4d::Identity();
  if (!isRigid(start))
    return refusal(Status::InvalidInput, "the guess is not a rigid motion", Eigen::Matrix4d::Identity());

  Options resolved = options;
  if (options.reach == Reach::Automatic && !guess && !options.prior) resolved.reach = Reach::Anywhere;
  Result result;
  withThreads(options.threads, [&] {
    // With a voxel of the user's own, or a kept target, the work is bounded already.
    const auto cause = options.voxel > 0 || target_ ? std::nullopt : sizesRuleOut({source, target});
    if (cause) {
      result = refusal(Status::LowOverlap, *cause, start);
      return;
    }
    prepare(source, target, options, callbacks);
    result = alignScans(*source_, *target_, resolved, rigidPose(start),
                        hooksFor(callbacks, *source_, *target_, target, options));
    result.message = withAdvice(std::move(result.message), result.status, Job::Pair);
    if (!result.trusted && result.starts > 0 && resolved.reach == Reach::Anywhere)
      result.message += adviceOnSizes(source_->extent, target_->extent);
    checkScale(*source_, *target_, result);
    if (resolved.reach == Reach::Anywhere) checkAtEqualSizes(source, target, options, result);
  });
  result.time_ms = std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - began).count();
  return result;
}

}  // namespace mcreg::detail
