#pragma once

#include <mcreg/core/result.h>

#include <mcreg/core/groups.h>

namespace mcreg::detail {

/// A registration between two scans of a set.
struct Link {
  std::size_t source = 0, target = 0;
  Pose pose = Pose::Identity();  ///< Between the scans' own coordinates.
  Result result;

  /// How much it has to say, from 0 to 1.
  double weight() const { return result.overlap * result.surface_agreement * result.surface_agreement; }
};

}  // namespace mcreg::detail
