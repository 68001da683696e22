// MCGICP on two coloured clouds, with nothing set.
#include <mcreg/io/pcl.h>
#include <mcreg/mcgicp.h>

#include <iostream>

int main(int argc, char** argv) try {
  if (argc != 3) throw std::invalid_argument("usage: example_mcgicp SOURCE.pcd TARGET.pcd");
  using Point = pcl::PointXYZRGB;

  mcreg::MCGICP<Point, Point> registration;
  registration.setInputSource(mcreg::io::loadPointCloud<Point>(argv[1]));
  registration.setInputTarget(mcreg::io::loadPointCloud<Point>(argv[2]));
  pcl::PointCloud<Point> aligned;
  registration.align(aligned);

  const mcreg::Result& result = registration.getResult();
  std::cout << result.transform << '\n' << mcreg::toString(result.status) << ": " << result.message << '\n';
  return result.trusted ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
