// A method that mcreg does not have: Rusinkiewicz's symmetric point-to-plane ICP. The formula below is all that is new.
// The search with no guess, the verdict, the covariance and the pcl::Registration class come from the library.
#include <mcreg/custom_registration.h>
#include <mcreg/io/pcl.h>
#include <mcreg/methods/icp.h>
#include <mcreg/methods/matched_cost.h>

#include <iostream>

/// r = (p - q) · (n_p + n_q) / 2. It is zero if both points lie on one circle, not only if they lie on one plane.
struct SymmetricPointToPlane {
  mcreg::Residual<1> operator()(const mcreg::MatchedPoints& match) const {
    const Eigen::Vector3d difference = match.source - match.target;
    const Eigen::Vector3d normal = (match.source_normal + match.target_normal) / 2;
    // A turn moves the source's point, and also turns its normal.
    const Eigen::Vector3d by_turn = match.lever.cross(normal) + match.source_normal.cross(difference) / 2;

    mcreg::Residual<1> residual;
    residual.value << difference.dot(normal);
    residual.jacobian << by_turn.transpose(), normal.transpose();
    return residual;
  }
};

using SymmetricIcp = mcreg::IcpAlgorithm<mcreg::MatchedCost<SymmetricPointToPlane>>;

int main(int argc, char** argv) try {
  if (argc != 3) throw std::invalid_argument("usage: example_custom_method SOURCE.pcd TARGET.pcd");
  using Point = pcl::PointXYZ;

  // Without PCL, set Options::algorithm instead, for mcreg::align, mcreg::merge or odometry.
  mcreg::CustomRegistration<SymmetricIcp, Point, Point> registration;
  registration.setInputSource(mcreg::io::loadPointCloud<Point>(argv[1]));
  registration.setInputTarget(mcreg::io::loadPointCloud<Point>(argv[2]));
  pcl::PointCloud<Point> aligned;
  registration.align(aligned);

  const mcreg::Result& result = registration.getResult();
  std::cout << result.transform << '\n' << mcreg::toString(result.status) << ": " << result.message << '\n';
  std::cout << "standard deviations: " << result.covariance.diagonal().cwiseSqrt().transpose() << '\n';
  return result.trusted ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
