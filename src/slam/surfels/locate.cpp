#include "slam/surfels/locate.h"

#include <mcreg/optimizer/uncertainty.h>

#include <mcreg/optimizer/spectrum.h>
#include "pipeline/pipeline.h"
#include "slam/surfels/surfel_search.h"
#include "slam/thresholds.h"

namespace mcreg::detail {
namespace {

constexpr FitLevel kFairFit{0.7, 0.5};      // What a second scan is measured against.
constexpr int kMethodsBudget = 32;          // Starts, when the method is asked about a lost scan.
constexpr double kIndependentPoints = 200;  // Neighbours share their errors, so more points make a pose no surer.

/// Inliers count twice, as a share of all points and of those that have a surfel: new ground is no evidence against a
/// pose, but less evidence for it.
double quality(const SurfelFit& fit) {
  if (fit.overlap == 0) return 0;
  return square(fit.inliers) / fit.overlap * std::sqrt(fit.consistency + 0.3) *
         std::exp(-fit.violations / kViolationsForE);
}

/// The poses found for one scan, best first.
class Field {
 public:
  Field(const SurfelSearch& search, const FitLevel& usual)
      : search_(search), usual_(usual), fits_{search.fromPrediction()} {}

  const SurfelFit& best() const { return fits_[0]; }

  bool isAsUsual() const {
    return best().inliers > kAmpleInliers * usual_.inliers && search_.surprise(best().pose) < kExpectedSurprise &&
           best().consistency > std::max(kAmpleSurfelConsistency, kAmpleRelativeConsistency * usual_.consistency);
  }
  bool isLost() const {
    return best().inliers < kLostInliers * usual_.inliers || best().consistency < kLostConsistency * usual_.consistency;
  }
  double standing() const { return quality(best()) / (square(usual_.inliers) * std::sqrt(usual_.consistency + 0.3)); }

  void enter(const std::vector<SurfelFit>& fits) {
    // Rooms fit themselves turned about, and no sensor turns so far unforeseen.
    std::copy_if(fits.begin(), fits.end(), std::back_inserter(fits_),
                 [&](const SurfelFit& fit) { return search_.unforeseenTurn(fit.pose) < 110 * kDegree; });
    rank();
  }

  /// Where there is a choice or a doubt, free space has its say.
  void weigh(const std::function<double(const Pose&)>& violations) {
    while (merit(fits_.back()) < kHopelessMerit * merit(best())) fits_.pop_back();
    if (best().overlap == 0 || (fits_.size() == 1 && !isLost())) return;
    for (SurfelFit& fit : fits_) fit.violations = violations(fit.pose);
    rank();
  }

  /// The steps from the best pose to those that fit about as well, and are more than `apart` from it.
  std::vector<Vector6d> rivals(double apart) const {
    std::vector<Vector6d> steps;
    for (const SurfelFit& fit : fits_) {
      if (merit(fit) > kRivalMerit * merit(best()) && search_.separation(fit.pose, best().pose) > apart)
        steps.push_back(stepBetween(best().pose, fit.pose));
    }
    return steps;
  }

 private:
  double merit(const SurfelFit& fit) const { return quality(fit) * search_.prior(fit.pose); }
  void rank() {
    std::stable_sort(fits_.begin(), fits_.end(), [&](const auto& a, const auto& b) { return merit(a) > merit(b); });
  }

