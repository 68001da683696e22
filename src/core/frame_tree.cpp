#include "core/frame_tree.h"

#include <algorithm>
#include <set>

namespace mcreg::detail {

void PoseHistory::add(double time, const Pose& pose) {
  constexpr double kMemory = 10;
  if (!std::isfinite(time)) return;
  if (!poses_.empty() && time < poses_.back().first - 1) poses_.clear();
  while (!poses_.empty() && poses_.back().first >= time) poses_.pop_back();
  poses_.emplace_back(time, pose);
  while (poses_.front().first < time - kMemory) poses_.pop_front();
}

std::optional<Pose> PoseHistory::at(double time, double slack) const {
  if (poses_.empty() || !(time >= poses_.front().first - slack && time <= poses_.back().first + slack))
    return std::nullopt;
  const auto after = std::partition_point(poses_.begin(), poses_.end(), [&](const auto& p) { return p.first < time; });
  if (after == poses_.end()) return poses_.back().second;
  if (after == poses_.begin()) return after->second;
  const auto before = after - 1;
  const double share = (time - before->first) / (after->first - before->first);
  return stepped(before->second, share * stepBetween(before->second, after->second));
}

void FrameTree::add(const std::string& parent, const std::string& child, const Eigen::Matrix4d& pose,
                    std::optional<double> time) {
  constexpr double kLeastMotion = 0.01;  // In metres or radians.
  if (!isRigid(pose) || frameName(child).empty() || frameName(parent) == frameName(child)) return;
  Link& link = links_.try_emplace(frameName(child), Link{frameName(parent), Pose(pose), {}}).first->second;
  if (link.parent != frameName(parent)) return;
  if (!time) link.history = {};
  link.history.add(time.value_or(0), Pose(pose));
  link.has_moved = link.has_moved || (time && (pose - link.first.matrix()).cwiseAbs().maxCoeff() > kLeastMotion);
}

std::vector<std::string> FrameTree::ancestors(const std::string& frame) const {
  std::vector<std::string> line = {frameName(frame)};
  for (auto link = links_.find(line.back()); link != links_.end(); link = links_.find(line.back())) {
    if (std::count(line.begin(), line.end(), link->second.parent) > 0) break;  // The frames form a ring.
    line.push_back(link->second.parent);
  }
  return line;
}

std::optional<FrameTree::Path> FrameTree::path(const std::string& frame, const std::string& within) const {
  const std::vector<std::string> lines[] = {ancestors(frame), ancestors(within)};
  const auto shared = std::find_first_of(lines[0].begin(), lines[0].end(), lines[1].begin(), lines[1].end());
  if (shared == lines[0].end()) return std::nullopt;
  Path found;
  for (std::size_t k = 0; k < 2; ++k) {
    for (auto name = lines[k].begin(); *name != *shared; ++name) found[k].push_back(&links_.at(*name));
  }
  return found;
}

std::optional<Pose> FrameTree::pose(const std::string& frame, const std::string& within,
                                    std::optional<double> time) const {
  const std::optional<Path> found = path(frame, within);
  if (!found) return std::nullopt;
  Pose poses[] = {Pose::Identity(), Pose::Identity()};
  for (std::size_t k = 0; k < 2; ++k) {
    for (const Link* link : (*found)[k])
      poses[k] = (time ? link->history.at(*time, HUGE_VAL).value_or(link->first) : link->first) * poses[k];
  }
  return poses[1].inverse() * poses[0];
}

bool FrameTree::moves(const std::string& frame, const std::string& within) const {
  for (const std::vector<const Link*>& links : path(frame, within).value_or(Path())) {
    if (std::any_of(links.begin(), links.end(), [](const Link* link) { return link->has_moved; })) return true;
  }
  return false;
}

std::string FrameTree::baseOf(const std::string& frame) const {
  for (const char* name : {"base_link", "base_footprint", "base", "body"}) {
    if (path(frame, name)) return name;
  }
  const std::vector<std::string> line = ancestors(frame);
  // A robot that has not moved yet seems fixed to these too.
  const auto is_outside = [&](const std::string& name) {
    return name == "odom" || name == "map" || moves(frame, name);
  };
  return *(std::find_if(line.begin() + 1, line.end(), is_outside) - 1);
}

std::vector<std::string> FrameTree::names() const {
  std::set<std::string> all;
  for (const auto& [child, link] : links_) all.insert({child, link.parent});
  return {all.begin(), all.end()};
}

}  // namespace mcreg::detail
