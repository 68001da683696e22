// A method that is compiled with other flags than the library, and shares its scans and poses.
#include <gtest/gtest.h>
#include <mcreg/methods/align.h>

#include "simulator/sensors.h"
#include "simulator/worlds.h"
#include "support/own_method.h"

namespace mcreg::test {
namespace {

TEST(Flags, AMethodOfOnesOwnPreparesScansThatTheLibraryFrees) {
  const Eigen::Isometry3d mount = sim::pose(10, 0, 1.8), step = sim::pose(0.8, 0.1, 0, 2);
  const sim::Lidar lidar{32, 360};
  Options options = withPointToPlane();
  options.channels.covariance = Eigen::MatrixXd::Constant(1, 1, 4e-4);
  const Result result =
      align(lidar.scan(sim::town(0), mount * step, 1).cloud, lidar.scan(sim::town(0), mount, 2).cloud, options);
  EXPECT_TRUE(result.trusted) << result.message;
  EXPECT_LT((result.transform - step.matrix()).norm(), 0.05);
}

}  // namespace
}  // namespace mcreg::test
