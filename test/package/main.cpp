// Aligns two views of a flat, painted surface, and fails unless the answer is the known shift.
#include <mcreg/mcgicp.h>
#include <mcreg/version.h>

#include <iostream>

namespace {

pcl::PointCloud<pcl::PointXYZI>::Ptr view(float shift) {
  pcl::PointCloud<pcl::PointXYZI>::Ptr cloud(new pcl::PointCloud<pcl::PointXYZI>(150, 150));
  for (int i = 0; i < 150 * 150; ++i) {
    pcl::PointXYZI& p = (*cloud)[i];
    const int row = i / 150;
    p.getVector3fMap() << 0.01F * static_cast<float>(i % 150), 0.01F * static_cast<float>(row), 1;
    p.intensity = std::sin(9 * (p.x + shift) + 3 * p.y * p.y) + std::cos(7 * p.y * (p.x + shift));
  }
  return cloud;
}

}  // namespace

int main() try {
  mcreg::MCGICP<pcl::PointXYZI, pcl::PointXYZI> mcgicp;
  mcgicp.setInputSource(view(0.053F));
  mcgicp.setInputTarget(view(0));
  pcl::PointCloud<pcl::PointXYZI> aligned;
  mcgicp.align(aligned);
  const mcreg::Result& result = mcgicp.getResult();
  std::cout << "mcreg " MCREG_VERSION ": x = " << result.transform(0, 3) << ", fitness " << mcgicp.getFitnessScore()
            << ", " << result.message << '\n';
  return result.trusted && std::abs(result.transform(0, 3) - 0.053) < 0.002 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
