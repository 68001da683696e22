#include "engine/merge/pairing.h"

#include <set>

#include "engine/merge/partners.h"
#include "engine/verdict/cloud_evidence.h"

namespace mcreg::detail {
namespace {

// For each scan.
constexpr std::size_t kFirstPartners = 3;  // Enough for cycles, which check each other.
constexpr std::size_t kMostPartners = 12;
constexpr std::size_t kOverlapPartners = 3;
constexpr std::size_t kOverlapTests = 16;  // The nearest scans, among which those are sought.

constexpr double kUsefulOverlap = 0.25;

using Pairs = std::set<std::pair<std::size_t, std::size_t>>;

/// For each scan, the other usable ones, the nearest first.
std::vector<std::vector<std::size_t>> rankByDistance(const ScanSet& set) {
  std::vector<std::vector<std::size_t>> partners(set.size());
  for (std::size_t scan = 0; scan < set.size(); ++scan) {
    for (std::size_t other = 0; other < set.size(); ++other) {
      if (other != scan && set[scan].status == Status::Ok && set[other].status == Status::Ok)
        partners[scan].push_back(other);
    }
    const auto distance = [&](std::size_t other) {
      return (set[other].extent.center - set[scan].extent.center).norm();
    };
    std::stable_sort(partners[scan].begin(), partners[scan].end(),
                     [&](std::size_t a, std::size_t b) { return distance(a) < distance(b); });
  }
  return partners;
}

}  // namespace

std::vector<Link> linkByAppearance(ScanSet& set) {
  const std::vector<std::vector<std::size_t>> partners =
      set.staysNear() ? rankByDistance(set) : rankPartners(set.scans());
  std::vector<Link> links;
  Groups groups(set.size());
  Pairs tried;
  std::vector<ScanSet::Request> requests;
  const auto request = [&](std::size_t a, std::size_t b, Effort effort) {
    const bool fresh = tried.insert(std::minmax(a, b)).second;
    if (fresh) requests.push_back({std::max(a, b), std::min(a, b), std::nullopt, effort});
    return fresh;
  };
  const auto alignRequested = [&] {
    for (Link& link : set.link(std::exchange(requests, {}))) {
      groups.join(link.source, link.target);
      links.push_back(std::move(link));
    }
  };
  for (std::size_t scan = 0; scan < set.size(); ++scan) {
    for (std::size_t k = 0; k < std::min(kFirstPartners, partners[scan].size()); ++k)
      request(scan, partners[scan][k], Effort::Quick);
  }
  alignRequested();
  tried.clear();  // A pair that a quick search has left apart may be tried again.
  for (std::size_t round = 0; round < kMostPartners; ++round) {
    // The largest group need not ask: whatever belongs to it will.
    const std::size_t largest = groups.largest();
    for (std::size_t scan = 0; scan < set.size(); ++scan) {
      if (groups.of(scan) == largest) continue;
      for (const std::size_t other : partners[scan]) {
        if (groups.of(other) != groups.of(scan) && request(scan, other, Effort::Thorough)) break;
      }
    }
    alignRequested();
  }
  return links;
}

std::vector<Link> linkByOverlap(ScanSet& set, const std::vector<Link>& links, const std::vector<Pose>& poses) {
  Pairs known;
  std::set<std::size_t> linked;
  for (const Link& link : links) {
    known.insert(std::minmax(link.source, link.target));
    linked.insert({link.source, link.target});
  }
  const std::vector<std::size_t> members(linked.begin(), linked.end());
  std::vector<std::vector<std::pair<double, std::size_t>>> overlaps(members.size());
  parallelFor(members.size(), [&](std::size_t i) {
    const std::size_t scan = members[i];
    std::vector<std::pair<double, std::size_t>> nearest;
    for (const std::size_t other : members) {
      const double distance = (poses[other].translation() - poses[scan].translation()).norm();
      const bool may_overlap = distance <= 2 * (set[scan].extent.radius + set[other].extent.radius);
      if (other != scan && may_overlap && known.count(std::minmax(scan, other)) == 0)
        nearest.emplace_back(distance, other);
    }
    std::sort(nearest.begin(), nearest.end());
    nearest.resize(std::min(nearest.size(), kOverlapTests));
    for (const auto& [distance, other] : nearest) {
      const Pose pose = poses[other].inverse() * poses[scan];
      const ScanPair pair = set.pair(scan, other);
      const double overlap = compareLevel(pair, pose, std::min<std::size_t>(1, pair.levels() - 1), 128).overlap;
      if (overlap > kUsefulOverlap) overlaps[i].emplace_back(overlap, other);
    }
    std::sort(overlaps[i].rbegin(), overlaps[i].rend());
    overlaps[i].resize(std::min(overlaps[i].size(), kOverlapPartners));
  });
  std::vector<ScanSet::Request> requests;
  for (std::size_t i = 0; i < members.size(); ++i) {
    for (const auto& [overlap, other] : overlaps[i]) {
      if (known.insert(std::minmax(members[i], other)).second)
        requests.push_back({members[i], other, poses[other].inverse() * poses[members[i]]});
    }
  }
  return set.link(requests);
}

}  // namespace mcreg::detail
