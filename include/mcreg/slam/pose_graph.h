#pragma once

#include <mcreg/core/pose.h>

#include <vector>

namespace mcreg::slam {

/// Poses and measurements between them, with g2o's definition of the error.
///
/// For D = Z⁻¹ Xᵢ⁻¹ Xⱼ, the error is D's translation and the vector part of its quaternion. In a planar graph it is D's
/// x, y and angle, which stand in places 0, 1 and 5.
struct PoseGraph {
  /// A pose.
  struct Vertex {
    int id = 0;  ///< Its name in a file.
    /// Into the world.
    alignas(detail::kMatrixAlignment) Eigen::Matrix4d pose = Eigen::Matrix4d::Identity();
    bool fixed = false;  ///< Optimization leaves it alone.
    /// What an accelerometer at rest reads in this frame, as a unit vector. It keeps a long run from tilting. All the
    /// vertices may share one bias. A planar graph ignores it, and g2o's format does not record it.
    Eigen::Vector3d up = Eigen::Vector3d::Zero();
    double up_sigma = 0;  ///< Its standard deviation in radians; 0 if there is no such reading.
  };
  /// A measurement.
  struct Edge {
    std::size_t from = 0;  ///< An index into `vertices`.
    std::size_t to = 0;    ///< An index into `vertices`.
    /// Z, the pose of `to` in the frame of `from`.
    alignas(detail::kMatrixAlignment) Eigen::Matrix4d measurement = Eigen::Matrix4d::Identity();
    /// Of the error.
    alignas(detail::kMatrixAlignment) Matrix6d information = Matrix6d::Identity();
    bool robust = false;  ///< It may be false, as a loop closure may. g2o's format does not record this.
  };

  bool planar = false;           ///< SE(2), not SE(3).
  std::vector<Vertex> vertices;  ///< In any order.
  std::vector<Edge> edges;       ///< In any order.
};

/// What optimize() did. χ² is Σ eᵀ Ω e over all edges, with no robust loss.
struct GraphSummary {
  double initial_chi2 = 0;  ///< Before.
  double final_chi2 = 0;    ///< After.
  int iterations = 0;       ///< Of Levenberg-Marquardt.
  bool converged = false;   ///< It stopped before the iteration cap.
};

/// Moves the vertices to fit the edges. If none is fixed, the first is held. Throws std::invalid_argument if an edge
/// does not join two different vertices.
GraphSummary optimize(PoseGraph& graph);

}  // namespace mcreg::slam
