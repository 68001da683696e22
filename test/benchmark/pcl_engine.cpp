// PCL's GICP, GICP6D and NDT behind the command line and JSON of `mcreg align`, so that one script scores both.
#include <pcl/filters/voxel_grid.h>
#include <pcl/io/pcd_io.h>
#include <pcl/point_types.h>
#include <pcl/registration/gicp.h>
#include <pcl/registration/gicp6d.h>
#include <pcl/registration/ndt.h>

#include <boost/program_options.hpp>
#include <chrono>
#include <iostream>
#include <nlohmann/json.hpp>

namespace {

namespace po = boost::program_options;

struct Settings {
  std::string command, source, target, method = "gicp";
  float voxel = 0.02F;
  double max_distance = 0.2;
};

template <typename Point>
typename pcl::PointCloud<Point>::Ptr load(const std::string& path) {
  auto cloud = pcl::make_shared<pcl::PointCloud<Point>>();
  if (pcl::io::loadPCDFile(path, *cloud) != 0) throw std::runtime_error("cannot read " + path);
  return cloud;
}

template <typename Point>
typename pcl::PointCloud<Point>::Ptr downsample(const typename pcl::PointCloud<Point>::Ptr& cloud, float voxel) {
  pcl::VoxelGrid<Point> grid;
  grid.setLeafSize(voxel, voxel, voxel);
  grid.setInputCloud(cloud);
  auto thinned = pcl::make_shared<pcl::PointCloud<Point>>();
  grid.filter(*thinned);
  return thinned;
}

template <typename Point>
nlohmann::json run(pcl::Registration<Point, Point>& registration, const Settings& settings) {
  const auto source = load<Point>(settings.source), target = load<Point>(settings.target);
  const auto began = std::chrono::steady_clock::now();
  registration.setMaximumIterations(50);
  registration.setMaxCorrespondenceDistance(settings.max_distance);
  registration.setInputSource(downsample<Point>(source, settings.voxel));
  registration.setInputTarget(downsample<Point>(target, settings.voxel));
  pcl::PointCloud<Point> aligned;
  registration.align(aligned);
  const std::chrono::duration<double, std::milli> elapsed = std::chrono::steady_clock::now() - began;

  const Eigen::Matrix4f m = registration.getFinalTransformation();
  nlohmann::json rows;
  for (int r = 0; r < 4; ++r) rows.push_back({m(r, 0), m(r, 1), m(r, 2), m(r, 3)});
  const bool converged = registration.hasConverged();  // The only verdict that PCL gives.
  return {{"transform", rows},
          {"status", converged ? "ok" : "not_converged"},
          {"converged", converged},
          {"trusted", converged},
          {"time_ms", elapsed.count()}};
}

nlohmann::json run(const Settings& settings) {
  if (settings.method == "gicp") {
    pcl::GeneralizedIterativeClosestPoint<pcl::PointXYZ, pcl::PointXYZ> gicp;
    return run(gicp, settings);
  }
  if (settings.method == "gicp6d") {
    pcl::GeneralizedIterativeClosestPoint6D gicp6d(0.024F);
    return run(gicp6d, settings);
  }
  if (settings.method != "ndt") throw std::runtime_error("the method is gicp, gicp6d or ndt");
  pcl::NormalDistributionsTransform<pcl::PointXYZ, pcl::PointXYZ> ndt;
  ndt.setResolution(static_cast<float>(settings.max_distance));
  ndt.setStepSize(settings.max_distance / 2);
  ndt.setTransformationEpsilon(1e-4 * settings.voxel);
  return run(ndt, settings);
}

}  // namespace

int main(int argc, char** argv) try {
  Settings settings;
  po::options_description flags("mcreg_pcl_engine align SOURCE TARGET");
  flags.add_options()("command", po::value(&settings.command)->required())(
      "source", po::value(&settings.source)->required())("target", po::value(&settings.target)->required())(
      "method", po::value(&settings.method))("voxel", po::value(&settings.voxel))(
      "max-distance", po::value(&settings.max_distance))("threads", po::value<int>())("json", "");
  po::positional_options_description positions;
  positions.add("command", 1).add("source", 1).add("target", 1);
  po::variables_map values;
  po::store(po::command_line_parser(argc, argv).options(flags).positional(positions).run(), values);
  po::notify(values);
  const nlohmann::json result = run(settings);
  std::cout << result << '\n';
  return result.at("trusted").get<bool>() ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
