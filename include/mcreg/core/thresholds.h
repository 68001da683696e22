#pragma once

// Every tuned constant that turns the evidence and the prior into a status. A constant has no unit unless one is given.
// Each says how it was set:
//
//   [pairs]     Between what right and wrong poses give on about 2,400 recorded and simulated pairs, from
//               depth cameras, LiDARs and 2-D lasers.
//   [anywhere]  Likewise, on 300 pairs that overlap and 2,100 of different rooms, with no guess.
//   [runs]      By the jumps and the doubted scans of ten recorded runs, played forwards, backwards and thinned.
//
// To try another value, record a table of evidence and replay it: see docs/architecture.md.
namespace mcreg::detail {

// What counts as evidence.

/// Voxels. A point this near to a surface is expected to fit it, and poses this near are the same answer. [pairs]
inline constexpr float kReach = 3;
/// Voxels. The σ of the gap between two samples of one surface, besides its roughness. [pairs]
inline constexpr float kExactFit = 0.2F;
/// Voxels. The same where a sensor's distortion has bent the two apart. [pairs]
inline constexpr float kLooseFit = 0.7F;
/// Voxels of the map. The σ of a single point's gap from a cell, besides the cell's thickness. [runs]
inline constexpr float kMapFit = 0.25F;
/// Square voxels. A normal from neighbours with a larger variance counts for less. Where every voxel is filled, it is
/// under 2. [pairs]
inline constexpr float kDenseSpan = 4;
/// The neighbours' second variance over their first. Below it they lie on a line, and their normal counts for less.
/// [pairs]
inline constexpr float kLeastBreadth = 0.1F;
/// How far a sensor may have moved during one scan, as a share of its way between the two scans. [anywhere]
inline constexpr double kSensorMotion = 0.5;
/// Radians. The most parallax that this motion may explain; more would leave nothing of a LiDAR's narrow view.
/// [anywhere]
inline constexpr float kMostParallax = 0.12F;
/// The share of its own points that a scan may hide from its sensor. Recorded scans have up to 0.1, maps over 0.3.
/// [pairs]
inline constexpr double kMostSelfOcclusion = 0.15;

// Information: the share of a motion's displacement that crosses a surface or a gradient.

/// Below this, a direction is weak. The rings of a 16-beam LiDAR feign up to 0.004. [pairs]
inline constexpr double kLeastInformation = 0.005;
/// Above this, the shapes need no help. A table's edge gives 0.007. [pairs]
inline constexpr double kFirmInformation = 0.01;
/// On a coarser level, this much comes from a real surface such as the ground, and not from rings. [pairs]
inline constexpr double kLargeSurfaceInformation = 0.05;
/// On a map, the points whose planes face a faintly held motion count this many times more, if they are so many. [runs]
inline constexpr double kFacingWeight = 4;
inline constexpr double kLeastFacingPoints = 4;  ///< See kFacingWeight. [runs]
/// Makes a full texture count as much as one small box. [pairs]
inline constexpr double kTextureWeight = 0.1;
/// With a higher consistency and firm information, the shapes decide alone. [pairs]
inline constexpr double kDecisiveConsistency = 0.2;

// The odds: (consistency + its floor) / (weighted misses and violations + their floor).

inline constexpr double kViolationWeight = 4;      ///< [pairs]
inline constexpr double kMissWeight = 1.5;         ///< [pairs]
inline constexpr double kExcusedMissWeight = 0.5;  ///< Where free space is known. [pairs]
inline constexpr double kMotionPenalty = 6;        ///< The price of putting outliers down to a moving object. [pairs]
/// A share of the view: the most that may have moved, the least that must stand still, and an ample overlap. [pairs]
inline constexpr double kLargeShare = 0.35;

// The noise model of a prepared cloud, and that of a map. A map's points have no normals, so its consistency says less.

inline constexpr double kCloudFloor = 0.03;  ///< Both floors of the odds. [pairs]
inline constexpr double kCloudOverlapPower =
    0.5;                                         ///< Higher powers favour poses that push the clouds together. [pairs]
inline constexpr double kCloudPreference = 1.5;  ///< A ratio of scores, above their scatter for one pose. [pairs]
inline constexpr double kMapConsistencyFloor = 2;  ///< [runs]
inline constexpr double kMapConflictFloor = 0.4;   ///< [runs]
inline constexpr double kMapPreference = 1.25;     ///< As kCloudPreference. [runs]

// To be trusted.

inline constexpr double kLeastOverlap = 0.05;           ///< [pairs]
inline constexpr double kLeastSurfaceAgreement = 0.5;   ///< [pairs]
inline constexpr double kLeastChannelAgreement = 0.13;  ///< Also for the channels to keep their say. [pairs]
inline constexpr double kLeastConsistency = 0.08;       ///< [pairs]
/// Misses and weighted violations, up to which the shapes are the same and the channels may disagree. [pairs]
inline constexpr double kSameShape = 0.07;
/// So many violations refute a pose with poor odds even if it is degenerate. They divide the search margin by e.
/// [pairs]
inline constexpr double kTellingViolations = 0.035;
/// The odds needed a scene's radius from the prior. At the prior they are 1. [pairs]
inline constexpr double kAmpleOdds = 2.5;
/// Of the usual score. A pose with less than the square of this share is refuted. [runs]
inline constexpr double kLeastRelativeScore = 0.33;
/// The weight of the newest scan in the usual score. [runs]
inline constexpr double kNewestScoreWeight = 0.2;
/// Misfits of the channels that differ by less count as equal. Set on simulated patterns that repeat exactly.
inline constexpr double kMisfitFloor = 0.01;

// The prior.

/// Radii of the scene, or radians. The prior speaks only for poses this near, and its σ is at most this. [anywhere]
inline constexpr double kBesideThePrior = 0.5;
/// Its weight is (1 + χ² / 9) to the power of minus this. [runs]
inline constexpr double kPriorTail = 0.2;

// After a search of all poses.

/// Voxels. A pose that is farther from another is its runner-up. A smaller cloud fits anywhere. [anywhere]
inline constexpr double kElsewhere = 8;
inline constexpr double kRunnerUpFloor = 0.003;     ///< A score. [anywhere]
inline constexpr double kLeastSearchMargin = 0.05;  ///< For a pose that is not beside the prior. [anywhere]
/// With more near points, that margin counts for more in proportion, up to four times. [anywhere]
inline constexpr double kManyPoints = 1000;
/// Near points, unless the overlap is ample. A corner of a 2-D scan has 70. [anywhere]
inline constexpr double kLeastPointsAnywhere = 150;

// These follow from the above or from theory, and are not tuned.

inline constexpr float kOnSurface = kReach / 2;  ///< Voxels. A near point that is farther from the surface is a miss.
/// With more violations, some part of the scene may have moved.
inline constexpr double kNoticeableViolations = kTellingViolations / 2;
/// Radians. A pose that has turned farther from the prediction is nearer to the prediction turned about.
inline constexpr double kQuarterTurn = 1.5707963267948966;
inline constexpr double kChiSquare999 = 22.46;   ///< χ² of six degrees of freedom, at 99.9%.
inline constexpr double kChiSquare9999 = 27.86;  ///< The same at 99.99%.

}  // namespace mcreg::detail
