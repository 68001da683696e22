// The times of scans and of their points, as recorders spell them.
#include <mcreg/core/columns.h>
#include <mcreg/io/sequence.h>

#include "io/recordings/stamps.h"
#include "support/files.h"

namespace mcreg::test {
namespace {

using testing::DoubleNear;
using testing::Pointwise;
using Times = std::vector<double>;

TEST(Stamps, TakeTheirUnitFromADateOrFromTheirSteps) {
  for (const double ticks : {1.0, 1e3, 1e6, 1e9})
    EXPECT_THAT(io::detail::inSeconds({1.7e9 * ticks, (1.7e9 + 0.1) * ticks}),
                Pointwise(DoubleNear(1e-6), Times{1.7e9, 1.7e9 + 0.1}));
  for (const double ticks : {1.0, 1e6, 1e9})
    EXPECT_THAT(io::detail::inSeconds({2 * ticks, 2.1 * ticks}), Pointwise(DoubleNear(1e-9), Times{2, 2.1}));
  EXPECT_EQ(io::detail::inSeconds({0, 300, 700}), (Times{0, 300, 700}));
}

TEST(Stamps, InNamesAreToldFromMereNumbers) {
  using io::detail::stampsInNames;
  EXPECT_EQ(stampsInNames({"9.75.pcd", "10.pcd"}), (Times{9.75, 10}));
  EXPECT_EQ(stampsInNames({"lidar_1700000000500.ply", "lidar_1700000001000.ply"}), (Times{1700000000.5, 1700000001}));
  for (const auto& [a, b] : {std::pair("000001.bin", "000002.bin"),
                             {"20240101120000.pcd", "20240101120001.pcd"},
                             {"1.1.pcd", "1.10.pcd"},
                             {"v1.1.pcd", "v1.2.pcd"},
                             {"1.5.pcd", "map.pcd"},
                             {"1.2.3.pcd", "1.2.4.pcd"}})
    EXPECT_TRUE(stampsInNames({a, b}).empty()) << a;
}

class Sweeps : public WithFiles {
 protected:
  /// The times of a sweep of 101 points in a folder of 20 Hz, whose point k has the time `spell(k / 100)`.
  Times timesOf(const std::function<double(double)>& spell) const {
    std::string text = "x y z time\n";
    for (int k = 0; k <= 100; ++k) text += "1 " + std::to_string(k) + " 2 " + std::to_string(spell(k / 100.0)) + '\n';
    for (const char* name : {"run/9.95.xyz", "run/10.xyz", "run/10.05.xyz"}) write(name, text);
    const io::Sequence sequence(folder_ / "run");
    EXPECT_EQ(sequence.path(1).filename(), "10.xyz");
    const io::Sequence::Loaded scan = sequence.read(0);
    Times times;
    for (std::size_t i = 0; scan.frame.point_times && i <= 100; ++i)
      times.push_back(detail::valueAt(*scan.frame.point_times, i));
    return times;
  }
};

TEST_F(Sweeps, CountFromTheStampWhereverInTheSweepThatIs) {
  for (const double start : {0.0, -0.025, -0.05}) {
    for (const double clock : {0.0, 9.95})  // The stamp is 9.95.
      EXPECT_NEAR(timesOf([&](double share) { return clock + start + 0.05 * share; }).at(0), start, 1e-5) << clock;
  }
}

TEST_F(Sweeps, AreReadFromSharesAndDespiteStrays) {
  EXPECT_NEAR(timesOf([](double share) { return share; }).at(100), 0.05, 1e-6);
  for (const double stray : {0.0, 1.8e9}) {
    const Times times = timesOf([&](double share) { return share == 0.5 ? stray : 1.7e9 + 0.05 * share; });
    EXPECT_NEAR(times.at(0), 0, 1e-5);
    EXPECT_TRUE(std::isnan(times.at(50)));
  }
  EXPECT_TRUE(timesOf([](double /*share*/) { return 0; }).empty());
}

}  // namespace
}  // namespace mcreg::test
