// Agreement with independent implementations: PCL's GICP, FLANN, and PCL's file readers and writers.
#include <mcreg/io/pcl.h>
#include <mcreg/search/kd_tree.h>
#include <pcl/io/pcd_io.h>
#include <pcl/io/ply_io.h>
#include <pcl/point_types.h>
#include <pcl/registration/gicp.h>

#include <flann/flann.hpp>

#include "adapters/pcl_clouds.h"
#include "support/files.h"

namespace mcreg::test {
namespace {

TEST(Oracle, OurGicpAgreesWithPcls) {
  const Pair pair = cameraPair(sim::room(), kDeskView, sim::pose(0.02, -0.04, 0.02, 2, 1, 1), 1, {80, 60});
  pcl::GeneralizedIterativeClosestPoint<pcl::PointXYZ, pcl::PointXYZ> theirs;
  theirs.setMaxCorrespondenceDistance(0.2);
  theirs.setTranslationGradientTolerance(1e-8);
  theirs.setRotationGradientTolerance(1e-8);
  theirs.setMaximumOptimizerIterations(200);
  theirs.setTransformationEpsilon(1e-6);
  theirs.setRotationEpsilon(1e-6);
  theirs.setInputSource(toPcl<pcl::PointXYZ>(pair.source));
  theirs.setInputTarget(toPcl<pcl::PointXYZ>(pair.target));
  pcl::PointCloud<pcl::PointXYZ> output;
  theirs.align(output);

  Options options = optionsFor(Method::GICP, Preset::Paper, 1e-4);  // A voxel for each point.
  options.max_distance = 0.2;
  options.translation_epsilon = 1e-6;
  const Result ours = align(pair, options);
  const auto theirPose = [&] { return detail::rigidPose(theirs.getFinalTransformation().cast<double>()); };
  EXPECT_TRUE(
      isRight(ours, theirPose(), 2e-3, 0.06));  // Points are 4 cm apart, and PCL's line search stops a little early.
  theirs.align(output, ours.transform.cast<float>());
  EXPECT_TRUE(isRight(ours, theirPose(), 3e-4, 0.01));
}

TEST(Oracle, OurSearchAgreesWithFlann) {
  constexpr std::size_t kSize = 4000;
  for (const std::size_t features : {0, 3, 9}) {
    const ChannelCloud points = randomCloud(kSize, features, 1), queries = randomCloud(kSize, features, 2);
    const auto interleaved = [](const detail::Table& table) {
      std::vector<float> values(table.size() * table.height());
      for (std::size_t i = 0; i < values.size(); ++i) values[i] = table[i % table.height()][i / table.height()];
      return values;
    };
    std::vector<float> data = interleaved(points.table()), asked = interleaved(queries.table());
    flann::KDTreeSingleIndex<flann::L2_Simple<float>> index({data.data(), kSize, 3 + features});
    index.buildIndex();
    std::vector<std::vector<std::size_t>> expected;
    std::vector<std::vector<float>> expected_squares;
    index.knnSearch({asked.data(), kSize, 3 + features}, expected, expected_squares, 1,
                    flann::SearchParams(flann::FLANN_CHECKS_UNLIMITED));

    KdTree tree(points.table());
    tree.setFeatures(points.table().select(tree.order(), 3, features));
    std::vector<std::int32_t> found(kSize);
    std::vector<float> squares(kSize);
    tree.nearest(queries.table().rows(), queries.table().rows().fromRow(3), features, kSize, HUGE_VALF, found.data(),
                 squares.data());
    for (std::size_t i = 0; i < kSize; ++i) ASSERT_EQ(tree.order()[found[i]], expected[i][0]);
  }
}

using OracleFiles = WithFiles;
using Colored = pcl::PointCloud<pcl::PointXYZRGB>;

void expectSame(const Colored& a, const Colored& b) {
  ASSERT_EQ(a.size(), b.size());
  for (std::size_t i = 0; i < a.size(); ++i) {
    ASSERT_TRUE(a[i].getVector3fMap().isApprox(b[i].getVector3fMap(), 1e-6F));
    ASSERT_EQ(a[i].getRGBVector3i(), b[i].getRGBVector3i());
  }
}

TEST_F(OracleFiles, WeReadWhatPclWritesAndItReadsWhatWeWrite) {
  const Colored cloud =
      *toPcl<pcl::PointXYZRGB>(sim::DepthCamera{40, 30}.scan(sim::room(), sim::camera(kDeskView), 1).cloud);
  const auto path = [&](const char* name) { return (folder_ / name).string(); };
  pcl::io::savePCDFileASCII(path("a.pcd"), cloud);
  pcl::io::savePCDFileBinary(path("b.pcd"), cloud);
  pcl::io::savePCDFileBinaryCompressed(path("c.pcd"), cloud);
  pcl::io::savePLYFileASCII(path("d.ply"), cloud);
  pcl::io::savePLYFileBinary(path("e.ply"), cloud);
  for (const char* name : {"a.pcd", "b.pcd", "c.pcd", "d.ply", "e.ply"})
    expectSame(*io::loadPointCloud<pcl::PointXYZRGB>(path(name)), cloud);

  const io::CloudFile ours = io::toCloudFile(viewOf(cloud));
  io::writeFiles({io::encodeCloud(path("f.pcd"), ours), io::encodeCloud(path("g.ply"), ours)});
  Colored from_pcd, from_ply;
  pcl::io::loadPCDFile(path("f.pcd"), from_pcd);
  pcl::io::loadPLYFile(path("g.ply"), from_ply);
  expectSame(from_pcd, cloud);
  expectSame(from_ply, cloud);
}

TEST_F(OracleFiles, PclsPointsLoadWhatCameFromOtherFormats) {
  std::string rows, header = "ply\nformat ascii 1.0\nelement vertex 6\n";
  for (const char* property : {"double x", "double y", "double z", "double nx", "double ny", "double nz", "uchar red",
                               "uchar green", "uchar blue", "ushort scalar_Intensity"})
    header += std::string("property ") + property + '\n';
  for (int i = 0; i < 6; ++i) rows += "1.5 2.5 3.5 0 1 0 10 20 30 40000\n";
  io::CloudFile ply = io::readCloud(write("a.ply", header + "end_header\n" + rows));
  ply.sensor = Eigen::Vector3d(1, 2, 3);
  const io::CloudFile csv = io::readCloud(write("a.txt", "X Y Z Nx Ny Nz R G B Intensity\n" + rows));
  const std::string as_pcd = (folder_ / "b.pcd").string(), as_ply = (folder_ / "b.ply").string();
  io::writeFiles({io::encodeCloud(as_pcd, ply), io::encodeCloud(as_ply, csv)});
  pcl::PointCloud<pcl::PointXYZRGBNormal> colored[2];
  pcl::PointCloud<pcl::PointXYZI> bright[2];
  pcl::io::loadPCDFile(as_pcd, colored[0]);
  pcl::io::loadPLYFile(as_ply, colored[1]);
  pcl::io::loadPCDFile(as_pcd, bright[0]);
  pcl::io::loadPLYFile(as_ply, bright[1]);
  for (const int k : {0, 1}) {
    EXPECT_EQ(colored[k].at(5).getVector3fMap(), Eigen::Vector3f(1.5F, 2.5F, 3.5F));
    EXPECT_EQ(colored[k].at(5).getRGBVector3i(), Eigen::Vector3i(10, 20, 30));
    EXPECT_EQ(colored[k].at(5).normal_y, 1);
    EXPECT_EQ(bright[k].at(5).intensity, 40000);
  }
  EXPECT_TRUE(colored[0].sensor_origin_.isZero());
}

/// Fields of every width, one with several values, and data with both runs and noise for the compressor.
TEST_F(OracleFiles, BinaryBodiesHaveTheBytesThatPclReads) {
  using Type = pcl::PCLPointField;
  pcl::PCLPointCloud2 blob;
  for (const auto& [name, type, size, count] :
       std::vector<std::tuple<const char*, int, int, int>>{{"x", Type::FLOAT32, 4, 1},
                                                           {"y", Type::FLOAT32, 4, 1},
                                                           {"z", Type::FLOAT32, 4, 1},
                                                           {"flags", Type::UINT8, 1, 3},
                                                           {"stamp", Type::FLOAT64, 8, 1},
                                                           {"ring", Type::INT16, 2, 5}}) {
    Type& field = blob.fields.emplace_back();
    field.name = name;
    field.datatype = type;
    field.count = count;
    field.offset = blob.point_step;
    blob.point_step += size * count;
  }
  blob.width = 700;
  blob.height = 3;
  blob.row_step = blob.width * blob.point_step;
  std::mt19937 random(1);
  for (std::size_t i = 0; i < std::size_t{blob.row_step} * blob.height; ++i)
    blob.data.push_back(i % 3 == 0 ? 48 + random() % 16 : 60);
  const std::string plain = (folder_ / "a.pcd").string(), packed = (folder_ / "b.pcd").string();
  pcl::PCDWriter().writeBinary(plain, blob);
  pcl::PCDWriter().writeBinaryCompressed(packed, blob);
  for (const std::string& path : {plain, packed}) {
    pcl::PCLPointCloud2 theirs;
    ASSERT_EQ(pcl::PCDReader().read(path, theirs), 0);
    const io::CloudFile ours = io::readCloud(path);
    EXPECT_EQ(ours.height, 3U);
    EXPECT_TRUE(ours.data == theirs.data && ours.data == blob.data) << path;
  }
}

TEST_F(OracleFiles, TypedLoadingConvertsDoublesAndIntegerIntensity) {
  std::string text = "VERSION 0.7\nFIELDS x y z intensity\nSIZE 8 8 8 2\nTYPE F F F U\nPOINTS 6\nDATA ascii\n";
  for (int i = 0; i < 6; ++i) text += "1.5 2.5 3.5 40000\n";
  const pcl::PointXYZI point = io::loadPointCloud<pcl::PointXYZI>(write("a.pcd", text))->back();
  EXPECT_EQ(point.getVector3fMap(), Eigen::Vector3f(1.5F, 2.5F, 3.5F));
  EXPECT_EQ(point.intensity, 40000);
  EXPECT_THROW(io::loadPointCloud<pcl::PointXYZI>(write("b.pcd", "")), io::FileError);
}

}  // namespace
}  // namespace mcreg::test
