#pragma once

// The limits of tracking and of loop closing. Unless it says otherwise, each was set between what right and wrong poses
// give on seven recorded runs (3-D LiDARs, 2-D lasers, a depth camera), played forwards, backwards and thinned.
namespace mcreg::detail {

// Information: the share of a motion's displacement that crosses a surfel.
inline constexpr double kFreeDirection =
    0.004;  ///< Below, the scene does not hold it. Noisy surfels feign up to 0.003.
inline constexpr double kFaintDirection = 0.01;  ///< Below, the channels are asked.

// To need no search, as shares of what the scans before had.
inline constexpr double kAmpleInliers = 0.88;
inline constexpr double kAmpleRelativeConsistency = 0.8;
inline constexpr double kAmpleSurfelConsistency = 0.35;  ///< Not relative.
inline constexpr double kExpectedSurprise = 12;          ///< From theory: χ² of six degrees of freedom, at 94%.

// Below either of these shares, a scan is lost: the search goes wider, and the method is asked.
inline constexpr double kLostInliers = 0.7;
inline constexpr double kLostConsistency = 0.6;

// A pose's standing is its merit over the usual one.
inline constexpr double kTrustedStanding = 0.4;  ///< 99 in 100 right poses have more.
inline constexpr double kLeastStanding = 0.15;   ///< To be used at all.
inline constexpr double kStandingAfar = 0.3;     ///< Added to both, far from the prediction.

// Between poses of one scan, as ratios of merits.
inline constexpr double kRivalMerit = 0.8;       ///< A distinct pose with more makes the best one ambiguous.
inline constexpr double kHopelessMerit = 0.4;    ///< One with less is not worth a look at free space.
inline constexpr double kViolationsForE = 0.04;  ///< Not a ratio: so many divide a merit by e.

// For a closure.
inline constexpr double kMostViolations = 0.02;
inline constexpr double kRefutingViolations = 0.06;  ///< Where it puts the way here.
inline constexpr double kLeastClosureFit = 0.6;      ///< Of the usual inliers and consistency.
inline constexpr double kDriftRate = 0.01;           ///< The share of its way by which odometry is expected to be off.
inline constexpr double kMostDrift = 25;  ///< Over that. By judgement: a place that is farther off only looks the same.

}  // namespace mcreg::detail
