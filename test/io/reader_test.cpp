#include <gmock/gmock.h>
#include <mcreg/core/columns.h>
#include <mcreg/io/sequence.h>

#include "support/clouds.h"
#include "support/files.h"

namespace mcreg::test {
namespace {

using testing::HasSubstr;

/// Sets a reader of three scans, each 10 further along x, which have times if the file is a bag.
class WithReader : public WithFiles {
 protected:
  WithReader() {
    io::setReader([](const fs::path& path, const io::Topics& topics) -> std::optional<io::Recording> {
      if (path.extension() == ".zip") return std::nullopt;
      const auto read = [](std::size_t i) {
        return io::toCloudFile(moved(randomCloud(50, 0, 1), sim::pose(10 * static_cast<double>(i), 0, 0)));
      };
      return io::Recording{
          3, path.extension() == ".bag" ? std::vector{5.0, 5.5, 6.0} : std::vector<double>(), read, {}, {topics.scans}};
    });
  }
  ~WithReader() override { io::setReader({}); }

  template <typename Action>
  static std::string refusal(const Action& action) try {
    action();
    return "";
  } catch (const io::FileError& error) {
    return error.what();
  }
};

TEST_F(WithReader, ARunIsASequenceAndASiteIsOneCloud) {
  io::SequenceOptions options;
  options.topics.scans = "/points";
  const io::Sequence run(write("a.bag", "#ROSBAG V2.0\n"), options);
  ASSERT_EQ(run.size(), 3U);
  EXPECT_EQ(run.read(1).frame.time, 5.5);
  EXPECT_NEAR(detail::positionAt(run.read(2).frame.cloud, 0).x(), 20.5, 0.5);
  EXPECT_THAT(run.name(2), testing::EndsWith("a.bag[2]"));
  EXPECT_THAT(run.notes(), testing::ElementsAre("/points"));
  EXPECT_EQ(io::readCloud(folder_ / "a.bag").size(), 50U);
  EXPECT_EQ(io::readCloud(write("a.e57", "ASTM-E57")).size(), 150U);
}

TEST_F(WithReader, ItGetsOnlyWhatIsNotOursAndMayDecline) {
  const fs::path own = write("a.pcd", io::encodeCloud("a.pcd", io::toCloudFile(randomCloud(70, 0, 1))).contents);
  EXPECT_EQ(io::readCloud(own).size(), 70U);
  EXPECT_THAT(refusal([&] { io::Sequence{own}; }), HasSubstr("one cloud"));
  EXPECT_THAT(refusal([&] { io::readCloud(write("a.zip", "PK\x03\x04")); }), HasSubstr("ZIP"));
}

TEST_F(WithReader, WithoutOneTheErrorNamesThePackage) {
  io::setReader({});
  const char* const line = "pip install \"./src/python[formats]\"";
  EXPECT_THAT(refusal([&] { io::Sequence{write("a.mcap", "\x89MCAP0\r\n")}; }), HasSubstr(line));
  EXPECT_THAT(refusal([&] { io::Sequence{write("bag/metadata.yaml", "").parent_path()}; }), HasSubstr(line));
}

}  // namespace
}  // namespace mcreg::test
