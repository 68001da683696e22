// Uses the optional components: the first scan of a file starts a map.
#include <mcreg/io/cloud_file.h>
#include <mcreg/slam/slam.h>

#include <iostream>

int main(int argc, char** argv) try {
  if (argc != 2) return 2;
  const mcreg::io::CloudFile file = mcreg::io::readCloud(argv[1]);
  mcreg::slam::Frame frame;
  frame.cloud = file.view();
  return mcreg::slam::Slam().add(frame).keyframe ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
