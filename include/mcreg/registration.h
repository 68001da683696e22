#pragma once

#include <mcreg/channels/point_fields.h>
#include <mcreg/methods/aligner.h>
#include <mcreg/impl/mixed_point_types.hpp>
#include <mcreg/impl/pcl_flags.hpp>
#include <mcreg/impl/pcl_members.hpp>

#include <pcl/point_types.h>
#include <pcl/registration/registration.h>

/// Point cloud registration by what a sensor measures besides position.
namespace mcreg {
namespace detail {
template <typename PointSource, typename PointTarget>
class PclPlugins;
}

/// What MCGICP, ColorGICP, CCNDT and GSICP share. Everything that `pcl::Registration` offers works through a pointer to
/// it; docs/pcl.md gives the meaning of each of its setters here.
///
/// Setters throw std::invalid_argument on a value that makes no sense, and `align()` does for the base class's. Clouds
/// that cannot be aligned leave the guess, `hasConverged()` false, and the reason in getResult().
template <typename PointSource, typename PointTarget, typename Scalar = float>
class Registration : public detail::PclMembers<PointSource, PointTarget, Scalar> {
  using Base = pcl::Registration<PointSource, PointTarget, Scalar>;

 public:
  using Matrix4 = typename Base::Matrix4;                 ///< A transform.
  using PointCloudSource = pcl::PointCloud<PointSource>;  ///< The cloud that moves.
  using PointCloudTarget = pcl::PointCloud<PointTarget>;  ///< The cloud that stays.
  /// A covariance for each point of a cloud.
  using MatricesVectorConstPtr = typename detail::PclMembers<PointSource, PointTarget, Scalar>::MatricesVectorConstPtr;

  /// The last alignment: the pose in double precision, whether to trust it, and why.
  const Result& getResult() const { return result_; }

  /// Call it again after refilling the same cloud. A null pointer counts as an empty cloud.
  void setInputSource(const typename PointCloudSource::ConstPtr& cloud) override;
  /// What is computed from the target is kept until the next call. A null pointer counts as an empty cloud.
  void setInputTarget(const typename PointCloudTarget::ConstPtr& cloud) override;

  /// Aligns the source, from `guess`, and puts it into `output`: the base class's, for any two point types.
  void align(PointCloudSource& output, const Matrix4& guess = Matrix4::Identity());

  /// The mean squared distance from the aligned source to the target, over the points for which it is at most
  /// `max_squared_distance`: the base class's, for any two point types.
  double getFitnessScore(double max_squared_distance = std::numeric_limits<double>::max()) {
    return detail::fitnessScore(*this->input_, result_.transform, *this->tree_, max_squared_distance);
  }
  /// The same; with `use_indices`, over the points of setIndices() only.
  double getFitnessScore(double max_squared_distance, bool use_indices) {
    if (!use_indices || !chosen_indices_) return getFitnessScore(max_squared_distance);
    const PointCloudSource chosen(*this->input_, *this->indices_);
    return detail::fitnessScore(chosen, result_.transform, *this->tree_, max_squared_distance);
  }
  /// The base class's.
  double getFitnessScore(const std::vector<float>& distances_a, const std::vector<float>& distances_b) {
    return Base::getFitnessScore(distances_a, distances_b);
  }

  /// Exchanges the clouds with all that was computed from them, and drops any indices. Odometry calls this, then sets
  /// the next source, so that each scan is prepared once.
  template <typename P = PointSource>
  void swapSourceAndTarget() {
    static_assert(std::is_same_v<P, PointTarget>, "only clouds of the same point type can be swapped");
    swapClouds(this->target_, typename pcl::PointCloud<P>::ConstPtr(this->input_));
  }

  /// Aligns part of the source. An index outside it makes the next result Status::InvalidInput.
  void setIndices(const pcl::IndicesPtr& indices) override;
  /// The same, from a copy of the indices.
  void setIndices(const pcl::IndicesConstPtr& indices) override;
  /// The same, from a copy of the indices.
  void setIndices(const pcl::PointIndices::ConstPtr& indices) override;
  /// The same, for a window of an organized source.
  void setIndices(std::size_t row, std::size_t column, std::size_t rows, std::size_t columns) override;

  /// Every setting, those of the base class included.
  Options getOptions() const;
  /// Replaces every setting but the method, which is the class's own.
  void setOptions(const Options& options);

