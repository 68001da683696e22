#pragma once

#include <set>
#include <string>
#include <vector>

namespace mcreg::detail {

/// What the user should know about a run's input. Each kind of fault is told once, with the scan that first showed it.
class Notes {
 public:
  void nextScan() { ++scans_; }

  void add(const std::string& text) {
    if (told_.insert(text).second) lines_.push_back(text + " (first at scan " + std::to_string(scans_ - 1) + ")");
  }

  const std::vector<std::string>& lines() const { return lines_; }

 private:
  std::size_t scans_ = 0;
  std::set<std::string> told_;
  std::vector<std::string> lines_;
};

}  // namespace mcreg::detail
