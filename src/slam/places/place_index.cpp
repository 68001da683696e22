#include "slam/places/place_index.h"

#include <numeric>
#include <random>

namespace mcreg::detail {
namespace {

constexpr std::uint32_t kBits = 18, kTables = 6;
constexpr std::size_t kMostDescriptors = 2048;

void standardize(std::vector<double>& values) {
  Correlation moments;
  for (const double value : values) moments.add(value, 0);
  for (double& value : values) value = (value - moments.a / moments.weight) / std::sqrt(moments.varianceA() + 1e-18);
}

}  // namespace

void PlaceIndex::hash(const Table& descriptors, std::uint32_t kind, std::vector<std::uint32_t>& words) {
  if (descriptors.size() == 0) return;
  const Table chosen = descriptors.select(evenSample(descriptors.size(), kMostDescriptors), 0, descriptors.height());
  const auto count = static_cast<Eigen::Index>(chosen.size());
  const auto row = [&](Eigen::Index k) { return Eigen::ArrayXf::Map(chosen[k], count); };
  Eigen::VectorXf& center = centers_[kind];
  if (center.size() == 0) {
    center.resize(static_cast<Eigen::Index>(chosen.height()));
    for (Eigen::Index k = 0; k < center.size(); ++k) center[k] = row(k).mean();
  }
  std::minstd_rand random(kind + 1);  // The same planes every time, on every platform.
  for (std::uint32_t table = 0; table < kTables; ++table) {
    Eigen::ArrayXi bits = Eigen::ArrayXi::Constant(count, static_cast<int>(kind * kTables + table));
    for (std::uint32_t bit = 0; bit < kBits; ++bit) {
      Eigen::ArrayXf side = Eigen::ArrayXf::Zero(count);
      for (Eigen::Index k = 0; k < center.size(); ++k)
        side += (static_cast<float>(random() % 201) - 100) * (row(k) - center[k]);
      bits = 2 * bits + (side > 0).cast<int>();
    }
    words.insert(words.end(), bits.data(), bits.data() + count);
  }
}

PlaceIndex::Words PlaceIndex::describe(const Scan& place) {
  std::vector<std::uint32_t> all;
  const auto [shape, paint] = describePoints(place);
  hash(shape, 0, all);
  hash(paint, 1, all);
  std::sort(all.begin(), all.end());
  Words words;
  float squares = 0;
  for (auto first = all.begin(); first != all.end();) {
    const auto end = std::upper_bound(first, all.end(), *first);
    // The logarithm keeps a floor, which says one word many times, from drowning the rest.
    squares += square(words.emplace_back(*first, std::log1p(static_cast<float>(end - first))).second);
    first = end;
  }
  for (auto& word : words) word.second /= std::sqrt(squares);
  return words;
}

std::vector<double> PlaceIndex::similarities(const Words& words) const {
  std::vector<double> sums(usual_.size());
  for (const auto& [word, weight] : words) {
    const auto found = places_of_word_.find(word);
    if (found == places_of_word_.end()) continue;
    const double rarity = std::log(static_cast<double>(sums.size() + 1) / static_cast<double>(found->second.size()));
    for (const auto& [place, other] : found->second) sums[place] += rarity * weight * other;
  }
  return sums;
}

std::vector<double> PlaceIndex::add(const Scan& place) {
  const Words words = describe(place);
  std::vector<double> scores = similarities(words);
  const std::size_t count = scores.size();
  // Leave out the last few places: they overlap this one, so they would always score best.
  scores.resize(count - std::min<std::size_t>(count, 3));
  standardize(scores);
  for (std::size_t k = 0; k < scores.size(); ++k) {
    const double own = scores[k];
    scores[k] -= usual_[k];
    usual_[k] += (own - usual_[k]) / static_cast<double>(count - k + 20);
  }
  for (const auto& [word, weight] : words) places_of_word_[word].emplace_back(count, weight);
  usual_.push_back(0);
  return scores;
}

}  // namespace mcreg::detail
