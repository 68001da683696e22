#pragma once

#include <mcreg/io/reader.h>

#include "cli/summary.h"

namespace mcreg::cli {

/// By --topic, --camera, --base-frame, --wheels and the operands after the first.
io::Topics topicsOf(const Arguments& arguments);

/// The topics of a bag that a run reads, and those that it could read but does not.
struct TopicUse {
  /// `imu` is the name of the one in use, if any.
  TopicUse(const std::optional<io::Recording>& recording, const std::string& imu);

  TextRows facts() const;
  Json json() const { return {{"used", used}, {"unused", unused}}; }

  Words used;
  Words unused;
};

}  // namespace mcreg::cli
