// The command keeps LAS records as they are stored. The library's reader, which decodes them, is the reference.
#include "cli/command.h"
#include "support/encodings.h"

namespace mcreg::test {
namespace {

constexpr double kOffset[] = {537000, 4100000, 200};

/// The cloud, 64 times as large, in point format 2. Every tenth point is far off and withheld.
std::string asLas(const ChannelCloud& cloud) {
  Fields fields = {{"x", 'I', 4, {}},       {"y", 'I', 4, {}},     {"z", 'I', 4, {}},    {"intensity", 'U', 2, {}},
                   {"returns", 'U', 1, {}}, {"class", 'U', 1, {}}, {"rest", 'U', 4, {}}, {"red", 'U', 2, {}},
                   {"green", 'U', 2, {}},   {"blue", 'U', 2, {}}};
  for (std::size_t i = 0; i < cloud.size(); ++i) {
    const Eigen::Vector3d p = (4096 * cloud.position(i)).array().round();
    if (!p.allFinite()) continue;
    const bool withheld = i % 10 == 0;
    const auto shade = [&](std::size_t c) { return std::round(65535 * std::clamp(cloud.channel(c)[i], 0.0F, 1.0F)); };
    const double values[] = {p.x() + (withheld ? 3000 : 0), p.y(), p.z(),    0,        0,
                             withheld ? 130.0 : 2.0,        7,     shade(0), shade(1), shade(2)};
    for (std::size_t f = 0; f < fields.size(); ++f) fields[f].values.push_back(values[f]);
  }
  return las(fields, 2, kOffset);
}

TEST_F(Command, LasIsAlignedAsStoredAndWrittenAsTheLibraryWould) {
  write("a.las", asLas(roomPair().source));
  write("b.las", asLas(roomPair().target));
  const Outcome outcome = run("align a.las b.las --output moved.las --json");
  EXPECT_THAT(outcome.errors, HasSubstr("a.las: points that are marked as withheld"));
  const Eigen::Affine3d enlarged = Eigen::Translation3d(Eigen::Vector3d(kOffset)) * Eigen::Scaling(64.0);
  EXPECT_TRUE(
      isNear((enlarged.inverse() * Pose(outcome.transform()) * enlarged).matrix(), roomPair().truth, 0.004, 0.1));
  EXPECT_GT(outcome.json()["overlap"].get<double>(), 0.8);

  const io::CloudFile moved = io::transformed(io::readCloud(folder_ / "a.las"), outcome.transform());
  EXPECT_TRUE(read("moved.las") == io::encodeCloud("moved.las", moved).contents);
  run("align a.las b.las --output moved.ply");
  EXPECT_LT((detail::positionAt(io::readCloud(folder_ / "moved.ply").view(), 99) - detail::positionAt(moved.view(), 99))
                .norm(),
            1e-6);
}

TEST_F(Command, ADecodedFieldOfLasCanBeAChannelAndAMissingOneIsNamed) {
  write("a.las", asLas(roomPair().source));
  write("b.las", asLas(roomPair().target));
  EXPECT_LT(run("align a.las b.las --channels classification,return_number").code, 2);
  expectRefusal("align a.las b.las --channels nir", "number_of_returns");
  write("cut.las", read("a.las").substr(0, 1000));
  expectRefusal("align cut.las b.las", "cut.las: the header promises");
}

}  // namespace
}  // namespace mcreg::test
