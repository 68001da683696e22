#pragma once

#include <mcreg/covariance/surface.h>
#include <mcreg/segmentation/color_clusters.h>

#include <numeric>
#include <utility>

namespace mcreg::detail {

struct GrowthSettings {
  double max_radius = 0;        ///< A region stops this far from its seed; 0 for nowhere.
  bool flattest_first = false;  ///< Seed where the colour varies least, not in the order of the points.
};

/// The state of findClusters().
class Clustering {
 public:
  Clustering(const Surface& surface, const ClusterOptions& options, const GrowthSettings& growth)
      : surface_(surface),
        options_(options),
        growth_(growth),
        quads_(divideRoundingUp(surface.model.size(), 4)),
        labels_(surface.size(), kUnlabelled),
        offered_(surface.size(), kUnlabelled),
        open_(surface.size() + 1) {
    // Colours are scaled so that the threshold is 1. From Λ, it is a number of standard deviations.
    const auto n = static_cast<Eigen::Index>(surface.model.size());
    const ChannelMatrix scale = options.threshold > 0 ? ChannelMatrix(ChannelMatrix::Identity(n, n) / options.threshold)
                                                      : ChannelMatrix(surface.model.whitener / kSigmasFromSeed);
    Table colors(n, surface.size(), kUnset);
    projectChannels(surface.channels, surface.model.mean, scale, colors.rows());
    colors_ = makeRecords(colors, Table(), 0);
    for (std::size_t c = 0; c < surface.model.size(); ++c) {
      if (!surface.model.useful[c]) continue;
      const float* values = surface.channels[c];
      for (std::size_t i = 0; i < labels_.size(); ++i) labels_[i] = std::isnan(values[i]) ? kColorless : labels_[i];
    }
    k_ = std::min<std::size_t>(options.neighbors, surface.size() - 1);
    neighbors_.resize(k_ * surface.size());
    forEachChunk(surface.size(), kBlockSize, [&](Chunk chunk) {
      TableOf<std::int32_t> found(k_ + 1, chunk.count, kUnset);  // The first is the point itself.
      surface.tree.kNearest(surface.positions().rows().fromColumn(chunk.first), chunk.count, static_cast<int>(k_ + 1),
                            found.rows());
      for (std::size_t j = 0, k = k_; j < k; ++j) {
        for (std::size_t i = 0; i < chunk.count; ++i) neighbors_[(chunk.first + i) * k + j] = found[j + 1][i];
      }
    });
  }

  ColorClusters run() {
    for (const std::uint32_t seed : seeds()) {
      if (labels_[seed] == kUnlabelled) grow(seed);
    }
    merge();
    return describe(trim());
  }

 private:
  static constexpr int kUnlabelled = -1, kColorless = -2;
  static constexpr float kSigmasFromSeed = 2;
  static constexpr double kMergingShare = 0.3;  // Of the threshold.

  /// Sums over a region's points.
  struct Region {
    double count = 0;
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    Eigen::Matrix3d products = Eigen::Matrix3d::Zero();

    void add(const Eigen::Vector3d& p) {
      count += 1;
      sum += p;
      products.noalias() += p * p.transpose();
    }
    Region& operator+=(const Region& other) {
      count += other.count;
      sum += other.sum;
      products += other.products;
      return *this;
    }
    Eigen::Matrix3d covariance() const { return (products - sum * sum.transpose() / count) / count; }
  };

  Eigen::Vector4f color(std::size_t i, std::size_t quad) const { return Eigen::Vector4f(colors_[i] + 4 * quad); }

  /// Summed over `count` others.
  float squaredColorDistance(std::size_t i, const std::int32_t* others, std::size_t count) const {
    Eigen::Vector4f sum = Eigen::Vector4f::Zero();
    for (std::size_t c = 0; c < quads_; ++c) {
      for (std::size_t j = 0; j < count; ++j) sum += (color(i, c) - color(others[j], c)).cwiseAbs2();
    }
    return sum.sum();
  }

