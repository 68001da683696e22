#pragma once

#include "starts/matched.h"
#include "verdict/hypothesis.h"

namespace mcreg::detail {

/// The hypotheses about one pair, as they are gathered.
class Contest {
 public:
  /// Opens with the method's own answer from `start`.
  Contest(const ScanPair& pair, const Pose& start);

  /// The one with the best score so far.
  const Hypothesis& leader() const;

  /// Whether the leader passes with so much room that no further search could beat it.
  bool isSettled() const;
  /// Whether the leader has left the start, and only texture holds it.
  bool hasSlidAlongTexture() const;

  /// Whether a search by features, or a larger one, could show anything new.
  bool wantsMatches() const;

  /// Refines a start by the method and, if its channels lead it away, by the shapes alone too.
  void enter(const Pose& start, Start distance);

  /// Enters the candidates that are new, and have a chance.
  void enter(const std::vector<Candidate>& candidates);

  /// Where the shapes hold the leader faintly along some motion, enters the pose at which the outlines meet.
  void enterByOutlines();
  /// Enters what matched features suggest. From then on, each hypothesis is measured against that search. Returns the
  /// number of poses that it suggested.
  int searchAnywhere(const Effort& effort);

  /// Lets the shapes overrule the channels in each hypothesis that could win.
  void dropUnearnedChannels();

  std::vector<Hypothesis> close() { return std::move(hypotheses_); }

 private:
  bool isKnown(const Pose& pose) const;
  void distinguish();

  const ScanPair& pair_;
  Pose start_;
  std::vector<Hypothesis> hypotheses_;
  std::optional<FeatureSearch> search_;
  std::vector<Candidate> found_;  ///< By features.
};

}  // namespace mcreg::detail
