// Each scene is aligned on its own. Each of their answers then gathers the scenes that agree with it.
#include <mcreg/methods/calibration.h>
#include <mcreg/methods/scan.h>

#include <chrono>
#include <iomanip>
#include <sstream>

#include "engine/calibration/scene_consensus.h"

namespace mcreg::detail {
namespace {

/// Whether the sensor has seen next to the same twice, as when the rig stood still.
bool showsTheSame(const Scan* a, const Scan* b) {
  if (a == nullptr || b == nullptr || a->status != Status::Ok || b->status != Status::Ok) return false;
  std::vector<Eigen::Vector3f> points;
  for (const std::uint32_t i : evenSample(a->levels[0].size(), 256))
    points.emplace_back((b->frame.inverse() * a->frame * a->levels[0].position(i).cast<double>()).cast<float>());
  const std::vector<std::int32_t> nearest = b->levels[0].tree.nearest(points, static_cast<float>(b->levels[0].voxel));
  return 30 * static_cast<std::size_t>(std::count(nearest.begin(), nearest.end(), -1)) < nearest.size();
}

std::string decimal(double value, int decimals) {
  std::ostringstream text;
  text.imbue(std::locale::classic());
  text << std::fixed << std::setprecision(decimals) << (std::abs(value) < std::pow(10, -decimals) / 2 ? 0 : value);
  return text.str();
}

std::string adviceOnWeak(const Vector6d& direction) {
  const bool turns = direction.head<3>().norm() > direction.tail<3>().norm();
  const Eigen::Vector3d axis = (turns ? direction.head<3>() : direction.tail<3>()).normalized();
  const std::string named =
      "(" + decimal(axis.x(), 2) + ", " + decimal(axis.y(), 2) + ", " + decimal(axis.z(), 2) + ")";
  return turns ? "a long flat surface that is parallel to " + named : "a surface that faces along " + named;
}

class Calibrator {
 public:
  Calibrator(const std::vector<std::pair<CloudView, CloudView>>& scenes, const Options& options,
             const std::optional<Eigen::Matrix4d>& guess)
      : scenes_(scenes), options_(options), aligners_(scenes.size()), alone_(scenes.size()) {
    parallelFor(scenes.size(), [&](std::size_t k) {
      alone_[k] = {k, aligners_[k].align(scenes[k].first, scenes[k].second, options, guess), 1};
    });
    parallelFor(scenes.size(), [&](std::size_t k) {
      const auto is_same = [&](const Aligner& other) { return showsTheSame(aligners_[k].target(), other.target()); };
      alone_[k].weight /=
          std::max(1.0, static_cast<double>(std::count_if(aligners_.begin(), aligners_.end(), is_same)));
    });
  }

  Calibration run() {
    std::vector<SceneConsensus> found = gatherAll();
    std::stable_sort(found.begin(), found.end(),
                     [](const auto& a, const auto& b) { return a.support() > b.support(); });
    Calibration calibration = found.empty() ? nearestMiss() : decideAmong(found);
    calibration.starts = 0;
    for (const SceneFit& fit : alone_) {
      calibration.starts += fit.result.starts;
      calibration.scenes.push_back(found.empty() ? Calibration::Scene{false, fit.result.status, fit.result.message}
                                                 : describe(fit.scene, found[0]));
    }
    return calibration;
  }

 private:
  SceneFit alignNear(std::size_t scene, const Eigen::Matrix4d& pose, bool searches = false) {
    Options options = options_;
    options.reach = Reach::Near;
    if (!searches) options.search_budget = 0;
    return {scene, aligners_[scene].align(scenes_[scene].first, scenes_[scene].second, options, pose),
            alone_[scene].weight};
  }

  std::vector<SceneConsensus> gatherAll() {
    constexpr std::size_t kAmpleSeeds = 8;
    std::vector<SceneConsensus> found;
    for (const SceneFit& fit : alone_) {
      std::vector<SceneFit> seeds = {
          fit.isUsable() || fit.result.starts == 0 ? fit : alignNear(fit.scene, fit.result.transform)};
      for (const Eigen::Matrix4d& rival : fit.result.rivals) seeds.push_back(alignNear(fit.scene, rival));
      for (const SceneFit& seed : seeds) {
        const auto has_it = [&](const SceneConsensus& c) { return c.memberFor(seed.scene) && c.agreesWith(seed); };
        if (seed.isUsable() && std::none_of(found.begin(), found.end(), has_it)) found.push_back(gather(seed));
      }
      const auto is_majority = [&](const SceneConsensus& c) { return 2 * c.members().size() > scenes_.size(); };
      if (fit.scene + 1 >= kAmpleSeeds && std::any_of(found.begin(), found.end(), is_majority)) break;
    }
    return found;
  }