  /// A seed inside a patch has the patch's colour; one on its edge has a mixture. A counting sort keeps this linear.
  std::vector<std::uint32_t> seeds() const {
    constexpr std::size_t kGrades = 256;
    std::vector<std::uint8_t> grades(surface_.size());
    std::vector<std::uint32_t> starts(kGrades + 1), order(surface_.size());
    forEachIndex(grades.size(), 2048, [&](std::size_t i) {
      const float variation = growth_.flattest_first ? squaredColorDistance(i, neighbors_.data() + i * k_, k_) : 0;
      grades[i] = static_cast<std::uint8_t>(std::min(255.0F, 128 * std::sqrt(variation / static_cast<float>(k_ + 1))));
    });
    for (const std::uint8_t grade : grades) ++starts[grade + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (std::uint32_t i = 0; i < order.size(); ++i) order[starts[grades[i]]++] = i;
    return order;
  }

  /// Algorithm 2: unlabelled neighbours join while their colour is near the seed's.
  void grow(std::uint32_t seed) {
    const int label = static_cast<int>(regions_.size());
    const Eigen::Vector3f centre = surface_.positions().vector(0, seed);
    const float reach = growth_.max_radius > 0 ? square(static_cast<float>(growth_.max_radius)) : HUGE_VALF;
    Region region;
    color_sums_.resize((regions_.size() + 1) * quads_, Eigen::Vector4f::Zero());
    bordered_.push_back(label);
    open_[0] = static_cast<std::int32_t>(seed);
    offered_[seed] = label;
    for (std::size_t next = 0, end = 1; next < end; ++next) {
      const std::int32_t p = open_[next];
      if (const int other = labels_[p]; other != kUnlabelled) {
        if (other != kColorless && std::exchange(bordered_[other], label) != label) borders_.emplace_back(other, label);
        continue;
      }
      const Eigen::Vector3f position = surface_.positions().vector(0, p);
      if (next > 0 && !(squaredColorDistance(seed, &p, 1) < 1 && (position - centre).squaredNorm() <= reach)) continue;
      labels_[p] = label;
      region.add(position.cast<double>());
      for (std::size_t c = 0; c < quads_; ++c) colorSum(label, c) += color(p, c);
      for (const std::int32_t *q = neighbors_.data() + p * k_, *last = q + k_; q != last; ++q) {
        open_[end] = *q;
        end += std::exchange(offered_[*q], label) != label ? 1 : 0;
      }
    }
    regions_.push_back(region);
  }

  Eigen::Vector4f& colorSum(int region, std::size_t c) { return color_sums_[region * quads_ + c]; }

  int root(int region) {
    while (parents_[region] != region) region = parents_[region] = parents_[parents_[region]];
    return region;
  }

  /// Joins regions that touch and whose mean colours are nearly the same, unless that makes one too wide.
  void merge() {
    parents_.resize(regions_.size());
    std::iota(parents_.begin(), parents_.end(), 0);
    for (const auto& border : borders_) {
      const int a = root(border.first), b = root(border.second);
      if (a == b) continue;
      double distance = 0;
      for (std::size_t c = 0; c < quads_; ++c) {
        distance += (colorSum(a, c) / regions_[a].count - colorSum(b, c) / regions_[b].count).squaredNorm();
      }
      if (distance >= square(kMergingShare)) continue;
      Region joined = regions_[a];
      joined += regions_[b];
      // A disc of radius r has a variance of r² / 2.
      if (growth_.max_radius > 0 && joined.covariance().trace() > square(growth_.max_radius) / 2) continue;
      regions_[a] = joined;
      for (std::size_t c = 0; c < quads_; ++c) colorSum(a, c) += colorSum(b, c);
      parents_[b] = a;
    }
  }

  /// Drops small regions. Of any excess, a twentieth comes off the largest, which say little, and the rest off the
  /// smallest, which are noise.
  std::vector<int> trim() {
    std::vector<int> kept;
    for (int region = 0; region < static_cast<int>(regions_.size()); ++region) {
      if (parents_[region] == region && regions_[region].count >= options_.min_size) kept.push_back(region);
    }
    const auto excess = static_cast<std::ptrdiff_t>(kept.size()) - options_.max_clusters;
    if (excess <= 0) return kept;
    const std::ptrdiff_t largest = std::min<std::ptrdiff_t>(excess, options_.max_clusters) / 20;
    const auto smaller = [&](int a, int b) {
      return std::pair(regions_[a].count, a) < std::pair(regions_[b].count, b);
    };
    std::nth_element(kept.begin(), kept.end() - largest, kept.end(), smaller);
    std::nth_element(kept.begin(), kept.begin() + (excess - largest), kept.end() - largest, smaller);
    return {kept.begin() + (excess - largest), kept.end() - largest};
  }

  /// Clusters are numbered by their first points in the tree's order, so that neighbours in the list are near in space.
  ColorClusters describe(const std::vector<int>& kept) {
    constexpr int kNotYet = -2;
    std::vector<int> numbers(regions_.size(), kUnlabelled);
    for (const int region : kept) numbers[region] = kNotYet;
    ColorClusters result;
    const auto n = static_cast<Eigen::Index>(surface_.model.size());
    for (std::size_t i = 0; i < labels_.size(); ++i) {
      if (labels_[i] == kColorless) labels_[i] = kUnlabelled;
      if (labels_[i] == kUnlabelled) continue;
      const int index = root(labels_[i]);
      if (numbers[index] == kNotYet) {
        const Region& region = regions_[index];
        numbers[index] = static_cast<int>(result.clusters.size());
        result.clusters.push_back({region.sum / region.count, region.covariance(), Eigen::VectorXf::Zero(n),
                                   static_cast<std::size_t>(region.count)});
      }
      labels_[i] = numbers[index];
      if (labels_[i] == kUnlabelled) continue;
      Cluster& cluster = result.clusters[labels_[i]];
      for (Eigen::Index c = 0; c < n; ++c) {
        const float value = surface_.channels[c][i];
        cluster.color[c] += std::isnan(value) ? surface_.model.mean[c] : value;
      }
    }
    for (Cluster& cluster : result.clusters) cluster.color /= static_cast<float>(cluster.size);
    result.labels = std::move(labels_);
    return result;
  }

  const Surface& surface_;
  ClusterOptions options_;
  GrowthSettings growth_;
  std::size_t quads_;  ///< A colour is kept as this many vectors of four channels.
  RecordTable colors_;
  std::size_t k_ = 0;
  Buffer<std::int32_t> neighbors_;  ///< k for each point, side by side.
  std::vector<int> labels_;
  std::vector<int> offered_;   ///< For each point, the last region that it was offered to.
  std::vector<int> bordered_;  ///< For each region, the last that was found to touch it.
  Buffer<std::int32_t> open_;
  std::vector<Region> regions_;
  std::vector<Eigen::Vector4f> color_sums_;
  std::vector<std::pair<int, int>> borders_;
  std::vector<int> parents_;
};

/// Region growing, merging and trimming, in time linear in the points. Positions are the surface's own.
inline ColorClusters findClusters(const Surface& surface, const ClusterOptions& options, const GrowthSettings& growth) {
  return Clustering(surface, options, growth).run();
}

}  // namespace mcreg::detail
