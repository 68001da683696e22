#pragma once

#include <mcreg/methods/icp.h>
#include <mcreg/methods/matched_cost.h>

// A method as a user would add it.
namespace mcreg::test {

struct PointToPlane {
  Residual<1> operator()(const MatchedPoints& match) const {
    Residual<1> residual;
    residual.value << (match.source - match.target).dot(match.target_normal);
    residual.jacobian << match.lever.cross(match.target_normal).transpose(), match.target_normal.transpose();
    return residual;
  }
};

inline Options withPointToPlane() {
  Options options;
  options.algorithm = std::make_shared<IcpAlgorithm<MatchedCost<PointToPlane>>>();
  return options;
}

}  // namespace mcreg::test