  const SurfelSearch& search_;
  FitLevel usual_;
  std::vector<SurfelFit> fits_;
};

Matrix6d covarianceOf(const SurfelFit& fit, const Spectrum& information, double voxel, double radius) {
  const double noise = square(std::max(fit.gap, 0.02 * voxel)) / std::min(fit.count, kIndependentPoints);
  Matrix6d covariance = isotropic(1e-6 * voxel / radius, 1e-6 * voxel);  // What is locked is known.
  for (Eigen::Index k = 0; k < information.steps.cols(); ++k) {
    const double value = information.values[k];
    covariance += (value < kFreeDirection ? square(100 * radius) : noise / value) * information.steps.col(k) *
                  information.steps.col(k).transpose();
  }
  return covariance;
}

/// The status of the best pose, and what it may be wrong by.
Registration judge(const Field& field, const SurfelSearch& search, const Spectrum& information, double voxel) {
  const SurfelFit& best = field.best();
  const double standing = field.standing(), surprise = search.surprise(best.pose);
  // The farther from the prediction, the more poses it was chosen from.
  const double afar = kStandingAfar * surprise / (surprise + 100);
  Registration found{{best.pose, Matrix6d::Zero()},
                     Status::Ok,
                     "the scan fits the map, which fixes every direction of motion",
                     1 - best.overlap};
  const auto fail = [&](Status status, const char* message) {
    found.status = status;
    found.message = message;
  };
  found.refuted = !(standing > kLeastStanding + afar);
  if (found.refuted) {
    fail(best.overlap < 0.1 ? Status::LowOverlap : Status::SurfacesDisagree,
         "the scan fits nowhere near the predicted pose");
    return found;
  }
  found.fit = {best.inliers, best.consistency};
  found.measured.covariance = covarianceOf(best, information, voxel, search.radius());
  for (const Vector6d& step : field.rivals(3 * voxel)) {
    found.doubt += step * step.transpose() / 4;  // Of two poses that are equally likely.
    fail(Status::Ambiguous, "another pose fits about as well");
  }
  if (const double lack = kTrustedStanding + afar - standing; lack > 0) {
    found.doubt += isotropic(lack, lack * search.radius());
    fail(Status::SurfacesDisagree, "the scan fits the map much worse than those before it");
  } else if (information.least() < kFreeDirection) {
    found.doubt.setZero();  // The covariance has it.
    fail(Status::Degenerate, "the scene does not constrain some motion, which is taken from the prediction");
  }
  return found;
}

/// Where the shapes hold faintly or not at all, the method's channels take over, if the verdict trusts its pose.
void askChannels(const SurfelFit& best, const SurfelSearch& search, const Spectrum& information, const Pose& expected,
                 const Advisers& advisers, Registration& found) {
  const Steps free = information.below(kFreeDirection), faint = information.below(kFaintDirection);
  const Vector6d back = free * (free.transpose() * (best.motion * stepBetween(best.pose, expected)));
  const Registration other = advisers.method(stepped(best.pose, back), 0);
  if (other.status != Status::Ok) return;
  const Fusion fusion =
      fuse(found.measured.covariance + square(search.radius()) * faint * faint.transpose(), other.measured.covariance,
           stepBetween(best.pose, other.measured.pose), search.freedom().basis(best.pose));
  found.measured = {search.freedom().apply(best.pose, fusion.step), fusion.covariance};
  found.status = Status::Ok;
  found.message = other.message;
  found.doubt.setZero();
}

/// Along the faintest direction, the ends of the surfaces know better than their noise and shading.
void askOutlines(const SurfelSearch& search, const Vector6d& slide, double voxel, const Advisers& advisers,
                 Registration& found) {
  const auto slid = [&](double length) { return search.freedom().apply(found.measured.pose, length * slide); };
  const std::optional<double> length = matchOutlines([&](double by) { return advisers.violations(slid(by)); }, voxel);
  if (!length) return;
  found.measured.pose = slid(*length);
  if (std::abs(*length) < 3 * voxel) return;
  found.doubt += square(*length / 2) * slide * slide.transpose();
  found.status = Status::Ambiguous;
  found.message = "the surfaces and their outlines fit at different poses";
}

}  // namespace

Registration locate(const PointPyramid& scan, const SurfelMap& map, const Prediction& prediction,
                    const Options& options, const Advisers& advisers) {
  const SurfelSearch search(scan, map, prediction, options);
  Field field(search, prediction.usual.value_or(kFairFit));
  // A 2-D scan fits in many ways, and has so few points that a search costs little.
  const bool doubtful = options.always_search || map.planar() || !prediction.usual || !field.isAsUsual() ||
                        search.isDisputed(field.best());
  if (doubtful) field.enter(search.fromScattered(field.best().pose, field.isLost()));
  if (field.isLost()) {
    const Registration other = advisers.method(prediction.expected.pose, kMethodsBudget);
    if (!other.refuted) field.enter({search.fromNearby(other.measured.pose)});
  }
  field.weigh(advisers.violations);

  const SurfelFit& best = field.best();
  const Spectrum information =
      best.overlap > 0 ? spectrum(best.support, best.motion, search.freedom().basis(best.pose)) : Spectrum{Steps(6, 0)};
  Registration found = judge(field, search, information, map.voxel());
  const bool is_faint = !found.refuted && information.least() < kFaintDirection;
  if (is_faint && advisers.has_channels)
    askChannels(best, search, information, prediction.expected.pose, advisers, found);
  if (is_faint && !map.planar()) askOutlines(search, information.steps.col(0), options.voxel, advisers, found);
  return found;
}

}  // namespace mcreg::detail
