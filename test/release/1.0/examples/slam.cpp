// SLAM as a robot would call it, on a simulated drive around a block.
#include <mcreg/slam/slam.h>
#include <mcreg/slam/trajectory_error.h>

#include <iostream>

#include "simulator/sensors.h"
#include "simulator/worlds.h"

namespace sim = mcreg::sim;

int main() try {
  mcreg::slam::SlamOptions options;
  options.odometry.registration.method = mcreg::Method::GSICP;
  mcreg::slam::Slam slam(options);

  const sim::Scene town = sim::town(1);
  std::vector<Eigen::Matrix4d> truth;
  for (unsigned step = 0; step <= 150; ++step) {
    const Eigen::Isometry3d pose = sim::aroundBlocks(1, step);
    const sim::Scan scan = sim::Lidar().scan(town, pose, step);
    truth.push_back(pose.matrix());

    mcreg::slam::Frame frame;
    frame.cloud = scan.cloud;
    frame.time = 0.1 * step;
    const mcreg::slam::Estimate estimate = slam.add(frame);
    if (!estimate.trusted) std::cout << "scan " << step << ": " << estimate.message << '\n';
  }
  slam.optimize();

  std::cout << slam.graph().vertices.size() << " keyframes, " << slam.graph().edges.size() << " edges, "
            << slam.map().size() << " points in the map\nerror against the simulated path: "
            << mcreg::slam::trajectoryError(slam.poses(), truth).absolute << " m\n";
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
