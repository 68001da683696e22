#include <ceres/ceres.h>
#include <ceres/normal_prior.h>
#include <ceres/rotation.h>
#include <mcreg/core/eigenpairs.h>
#include <mcreg/core/require.h>
#include <mcreg/slam/pose_graph.h>

#include "slam/graph/chordal.h"

namespace mcreg::slam {
namespace {

using detail::Pose;

constexpr double kRobustWidth = 5;  // Standard deviations at which a robust edge starts to give way.

/// S with SᵀS = Ω, which may be singular.
Matrix6d squareRoot(const Matrix6d& information) {
  const detail::Eigenpairs pairs = detail::eigenpairs(information, 6);
  return pairs.values.cwiseMax(0).cwiseSqrt().asDiagonal() * pairs.vectors.transpose();
}

template <typename T>
void weigh(const Matrix6d& root, const T* error, T* residuals) {
  for (int r = 0; r < 6; ++r) {
    residuals[r] = T(0);
    for (int c = 0; c < 6; ++c) residuals[r] += root(r, c) * error[c];
  }
}

/// A vertex is x, y, θ.
struct PlanarError {
  Eigen::Vector3d measured;
  Matrix6d root;

  template <typename T>
  bool operator()(const T* from, const T* to, T* residuals) const {
    const T heading = from[2] + measured.z(), angle = to[2] - heading;
    const T x = to[0] - from[0] - (ceres::cos(from[2]) * measured.x() - ceres::sin(from[2]) * measured.y());
    const T y = to[1] - from[1] - (ceres::sin(from[2]) * measured.x() + ceres::cos(from[2]) * measured.y());
    const T c = ceres::cos(heading), s = ceres::sin(heading);
    const T error[6] = {c * x + s * y, c * y - s * x, T(0),
                        T(0),          T(0),          ceres::atan2(ceres::sin(angle), ceres::cos(angle))};
    weigh(root, error, residuals);
    return true;
  }
};

/// A vertex is its position, then the rotation vector that turns its first orientation into its present one. That stays
/// far from its singularity, and needs none of the manifold classes that differ between versions of Ceres.
struct SpatialError {
  Eigen::Quaterniond first_from, first_to, measured_turn;
  Eigen::Vector3d measured_shift;
  Matrix6d root;

  template <typename T>
  static Eigen::Quaternion<T> orientation(const Eigen::Quaterniond& first, const T* vertex) {
    T q[4];
    ceres::AngleAxisToQuaternion(vertex + 3, q);
    return Eigen::Quaternion<T>(q[0], q[1], q[2], q[3]) * first.cast<T>();
  }

  template <typename T>
  bool operator()(const T* from, const T* to, T* residuals) const {
    using Vector = Eigen::Matrix<T, 3, 1>;
    const Eigen::Quaternion<T> into_from = orientation(first_from, from).conjugate(),
                               undo = measured_turn.conjugate().cast<T>();
    const Vector shift = undo * (into_from * (Vector(to) - Vector(from)) - measured_shift.cast<T>());
    const Eigen::Quaternion<T> turn = undo * into_from * orientation(first_to, to);
    const T sign(turn.w() < T(0) ? -1 : 1);
    const T error[6] = {shift.x(), shift.y(), shift.z(), sign * turn.x(), sign * turn.y(), sign * turn.z()};
    weigh(root, error, residuals);
    return true;
  }
};

/// R (up - bias) - vertical. `shared` holds the world's vertical, then the accelerometer's bias.
struct TiltError {
  Eigen::Quaterniond first;
  Eigen::Vector3d up;
  double sigma;

  template <typename T>
  bool operator()(const T* vertex, const T* shared, T* residuals) const {
    using Vector = Eigen::Matrix<T, 3, 1>;
    const Vector error =
        SpatialError::orientation(first, vertex) * (up.cast<T>() - Vector(shared + 3)) - Vector(shared);
    for (int k = 0; k < 3; ++k) {
      residuals[k] = error[k] / sigma;
      residuals[3 + k] = T(0);  // With as many as an edge has, Ceres compiles nothing new.
    }
    return true;
  }
};

class Optimization {
 public:
  explicit Optimization(const PoseGraph& graph) : planar_(graph.planar) {
    for (const PoseGraph::Vertex& vertex : graph.vertices) {
      const Pose pose(vertex.pose);
      turns_.emplace_back(pose.linear());
      states_.emplace_back(Vector6d::Zero()).head<3>() = planar_ ? planarState(pose) : pose.translation();
    }
    for (Vector6d& state : states_) problem_.AddParameterBlock(state.data(), planar_ ? 3 : 6);
    for (const PoseGraph::Edge& edge : graph.edges) addEdge(edge);
    if (!planar_) addVerticals(graph);
    const bool any_fixed =
        std::any_of(graph.vertices.begin(), graph.vertices.end(), [](const auto& v) { return v.fixed; });
    for (std::size_t i = 0; i < states_.size(); ++i) {
      if (any_fixed ? graph.vertices[i].fixed : i == 0) problem_.SetParameterBlockConstant(states_[i].data());
    }
  }

  /// Huber's loss first, which lets a true closure pull in a long drift; then Cauchy's, which lets go of a false one.
  GraphSummary run() {
    GraphSummary summary;
    solve(summary);
    for (ceres::LossFunctionWrapper* loss : losses_)
      loss->Reset(new ceres::CauchyLoss(kRobustWidth), ceres::TAKE_OWNERSHIP);
    if (!losses_.empty()) solve(summary);
    summary.final_chi2 = chi2();
    return summary;
  }

