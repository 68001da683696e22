#pragma once

#include <mcreg/core/pose.h>

#include <pcl/registration/default_convergence_criteria.h>
#include <pcl/registration/registration.h>

#include <set>

namespace pcl {
template <typename Point>
class VoxelGridCovariance;
}

namespace mcreg::detail {

/// The public members of PCL's GICP and NDT that play no part in our alignment, so that code which moves over compiles.
/// Their setters warn once, and their getters give the value set, or PCL's default. docs/pcl.md lists them.
template <typename PointSource, typename PointTarget, typename Scalar>
class PclMembers : public pcl::Registration<PointSource, PointTarget, Scalar> {
  using Base = pcl::Registration<PointSource, PointTarget, Scalar>;
  using Indices = pcl::IndicesPtr::element_type;

 public:
  using MatricesVector = std::vector<Eigen::Matrix3d, Eigen::aligned_allocator<Eigen::Matrix3d>>;
  using MatricesVectorPtr = pcl::shared_ptr<MatricesVector>;
  using MatricesVectorConstPtr = pcl::shared_ptr<const MatricesVector>;
  using InputKdTree = typename Base::KdTree;
  using InputKdTreePtr = typename Base::KdTreePtr;
  using Vector3 = Eigen::Matrix<Scalar, 3, 1>;
  using Vector4 = Eigen::Matrix<Scalar, 4, 1>;
  using Vector6d = mcreg::Vector6d;
  using Matrix3 = Eigen::Matrix<Scalar, 3, 3>;
  using Matrix4 = typename Base::Matrix4;
  using Matrix6d = mcreg::Matrix6d;
  using AngleAxis = Eigen::AngleAxis<Scalar>;
  using Affine3 = Eigen::Transform<Scalar, 3, Eigen::Affine>;

  // PCL's GICP makes these public.
  using Base::converged_, Base::nr_iterations_, Base::final_transformation_, Base::max_iterations_, Base::reg_name_;
  using Base::corr_dist_threshold_, Base::inlier_threshold_, Base::transformation_epsilon_, Base::update_visualizer_;
  using Base::indices_, Base::input_, Base::target_, Base::tree_, Base::tree_reciprocal_;
  using Base::min_number_correspondences_, Base::previous_transformation_, Base::transformation_;

  void useBFGS() { warnOnce(__func__); }

  void setMinPointPerVoxel(unsigned int /*points*/) { warnOnce(__func__); }
  template <typename Search>
  void setNeighborhoodSearchMethod(const Search& /*method*/) {
    warnOnce(__func__);
  }

  void setMaximumOptimizerIterations(int iterations) {
    warnOnce(__func__);
    inner_iterations_ = iterations;
  }
  void setTranslationGradientTolerance(double tolerance) {
    warnOnce(__func__);
    translation_tolerance_ = tolerance;
  }
  void setRotationGradientTolerance(double tolerance) {
    warnOnce(__func__);
    rotation_tolerance_ = tolerance;
  }
  void setUseReciprocalCorrespondences(bool use) {
    warnOnce(__func__);
    reciprocal_ = use;
  }
  void setResolution(float edge) {
    warnOnce(__func__);
    resolution_ = edge;
  }
  void setStepSize(double length) {
    warnOnce(__func__);
    step_size_ = length;
  }
  void setOutlierRatio(double ratio) {
    warnOnce(__func__);
    outlier_ratio_ = ratio;
  }
  void setOulierRatio(double ratio) { setOutlierRatio(ratio); }  // As PCL spelled it before 1.15.

  int getMaximumOptimizerIterations() const { return inner_iterations_; }
  double getTranslationGradientTolerance() const { return translation_tolerance_; }
  double getRotationGradientTolerance() const { return rotation_tolerance_; }
  bool getUseReciprocalCorrespondences() const { return reciprocal_; }
  float getResolution() const { return resolution_; }
  double getStepSize() const { return step_size_; }
  double getOutlierRatio() const { return outlier_ratio_; }
  double getOulierRatio() const { return outlier_ratio_; }

  /// Tells how the last alignment ended. Its setters have no effect.
  typename pcl::registration::DefaultConvergenceCriteria<Scalar>::Ptr getConvergeCriteria() {
    using Criteria = pcl::registration::DefaultConvergenceCriteria<Scalar>;
    typename Criteria::Ptr criteria(new Criteria(nr_iterations_, transformation_, *this->correspondences_));
    criteria->setConvergenceState(converged_                          ? Criteria::CONVERGENCE_CRITERIA_TRANSFORM
                                  : nr_iterations_ >= max_iterations_ ? Criteria::CONVERGENCE_CRITERIA_ITERATIONS
                                                                      : Criteria::CONVERGENCE_CRITERIA_NOT_CONVERGED);
    return criteria;
  }

