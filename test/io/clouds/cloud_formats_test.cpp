// Every ordinary form of one cloud reads as that cloud.
#include <mcreg/io/cloud_file.h>

#include "support/clouds.h"
#include "support/files.h"
#include "support/sample_fields.h"

namespace mcreg::test {
namespace {

enum Has : unsigned { kBare = 0, kColor = 1, kIntensity = 2 };

class CloudFormats : public WithFiles {
 protected:
  void expectSample(const std::string& name, const std::string& bytes, unsigned has, double scale = 1,
                    double offset = 0) const {
    SCOPED_TRACE(name + ": " + testing::PrintToString(bytes.substr(0, 150)));
    const io::CloudFile file = io::readCloud(write(name, bytes));
    const CloudView view = file.view();
    ASSERT_EQ(view.size, static_cast<std::size_t>(kSamplePoints));
    ASSERT_EQ(view.channels.size(), ((has & kColor) != 0 ? 3U : 0U) + ((has & kIntensity) != 0 ? 1U : 0U));
    for (int i = 0; i < kSamplePoints; ++i) {
      for (int k = 0; k < 3; ++k) ASSERT_EQ(detail::valueAt(view.position[k], i), scale * coordinate(i, k) + offset);
      for (int k = 0; k < 3 && (has & kColor) != 0; ++k)
        ASSERT_NEAR(255 * detail::valueAt(view.channels[k].column, i), shade(i, k), 1e-3);
      ASSERT_TRUE((has & kIntensity) == 0 || detail::valueAt(view.channels.back().column, i) == shade(i, 1));
    }
  }
};

TEST_F(CloudFormats, PcdInEveryEncodingWithEveryKindOfField) {
  for (const char* encoding : {"ascii", "binary", "binary_compressed"}) {
    const auto expect = [&](const Fields& fields, unsigned has, double scale = 1) {
      expectSample("UPPER CASE é.PCD", pcd(fields, encoding), has, scale);
    };
    expect(xyz(), kBare);
    expect(xyz() + packed(), kColor);
    expect(xyz() + packedAsFloat(), kColor);
    expect(xyz() + packed("rgb", 'F', 4), kColor);
    expect(xyz() + packed("rgb", 'F', 8), kColor);
    expect(xyz() + packed("RGBA", 'U', 4, 0xFF000000), kColor);
    expect(xyz() + packed("rgba", 'I', 4, -0x1000000), kColor);
    expect(intensity("Intensity", 'U', 1) + colors('U', 2, 257, {"R", "G", "B"}) + xyz('F', 8, 1, {"X", "Y", "Z"}),
           kColor | kIntensity);
    expect(xyz('I', 2, 1000) + filler("histogram", 2, 33) + intensity("reflectivity", 'U', 2) + filler("t", 8, 1),
           kIntensity, 1000);
    expectSample("utm.pcd", pcd(xyz('F', 8, 1.0 / 256, {"x", "y", "z"}, 4812000), encoding), kBare, 1.0 / 256, 4812000);
    expectSample("organized.pcd", pcd(xyz() + packed(), encoding, 3), kColor);
  }
  for (const char* encoding : {"ascii", "binary"})
    expectSample("padded.pcd", pcd(xyz() + filler("_", 1, 4) + packed() + filler("_", 1, 12), encoding), kColor);
}

TEST_F(CloudFormats, PcdWithOldHeadersAndWindowsText) {
  expectSample("old.pcd",
               "# .PCD v.5 - Point Cloud Data file format\nCOLUMNS x y z\nPOINTS 12\nDATA ascii\n" + rows(xyz()),
               kBare);
  const std::string text = pcd(xyz() + packed(), "ascii");
  for (const std::string& form :
       {replaced(text, "\n", "\r\n"), "\xEF\xBB\xBF" + text, utf16(text, false), text + "\n\n"})
    expectSample("a.pcd", form, kColor);
  expectSample("no-ending", text, kColor);
}

TEST_F(CloudFormats, TheViewpointIsTheSensorAndMovesNoPoint) {
  const std::string bytes = replaced(pcd(xyz()), "VIEWPOINT 0 0 0 1 0 0 0", "VIEWPOINT 1 2 3 0 0 0 1");
  expectSample("a.pcd", bytes, kBare);
  const io::CloudFile file = io::readCloud(folder_ / "a.pcd");
  EXPECT_TRUE(file.viewpoint.isApprox(sim::pose(1, 2, 3, 180)));
  EXPECT_EQ(file.view().sensor, Eigen::Vector3d(1, 2, 3));
}

TEST_F(CloudFormats, PlyInEveryEncodingAsCloudOrMesh) {
  for (const char* encoding : {"ascii", "binary_little_endian", "binary_big_endian"}) {
    for (const int face : {-1, 0, 1}) expectSample("a.ply", ply(xyz() + normals() + colors(), encoding, face), kColor);
    expectSample("a.ply", ply(xyz('F', 8) + colors('F', 4, 1 / 255.0) + intensity("scalar_Intensity"), encoding),
                 kColor | kIntensity);
    expectSample("a.ply", ply(colors('U', 2, 257, {"diffuse_red", "diffuse_green", "diffuse_blue"}) + xyz(), encoding),
                 kColor);
    expectSample("a.ply", ply(xyz() + colors('F', 4), encoding), kColor);
  }
  const std::string text = ply(xyz() + colors(), "ascii");
  expectSample("a.ply", replaced(text, "\n", "\r\n"), kColor);
  expectSample("a.ply", utf16(text, true), kColor);
  const Fields listed = xyz() + filler("length", 1, 1, 1) + filler("item", 1, 1) + colors();
  for (const char* encoding : {"ascii", "binary_little_endian"}) {
    expectSample("a.ply",
                 replaced(ply(listed, encoding), "uint8 length\nproperty uint8 item", "list uchar uchar items"),
                 kColor);
  }
}

TEST_F(CloudFormats, LasAndKitti) {
  constexpr double kOffset[] = {537000, 537000, 537000};
  const Fields start = xyz('I', 4, 64) + intensity("i", 'U', 2);
  expectSample("a.las", las(start + filler("rest", 1, 6), 0, kOffset), kIntensity, 1, 537000);
  expectSample("a.las", las(start + filler("rest", 1, 6) + colors('U', 2), 2, kOffset), kColor | kIntensity, 1, 537000);
  expectSample("a.las", las(start + filler("rest", 1, 14) + colors('U', 2, 257) + filler("extra", 1, 5), 3, kOffset),
               kColor | kIntensity, 1, 537000);
  expectSample("a.las",
               las(start +
                       Fields{field(
                           "rest", 'U', 1, [](int /*i*/) { return 0; }, 16)} +
                       colors('U', 2, 257),
                   7, kOffset),
               kColor | kIntensity, 1, 537000);
  expectSample("a.bin", records(xyz() + intensity()), kIntensity);
  expectSample("a.pcd.bin", records(xyz() + intensity() + intensity("ring")), kIntensity);
}

TEST_F(CloudFormats, TextAsWindowsAndSpreadsheetsSaveIt) {
  for (const bool header : {false, true}) {
    for (const std::string& form : savedForms(rows(xyz() + colors(), header))) expectSample("a.csv", form, kColor);
  }
  expectSample(
      "quoted.csv",
      replaced("\"" + replaced(replaced(rows(xyz() + colors(), true), " ", "\",\""), "\n", "\"\n\"") + "\"", ".", ","),
      kColor);
  expectSample("units.txt", "//X (m) Y (m) Z (m) Intensity\n12\n" + rows(xyz() + intensity()), kIntensity);
  expectSample("labels.csv",
               "Easting,Northing,Elevation,Code\n" + replaced(replaced(rows(xyz()), " ", ","), "\n", ",kerb\n"), kBare);
  expectSample("grouped.csv",
               replaced(replaced(replaced(rows(xyz('F', 8, 1, {"x", "y", "z"}, 4812500)), " ", ";"), ".", ","), "4812",
                        "4.812."),
               kBare, 1, 4812500);
}

TEST_F(CloudFormats, TextColumnsWithoutAHeader) {
  expectSample("a.xyz", rows(xyz()), kBare);
  expectSample("a.xyz", rows(xyz() + intensity()), kIntensity);
  expectSample("a.xyz", rows(xyz() + normals()), kBare);
  expectSample("a.xyz", rows(xyz() + colors('F', 4, 1 / 255.0)), kColor);
  expectSample("a.xyz", rows(xyz() + normals() + colors()), kColor);
  expectSample("a.xyz", rows(xyz() + colors() + normals()), kColor);
  expectSample("a.pts", "12\n" + rows(xyz() + intensity() + colors()), kColor | kIntensity);
  EXPECT_THAT(io::readCloud(folder_ / "a.pts").notes,
              testing::ElementsAre(HasSubstr("x y z intensity red green blue")));
}

TEST_F(CloudFormats, HeadersOfLidarViewersWhereverTheCoordinatesStand) {
  for (const std::string stem : {"Points:", "Points_m_XYZ:", "Point_"}) {
    const std::string x = stem + "0", y = stem + "1", z = stem + "2";
    const Fields fields = intensity("azimuth") + intensity() + xyz('F', 4, 1, {x.c_str(), y.c_str(), z.c_str()});
    for (const std::string& form : savedForms(rows(fields, true))) expectSample("a.csv", form, kIntensity);
  }
}

TEST_F(CloudFormats, ColumnsCanBeChosenAndTwoAreAFlatScan) {
  const fs::path path = write("a.csv", "id,north,b,c\n" + replaced(rows(intensity() + xyz()), " ", ","));
  const auto third = [](const io::CloudFile& file) { return detail::positionAt(file.view(), 3); };
  const Eigen::Vector3d p(coordinate(3, 0), coordinate(3, 1), coordinate(3, 2));
  EXPECT_EQ(third(io::readColumns(path, {"North", "3", "c"})), p);
  EXPECT_EQ(third(io::readColumns(path, {"c", "b"})), Eigen::Vector3d(p.z(), p.y(), 0));
  EXPECT_THAT(complaintOf([&] { io::readColumns(path, {"b", "d"}); }), HasSubstr("no column \"d\""));
  const Fields flat{xyz()[0], xyz()[1]};
  for (const bool header : {false, true}) {
    for (const std::string& form : savedForms(rows(flat, header)))
      EXPECT_EQ(third(io::readCloud(write("a.txt", form))), Eigen::Vector3d(p.x(), p.y(), 0)) << form;
  }
}

TEST_F(CloudFormats, PlyWithBoolAndMeshlabsPointSets) {
  for (const char* encoding : {"ascii", "binary_little_endian"})
    expectSample("a.ply",
                 replaced(ply(xyz() + intensity("valid", 'U', 1) + colors(), encoding), "uchar valid", "bool valid"),
                 kColor);
  const std::string data = "nofpoints 12\ndata\n" + records(xyz() + colors() + intensity("alpha", 'U', 1));
  expectSample("a.pts", "[Expe/PointSet/Binary/0.1]\nproperty position 12\nproperty color 4\n" + data, kColor);
  expectSample("a.pts", "[Expe/PointSet/Binary/0.2]\nproperty position 3 r32\nproperty color 4 ui8\n" + data, kColor);
}

TEST_F(CloudFormats, LasIsWrittenBackWholeAndItsWithheldPointsAreMovedButNotUsed) {
  constexpr double kOffset[] = {537000, 537000, 537000};
  for (const int format : {0, 6}) {
    const std::size_t stride = format == 0 ? 20 : 30;
    std::string bytes = las(xyz('I', 4, 64) + filler("rest", 1, format == 0 ? 8 : 18), format, kOffset);
    const std::size_t start = bytes.size() - 12 * stride;
    for (std::size_t i = 0; i < 12; ++i) bytes[start + i * stride + 15] = i != 2 ? '\0' : format == 0 ? '\x82' : '\x04';
    bytes += "a record after the points";
    const io::CloudFile file = io::readCloud(write("a.las", bytes));
    EXPECT_FALSE(detail::isValid(detail::positionAt(file.view(), 2)));
    EXPECT_THAT(file.notes, testing::ElementsAre(HasSubstr("withheld")));

    const Pose motion = sim::pose(9e7, 2, 3, 90);  // Beyond what 32 bits count from the old offset.
    std::string written = io::encodeCloud("b.las", io::transformed(file, motion.matrix())).contents;
    EXPECT_EQ(written.substr(0, 155) + written.substr(227, start - 227),
              bytes.substr(0, 155) + bytes.substr(227, start - 227));
    EXPECT_EQ(written.substr(start + 11 * stride + 12), bytes.substr(start + 11 * stride + 12));
    written[start + 2 * stride + 15] = 0;
    const io::CloudFile back = io::readCloud(write("b.las", written));
    for (int i = 0; i < 12; ++i) {
      const Eigen::Vector3d p = Eigen::Vector3d(coordinate(i, 0), coordinate(i, 1), coordinate(i, 2)).array() + 537000;
      EXPECT_LT((detail::positionAt(back.view(), i) - motion * p).norm(), 1e-6);
    }
  }
}

TEST_F(CloudFormats, AnyFieldCanBeAChannelAndTimesAreInSeconds) {
  const io::CloudFile file = io::readCloud(write(
      "a.pcd", pcd(xyz() + intensity("Temperature") + Fields{field("t", 'U', 4, [](int i) { return 1e7 * i; })})));
  EXPECT_TRUE(file.view().channels.empty());
  EXPECT_EQ(detail::valueAt(file.view({"temperature"}).channels.at(0).column, 3), shade(3, 1));
  EXPECT_NEAR(detail::valueAt(file.pointTimes().value(), 0), -0.055, 1e-12);
}

TEST_F(CloudFormats, NoLocaleChangesWhatIsReadOrWritten) {
  struct Commas : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
    std::string do_grouping() const override { return "\1"; }
  };
  const std::string text = rows(xyz() + colors());
  const std::locale before = std::locale::global(std::locale(std::locale::classic(), new Commas));
  expectSample("a.xyz", text, kColor);
  expectSample(
      "b.pcd",
      io::encodeCloud("b.pcd", io::transformed(io::readCloud(folder_ / "a.xyz"), sim::pose(0.5, 0.5, 0.5).matrix()))
          .contents,
      kColor, 1, 0.5);
  std::locale::global(before);
}

TEST_F(CloudFormats, WritingThenReadingGivesTheSameCloud) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 200; ++trial) {
    Fields fields = xyz('F', 4 << random() % 2);
    const bool as_ply = trial % 2 == 0;  // It has no arrays and no 64-bit integers.
    for (unsigned extra = random() % 6; extra > 0; --extra) {
      const char kind = "FIU"[random() % 3];
      const int size = kind == 'F' ? 4 << random() % 2 : 1 << random() % (as_ply ? 3 : 4),
                count = as_ply ? 1 : static_cast<int>(1 + random() % 3);
      fields.push_back(field(
          "field" + std::to_string(extra), kind, size, [&](int /*i*/) { return static_cast<double>(random()); },
          count));
    }
    std::shuffle(fields.begin(), fields.end(), random);
    const io::CloudFile first = io::readCloud(write("a.pcd", pcd(fields)));
    const fs::path path = folder_ / (as_ply ? "b.ply" : "b.pcd");
    io::writeFiles({io::encodeCloud(path, first)});
    const io::CloudFile second = io::readCloud(path);
    ASSERT_EQ(std::string(second.data.begin(), second.data.end()), records(fields));
    for (std::size_t f = 0; f < fields.size(); ++f)
      ASSERT_EQ(std::pair(second.fields[f].name, second.fields[f].type),
                std::pair(fields[f].name, first.fields[f].type));
  }
  expectSample("c.ply", io::encodeCloud("c.ply", io::readCloud(write("c.pcd", pcd(xyz() + packedAsFloat())))).contents,
               kColor);
}