  double chi2() { return evaluate(/*with_losses=*/false); }
  double robustCost() { return evaluate(/*with_losses=*/true); }

  Eigen::Matrix4d pose(std::size_t i) const {
    const Vector6d& state = states_[i];
    if (planar_) return detail::planarPose(state[0], state[1], state[2]).matrix();
    return Pose(Eigen::Translation3d(state.head<3>()) * SpatialError::orientation(turns_[i], state.data()).normalized())
        .matrix();
  }

 private:
  static Eigen::Vector3d planarState(const Pose& pose) {
    return {pose.translation().x(), pose.translation().y(), detail::yawOf(pose.linear())};
  }

  void addEdge(const PoseGraph::Edge& edge) {
    const Pose measured(edge.measurement);
    const Matrix6d root = squareRoot(edge.information);
    ceres::CostFunction* cost = nullptr;
    if (planar_) {
      cost = new ceres::AutoDiffCostFunction<PlanarError, 6, 3, 3>(new PlanarError{planarState(measured), root});
    } else {
      cost = new ceres::AutoDiffCostFunction<SpatialError, 6, 6, 6>(new SpatialError{
          turns_[edge.from], turns_[edge.to], Eigen::Quaterniond(measured.linear()), measured.translation(), root});
    }
    if (edge.robust)
      losses_.push_back(new ceres::LossFunctionWrapper(new ceres::HuberLoss(kRobustWidth), ceres::TAKE_OWNERSHIP));
    edges_.push_back(problem_.AddResidualBlock(cost, edge.robust ? losses_.back() : nullptr, states_[edge.from].data(),
                                               states_[edge.to].data()));
  }

  void addVerticals(const PoseGraph& graph) {
    constexpr double kBiasSigma = 0.02;  // Of g.
    for (std::size_t i = 0; i < states_.size(); ++i) {
      const PoseGraph::Vertex& vertex = graph.vertices[i];
      if (!(vertex.up_sigma > 0)) continue;
      if (!problem_.HasParameterBlock(vertical_.data())) {
        vertical_.head<3>() = turns_[i] * vertex.up;
        ceres::Matrix of_bias = ceres::Matrix::Zero(3, 6);
        of_bias.rightCols(3).diagonal().setConstant(1 / kBiasSigma);
        problem_.AddResidualBlock(new ceres::NormalPrior(of_bias, ceres::Vector::Zero(6)), nullptr, vertical_.data());
      }
      problem_.AddResidualBlock(
          new ceres::AutoDiffCostFunction<TiltError, 6, 6, 6>(new TiltError{turns_[i], vertex.up, vertex.up_sigma}),
          new ceres::HuberLoss(kRobustWidth), states_[i].data(), vertical_.data());
    }
  }

  double evaluate(bool with_losses) {
    ceres::Problem::EvaluateOptions options;
    options.apply_loss_function = with_losses;
    if (!with_losses) options.residual_blocks = edges_;
    double half = HUGE_VAL;
    problem_.Evaluate(options, &half, nullptr, nullptr, nullptr);
    return 2 * half;
  }

  void solve(GraphSummary& summary) {
    ceres::Solver::Options options;
    options.linear_solver_type = options.sparse_linear_algebra_library_type == ceres::NO_SPARSE
                                     ? ceres::DENSE_NORMAL_CHOLESKY
                                     : ceres::SPARSE_NORMAL_CHOLESKY;
    options.max_num_iterations = 500;
    options.function_tolerance = 1e-9;
    options.parameter_tolerance = 1e-12;
    options.initial_trust_region_radius = 1e8;  // A long chain bends far more easily than any one edge does.
    options.logging_type = ceres::SILENT;
    ceres::Solver::Summary report;
    ceres::Solve(options, &problem_, &report);
    summary.iterations += std::max(0, static_cast<int>(report.iterations.size()) - 1);
    summary.converged = report.termination_type == ceres::CONVERGENCE;
  }

  bool planar_;
  std::vector<Eigen::Quaterniond> turns_;
  std::vector<Vector6d> states_;
  Vector6d vertical_ = Vector6d::Zero();  // As TiltError has it.
  std::vector<ceres::ResidualBlockId> edges_;
  std::vector<ceres::LossFunctionWrapper*> losses_;  // The problem owns them.
  ceres::Problem problem_;
};

}  // namespace

GraphSummary optimize(PoseGraph& graph) {
  for (const PoseGraph::Edge& edge : graph.edges) {
    detail::require(edge.from != edge.to && std::max(edge.from, edge.to) < graph.vertices.size(),
                    "an edge must join two different vertices");
    detail::require(edge.measurement.allFinite() && edge.information.allFinite(), "an edge must be finite");
  }
  for (const PoseGraph::Vertex& vertex : graph.vertices)
    detail::require(vertex.pose.allFinite() && vertex.up.allFinite() && std::isfinite(vertex.up_sigma),
                    "a vertex must be finite");
  if (graph.edges.empty()) return {0, 0, 0, true};
  Optimization given(graph), fresh(detail::chordalStart(graph));
  const double initial_chi2 = given.chi2();
  Optimization& optimization = fresh.robustCost() < given.robustCost() ? fresh : given;
  GraphSummary summary = optimization.run();
  summary.initial_chi2 = initial_chi2;
  for (std::size_t i = 0; i < graph.vertices.size(); ++i) graph.vertices[i].pose = optimization.pose(i);
  return summary;
}

}  // namespace mcreg::slam
