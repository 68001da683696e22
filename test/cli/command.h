#pragma once

#include <mcreg/io/cloud_file.h>
#include <mcreg/io/poses.h>
#include <sys/wait.h>

#include <nlohmann/json.hpp>

#include "support/aligning.h"
#include "support/files.h"

namespace mcreg::test {

struct Outcome {
  int code;
  std::string out, errors;

  nlohmann::json json() const { return nlohmann::json::parse(out); }
  Eigen::Matrix4d transform() const {
    const nlohmann::json rows = json().at("transform");
    return Eigen::Matrix4d::NullaryExpr([&](Eigen::Index r, Eigen::Index c) { return rows.at(r).at(c).get<double>(); });
  }
};

/// Runs programs in the test's folder.
class Command : public WithFiles {
 protected:
  Outcome shell(const std::string& line) const {
    // NOLINTNEXTLINE(concurrency-mt-unsafe)
    const int status = std::system(("cd '" + folder_.string() + "' && (" + line + ") >.out 2>.errors").c_str());
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read(".out"), read(".errors")};
  }
  Outcome run(const std::string& words) const { return shell("'" MCREG_COMMAND "' " + words); }

  void save(const std::string& name, const CloudView& cloud) const {
    write(name, io::encodeCloud(name, io::toCloudFile(cloud)).contents);
  }
  void save(const Pair& pair) const {
    save("a.pcd", pair.source);
    save("b.pcd", pair.target);
  }
  void save(const std::string& name, const Pose& pose) const { write(name, io::formatKitti({{pose.matrix()}, {}})); }

  /// A simulated drive of a metre a scan in drive/, and its poses in truth.txt.
  void saveDrive(unsigned scans) const {
    io::Trajectory truth;
    for (unsigned i = 0; i < scans; ++i) {
      save("drive/scan" + std::to_string(i) + ".pcd",
           sim::Lidar().scan(sim::town(1), sim::aroundBlocks(1, i), i).cloud);
      truth.poses.push_back((sim::aroundBlocks(1, 0).inverse() * sim::aroundBlocks(1, i)).matrix());
    }
    write("truth.txt", io::formatKitti(truth));
  }

  /// Exit 2, nothing on standard output, and one line that holds `words`.
  void expectRefusal(const std::string& line, const std::string& words) const {
    const Outcome outcome = run(line);
    EXPECT_EQ(outcome.code, 2) << line;
    EXPECT_EQ(outcome.out, "") << line;
    EXPECT_THAT(outcome.errors, HasSubstr(words)) << line;
    EXPECT_EQ(std::count(outcome.errors.begin(), outcome.errors.end(), '\n'), 1) << outcome.errors;
  }
};

}  // namespace mcreg::test