  SceneConsensus gather(const SceneFit& seed) {
    SceneConsensus consensus(seed, options_.freedom);
    for (const SceneFit& fit : alone_) {
      if (fit.scene == seed.scene || consensus.take(fit)) continue;
      // Along a direction that is still free, the pose so far may be far off.
      consensus.take(alignNear(fit.scene, consensus.pose().matrix(), !consensus.result().weak_directions.empty()));
    }
    // From the common pose, a scene that leaves a direction free is matched where it really overlaps.
    for (int round = 0; round < 2 && scenes_.size() > 1; ++round) {
      std::vector<SceneFit> fits(scenes_.size());
      parallelFor(fits.size(), [&](std::size_t k) { fits[k] = alignNear(k, consensus.pose().matrix()); });
      for (const SceneFit& fit : fits) consensus.take(fit);
    }
    return consensus;
  }

  /// Whether one of its scenes is trusted there on its own.
  bool hasProof(const SceneConsensus& consensus) const {
    return std::any_of(alone_.begin(), alone_.end(), [&](const SceneFit& fit) {
      return fit.result.trusted && consensus.memberFor(fit.scene) && consensus.agreesWith(fit);
    });
  }

  Calibration decideAmong(const std::vector<SceneConsensus>& found) const {
    constexpr double kClearLead = 1.5;
    const SceneConsensus& best = found[0];
    Calibration result{best.result()};
    for (const SceneConsensus& other : found) {
      const auto agrees = [&](const SceneFit& fit) { return best.agreesWith(fit); };
      const bool is_as_good = kClearLead * other.count() > best.count() &&
                              (hasProof(other) || kClearLead * other.support() > best.support());
      if (is_as_good && !std::all_of(other.members().begin(), other.members().end(), agrees))
        result.rivals.push_back(other.pose().matrix());
    }
    const std::size_t used = best.members().size();
    if (!result.weak_directions.empty()) {
      result.status = Status::Degenerate;
      result.message = "the scenes leave " + std::to_string(result.weak_directions.size()) +
                       " of the 6 directions free; add one in which both sensors see ";
      for (const Vector6d& direction : result.weak_directions)
        result.message += (&direction == result.weak_directions.data() ? "" : ", and ") + adviceOnWeak(direction);
      result.rivals.clear();
    } else if (!result.rivals.empty()) {
      result.status = Status::Ambiguous;
      result.message = "about as much speaks for another pose; add scenes, or give a guess";
    } else if (!hasProof(best) && best.count() < 1.5) {
      result.status = Status::LowOverlap;
      result.message = "one scene fits, but not beyond chance; add a scene at another place, or give a guess";
    } else {
      result.status = Status::Ok;
      result.trusted = true;
      result.message = std::to_string(used) + " of " + std::to_string(scenes_.size()) + " scenes " +
                       (used == 1 ? "fits, and fixes" : "agree, and fix") + " every direction";
    }
    return result;
  }

  Calibration nearestMiss() const {
    const auto share = [](const SceneFit& fit) { return fit.result.overlap * fit.result.surface_agreement; };
    Calibration result{std::max_element(alone_.begin(), alone_.end(), [&](const auto& a, const auto& b) {
                         return share(a) < share(b);
                       })->result};
    result.message = "no scene fits; at best, " + result.message;
    return result;
  }

  Calibration::Scene describe(std::size_t scene, const SceneConsensus& best) {
    if (const SceneFit* member = best.memberFor(scene)) {
      const std::size_t fixed = 6 - member->result.weak_directions.size();
      return {true, member->result.status, "it fixes " + std::to_string(fixed) + " of the 6 directions"};
    }
    const SceneFit fit = alone_[scene].result.trusted ? alone_[scene] : alignNear(scene, best.pose().matrix());
    if (!fit.isUsable()) return {false, fit.result.status, fit.result.message.substr(0, fit.result.message.find(';'))};
    const Vector6d gap = stepBetween(best.pose(), Pose(fit.result.transform));
    return {false, Status::PriorConflict,
            "its pose is " + decimal(gap.tail<3>().norm(), 3) + " and " + decimal(gap.head<3>().norm() / kDegree, 2) +
                " degrees from that of the others: a sensor has moved, or the two scans are not of one moment"};
  }

  const std::vector<std::pair<CloudView, CloudView>>& scenes_;
  const Options& options_;
  std::vector<Aligner> aligners_;
  std::vector<SceneFit> alone_;  ///< Each scene's own answer.
};

}  // namespace

Calibration findCalibration(const std::vector<std::pair<CloudView, CloudView>>& scenes, const Options& options,
                            const std::optional<Eigen::Matrix4d>& guess) {
  const auto began = std::chrono::steady_clock::now();
  validate(options);
  require(!scenes.empty(), "a calibration needs at least one scene");
  require(!options.prior && !options.source_attitude && !options.target_attitude,
          "a prior or an attitude belongs to one pair, and cannot serve a calibration");
  Calibration result;
  withThreads(options.threads, [&] { result = Calibrator(scenes, options, guess).run(); });
  result.time_ms = std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - began).count();
  return result;
}

}  // namespace mcreg::detail
