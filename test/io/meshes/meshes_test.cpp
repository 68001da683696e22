#include <mcreg/io/cloud_file.h>

#include "support/clouds.h"
#include "support/files.h"
#include "support/sample_fields.h"

namespace mcreg::test {
namespace {

class Meshes : public WithFiles {
 protected:
  /// The mesh must be the L that is left of the square [0, 2]² without [1, 2]², evenly covered.
  void expectTheL(const std::string& name, const std::string& bytes) const {
    SCOPED_TRACE(bytes.substr(0, 200));
    const io::CloudFile cloud = io::sampleSurface(io::readCloud(write(name, bytes)));
    const CloudView view = cloud.view();
    Eigen::Array22d shares = Eigen::Array22d::Zero();
    for (std::size_t i = 0; i < view.size; ++i) {
      const Eigen::Vector3d p = detail::positionAt(view, i);
      shares(p.x() > 1 ? 1 : 0, p.y() > 1 ? 1 : 0) += 1.0 / static_cast<double>(view.size);
    }
    EXPECT_LT((shares - (Eigen::Array22d() << 1, 1, 1, 0).finished() / 3).abs().maxCoeff(), 0.002) << shares;
  }
};

// A fan from the first of these corners would cover part of the missing square.
constexpr const char* kCorners = "2 1 0\n1 1 0\n1 2 0\n0 2 0\n0 0 0\n2 0 0\n";

std::string objCorners() { return "v " + replaced(std::string(kCorners), "\n", "\nv ").substr(0, 46); }

TEST_F(Meshes, AConcavePolygonIsItsOwnSurfaceInObjAndPly) {
  for (const char* face : {"f 1 2 3 4 5 6\n", "f 1/1/1 2//1 3/2 \\\n -3 -2 -1 # an L\n"}) {
    const std::string text = "mtllib a.mtl\n" + objCorners() + "vn 0 0 1\n" + face;
    for (const std::string& form : {text, replaced(text, "\n", "\r\n"), utf16(text, false)}) expectTheL("a.obj", form);
  }
  expectTheL(
      "a.ply",
      std::string("ply\nformat ascii 1.0\nelement vertex 6\nproperty float x\nproperty float y\nproperty float z\n"
                  "element face 1\nproperty uchar flags\nproperty list uchar int vertex_index\nend_header\n") +
          kCorners + "9 6 0 1 2 3 4 5\n");
}

TEST_F(Meshes, StlOfBothKindsAndOurOwnPly) {
  const io::CloudFile mesh = io::readCloud(write("a.obj", objCorners() + "f 1 2 3 4 5 6\n"));
  std::string text = "solid L\n", binary = "solid L" + std::string(73, ' ') + bytesOf<std::uint32_t>(4);
  for (const auto& face : mesh.faces) {
    text += " facet normal 0 0 1\n  outer loop\n";
    binary += std::string(12, '\0');
    for (const std::uint32_t corner : face) {
      const Eigen::Vector3f p = detail::positionAt(mesh.view(), corner).cast<float>();
      text += "   vertex " + std::to_string(p.x()) + ' ' + std::to_string(p.y()) + " 0\n";
      binary += bytesOf<float>(p.x()) + bytesOf<float>(p.y()) + bytesOf<float>(0);
    }
    text += "  endloop\n endfacet\n";
    binary += std::string(2, '\0');
  }
  expectTheL("a.stl", text + "endsolid L\n");
  expectTheL("a.STL", binary);
  // There and back, through a file: the corner at the origin must move too.
  write("moved.ply", io::encodeCloud("moved.ply", io::transformed(mesh, sim::pose(5, 0, 0).matrix())).contents);
  expectTheL("a.ply", io::encodeCloud(
                          "a.ply", io::transformed(io::readCloud(folder_ / "moved.ply"), sim::pose(-5, 0, 0).matrix()))
                          .contents);
  EXPECT_EQ(detail::positionAt(io::readCloud(folder_ / "moved.ply").view(), 4), Eigen::Vector3d(5, 0, 0));
}

TEST_F(Meshes, ColourIsInterpolatedAndTheSpacingSetsTheCount) {
  const io::CloudFile mesh = io::readCloud(write("a.obj", "v 0 0 0 0 0 0\nv 1 0 0 1 0 0\nv 0 1 0 0 1 0\nf 1 2 3\n"));
  const io::CloudFile cloud = io::sampleSurface(mesh, 0.002);
  EXPECT_NEAR(cloud.size(), 0.5 / 0.002 / 0.002, 1);
  for (const std::size_t i : {0, 777, 100000})
    EXPECT_NEAR(detail::valueAt(cloud.view().channels.at(1).column, i), detail::positionAt(cloud.view(), i).y(), 0.003);
  EXPECT_EQ(cloud.data, io::sampleSurface(mesh, 0.002).data);
}

}  // namespace
}  // namespace mcreg::test