  /// The target as PCL's NDT would grid it at getResolution(), built anew for each call. The caller includes
  /// <pcl/filters/voxel_grid_covariance.h>, and links PCL's filters.
  template <typename Grid = pcl::VoxelGridCovariance<PointTarget>>
  const Grid& getTargetCells() const {
    const std::shared_ptr<Grid> grid(new Grid);
    grid->setLeafSize(resolution_, resolution_, resolution_);
    grid->setInputCloud(target_);
    grid->filter(true);
    cells_ = grid;
    return *grid;
  }

  /// From x, y, z and angles about x, y and z, as in PCL's NDT.
  static void convertTransform(const Vector6d& x, Affine3& transform) {
    const auto turn = [&](int axis) { return Eigen::AngleAxisd(x[3 + axis], Eigen::Vector3d::Unit(axis)); };
    transform = (Eigen::Translation3d(x.head<3>()) * turn(0) * turn(1) * turn(2)).template cast<Scalar>();
  }
  static void convertTransform(const Vector6d& x, Matrix4& transform) {
    Affine3 affine;
    convertTransform(x, affine);
    transform = affine.matrix();
  }

  /// g[3 + k] = tr(∂R/∂x[3 + k] · m), for R = Rz(x[5]) Ry(x[4]) Rx(x[3]), as in PCL's GICP.
  void computeRDerivative(const Vector6d& x, const Eigen::Matrix3d& m, Vector6d& g) const {
    for (int k = 0; k < 3; ++k) {
      Eigen::Matrix3d product = m;
      for (int axis = 0; axis < 3; ++axis) {
        product = Eigen::AngleAxisd(x[3 + axis], Eigen::Vector3d::Unit(axis)) * product;
        if (axis == k) product = skew<double>(Eigen::Vector3d::Unit(axis)) * product;
      }
      g[3 + k] = product.trace();
    }
  }

  /// The identity: our weights belong to voxels, not to input points.
  const Eigen::Matrix3d& mahalanobis(std::size_t /*point*/) const {
    static const Eigen::Matrix3d kIdentity = Eigen::Matrix3d::Identity();
    return kIdentity;
  }

  /// The rigid motion that fits the given pairs best under those weights. Throws std::invalid_argument for fewer than
  /// three pairs, and std::out_of_range for an index outside its cloud.
  void estimateRigidTransformationNewton(const pcl::PointCloud<PointSource>& source, const Indices& source_indices,
                                         const pcl::PointCloud<PointTarget>& target, const Indices& target_indices,
                                         Matrix4& transform) {
    if (source_indices.size() < 3 || source_indices.size() != target_indices.size())
      throw std::invalid_argument("a rigid motion needs three or more pairs of points");
    const auto gather = [](const auto& cloud, const Indices& indices) {
      std::vector<Eigen::Vector3d> points;
      points.reserve(indices.size());
      for (const auto i : indices) points.emplace_back(cloud.at(i).x, cloud.at(i).y, cloud.at(i).z);
      return points;
    };
    transform =
        fitPairs(gather(source, source_indices), gather(target, target_indices)).matrix().template cast<Scalar>();
  }
  void estimateRigidTransformationBFGS(const pcl::PointCloud<PointSource>& source, const Indices& source_indices,
                                       const pcl::PointCloud<PointTarget>& target, const Indices& target_indices,
                                       Matrix4& transform) {
    estimateRigidTransformationNewton(source, source_indices, target, target_indices, transform);
  }

 protected:
  void warnOnce(const std::string& setting) {
    if (warned_.insert(setting).second)
      PCL_WARN("[mcreg::%s] %s has no effect on this method.\n", reg_name_.c_str(), setting.c_str());
  }

 private:
  std::set<std::string> warned_;
  int inner_iterations_ = 20;
  double translation_tolerance_ = 1e-2, rotation_tolerance_ = 1e-2, step_size_ = 0.1, outlier_ratio_ = 0.55;
  float resolution_ = 1;
  bool reciprocal_ = false;
  mutable std::shared_ptr<const void> cells_;
};

}  // namespace mcreg::detail
