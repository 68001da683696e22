#pragma once

#include "engine/target.h"

namespace mcreg::detail {

/// A prepared cloud as a target. The cost is the method's own, and the evidence compares the two clouds' surfaces.
class CloudTarget final : public Target {
 public:
  /// `pose` takes the cloud into the frame that estimates are to be in. The cloud must outlive this.
  explicit CloudTarget(const Scan& cloud, const Pose& pose = Pose::Identity()) : cloud_(cloud), pose_(pose) {}

  Verdict checkInput(LazyScan& scan) const override;
  std::unique_ptr<Problem> problemFor(LazyScan& scan) const override;

 private:
  const Scan& cloud_;
  Pose pose_;
};

/// The poses that the options and the scans allow.
Freedom freedomOf(const Scan& source, const Scan& target, const Options& options);

}  // namespace mcreg::detail