TEST_F(CloudFormats, MovingACloudKeepsItsFieldsItsGapsAndItsPrecision) {
  Fields fields =
      xyz() + packedAsFloat() +
      Fields{field("normal_x", 'F', 4, [](int) { return 1; }), field("normal_y", 'F', 4, [](int) { return 0; }),
             field("normal_z", 'F', 4, [](int) { return 0; })};
  fields[0].values[1] = NAN;
  for (int k = 0; k < 3; ++k) fields[k].values[2] = 0;
  const io::CloudFile file = io::readCloud(write("a.pcd", pcd(fields, "binary", 2)));
  EXPECT_EQ(io::transformed(file, sim::pose(5, 0, 0).matrix()).fields[0].type, ScalarType::Float32);

  const Pose survey = sim::pose(537000.0001, 4812000, 0, 90);
  const io::CloudFile moved = io::transformed(file, survey.matrix());
  const CloudView view = moved.view({"normal_y"});
  EXPECT_LT((detail::positionAt(view, 3) - survey * detail::positionAt(file.view(), 3)).norm(), 1e-8);
  EXPECT_TRUE(detail::positionAt(view, 1).hasNaN());
  EXPECT_TRUE(detail::positionAt(view, 2).isZero(0));
  EXPECT_NEAR(255 * detail::valueAt(view.channels[0].column, 3), shade(3, 0), 1e-9);
  EXPECT_NEAR(detail::valueAt(view.channels[3].column, 3), 1, 1e-6);
  EXPECT_EQ(moved.height, 2U);
}

}  // namespace
}  // namespace mcreg::test