  /// The algorithm as published, or with our additions.
  void setPreset(Preset preset) {
    reconfigure([&](Options& o) { o.preset = preset; });
  }
  /// The edge of the finest voxel; 0 takes it from the clouds. There is no need to downsample first.
  void setVoxelSize(double edge) {
    reconfigure([&](Options& o) { o.voxel = edge; });
  }
  /// 0 for OpenMP's default. The result does not depend on it.
  void setNumThreads(int threads) {
    configure([&](Options& o) { o.threads = threads; });
  }
  /// Which parts of the pose may differ from the guess.
  void setDegreesOfFreedom(const DegreesOfFreedom& freedom) {
    configure([&](Options& o) { o.freedom = freedom; });
  }
  /// A pose with a covariance to fuse with the result; also the start, unless `align()` is given another.
  void setPrior(const std::optional<Prior>& prior) {
    configure([&](Options& o) { o.prior = prior; });
  }
  /// How many further starts to try when the first answer is doubtful; 0 for none.
  void setSearchBudget(int starts) {
    configure([&](Options& o) { o.search_budget = starts; });
  }
  /// How far from the start to search. By default, anywhere if `align()` is given no guess or the identity.
  void setReach(Reach reach) {
    configure([&](Options& o) { o.reach = reach; });
  }

  // The interface of PCL's GICP and NDT, as far as it has an effect.

  /// The number of neighbours for each covariance; 0 for the preset's.
  void setCorrespondenceRandomness(int k) {
    reconfigure([&](Options& o) { o.neighbors = k; });
  }
  /// The value set.
  int getCorrespondenceRandomness() const { return options_.neighbors; }
  /// A covariance for each point of the source, which the GICP family then uses instead of its own. As in PCL, call it
  /// after setInputSource(), which forgets them.
  void setSourceCovariances(const MatricesVectorConstPtr& covariances) {
    source_covariances_ = covariances;
    aligner_.forgetSource();
  }
  /// The same for the target.
  void setTargetCovariances(const MatricesVectorConstPtr& covariances) {
    target_covariances_ = covariances;
    aligner_.forgetTarget();
  }
  /// In radians; 0 to derive it from the transformation epsilon.
  void setRotationEpsilon(double angle) {
    configure([&](Options& o) { o.rotation_epsilon = angle; });
  }
  /// The value set.
  double getRotationEpsilon() const { return options_.rotation_epsilon; }
  /// setNumThreads().
  void setNumberOfThreads(unsigned int threads = 0) { setNumThreads(static_cast<int>(threads)); }
  /// Result::iterations.
  int getFinalNumIteration() const { return result_.iterations; }
  /// Result::overlap. Like the score of PCL's NDT it grows with the fit, but on a scale from 0 to 1.
  double getTransformationLikelihood() const { return result_.overlap; }
  /// The same.
  double getTransformationProbability() const { return result_.overlap; }

#if !EIGEN_VERSION_AT_LEAST(3, 3, 90)
  /// @cond
  // Eigen 3.3 gives the base class an operator new that aligns too little for a Result.
  static void* operator new(std::size_t size) { return ::operator new (size, std::align_val_t{alignof(Result)}); }
  static void* operator new(std::size_t size, const std::nothrow_t& tag) noexcept {
    return ::operator new (size, std::align_val_t{alignof(Result)}, tag);
  }
  static void* operator new(std::size_t /*size*/, void* place) { return place; }
  static void operator delete(void* memory) { ::operator delete (memory, std::align_val_t{alignof(Result)}); }
  /// @endcond
#endif

 protected:
  /// @cond Not part of the public interface.
  Registration(Method method, const char* name);

  /// Changes the options, if they stay valid. What was computed from the clouds is kept.
  void configure(const std::function<void(Options&)>& change);
  /// The same, but the clouds are prepared anew.
  void reconfigure(const std::function<void(Options&)>& change);

  /// The channels to align by; `values` may own them.
  virtual CloudView sourceView(const PointCloudSource& cloud, std::vector<float>& values) const;
  virtual CloudView targetView(const PointCloudTarget& cloud, std::vector<float>& values) const;

  void computeTransformation(PointCloudSource& output, const Matrix4& guess) override;

  detail::Aligner aligner_;
  /// @endcond

 private:
  // Hidden, so that pcl::make_shared does not take Eigen's allocator, which aligns too little for a Result.
  using _custom_allocator_type_trait = void;  // NOLINT(readability-identifier-naming, bugprone-reserved-identifier)

  void swapClouds(typename PointCloudSource::ConstPtr source, typename PointCloudTarget::ConstPtr target);
  void checkIndices();
  void warnOfUnusedSettings();
  detail::Callbacks callbacks(detail::PclPlugins<PointSource, PointTarget>& plugins);

  Options options_;
  Result result_;
  MatricesVectorConstPtr source_covariances_, target_covariances_;
  pcl::IndicesPtr chosen_indices_;                  // As the user gave them; the base class sees only valid ones.
  pcl::IndicesPtr::element_type prepared_indices_;  // Those that the kept source was prepared with.
  bool indices_valid_ = true;
};

}  // namespace mcreg

#include <mcreg/impl/registration.hpp>
