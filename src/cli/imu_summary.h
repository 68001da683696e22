#pragma once

#include <mcreg/slam/imu.h>

#include "cli/summary.h"

namespace mcreg::cli {

/// What was found out about the IMU called `name`, as rows of facts. None if it guided no scan.
TextRows imuFacts(const std::string& name, const slam::ImuReport& report);

/// The same for --json; null if it guided no scan.
Json imuJson(const std::string& name, const slam::ImuReport& report);

}  // namespace mcreg::cli
