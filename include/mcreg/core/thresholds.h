#pragma once

// Every limit of the verdict. None has a unit. Unless it says otherwise, each was set between what right and wrong
// poses give on about 1,300 recorded and simulated pairs, from depth cameras, LiDARs and 2-D lasers.
namespace mcreg::detail {

// Information: the share of a motion's displacement that crosses a surface or a gradient.
inline constexpr double kLeastInformation = 0.005;  ///< Below, it is weak. A 16-beam LiDAR's rings feign up to 0.004.
inline constexpr double kFirmInformation = 0.01;    ///< Above, the shapes need no help. A table's edge gives 0.007.
inline constexpr double kTextureWeight = 0.1;       ///< Makes a full texture count as much as one small box.

// The odds: (consistency + its floor) / (weighted misses and violations + their floor).
inline constexpr double kConsistencyFloor = 0.03;
inline constexpr double kConflictFloor = 0.03;
inline constexpr double kViolationWeight = 4;
inline constexpr double kMissWeight = 1.5;
inline constexpr double kExcusedMissWeight = 0.5;
inline constexpr double kMotionPenalty = 6;  ///< The price of putting outliers down to something that has moved.

inline constexpr double kWander = 0.5;  ///< How far a sensor may have moved during a scan, over its way between two.

// To be trusted.
inline constexpr double kLeastOverlap = 0.05;
inline constexpr double kLeastSurfaceAgreement = 0.5;
inline constexpr double kLeastChannelAgreement = 0.13;
inline constexpr double kSameShape = 0.07;  ///< Misses and weighted violations, up to which the channels may disagree.
inline constexpr double kLeastConsistency = 0.08;
inline constexpr double kLeastOdds = 1;             ///< At the start; ...
inline constexpr double kLeastOddsAfar = 2.3;       ///< ... rising to this, a scene's radius from it.
inline constexpr double kTellingViolations = 0.04;  ///< So many refute a pose even if it is degenerate.

// After a search of all poses. Set on 300 pairs that overlap, and 2,100 of different rooms.
inline constexpr double kElsewhere = 8;           ///< Voxels from a pose, beyond which another is a runner-up.
inline constexpr double kRunnerUpFloor = 0.003;   ///< A score.
inline constexpr double kViolationScale = 0.035;  ///< So many violations divide the prominence by e.
inline constexpr double kLeastProminence = 0.06;  ///< For a pose that is not beside the start.
inline constexpr double kBesideTheStart = 0.5;    ///< Radii.
inline constexpr double kLeastPointsAnywhere =
    150;  ///< Near points, if the overlap is small. A corner of a 2-D scan has 70.
inline constexpr double kLeastRadiusAnywhere = 5;  ///< Voxels. A cloud that is smaller than a feature fits anywhere.
inline constexpr double kAmpleProminence = 1;      ///< To search no further.
inline constexpr double kAmpleInlierRatio = 0.1;   ///< More matches would show nothing new.

// To need no search.
inline constexpr double kAmpleOdds = 2.5;
inline constexpr double kAmpleOverlap = 0.4;
inline constexpr double kAmpleSurfaceAgreement = 0.6;
inline constexpr double kAmpleConsistency = 0.1;
inline constexpr double kFewMisses = 0.1;

// Between hypotheses, as ratios of scores.
inline constexpr double kClearPreference = 1.5;  ///< Above the scatter of the scores of one pose.
inline constexpr double kMisfitFloor =
    0.01;  ///< Not a ratio: misfits of the channels that differ by less are rounding.
inline constexpr double kOutsideChance = 0.4;       ///< Of the leader's: a candidate below it is not refined.
inline constexpr double kOverrulingPreference = 2;  ///< For shapes that do not decide, to overrule the channels.

// For the channels to keep their say, where the shapes decide.
inline constexpr double kDecisiveConsistency = 0.2;
inline constexpr double kEarnedAgreement = 0.2;
inline constexpr double kMostSurprise = 22.5;  ///< From theory: χ² of six degrees of freedom, at 99.9%.

}  // namespace mcreg::detail
