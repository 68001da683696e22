#pragma once

#include <mcreg/core/pose.h>

#include <deque>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace mcreg::detail {

/// The poses of the last ten seconds.
class PoseHistory {
 public:
  /// A time that goes far back starts it again, as when a recording is played once more.
  void add(double time, const Pose& pose);

  /// Interpolated. Up to `slack` seconds beyond either end, it is the pose at that end.
  std::optional<Pose> at(double time, double slack) const;

 private:
  std::deque<std::pair<double, Pose>> poses_;
};

/// The frames of a robot, as ROS's transforms join them. A name's leading slash does not count, and a frame keeps its
/// first parent.
class FrameTree {
 public:
  /// `pose` is the child's in the parent. A static transform has no time. One that is not rigid is passed over.
  void add(const std::string& parent, const std::string& child, const Eigen::Matrix4d& pose,
           std::optional<double> time);

  /// That of one frame in another at a time, or without one by the first transforms. None if nothing joins them.
  std::optional<Pose> pose(const std::string& frame, const std::string& within, std::optional<double> time = {}) const;

  /// Whether a joint between the two has moved so far.
  bool moves(const std::string& frame, const std::string& within) const;

  /// The frame first, and the root last.
  std::vector<std::string> ancestors(const std::string& frame) const;

  /// The robot's own frame: one with a usual name, or else the highest that `frame` is fixed to.
  std::string baseOf(const std::string& frame) const;

  std::vector<std::string> names() const;

 private:
  struct Link {
    std::string parent;
    Pose first;
    PoseHistory history;
    bool has_moved = false;
  };
  /// The links from each of two frames up to the first ancestor that they share.
  using Path = std::array<std::vector<const Link*>, 2>;

  std::optional<Path> path(const std::string& frame, const std::string& within) const;

  std::map<std::string, Link> links_;  ///< By the child's name.
};

/// Without the leading slash that ROS 1 allowed.
inline std::string frameName(const std::string& name) {
  return name.substr(std::min(name.size(), name.find_first_not_of('/')));
}

}  // namespace mcreg::detail
