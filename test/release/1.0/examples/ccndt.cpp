// CCNDT on two coloured clouds; it can also write the target with each cluster in its mean colour.
#include <mcreg/ccndt.h>
#include <mcreg/io/pcl.h>

#include <iostream>

int main(int argc, char** argv) try {
  if (argc != 3 && argc != 4) throw std::invalid_argument("usage: example_ccndt SOURCE.pcd TARGET.pcd [CLUSTERS.pcd]");
  using Point = pcl::PointXYZRGB;

  mcreg::CCNDT<Point, Point> registration;
  registration.setInputSource(mcreg::io::loadPointCloud<Point>(argv[1]));
  registration.setInputTarget(mcreg::io::loadPointCloud<Point>(argv[2]));
  pcl::PointCloud<Point> aligned;
  registration.align(aligned);

  const mcreg::Result& result = registration.getResult();
  std::cout << result.transform << '\n' << mcreg::toString(result.status) << ": " << result.message << '\n';
  mcreg::ColorClusters found = registration.getTargetClusters();
  std::cout << found.clusters.size() << " clusters in the target\n";
  for (std::size_t i = 0; i < found.labels.size(); ++i) {
    for (int c = 0; c < 3; ++c)
      found.voxels.channel(c)[i] = found.labels[i] < 0 ? 0 : found.clusters[found.labels[i]].color[c];
  }
  if (argc == 4) mcreg::io::writeFiles({mcreg::io::encodeCloud(argv[3], mcreg::io::toCloudFile(found.voxels))});
  return result.trusted ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
