#pragma once

#include <functional>

namespace mcreg::detail {

/// While it lives, this thread calls `check` before each parallelFor(). By throwing, that ends a long computation.
class Checkpoint {
 public:
  explicit Checkpoint(std::function<void()> check) : check_(std::move(check)), outer_(innermost()) {
    innermost() = this;
  }
  ~Checkpoint() { innermost() = outer_; }
  Checkpoint(const Checkpoint&) = delete;
  Checkpoint& operator=(const Checkpoint&) = delete;

  static void pass() {
    if (const Checkpoint* checkpoint = innermost()) checkpoint->check_();
  }

 private:
  static const Checkpoint*& innermost();

  std::function<void()> check_;
  const Checkpoint* outer_;
};

}  // namespace mcreg::detail
