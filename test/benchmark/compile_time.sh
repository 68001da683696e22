#!/usr/bin/env bash
# Processor seconds to compile the same user's file with PCL's GICP and with each of our classes.
#   test/benchmark/compile_time.sh COMPILER FLAGS...     the target compile_time supplies them
set -euo pipefail
compiler=("$@")
TIMEFORMAT=%U

row() { # A header and a class.
  printf '%-40s' "$2"
  time "${compiler[@]}" -std=c++17 -O2 -DNDEBUG -x c++ -c -o /dev/null - <<END
#include <pcl/point_types.h>
#include <$1>
using Cloud = pcl::PointCloud<pcl::PointXYZRGB>;
Eigen::Matrix4f motion(const Cloud::Ptr& source, const Cloud::Ptr& target) {
  $2<pcl::PointXYZRGB, pcl::PointXYZRGB> registration;
  registration.setInputSource(source);
  registration.setInputTarget(target);
  Cloud aligned;
  registration.align(aligned);
  return registration.getFinalTransformation();
}
END
}
row pcl/registration/gicp.h pcl::GeneralizedIterativeClosestPoint
row mcreg/mcgicp.h mcreg::MCGICP
row mcreg/ccndt.h mcreg::CCNDT
row mcreg/gsicp.h mcreg::GSICP
