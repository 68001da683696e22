#pragma once

#include <pcl/pcl_config.h>
#include <pcl/search/kdtree.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <mutex>

namespace mcreg::detail {

/// The tree behind getFitnessScore(). pcl::Registration::align builds it on the whole target, which can cost more than
/// the registration, so this one waits for its first query. It finds nothing for a query that is not finite.
template <typename Point>
class LazyKdTree : public pcl::search::KdTree<Point> {
  using Base = pcl::search::KdTree<Point>;
  using Indices = std::remove_const_t<typename Base::IndicesConstPtr::element_type>;
#if PCL_VERSION_COMPARE(>=, 1, 14, 0)
  using Outcome = bool;
#else
  using Outcome = void;
#endif

 public:
  using Base::nearestKSearch;
  using Base::radiusSearch;

  Outcome setInputCloud(const typename Base::PointCloudConstPtr& cloud,
                        const typename Base::IndicesConstPtr& indices = {}) override {
    this->input_ = cloud;
    this->indices_ = indices;
    state_ = State::Waiting;
    return static_cast<Outcome>(true);
  }

  int nearestKSearch(const Point& point, int k, Indices& found, std::vector<float>& squared_distances) const override {
    if (isFinite(point) && build()) return Base::nearestKSearch(point, k, found, squared_distances);
    // getFitnessScore() reads the first distance whatever we return, and skips one that fails its comparison.
    std::fill(squared_distances.begin(), squared_distances.end(), std::numeric_limits<float>::quiet_NaN());
    return 0;
  }

  int radiusSearch(const Point& point, double radius, Indices& found, std::vector<float>& squared_distances,
                   unsigned int most = 0) const override {
    if (isFinite(point) && build()) return Base::radiusSearch(point, radius, found, squared_distances, most);
    found.clear();
    squared_distances.clear();
    return 0;
  }

  bool isBuilt() const { return state_ == State::Built; }

 private:
  enum class State { Waiting, Built, Empty };

  static bool isFinite(const Point& p) { return std::isfinite(p.x) && std::isfinite(p.y) && std::isfinite(p.z); }

  bool build() const {
    const std::lock_guard<std::mutex> lock(mutex_);
    if (state_ == State::Waiting) {
      const auto& cloud = this->input_;
      state_ = cloud && std::any_of(cloud->begin(), cloud->end(), isFinite) ? State::Built : State::Empty;
      if (state_ == State::Built) this->tree_->setInputCloud(cloud, this->indices_);
    }
    return state_ == State::Built;
  }

  mutable std::mutex mutex_;
  mutable State state_ = State::Waiting;
};

}  // namespace mcreg::detail
