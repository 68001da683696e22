#include "engine/merge/cycles.h"

#include <mcreg/core/statistics.h>
#include <mcreg/core/thresholds.h>

namespace mcreg::detail {

Forest::Forest(std::size_t scans, const std::vector<Link>& links, const std::vector<std::size_t>& order, double radius,
               double error)
    : links_(&links), radius_(radius), error_(error), nodes_(scans), poses_(scans, Pose::Identity()) {
  Groups groups(scans);
  std::vector<std::vector<std::size_t>> incident(scans);
  for (const std::size_t k : order) {
    if (!groups.join(links[k].source, links[k].target)) continue;
    branches_.push_back(k);
    incident[links[k].source].push_back(k);
    incident[links[k].target].push_back(k);
  }
  std::vector<std::size_t> reached;
  for (std::size_t scan = 0; scan < scans; ++scan) {
    if (groups.of(scan) == scan) reached.push_back(scan);
  }
  for (std::size_t next = 0; next < reached.size(); ++next) {
    const std::size_t scan = reached[next];
    for (const std::size_t k : incident[scan]) {
      if (nodes_[scan].depth > 0 && nodes_[scan].branch == k) continue;
      const Link& link = links[k];
      const std::size_t child = link.target == scan ? link.source : link.target;
      nodes_[child] = {scan, k, nodes_[scan].depth + 1};
      poses_[child] = poses_[scan] * (link.target == scan ? link.pose : link.pose.inverse());
      reached.push_back(child);
    }
  }
}

std::vector<std::size_t> Forest::path(const Link& link) const {
  std::vector<std::size_t> branches;
  for (std::size_t a = link.source, b = link.target; a != b; a = nodes_[a].parent) {
    if (nodes_[a].depth < nodes_[b].depth) std::swap(a, b);
    branches.push_back(nodes_[a].branch);
  }
  return branches;
}

bool Forest::agrees(const Link& link) const {
  // A branch's error in angle grows with its distance from where the cycle closes.
  double variance = 1;
  for (const std::size_t k : path(link)) {
    const Eigen::Vector3d lever = poses_[(*links_)[k].source].translation() - poses_[link.source].translation();
    variance += 1 + lever.squaredNorm() / square(radius_);
  }
  const Vector6d gap = stepBetween(poses_[link.target] * link.pose, poses_[link.source]);
  return displacement(gap, radius_) < error_ * std::sqrt(variance);
}

std::vector<MergeResult::Cycle> Forest::cycles() const {
  std::vector<MergeResult::Cycle> found;
  for (std::size_t k = 0; k < links_->size(); ++k) {
    const Link& link = (*links_)[k];
    if (std::count(branches_.begin(), branches_.end(), k) > 0) continue;
    // Up from both ends, until they meet.
    std::vector<std::size_t> up = {link.source};
    std::vector<std::size_t> down = {link.target};
    while (up.back() != down.back()) {
      std::vector<std::size_t>& deeper = nodes_[up.back()].depth < nodes_[down.back()].depth ? down : up;
      deeper.push_back(nodes_[deeper.back()].parent);
    }
    up.insert(up.end(), down.rbegin() + 1, down.rend());
    const Vector6d gap = stepBetween(poses_[link.target] * link.pose, poses_[link.source]);
    found.push_back({up, gap.tail<3>().norm(), gap.head<3>().norm()});
  }
  return found;
}

Forest strongestForest(std::size_t scans, const std::vector<Link>& links, double radius, double error) {
  std::vector<std::size_t> order(links.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::stable_sort(order.begin(), order.end(), [&](auto a, auto b) { return links[a].weight() > links[b].weight(); });
  return {scans, links, order, radius, error};
}

std::vector<Link> dropContradicted(std::size_t scans, std::vector<Link>& links, double radius, double error) {
  const auto support = [&](const Forest& forest) {
    double sum = 0;
    for (const Link& link : links) sum += forest.agrees(link) ? link.weight() : 0;
    return sum;
  };
  Forest forest = strongestForest(scans, links, radius, error);
  std::vector<bool> suspect;
  // Each link that the forest contradicts is tried in place of each branch on its cycle, until none gains support.
  const auto improve = [&] {
    const double present_support = support(forest);
    suspect.assign(links.size(), false);
    for (std::size_t k = 0; k < links.size(); ++k) {
      if (forest.agrees(links[k])) continue;
      suspect[k] = true;
      for (const std::size_t branch : forest.path(links[k])) {
        std::vector<std::size_t> order = forest.branches();
        std::replace(order.begin(), order.end(), branch, k);
        Forest other(scans, links, order, radius, error);
        const double loss = present_support - support(other);
        if (loss < 0) {
          forest = std::move(other);
          return true;
        }
        if (loss >= (kCloudPreference - 1) * links[k].weight()) continue;
        for (std::size_t j = 0; j < links.size(); ++j) suspect[j] = suspect[j] || !other.agrees(links[j]);
      }
    }
    return false;
  };
  while (improve()) {
  }
  std::vector<Link> kept, dropped;
  for (std::size_t k = 0; k < links.size(); ++k) (suspect[k] ? dropped : kept).push_back(links[k]);
  links = std::move(kept);
  return dropped;
}

}  // namespace mcreg::detail
