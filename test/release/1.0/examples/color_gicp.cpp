// Colour GICP with the settings of Korn et al., on two Kinect frames in metres.
#include <mcreg/color_gicp.h>
#include <mcreg/io/pcl.h>

#include <iostream>

int main(int argc, char** argv) try {
  if (argc != 3) throw std::invalid_argument("usage: example_color_gicp SOURCE.pcd TARGET.pcd");
  using Point = pcl::PointXYZRGB;

  mcreg::ColorGICP<Point, Point> registration;
  registration.setPreset(mcreg::Preset::Paper);
  registration.setVoxelSize(0.02);
  registration.setMaxCorrespondenceDistance(0.2);
  registration.setColorWeight(0.024);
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
