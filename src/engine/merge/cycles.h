#pragma once

#include <mcreg/methods/merge.h>

#include "engine/merge/link.h"

namespace mcreg::detail {

/// The poses that a spanning forest of the links gives, and the test of any other link against them.
class Forest {
 public:
  /// Takes the links in the given `order`, each unless it would close a cycle. `error` is how far one may misplace
  /// points at `radius` from its scan's middle.
  Forest(std::size_t scans, const std::vector<Link>& links, const std::vector<std::size_t>& order, double radius,
         double error);

  /// Into the coordinates of the first scan of each one's tree.
  const std::vector<Pose>& poses() const { return poses_; }
  const std::vector<std::size_t>& branches() const { return branches_; }

  /// The branches between the ends of a link within one tree.
  std::vector<std::size_t> path(const Link& link) const;

  /// Whether the cycle through the link closes, within the errors that gather along it.
  bool agrees(const Link& link) const;

  /// The cycle through each link that is no branch.
  std::vector<MergeResult::Cycle> cycles() const;

 private:
  struct Node {
    std::size_t parent = 0, branch = 0, depth = 0;
  };

  const std::vector<Link>* links_;
  double radius_, error_;
  std::vector<std::size_t> branches_;
  std::vector<Node> nodes_;
  std::vector<Pose> poses_;
};

/// The forest of the weightiest links.
Forest strongestForest(std::size_t scans, const std::vector<Link>& links, double radius, double error);

/// Leaves the weightiest set of links whose cycles all close, and returns the others. Where a cycle does not close and
/// nothing shows which link is at fault, all of the suspects go.
std::vector<Link> dropContradicted(std::size_t scans, std::vector<Link>& links, double radius, double error);

}  // namespace mcreg::detail
