#pragma once

#include "starts/candidate.h"
#include "verdict/hypothesis.h"

namespace mcreg::detail {

/// The hypotheses about one pair, as they are gathered.
class Contest {
 public:
  /// Opens with the method's own answer from `start`.
  Contest(const ScanPair& pair, const Pose& start);

  /// The one with the best score so far.
  const Hypothesis& leader() const;

  /// Refines a start by the method and, if its channels lead it away, by the shapes alone too.
  void enter(const Pose& start, Start distance);

  /// Enters the candidates that are new, and have a chance.
  void enter(const std::vector<Candidate>& candidates);

  /// Lets the shapes overrule the channels in each hypothesis that could win.
  void dropUnearnedChannels();

  std::vector<Hypothesis> close() { return std::move(hypotheses_); }

 private:
  bool isKnown(const Pose& pose) const;

  const ScanPair& pair_;
  std::vector<Hypothesis> hypotheses_;
};

}  // namespace mcreg::detail
