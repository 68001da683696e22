#pragma once

#include <mcreg/core/pose.h>
#include <mcreg/io/cloud_file.h>

namespace mcreg::io::detail {

/// A scan by one of several sensors that are fixed to each other.
struct RigScan {
  const CloudFile* cloud;
  mcreg::detail::Pose pose;  ///< The sensor's, in the frame of the first.
  double stamp;              ///< On its own clock, which its points' times may count on.
  double delay;              ///< Seconds from the first scan's stamp to this one's.
};

/// One scan in the first one's frame, with its channels, and with each point's time after its stamp.
CloudFile joinScans(const std::vector<RigScan>& scans);

}  // namespace mcreg::io::detail
