#include <mcreg/io/maps.h>

#include "support/files.h"

namespace mcreg::test {
namespace {

/// A picture of 20 by 5 pixels, whose first three rows are black.
class Occupancy : public WithFiles {
 protected:
  Occupancy() {
    write("my map.pgm", "P5\n# CREATOR: map_saver\n20 5\n255\n" + std::string(60, '\0') + std::string(40, '\xFE'));
  }

  ChannelCloud walls(const std::string& yaml) const { return io::readOccupancy(write("map.yaml", yaml)); }

  const std::string plain_ =
      "image: my map.pgm\nmode: trinary\nresolution: 0.5\norigin: [-10.0, 2, 0]\nnegate: 0\n"
      "occupied_thresh: 0.65\nfree_thresh: 0.25\n";
};

TEST_F(Occupancy, GivesTheFaceOfAWallInEveryWayThatYamlIsWritten) {
  const std::vector<std::string> forms = {
      plain_,
      replaced(plain_, "\n", "\r\n"),
      "\xEF\xBB\xBF%YAML 1.2\n---\n# The hall\n" + replaced(plain_, "\n", "  # note: 1\n"),
      utf16(plain_, false),
      replaced(plain_, " [-10.0, 2, 0]", "\n- -10.0\n- 2\n- 0"),
      replaced(plain_, "my map.pgm", "'my map.pgm'"),
      replaced(plain_, "my map.pgm", '"' + (folder_ / "my map.pgm").string() + '"'),
      replaced(plain_, "negate: 0", "negate: false")};
  for (const std::string& yaml : forms) {
    const ChannelCloud cloud = walls(yaml);
    ASSERT_EQ(cloud.size(), 20U) << yaml;
    EXPECT_LT((cloud.position(0) - Eigen::Vector3d(-9.75, 3.25, 0)).norm(), 1e-6) << yaml;
  }
}

TEST_F(Occupancy, TakesAYawANegatedPictureAndOneInText) {
  EXPECT_LT((walls(replaced(plain_, "2, 0]", "2, 1.5707963]")).position(0) - Eigen::Vector3d(-11.25, 2.25, 0)).norm(),
            1e-5);
  EXPECT_NEAR(walls(replaced(plain_, "negate: 0", "negate: 1")).position(0).y(), 2.75, 1e-6);
  std::string text = "P2 20 5 15\n";
  for (int i = 0; i < 100; ++i) text += i < 20 ? "2 " : "15\n";
  write("my map.pgm", text);
  EXPECT_NEAR(walls(plain_).position(0).y(), 4.25, 1e-6);
}

TEST_F(Occupancy, AFaultIsNamed) {
  const auto complaint = [&](const char* from, const char* to) {
    return complaintOf([&] { walls(replaced(plain_, from, to)); });
  };
  EXPECT_THAT(complaint("resolution", "cell"), HasSubstr("it has no resolution"));
  EXPECT_THAT(complaint("0.5", "0,5"), HasSubstr("resolution must be a number"));
  EXPECT_THAT(complaint("0.5", "-1"), HasSubstr("above 0"));
  EXPECT_THAT(complaint(", 0]", "]"), HasSubstr("three numbers"));
  EXPECT_THAT(complaint("my map", "gone"), HasSubstr("gone.pgm"));
  EXPECT_THAT(complaint("0.65", "1.5"), HasSubstr("no occupied cells"));
  write("my map.pgm", read("my map.pgm").substr(0, 70));
  EXPECT_THAT(complaint("0.5", "0.5"), HasSubstr("my map.pgm"));
}

}  // namespace
}  // namespace mcreg::test
