#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

namespace mcreg::detail {

/// σ of a normal distribution over its median absolute deviation.
inline constexpr float kSigmaPerMad = 1.4826F;

template <typename T>
constexpr T square(T x) {
  return x * x;
}

/// Moves the values for which `test` holds to the front, and returns their end. Which those are is as good as random,
/// so it takes no branch: three times as fast as std::nth_element's partition on a few hundred residuals.
template <typename T, typename Test>
T* partitionWithoutBranches(T* first, T* last, const Test& test) {
  for (T* next = first; next != last; ++next) {
    const T value = *next;
    *next = *first;
    *first = value;
    first += test(value) ? 1 : 0;
  }
  return first;
}

/// Reorders `values`, which hold no NaN. An empty list gives 0.
template <typename T>
T quantile(std::vector<T>& values, double fraction) {
  if (values.empty()) return T{};
  const auto rank = std::min(values.size() - 1, static_cast<std::size_t>(fraction * values.size()));
  T *first = values.data(), *last = first + values.size(), *const wanted = first + rank;
  for (int round = 0; round < 24 && last - first > 8; ++round) {
    const T a = *first, b = first[(last - first) / 2], pivot = std::clamp(last[-1], std::min(a, b), std::max(a, b));
    T* const split = partitionWithoutBranches(first, last, [pivot](T value) { return value < pivot; });
    if (split == first) break;  // Many are equal.
    (wanted < split ? last : first) = split;
  }
  std::nth_element(first, wanted, last);
  return *wanted;
}

template <typename T>
T median(std::vector<T>& values) {
  return quantile(values, 0.5);
}

/// Up to `wanted` rising indices below `size`, one from each of as many equal stretches. Their places within the
/// stretches follow the golden ratio, so that no period in the data, such as a picture's width, can hide from them.
inline std::vector<std::uint32_t> evenSample(std::size_t size, std::size_t wanted) {
  const std::size_t count = std::min(size, wanted);
  std::vector<std::uint32_t> indices(count);
  for (std::size_t i = 0; i < count; ++i) {
    const std::uint64_t first = i * size / count;
    const std::uint64_t length = (i + 1) * size / count - first;
    const std::uint64_t place = static_cast<std::uint32_t>(i * 2654435769U);  // 2³² / φ
    indices[i] = static_cast<std::uint32_t>(first + ((length * place) >> 32U));
  }
  return indices;
}

/// Running sums for the means, variances and correlation of paired values.
struct Correlation {
  double weight = 0, a = 0, b = 0, aa = 0, ab = 0, bb = 0;

  void add(double x, double y) {
    weight += 1;
    a += x;
    b += y;
    aa += x * x;
    ab += x * y;
    bb += y * y;
  }
  double varianceA() const { return weight > 0 ? std::max(0.0, aa / weight - square(a / weight)) : 0; }
  double varianceB() const { return weight > 0 ? std::max(0.0, bb / weight - square(b / weight)) : 0; }
  double coefficient() const {
    const double scale = std::sqrt(varianceA() * varianceB());
    return scale > 0 ? (ab / weight - a * b / square(weight)) / scale : 0;
  }
};

}  // namespace mcreg::detail
