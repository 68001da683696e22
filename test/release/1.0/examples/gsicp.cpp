// GSICP on two LiDAR scans, and its ground segmentation on its own.
#include <mcreg/gsicp.h>
#include <mcreg/io/pcl.h>

#include <iostream>

int main(int argc, char** argv) try {
  if (argc != 3) throw std::invalid_argument("usage: example_gsicp SOURCE.pcd TARGET.pcd");
  using Point = pcl::PointXYZ;

  mcreg::GSICP<Point, Point> registration;
  registration.setInputSource(mcreg::io::loadPointCloud<Point>(argv[1]));
  registration.setInputTarget(mcreg::io::loadPointCloud<Point>(argv[2]));
  pcl::PointCloud<Point> aligned;
  registration.align(aligned);

  const mcreg::Result& result = registration.getResult();
  std::cout << result.transform << '\n' << mcreg::toString(result.status) << ": " << result.message << '\n';

  const mcreg::Ground ground = mcreg::GroundSegmentation().segment(mcreg::viewOf(*registration.getInputTarget()));
  std::cout << std::count(ground.labels.begin(), ground.labels.end(), mcreg::GroundLabel::Ground) << " of the target's "
            << ground.labels.size() << " points are ground, " << ground.sensor_height << " m under the sensor\n";
  return result.trusted ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
