#pragma once

#include <mcreg/channels/color_space.h>
#include <mcreg/optimizer/freedom.h>
#include <mcreg/segmentation/color_clusters.h>
#include <mcreg/segmentation/ground.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace mcreg {

namespace detail {

/// The base of Algorithm. Options holds it under this name, so that only programs with a method of their own see that
/// one.
class AlgorithmBase {
 public:
  virtual ~AlgorithmBase() = default;
};

}  // namespace detail

/// The algorithms.
enum class Method {
  MCGICP,     ///< Multi-channel GICP; GICP where the clouds have no channel.
  GICP,       ///< Geometry alone.
  ColorGICP,  ///< GICP with L*a*b* colour in the search.
  ColorICP,   ///< Point to point, with colour in the search.
  CCNDT,      ///< Colour-clustered NDT.
  GSICP,      ///< Ground-segmented 2-D ICP.
};

/// Two ways to run each method.
enum class Preset {
  Default,  ///< The best that we can make it, with lengths and noise taken from the data.
  Paper,    ///< As published: one scale, no additions.
};

/// Where the answer is sought.
enum class Reach {
  Automatic,  ///< Near a guess or a prior, and anywhere if there is neither.
  Near,       ///< Within about 30° and two radii of the start.
  Anywhere,   ///< At any rotation and shift that `freedom` allows.
};

/// What is known about the pose beforehand, from odometry or a filter.
struct Prior {
  /// Source into target.
  alignas(detail::kMatrixAlignment) Eigen::Matrix4d pose = Eigen::Matrix4d::Identity();
  /// As in Result::covariance; positive definite.
  alignas(detail::kMatrixAlignment) Matrix6d covariance = Matrix6d::Identity();
};

/// How channels are chosen and weighed. Sizes count the channels used, in order: colour first, as three.
struct ChannelOptions {
  std::vector<std::string> names;         ///< The channels to use; empty for all that both clouds have.
  std::optional<ColorSpace> color_space;  ///< Unset for the method's own.
  Eigen::MatrixXd covariance;             ///< Λ, in that colour space; empty to estimate it from the clouds.
  std::vector<double> weights;            ///< α, length for each unit of a channel: one, or one each; empty from Λ.
  double eigenvalue_weight = 0;           ///< Voxels for each unit of Ω's eigenvalues in the search; 0 for none.
};

/// Settings of GSICP's 2-D cells, thesis 3.2 and 3.3.
struct CellOptions {
  int empty_neighbors = 3;         ///< β: a cell with this many of its 8 neighbours empty is ground-adjacent.
  bool match_within_class = true;  ///< Ground-adjacent cells match only each other, and so do the rest.
  bool reject_by_height = true;    ///< A match must agree with the cell's distribution of heights.
};

/// Everything that can be set. The defaults work; a length of 0 is taken from the data.
struct Options {
  Method method = Method::MCGICP;           ///< The algorithm.
  Preset preset = Preset::Default;          ///< With or without our additions.
  double voxel = 0;                         ///< The finest voxel's edge.
  double max_distance = 0;                  ///< The farthest that a match may be.
  int max_iterations = 100;                 ///< Over all scales together.
  double translation_epsilon = 0;           ///< Converged when an iteration shifts less than this length,
  double rotation_epsilon = 0;              ///< and turns less than this, in radians.
  double cost_epsilon = 0;                  ///< Or when it changes the cost by less than this share; 0 for never.
  int threads = 0;                          ///< 0 for OpenMP's default. The result does not depend on it.
  int neighbors = 0;                        ///< k, for each covariance; 0 for the preset's.
  int search_budget = 128;                  ///< Further starts to try when the first answer is doubtful; 0 for none.
  bool always_search = false;               ///< Try them on every pair, to expose a repeating scene as ambiguous.
  DegreesOfFreedom freedom;                 ///< What may differ from the guess.
  std::optional<Prior> prior;               ///< Fused with the result, and the guess if there is no other.
  ChannelOptions channels;                  ///< Colour, intensity and the rest.
  ClusterOptions clusters;                  ///< For CCNDT.
  GroundOptions ground;                     ///< For GSICP.
  CellOptions cells;                        ///< For GSICP.
  std::optional<Attitude> source_attitude;  ///< For GSICP; unset to take it from the ground.
  std::optional<Attitude> target_attitude;  ///< Likewise.
  Reach reach = Reach::Automatic;           ///< How far from the start the search goes.
  /// An Algorithm of your own, which replaces `method`: see <mcreg/methods/algorithm.h>.
  std::shared_ptr<const detail::AlgorithmBase> algorithm{};
  double min_range = 0;  ///< Points that are nearer to their sensor are left out.
};

namespace detail {

/// Whether the method has correspondences, which a gate or a rejector could act on.
bool matchesPoints(const Options& options);

/// Whether the user may replace its search for correspondences, and its covariances.
bool takesCorrespondences(const Options& options);
bool takesCovariances(const Options& options);

/// Throws std::invalid_argument, naming the setting.
void validate(const Options& options);

}  // namespace detail
}  // namespace mcreg
