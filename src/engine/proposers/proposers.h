#pragma once

#include "engine/proposers/effort.h"

namespace mcreg::detail {

// For any target.

/// Solves from the prior on the finest level alone, since coarse levels can drag a good prediction along a corridor.
void tryFinestLevel(HypothesisSet& set);

/// If the leader is lost, solves from each of the prior's alternatives.
void tryAlternatives(HypothesisSet& set);

/// Scatters starts over three standard deviations of the prior, and adds its pose and its alternatives on several
/// levels.
Proposer scatterOverPrior(int starts, Condition needed);

/// How far starts are scattered on each free axis.
struct ScatterBox {
  double angle;  ///< Radians.
  double radii;  ///< Of the scene.
  int starts;
};

/// Scatters starts over a box around the prior, whatever its covariance.
Proposer scatterWidely(const ScatterBox& box, Condition needed);

/// Follows the best of some poses, in the user's frames, that are each within a few voxels of an answer.
Proposer startAt(std::vector<Pose> poses);

/// If the shapes hold the leader only faintly along some motion, adds the pose along it at which the outlines meet.
void matchOutlines(HypothesisSet& set);

/// Drops the hypotheses that have no chance, and adds free space to the evidence of the others where the target left it
/// out to save time. Unless `needed` holds, a hypothesis that has no competitor is spared this.
Proposer checkFreeSpace(Condition needed);

// For targets that have surfaces. They do nothing on others.

/// Tries where the shapes alone lead, from the prior and from the method's answer, and where the channels lead on a
/// fine level.
void probeNearPrior(HypothesisSet& set);

/// Searches all poses, by points whose surroundings look alike. Each round, from 0 to 2, makes more matches than the
/// one before. The first is made only once.
Proposer matchFeatures(std::size_t round, Condition needed);

/// Solves without each outer third of the scan in turn. Something that has moved can drag the pose to a compromise that
/// fits neither it nor the rest.
Proposer leaveOutParts(bool always_search);

/// If part of the scan stands in free space at the leader's pose, solves for that part alone: it may be the one that
/// stood still.
void fitTheRest(HypothesisSet& set);

/// If neither shapes nor texture hold the leader firmly, solves from a little beside it. Scattered points, as of dust
/// or snow, fit as well there, and so make it ambiguous.
void probeBeside(HypothesisSet& set);

/// Where the shapes fix the pose alone, keeps the channels only if they agree between the clouds and move the pose by
/// no more than the shapes' own uncertainty.
void dropUnearnedChannels(HypothesisSet& set);

}  // namespace mcreg::detail
