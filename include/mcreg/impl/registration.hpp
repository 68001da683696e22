#pragma once

#include <mcreg/registration.h>
#include <mcreg/impl/lazy_kd_tree.hpp>
#include <mcreg/impl/pcl_plugins.hpp>

/// @cond
namespace mcreg {

template <typename S, typename T, typename Scalar>
Registration<S, T, Scalar>::Registration(Method method, const char* name) {
  this->reg_name_ = name;
  this->max_iterations_ = options_.max_iterations;
  this->tree_.reset(new detail::LazyKdTree<T>);
  // Without both clouds, the base class's align() would return early and leave the last result standing.
  this->input_.reset(new PointCloudSource);
  this->target_.reset(new PointCloudTarget);
  options_.method = method;
}

template <typename S, typename T, typename Scalar>
void Registration<S, T, Scalar>::setInputSource(const typename PointCloudSource::ConstPtr& cloud) {
  this->input_ = cloud ? cloud : typename PointCloudSource::ConstPtr(new PointCloudSource);
  this->source_cloud_updated_ = true;
  source_covariances_.reset();
  aligner_.forgetSource();
  checkIndices();
}

template <typename S, typename T, typename Scalar>
void Registration<S, T, Scalar>::setInputTarget(const typename PointCloudTarget::ConstPtr& cloud) {
  this->target_ = cloud ? cloud : typename PointCloudTarget::ConstPtr(new PointCloudTarget);
  this->target_cloud_updated_ = true;
  target_covariances_.reset();
  aligner_.forgetTarget();
}

template <typename S, typename T, typename Scalar>
void Registration<S, T, Scalar>::align(PointCloudSource& output, const Matrix4& guess) {
  if constexpr (std::is_same_v<S, T>) {
    Base::align(output, guess);
  } else {
    if (std::exchange(this->target_cloud_updated_, false) && !this->force_no_recompute_)
      this->tree_->setInputCloud(this->target_);
    pcl::PCLBase<S>::initCompute();
    output = chosen_indices_ ? PointCloudSource(*this->input_, *this->indices_) : *this->input_;
    computeTransformation(output, guess);
  }
}

template <typename S, typename T, typename Scalar>
void Registration<S, T, Scalar>::swapClouds(typename PointCloudSource::ConstPtr source,
                                            typename PointCloudTarget::ConstPtr target) {
  if (!prepared_indices_.empty()) aligner_.forgetSource();
  prepared_indices_.clear();
  this->input_ = std::move(source);
  this->target_ = std::move(target);
  this->source_cloud_updated_ = this->target_cloud_updated_ = true;
  aligner_.swap();
  source_covariances_.swap(target_covariances_);
  std::swap(options_.source_attitude, options_.target_attitude);
  if (chosen_indices_) setIndices(pcl::IndicesPtr());
}

template <typename S, typename T, typename Scalar>
void Registration<S, T, Scalar>::setIndices(const pcl::IndicesPtr& indices) {
  chosen_indices_ = indices;
  this->indices_.reset();
  checkIndices();
}

template <typename S, typename T, typename Scalar>
void Registration<S, T, Scalar>::setIndices(const pcl::IndicesConstPtr& indices) {
  setIndices(pcl::IndicesPtr(indices ? new pcl::IndicesPtr::element_type(*indices) : nullptr));
}

template <typename S, typename T, typename Scalar>
void Registration<S, T, Scalar>::setIndices(const pcl::PointIndices::ConstPtr& indices) {
  setIndices(pcl::IndicesPtr(indices ? new pcl::IndicesPtr::element_type(indices->indices) : nullptr));
}

template <typename S, typename T, typename Scalar>
void Registration<S, T, Scalar>::setIndices(std::size_t row, std::size_t column, std::size_t rows,
                                            std::size_t columns) {
  const std::size_t height = this->input_->height, width = this->input_->width;
  const bool inside = row <= height && rows <= height - row && column <= width && columns <= width - column;
  const pcl::IndicesPtr indices(new pcl::IndicesPtr::element_type(inside ? rows * columns : 1, -1));
  for (std::size_t i = 0; inside && i < indices->size(); ++i)
    (*indices)[i] = (row + i / columns) * width + column + i % columns;
  setIndices(indices);
}

/// The base class's align() reads the indexed points before we are called, so it must never see a bad index.
template <typename S, typename T, typename Scalar>
void Registration<S, T, Scalar>::checkIndices() {
  const auto inside = [&](auto index) { return static_cast<std::size_t>(index) < this->input_->size(); };
  indices_valid_ = !chosen_indices_ || std::all_of(chosen_indices_->begin(), chosen_indices_->end(), inside);
  this->use_indices_ = chosen_indices_ != nullptr;
  if (!chosen_indices_) return;
  this->fake_indices_ = false;
  this->indices_ = indices_valid_ ? chosen_indices_ : pcl::IndicesPtr(new pcl::IndicesPtr::element_type);
}

template <typename S, typename T, typename Scalar>
Options Registration<S, T, Scalar>::getOptions() const {
  constexpr double kNoLimit = 1e15;  // PCL's default is the root of the largest double.
  Options options = options_;
  options.max_iterations = this->max_iterations_;
  options.max_distance = this->corr_dist_threshold_ >= kNoLimit ? 0 : this->corr_dist_threshold_;
  options.translation_epsilon = this->transformation_epsilon_;
  options.cost_epsilon = std::max(0.0, this->euclidean_fitness_epsilon_);
  if (const double cosine = this->transformation_rotation_epsilon_; cosine > 0)
    options.rotation_epsilon = std::acos(std::min(cosine, 1.0));
  return options;
}

template <typename S, typename T, typename Scalar>
void Registration<S, T, Scalar>::setOptions(const Options& options) {
  reconfigure([&](Options& own) {
    Options changed = options;
    changed.method = own.method;
    changed.algorithm = own.algorithm;
    own = std::move(changed);
  });
  this->max_iterations_ = options.max_iterations;
  this->corr_dist_threshold_ =
      options.max_distance > 0 ? options.max_distance : std::sqrt(std::numeric_limits<double>::max());
  this->transformation_epsilon_ = options.translation_epsilon;
  this->transformation_rotation_epsilon_ = 0;
  this->euclidean_fitness_epsilon_ = options.cost_epsilon;
}

template <typename S, typename T, typename Scalar>
void Registration<S, T, Scalar>::configure(const std::function<void(Options&)>& change) {
  Options changed = options_;
  change(changed);
  detail::validate(changed);
  options_ = std::move(changed);
}

template <typename S, typename T, typename Scalar>
void Registration<S, T, Scalar>::reconfigure(const std::function<void(Options&)>& change) {
  configure(change);
  aligner_.forgetSource();
  aligner_.forgetTarget();
}

template <typename S, typename T, typename Scalar>
CloudView Registration<S, T, Scalar>::sourceView(const PointCloudSource& cloud, std::vector<float>& /*values*/) const {
  return viewOf(cloud);
}

template <typename S, typename T, typename Scalar>
CloudView Registration<S, T, Scalar>::targetView(const PointCloudTarget& cloud, std::vector<float>& /*values*/) const {
  return viewOf(cloud);
}

template <typename S, typename T, typename Scalar>
void Registration<S, T, Scalar>::warnOfUnusedSettings() {
  if (this->ransac_iterations_ > 0) this->warnOnce("setRANSACIterations");
  if (this->inlier_threshold_ != 0.05) this->warnOnce("setRANSACOutlierRejectionThreshold");
  if (this->transformation_estimation_) this->warnOnce("setTransformationEstimation");
  if (this->correspondence_estimation_ && !detail::takesCorrespondences(options_))
    this->warnOnce("setCorrespondenceEstimation");
  if (source_covariances_ && !detail::takesCovariances(options_)) this->warnOnce("setSourceCovariances");
  if (target_covariances_ && !detail::takesCovariances(options_)) this->warnOnce("setTargetCovariances");
  if (detail::matchesPoints(options_)) return;
  if (getOptions().max_distance > 0) this->warnOnce("setMaxCorrespondenceDistance");
  if (!this->correspondence_rejectors_.empty()) this->warnOnce("addCorrespondenceRejector");
}

/// Lets the user's covariances, correspondence estimation, rejectors and visualization callback take part.
template <typename S, typename T, typename Scalar>
detail::Callbacks Registration<S, T, Scalar>::callbacks(detail::PclPlugins<S, T>& plugins) {
  detail::Callbacks callbacks;
  // A list of the wrong length gives NaN, which the library refuses.
  const auto covarianceIn = [](const MatricesVectorConstPtr& list, std::size_t size,
                               std::size_t point) -> Eigen::Matrix3d {
    return list->size() == size && point < size ? (*list)[point] : Eigen::Matrix3d::Constant(NAN);
  };
  if (source_covariances_ && !source_covariances_->empty()) {
    callbacks.source_covariances = [this, covarianceIn](std::size_t i) {
      return covarianceIn(source_covariances_, this->input_->size(), (*this->indices_)[i]);
    };
  }
  if (target_covariances_ && !target_covariances_->empty()) {
    callbacks.target_covariances = [this, covarianceIn](std::size_t i) {
      return covarianceIn(target_covariances_, this->target_->size(), i);
    };
  }
  if (this->correspondence_estimation_) {
    callbacks.search = [this, &plugins](const Eigen::Matrix4d& pose, double gate, std::vector<detail::Match>& matches) {
      plugins.estimate(*this->correspondence_estimation_, pose, gate, matches);
    };
  }
  if (this->correspondence_rejectors_.empty() && !this->update_visualizer_) return callbacks;
  callbacks.review = [this, &plugins](const Eigen::Matrix4d& pose, std::vector<detail::Match>& matches) {
    pcl::Correspondences& kept = *this->correspondences_;
    kept = plugins.toCorrespondences(matches);
    for (const auto& rejector : this->correspondence_rejectors_) plugins.reject(*rejector, pose, kept);
    matches = plugins.toMatches(kept);
    if (!this->update_visualizer_) return;
    pcl::IndicesPtr::element_type sources, targets;
    for (const pcl::Correspondence& pair : kept) {
      sources.push_back(pair.index_query);
      targets.push_back(pair.index_match);
    }
    this->update_visualizer_(plugins.movedSource(pose), sources, *this->target_, targets);
  };
  return callbacks;
}

/// The base class has copied the indexed source points into `output`, and has not applied the guess.
template <typename S, typename T, typename Scalar>
void Registration<S, T, Scalar>::computeTransformation(PointCloudSource& output, const Matrix4& guess) {
  warnOfUnusedSettings();
  result_ = {};
  if (chosen_indices_ ? *chosen_indices_ != prepared_indices_ || chosen_indices_->empty()
                      : !prepared_indices_.empty()) {
    aligner_.forgetSource();
    prepared_indices_ = chosen_indices_ ? *chosen_indices_ : pcl::IndicesPtr::element_type();
  }
  output.sensor_origin_ = this->input_->sensor_origin_;
  output.sensor_orientation_ = this->input_->sensor_orientation_;
  std::vector<float> source_values, target_values;
  // align() without a guess passes the identity.
  const auto start =
      guess == Matrix4::Identity() ? std::nullopt : std::optional<Eigen::Matrix4d>(guess.template cast<double>());
  detail::PclPlugins<S, T> plugins(*this->input_, *this->indices_, this->target_);
  result_ = aligner_.align(sourceView(output, source_values), targetView(*this->target_, target_values), getOptions(),
                           start, callbacks(plugins));
  if (!indices_valid_) {
    result_.status = Status::InvalidInput;
    result_.message = "an index lies outside the source cloud";
  }

  this->converged_ = result_.converged;
  this->nr_iterations_ = result_.iterations;
  this->final_transformation_ = result_.transform.cast<Scalar>();
  detail::transformCloud(result_.transform, output);
  if (&output == this->input_.get() || output.empty()) aligner_.forgetSource();
}

#ifndef PCL_NO_PRECOMPILE
extern template class Registration<pcl::PointXYZ, pcl::PointXYZ>;
extern template class Registration<pcl::PointXYZI, pcl::PointXYZI>;
extern template class Registration<pcl::PointXYZRGB, pcl::PointXYZRGB>;
extern template class Registration<pcl::PointXYZRGBA, pcl::PointXYZRGBA>;
#endif

}  // namespace mcreg
/// @endcond
