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

/// The work goes with the source's size. So a map is aligned to a scan by aligning the scan to the map, unless
/// something that the user has set tells the two apart.
bool isFasterInReverse(const Scan& source, const Scan& target, const Options& options, const Callbacks& callbacks) {
  constexpr std::size_t kLeastExcess = 16;
  const std::array<bool, 3> all = {true, true, true};
  const bool is_symmetric = !callbacks.review && !callbacks.search && !options.prior && !options.algorithm &&
                            options.freedom.rotation == all && options.freedom.translation == all &&
                            byPreset(options.preset, true, false);
  return is_symmetric && source.status == Status::Ok && target.status == Status::Ok &&
         source.levels[0].size() > kLeastExcess * target.levels[0].size() &&
         source.extent.radius > 3 * target.extent.radius;
}

/// The same answer with the clouds exchanged.
Result reversed(Result result) {
  const Pose pose = Pose(result.transform).inverse();
  const Matrix6d axes = axesChange(pose.linear());
  const Matrix6d change = pivotShift(pose.translation()) * axes;
  result.transform = pose.matrix();
  result.covariance = change * result.covariance * change.transpose();
  result.covariance = (result.covariance + result.covariance.transpose()).eval() / 2;
  result.center = pose * result.center;
  for (Vector6d& direction : result.weak_directions) direction = axes * direction;
  for (Eigen::Matrix4d& rival : result.rivals) rival = Pose(rival).inverse().matrix();
  return result;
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
    const bool has_no_guess = resolved.reach == Reach::Anywhere;
    const auto cause = has_no_guess && options.voxel == 0 && !target_ ? sizesRuleOut({source, target}) : std::nullopt;
    if (cause) {
      result = refusal(Status::LowOverlap, *cause, start);
      return;
    }
    prepare(source, target, options, callbacks);
    result = isFasterInReverse(*source_, *target_, options, callbacks)
                 ? reversed(alignScans(*target_, *source_, resolved, rigidPose(start).inverse(), effort_))
                 : alignScans(*source_, *target_, resolved, rigidPose(start), effort_,
                              hooksFor(callbacks, *source_, *target_, target, options));
    result.message = withAdvice(std::move(result.message), result.status, Job::Pair);
    if (!result.trusted && result.starts > 0)
      result.message += adviceOnSizes(source_->extent, target_->extent, has_no_guess);
    checkScale(*source_, *target_, result);
    if (has_no_guess) checkAtEqualSizes(source, target, options, result);
  });
  result.time_ms = std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - began).count();
  return result;
}

}  // namespace mcreg::detail
