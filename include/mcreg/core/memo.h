#pragma once

#include <algorithm>
#include <memory>
#include <mutex>
#include <vector>

namespace mcreg::detail {

/// The last few values that were derived from its owner, for any thread to ask. A copy starts empty, since the owner's
/// copy may be changed.
template <typename Key, typename Value>
class Memo {
 public:
  Memo() = default;
  Memo(const Memo& /*other*/) {}
  Memo(Memo&& /*other*/) noexcept {}
  ~Memo() = default;
  Memo& operator=(Memo&& /*other*/) noexcept {
    entries_.clear();
    return *this;
  }
  Memo& operator=(const Memo& other) {
    if (this != &other) entries_.clear();
    return *this;
  }

  /// `make` runs unlocked, as it may start tasks; so two threads may both run it, and must get the same.
  template <typename Make>
  std::shared_ptr<const Value> get(const Key& key, const Make& make) const {
    std::unique_lock lock(mutex_);
    const auto found = std::find_if(entries_.begin(), entries_.end(), [&](const auto& e) { return e.first == key; });
    if (found != entries_.end()) return found->second;
    lock.unlock();
    auto value = std::make_shared<const Value>(make());
    lock.lock();
    if (entries_.size() == kCapacity) entries_.erase(entries_.begin());
    entries_.emplace_back(key, value);
    return value;
  }

 private:
  static constexpr std::size_t kCapacity = 3;

  mutable std::mutex mutex_;
  mutable std::vector<std::pair<Key, std::shared_ptr<const Value>>> entries_;
};

}  // namespace mcreg::detail
