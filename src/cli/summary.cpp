#include "cli/summary.h"

#include <iomanip>
#include <iostream>

#include "cli/cloud_pair.h"
#include "cli/terminal.h"
#include "core/similarity.h"

namespace mcreg::cli {
namespace {

Json listOf(const Eigen::VectorXd& values) { return std::vector<double>(values.data(), values.data() + values.size()); }

Json rowsOf(const Eigen::MatrixXd& matrix) {
  Json rows = Json::array();
  for (Eigen::Index r = 0; r < matrix.rows(); ++r) rows.push_back(listOf(matrix.row(r)));
  return rows;
}

std::string describeWeak(const Vector6d& direction) {
  const bool turns = direction.head<3>().norm() > direction.tail<3>().norm();
  const Eigen::Vector3d axis = (turns ? direction.head<3>() : direction.tail<3>()).normalized();
  return (turns ? "turning about (" : "sliding along (") + fixed(axis.x(), 2) + ", " + fixed(axis.y(), 2) + ", " +
         fixed(axis.z(), 2) + ")";
}

std::string describe(double length, double angle) {
  return significant(length, 3) + " and " + significant(angle / detail::kDegree, 3) + " degrees";
}

std::string percent(double share) { return fixed(100 * share, 0) + "%"; }

}  // namespace

std::string verdictOf(const Result& result) {
  return result.trusted ? "Trusted" : std::string("Not trusted (") + toString(result.status) + ")";
}

std::string describeMotion(const Result& result) { return describeError(result, Eigen::Matrix4d::Identity()); }

/// The translations alone would not do: in map coordinates, half a degree moves the origin by 40 km.
std::string describeError(const Result& result, const Eigen::Matrix4d& reference) {
  const auto found = detail::Similarity::of(result.transform);
  const auto other = detail::Similarity::of(reference);
  return describe((other * found.origin(result.center) - result.center).norm(),
                  detail::rotationVector(found.pose.linear() * other.pose.linear().transpose()).norm());
}

void printTransform(const Result& result) {
  // Far from the origin, a rotation's last digits move points by millimetres.
  const double scale = detail::Similarity::of(result.transform).scale;
  const int decimals = result.center.norm() > 1e4 * scale ? 13 : scale < 0.1 ? 10 : 6;
  std::size_t width = 0;
  for (int i = 0; i < 16; ++i) width = std::max(width, fixed(result.transform(i), decimals).size());
  for (int i = 0; i < 16; ++i) {
    std::cout << std::setw(static_cast<int>(width) + 2) << fixed(result.transform(i / 4, i % 4), decimals)
              << (i % 4 == 3 ? "\n" : "");
  }
}

TextRows factsOf(const Result& result, const std::optional<Eigen::Matrix4d>& reference) {
  const auto found = detail::Similarity::of(result.transform);
  TextRows facts = {{"Motion", describeMotion(result)}};
  if (found.scale != 1) facts.push_back({"Scale", significant(found.scale, 6)});
  if (reference) facts.push_back({"Error", describeError(result, *reference) + " from the reference"});
  if (result.starts == 0) return facts;
  const Matrix6d to_center = detail::pivotShift(result.center - found.pose.translation());
  const Vector6d variance = (to_center * result.covariance * to_center.transpose()).diagonal().cwiseMax(0);
  facts.push_back({"Uncertainty",
                   describe(std::sqrt(variance.tail<3>().sum()), std::sqrt(variance.head<3>().sum())) + " (1 sigma)"});
  facts.push_back(
      {"Fit", "overlap " + percent(result.overlap) + ", rmse " + significant(result.rmse, 3) +
                  " between voxels, surfaces agree " + percent(result.surface_agreement) +
                  (result.channels.empty() ? "" : ", channels correlate " + fixed(result.channel_agreement, 2))});
  facts.push_back({"Channels", describeChannels(result.channels)});
  for (const Vector6d& direction : result.weak_directions) facts.push_back({"Weak", describeWeak(direction)});
  for (const Eigen::Matrix4d& rival : result.rivals) facts.push_back({"Rival", describeError(result, rival) + " away"});
  facts.push_back({"Lengths", found.scale == 1 ? "in the files' unit" : "in the target's unit"});
  facts.push_back({"Work", "voxel " + significant(result.voxel, 3) + ", " + std::to_string(result.iterations) +
                               " iterations, " +
                               (result.starts > 1 ? std::to_string(result.starts) + " starts, " : "") +
                               fixed(result.time_ms, 1) + " ms"});
  return facts;
}

Json toJson(const Result& result) {
  Json weak = Json::array();
  for (const Vector6d& direction : result.weak_directions) weak.push_back(listOf(direction));
  Json rivals = Json::array();
  for (const Eigen::Matrix4d& rival : result.rivals) rivals.push_back(rowsOf(rival));
  return {{"transform", rowsOf(result.transform)},
          {"status", toString(result.status)},
          {"message", result.message},
          {"converged", result.converged},
          {"trusted", result.trusted},
          {"iterations", result.iterations},
          {"overlap", result.overlap},
          {"rmse", result.rmse},
          {"surface_agreement", result.surface_agreement},
          {"channel_agreement", result.channel_agreement},
          {"covariance", rowsOf(result.covariance)},
          {"weak_directions", weak},
          {"center", listOf(result.center)},
          {"radius", result.radius},
          {"costs", result.costs},
          {"channels", result.channels},
          {"voxel", result.voxel},
          {"starts", result.starts},
          {"time_ms", result.time_ms},
          {"rivals", rivals}};
}

void printRows(const TextRows& rows) {
  std::vector<std::size_t> widths;
  for (const Words& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t c = 0; c < row.size(); ++c) widths[c] = std::max(widths[c], row[c].size());
  }
  for (const Words& row : rows) {
    for (std::size_t c = 0; c < row.size(); ++c) {
      std::cout << printable(row[c]) << (c + 1 < row.size() ? std::string(widths[c] + 2 - row[c].size(), ' ') : "\n");
    }
  }
}

std::string dump(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace); }

}  // namespace mcreg::cli
