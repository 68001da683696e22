// Finds a scan in a saved map:  where_am_i FOLDER SCAN.pcd
#include <mcreg/io/cloud_file.h>
#include <mcreg/io/maps.h>
#include <mcreg/slam/localizer.h>

#include <iostream>

int main(int argc, char** argv) try {
  if (argc != 3) throw std::invalid_argument("usage: where_am_i FOLDER SCAN.pcd");
  mcreg::slam::Localizer localizer(mcreg::io::loadMap(argv[1]));
  const mcreg::io::CloudFile scan = mcreg::io::readCloud(argv[2]);
  mcreg::slam::Frame frame;
  frame.cloud = scan.view();
  const mcreg::slam::Estimate estimate = localizer.add(frame);
  if (!estimate.trusted) throw std::runtime_error(estimate.message);
  std::cout << estimate.pose.topRightCorner<3, 1>().transpose() << '\n';
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
