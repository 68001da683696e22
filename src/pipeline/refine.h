#pragma once

#include "verdict/hypothesis.h"

namespace mcreg::detail {

/// Runs the method from `start`, and weighs its answer.
Hypothesis refine(const ScanPair& pair, const Pose& start, Start distance);

/// The same with GICP on the shapes alone.
Hypothesis refineByShape(const ScanPair& pair, const Pose& start, Start distance);

/// Whether the method has any channel to go by.
bool hasChannels(const ScanPair& pair);

/// Where the shapes fix the pose alone, the channels keep their say only if they agree between the clouds, and move the
/// pose by no more than the shapes' own uncertainty.
void dropUnearnedChannels(const ScanPair& pair, Hypothesis& hypothesis);

/// Solves again without moving along the directions that the data leaves free, so that there the guess stands.
void holdWeakDirections(ScanPair pair, const Pose& guess, Hypothesis& winner);

}  // namespace mcreg::detail
