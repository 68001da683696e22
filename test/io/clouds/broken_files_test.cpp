#include <mcreg/io/cloud_file.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <cmath>
#include <csignal>

#include "support/files.h"
#include "support/sample_fields.h"

namespace mcreg::test {
namespace {

using testing::AllOf;
using BrokenFiles = WithFiles;

constexpr double kNoOffset[] = {0, 0, 0};

std::string lasSample(int format = 0) { return las(xyz('I', 4, 64) + filler("rest", 1, 8), format, kNoOffset); }
std::string cut(const std::string& bytes, std::size_t by) { return bytes.substr(0, bytes.size() - by); }

TEST_F(BrokenFiles, EachGetsOneMessageThatNamesTheFileAndTheCause) {
  Fields two = xyz(), nans = xyz(), no_z = xyz(), lost = xyz() + packedAsFloat();
  for (Values& each : two) each.values.resize(2);
  nans[0].values.assign(kSamplePoints, NAN);
  no_z.pop_back();
  lost[3].values[4] = NAN;
  std::string corrupt = pcd(xyz(), "binary_compressed"), laz = lasSample();
  corrupt[corrupt.find("compressed\n") + 19] = '\xFF';
  laz[104] = '\x83';
  const auto overstated = [](const std::string& bytes) { return replaced(bytes, " 12\n", " 2000000000\n"); };

  const std::string cases[][3] = {
      {"a.pcd", "", "empty"},
      {"a.pcd", pcd(two), "too few points"},
      {"a.pcd", pcd(nans), "0 of 12 are valid"},
      {"a.pcd", replaced(pcd(xyz()), " 12\n", " 0\n"), "no points"},
      {"a.pcd", pcd(no_z), "no coordinates"},
      {"a.pcd", cut(pcd(xyz()), 1), "truncated"},
      {"a.pcd", cut(pcd(xyz(), "ascii"), 9), "truncated"},
      {"a.pcd", cut(pcd(xyz(), "binary_compressed"), 1), "truncated"},
      {"a.pcd", pcd(xyz()).substr(0, 60), "truncated"},
      {"a.pcd", overstated(pcd(xyz())), "promises 2000000000"},
      {"a.pcd", overstated(pcd(xyz(), "ascii")), "promises 2000000000"},
      {"a.pcd", overstated(pcd(xyz(), "binary_compressed")), "promises 2000000000"},
      {"a.pcd", replaced(pcd(xyz()), "WIDTH 12", "WIDTH 5"), "WIDTH times HEIGHT"},
      {"a.pcd", replaced(pcd(xyz()), "POINTS 12", "POINTS -12"), "whole number"},
      {"a.pcd", replaced(pcd(xyz()), "COUNT 1 1 1", "COUNT 1 1 999999999"), "limit"},
      {"a.pcd", replaced(pcd(xyz()), "SIZE 4 4 4", "SIZE 4 4 3"), "not a type"},
      {"a.pcd", replaced(pcd(xyz()), "SIZE 4 4 4", "SIZE 4 4"), "an entry for each"},
      {"a.pcd", corrupt, "corrupt"},
      {"a.pcd", pcd(lost, "ascii"), "colour was lost"},
      {"a.pcd", "<!DOCTYPE html><html>Not found</html>", "web page"},
      {"a.pcd", "version https://git-lfs.github.com/spec/v1\n", "git lfs pull"},
      {"a.pcd", std::string(5000, '\0'), "not a point cloud"},
      {"a.ply", cut(ply(xyz()), 1), "truncated"},
      {"a.ply", overstated(ply(xyz(), "ascii")), "promises 2000000000"},
      {"a.ply", replaced(ply(xyz(), "binary_big_endian", -1), "face 1", "face 2000000000"), "promises 2000000000"},
      {"a.ply", replaced(ply(xyz()), "float z", "quad z"), "not a type"},
      {"a.las", cut(lasSample(), 1), "truncated"},
      {"a.las", lasSample(1), "too short"},
      {"a.laz", laz, "pip install"},
      {"a.e57", "ASTM-E57 and more", "pip install"},
      {"a.bin", cut(records(xyz() + intensity()), 3), "truncated"},
      {"a.bin", std::string(1600, 'z'), "not those of a KITTI scan"},
      {"a.txt", "Dear diary,\nnothing happened.\n", "not a point cloud"},
      {"a.txt", rows(xyz()) + "1 2\n", "line 13"},
      {"a.txt", rows(xyz()) + "#N/A 2 3\n", "\"#N/A\" is not a number"},
      {"a.txt", rows(xyz()) + "1 two 3\n", "\"two\" is not a number"},
      {"a.csv", replaced(rows(xyz()), " ", ";") + "1,234;2;3\n", "ambiguous"},
      {"a.csv", "x,y,level\n" + replaced(rows(xyz()), " ", ","), "no coordinates"},
      {"a.csv", "a,b,c\n" + replaced(rows(xyz()), " ", ","), R"("a", "b", "c"; choose with --columns)"},
      {"a.txt", "range azimuth elevation\n" + rows(xyz()), "--columns"},
      {"a.stl", std::string(80, ' ') + bytesOf<std::uint32_t>(2000000000) + std::string(60, '\0'),
       "promises 2000000000"},
      {"a.stl", "solid a\nfacet normal 0 0 1\nouter loop\nvertex 0 0 0\n", "truncated"},
      {"a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 4\n", "not among the file's 3"},
      {"a.pts", "[Expe/PointSet/Binary/0.1]\nproperty position 12\nnofpoints 13\ndata\n" + records(xyz()),
       "promises 13"},
      {"a.pts", "500\n" + rows(xyz()), "promises 500"},
      {"a.txt", rows(xyz()) + std::string(2 << 20, '1'), "limit of 1 MiB"}};
  for (const auto& [name, bytes, cause] : cases) {
    const fs::path path = write(name, bytes);
    EXPECT_THAT(complaintOf([&] { io::readCloud(path); }),
                AllOf(testing::StartsWith(path.string() + ": "), HasSubstr(cause), testing::Not(HasSubstr("\n"))));
  }
}

TEST_F(BrokenFiles, WhatIsNotAFileIsRefusedWithoutWaiting) {
  ASSERT_EQ(::mkfifo((folder_ / "pipe.pcd").c_str(), 0600), 0);
  EXPECT_THAT(complaintOf([&] { io::readCloud(folder_ / "pipe.pcd"); }), HasSubstr("pipe, not a file"));
  EXPECT_THAT(complaintOf([&] { io::readCloud(folder_); }), HasSubstr("a folder"));
  EXPECT_THAT(complaintOf([&] { io::readCloud(folder_ / "absent.pcd"); }), HasSubstr("No such file"));
}

TEST_F(BrokenFiles, NoPrefixOfABinaryFileIsTakenForTheWhole) {
  for (const std::string& bytes :
       {pcd(xyz() + packed()), pcd(xyz(), "binary_compressed"), ply(xyz() + colors()), lasSample()}) {
    for (std::size_t size = 0; size < bytes.size(); ++size)
      ASSERT_THROW(io::readCloud(write("cut", bytes.substr(0, size))), io::FileError) << size;
  }
}

TEST_F(BrokenFiles, AFullDiskLeavesEveryOldFileWhole) {
  const fs::path first = write("first", "old"), second = write("second", "old");
  rlimit before{};
  ::getrlimit(RLIMIT_FSIZE, &before);
  const rlimit tight{100, before.rlim_max};
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  ::setrlimit(RLIMIT_FSIZE, &tight);
  const std::string complaint = complaintOf([&] {
    io::writeFiles({{first, "new"}, {second, std::string(1000, 'x')}});
  });
  ::setrlimit(RLIMIT_FSIZE, &before);
  EXPECT_THAT(complaint, HasSubstr("second: cannot write"));
  EXPECT_EQ(read("first") + read("second"), "oldold");
  EXPECT_EQ(std::distance(fs::directory_iterator(folder_), {}), 2);
  EXPECT_THAT(complaintOf([&] { io::writeFiles({{folder_ / "absent" / "a", "new"}}); }), HasSubstr("No such file"));
}

TEST_F(BrokenFiles, WritingGoesThroughALinkAndKeepsPermissions) {
  fs::permissions(write("real", "old"), fs::perms::owner_read | fs::perms::owner_write);
  fs::create_symlink("real", folder_ / "link");
  io::writeFiles({{folder_ / "link", "new"}});
  EXPECT_EQ(read("real"), "new");
  EXPECT_EQ(fs::status(folder_ / "real").permissions(), fs::perms::owner_read | fs::perms::owner_write);
}

}  // namespace
}  // namespace mcreg::test
