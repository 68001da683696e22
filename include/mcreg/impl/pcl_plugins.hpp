#pragma once

#include <mcreg/methods/aligner.h>
#include <mcreg/impl/transform_cloud.hpp>

#include <pcl/conversions.h>
#include <pcl/registration/registration.h>

#include <cstring>
#include <typeinfo>
#include <unordered_map>

namespace mcreg::detail {

/// Runs PCL's correspondence estimation and rejectors during one alignment.
///
/// They expect the source to be moved to the present pose, as in PCL's ICP. The methods match one point for each voxel,
/// so only those points are moved, and an iteration's time does not grow with the size of the source.
template <typename PointSource, typename PointTarget>
class PclPlugins {
 public:
  using Source = pcl::PointCloud<PointSource>;
  using Target = pcl::PointCloud<PointTarget>;
  using Indices = pcl::IndicesPtr::element_type;
  using Rejector = pcl::registration::CorrespondenceRejector;

  /// A Match names its source point by its place in `indices`.
  PclPlugins(const Source& source, const Indices& indices, typename Target::ConstPtr target)
      : source_(source), indices_(indices), target_(std::move(target)) {}

  /// The matches in PCL's terms.
  pcl::Correspondences toCorrespondences(const std::vector<Match>& matches) {
    pcl::Correspondences correspondences;
    places_.clear();
    for (const Match& match : matches) {
      const auto index =
          static_cast<typename Indices::value_type>(std::min<std::size_t>(indices_[match.source], source_.size() - 1));
      places_[index] = match.source;
      correspondences.emplace_back(index, match.target, match.squared_distance);
    }
    return correspondences;
  }

  /// The reverse. Correspondences of other source points than the last toCorrespondences() gave are left out, and so
  /// are those with no target point.
  std::vector<Match> toMatches(const pcl::Correspondences& correspondences) const {
    std::vector<Match> matches;
    for (const pcl::Correspondence& found : correspondences) {
      const auto place = places_.find(found.index_query);
      if (place == places_.end() || static_cast<std::size_t>(found.index_match) >= target_->size()) continue;
      matches.push_back({place->second, static_cast<std::uint32_t>(found.index_match), found.distance});
    }
    return matches;
  }

  /// As Search. The estimator gets the whole source, with indices that name the points to match.
  template <typename Estimator>
  void estimate(Estimator& estimator, const Eigen::Matrix4d& pose, double max_distance, std::vector<Match>& matches) {
    if (!partly_moved_) {
      partly_moved_.reset(new Source(source_));
      estimator.setInputTarget(target_);
      if (kHas<Normal, PointTarget> && estimator.requiresTargetNormals()) estimator.setTargetNormals(targetBlob());
    }
    const pcl::Correspondences queries = toCorrespondences(matches);
    const Source points = movedPoints(pose, queries);
    const pcl::IndicesPtr wanted(new Indices(queries.size()));
    for (std::size_t k = 0; k < queries.size(); ++k) {
      (*wanted)[k] = queries[k].index_query;
      (*partly_moved_)[queries[k].index_query] = points[k];
    }
    estimator.setInputSource(partly_moved_);
    estimator.setIndicesSource(wanted);
    if (kHas<Normal, PointSource> && estimator.requiresSourceNormals())
      estimator.setSourceNormals(blobOf(*partly_moved_));
    pcl::Correspondences found;
    estimator.determineCorrespondences(found, max_distance);
    matches = toMatches(found);
  }

  /// Leaves in `correspondences` those that the rejector keeps.
  void reject(Rejector& rejector, const Eigen::Matrix4d& pose, pcl::Correspondences& correspondences) {
    if (correspondences.empty()) return;
    if (std::find(has_target_.begin(), has_target_.end(), &rejector) == has_target_.end()) {
      if (rejector.requiresTargetPoints()) rejector.setTargetPoints(targetBlob());
      if (rejector.requiresTargetNormals()) rejector.setTargetNormals(targetBlob());
      has_target_.push_back(&rejector);
    }
    // PCL's rejectors copy the cloud that they are given, and read only its matched points. So they get just those,
    // numbered anew. A rejector of the user's may know the source's own numbers, so it gets the whole cloud if it asks.
    const bool wants_source = rejector.requiresSourcePoints() || rejector.requiresSourceNormals();
    const bool renumbers = wants_source && isPartOfPcl(rejector);
    if (wants_source) {
      const auto blob = blobOf(renumbers ? movedPoints(pose, correspondences) : movedSource(pose));
      if (rejector.requiresSourcePoints()) rejector.setSourcePoints(blob);
      if (rejector.requiresSourceNormals()) rejector.setSourceNormals(blob);
    }
    const pcl::CorrespondencesPtr input(new pcl::Correspondences(correspondences));
    for (std::size_t k = 0; renumbers && k < input->size(); ++k) (*input)[k].index_query = k;
    rejector.setInputCorrespondences(input);
    pcl::Correspondences kept = *input;
    rejector.getCorrespondences(kept);
    for (std::size_t k = 0; renumbers && k < kept.size(); ++k)
      kept[k].index_query = correspondences.at(kept[k].index_query).index_query;
    correspondences.swap(kept);
  }

  Source movedSource(const Eigen::Matrix4d& pose) const {
    Source moved = source_;
    transformCloud(pose, moved);
    return moved;
  }

 private:
  /// By the namespace in the mangled name of its type.
  static bool isPartOfPcl(const Rejector& rejector) {
    return std::strstr(typeid(rejector).name(), "N3pcl12registration") == typeid(rejector).name();
  }

  template <typename Cloud>
  static pcl::PCLPointCloud2::ConstPtr blobOf(const Cloud& cloud) {
    const pcl::PCLPointCloud2::Ptr blob(new pcl::PCLPointCloud2);
    pcl::toPCLPointCloud2(cloud, *blob);
    return blob;
  }

  const pcl::PCLPointCloud2::ConstPtr& targetBlob() {
    if (!target_blob_) target_blob_ = blobOf(*target_);
    return target_blob_;
  }

  /// The source point of each correspondence, moved by `pose`.
  Source movedPoints(const Eigen::Matrix4d& pose, const pcl::Correspondences& correspondences) const {
    Source points;
    points.reserve(correspondences.size());
    for (const pcl::Correspondence& pair : correspondences) points.push_back(source_.at(pair.index_query));
    transformCloud(pose, points);
    return points;
  }

  const Source& source_;
  const Indices& indices_;
  typename Target::ConstPtr target_;
  std::unordered_map<typename Indices::value_type, std::uint32_t> places_;  ///< Of source points in `indices_`.
  typename Source::Ptr partly_moved_;
  pcl::PCLPointCloud2::ConstPtr target_blob_;
  std::vector<const Rejector*> has_target_;
};

}  // namespace mcreg::detail
