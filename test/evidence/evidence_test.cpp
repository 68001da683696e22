// The table of evidence holds all that a decision needs.
#include "cli/command.h"

namespace mcreg::test {
namespace {

TEST_F(Command, AReplayedTableGivesTheRecordedDecisions) {
  save(roomPair());
  save("wall.pcd", wallPair(sim::mosaic(0.15, 1)).source);
  const Outcome right = shell("'" MCREG_EVIDENCE "' record right.jsonl align a.pcd b.pcd --json");
  const Outcome wrong = shell("'" MCREG_EVIDENCE "' record wrong.jsonl align wall.pcd b.pcd --json");
  ASSERT_EQ(std::pair(right.code, wrong.code), std::pair(0, 1));
  const std::string cause = shell("'" MCREG_EVIDENCE "' replay wrong.jsonl").json().at("message");
  const std::string message = wrong.json().at("message");
  EXPECT_EQ(cause, message.substr(0, message.find(';')));  // The advice after it is no part of the decision.
  const nlohmann::json replayed = shell("'" MCREG_EVIDENCE "' replay right.jsonl").json();
  EXPECT_EQ(replayed.at("status"), "ok");
  EXPECT_TRUE(
      Eigen::Matrix4d(replayed.at("transform").get<std::vector<double>>().data()).isApprox(right.transform(), 1e-12));
}

}  // namespace
}  // namespace mcreg::test
