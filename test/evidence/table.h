#pragma once

#include <nlohmann/json.hpp>

#include "engine/verdict/decision.h"

// A table of evidence has one line of JSON for each decision: all that decide() was given.
namespace mcreg::test {

using nlohmann::json;

/// Copies fields into JSON.
struct RowWriter {
  json& row;

  template <typename T>
  void operator()(const char* key, const T& value) const {
    row[key] = value;
  }
  template <int Rows, int Columns>
  void operator()(const char* key, const Eigen::Matrix<double, Rows, Columns>& value) const {
    row[key] = std::vector<double>(value.data(), value.data() + value.size());
  }
};

/// Copies them back. Matrices are stored column by column.
struct RowReader {
  const json& row;

  template <typename T>
  void operator()(const char* key, T& value) const {
    row.at(key).get_to(value);
  }
  template <int Rows, int Columns>
  void operator()(const char* key, Eigen::Matrix<double, Rows, Columns>& value) const {
    for (int k = 0; k < Rows * Columns; ++k) value.data()[k] = row.at(key).at(k).template get<double>();
  }
};

template <typename Context, typename Visit>
void visitContext(Context& context, const Visit& visit) {
  visit("voxel", context.voxel);
  visit("radius", context.radius);
  visit("center", context.center);
  visit("smaller_radius", context.smaller_radius);
  visit("consistency_floor", context.noise.consistency_floor);
  visit("conflict_floor", context.noise.conflict_floor);
  visit("overlap_power", context.noise.overlap_power);
  visit("clear_preference", context.noise.clear_preference);
  visit("usual_score", context.noise.usual_score);
  visit("source_frame", context.source_frame.matrix());
  visit("target_frame", context.target_frame.matrix());
}

template <typename Hypothesis, typename Visit>
void visitHypothesis(Hypothesis& hypothesis, const Visit& visit) {
  visit("pose", hypothesis.solution.summary.pose.matrix());
  visit("converged", hypothesis.solution.summary.converged);
  visit("matches", hypothesis.solution.summary.matches);
  visit("confirmed", hypothesis.confirmed);
  auto& evidence = hypothesis.evidence;
  visit("near_share", evidence.near_share);
  visit("near_points", evidence.near_points);
  visit("overlap", evidence.overlap);
  visit("misses", evidence.all.misses);
  visit("violations", evidence.all.violations);
  visit("diffuse_misses", evidence.diffuse.misses);
  visit("diffuse_violations", evidence.diffuse.violations);
  visit("free_space_known", evidence.free_space_known);
  visit("surface_agreement", evidence.surface_agreement);
  visit("textured", evidence.textured);
  visit("sensor_specific", evidence.sensor_specific);
  visit("channel_agreement", evidence.channel_agreement);
  visit("channel_misfit", evidence.channel_misfit);
  visit("motion", evidence.motion);
  visit("shape_support", evidence.shape.support);
  visit("shape_conflict", evidence.shape.conflict);
  visit("texture_support", evidence.texture.support);
  visit("texture_conflict", evidence.texture.conflict);
}

inline json toRow(const detail::Context& context, const detail::LocalPrior& prior,
                  const std::vector<detail::Hypothesis>& hypotheses) {
  json row;
  const RowWriter write{row};
  visitContext(context, write);
  write("free_rotation", context.freedom.mask().rotation);
  write("free_translation", context.freedom.mask().translation);
  write("prior", prior.pose().matrix());
  if (prior.given().covariance) write("prior_covariance", *prior.given().covariance);
  write("largest_turn", prior.given().largest_turn);
  write("belief", prior.given().belief);
  row["alternatives"] = json::array();
  for (const detail::Pose& pose : prior.given().alternatives)
    RowWriter{row["alternatives"].emplace_back()}("pose", pose.matrix());
  for (const detail::Hypothesis& hypothesis : hypotheses) {
    json& entry = row["hypotheses"].emplace_back();
    visitHypothesis(hypothesis, RowWriter{entry});
    if (hypothesis.search) entry["search"] = {hypothesis.search->inlier_ratio, hypothesis.search->runner_up};
  }
  return row;
}

/// Judges a row's hypotheses and decides among them, by the rule and the constants that this program was built with.
inline json replay(const json& row) {
  const RowReader read{row};
  detail::Context context;
  visitContext(context, read);
  DegreesOfFreedom mask;
  read("free_rotation", mask.rotation);
  read("free_translation", mask.translation);
  context.freedom = Freedom(mask, context.source_frame.inverse().translation());
  detail::PosePrior prior;
  read("prior", prior.pose.matrix());
  if (row.contains("prior_covariance")) read("prior_covariance", prior.covariance.emplace());
  read("largest_turn", prior.largest_turn);
  read("belief", prior.belief);
  for (const json& entry : row.at("alternatives")) RowReader{entry}("pose", prior.alternatives.emplace_back().matrix());

  json outcome;
  std::vector<detail::Hypothesis> hypotheses;
  for (const json& entry : row.at("hypotheses")) {
    detail::Hypothesis& hypothesis = hypotheses.emplace_back();
    visitHypothesis(hypothesis, RowReader{entry});
    if (entry.contains("search")) hypothesis.search = {entry["search"].at(0), entry["search"].at(1)};
    detail::judge(context, hypothesis);
    const detail::Verdict& verdict = hypothesis.verdict;
    outcome["hypotheses"].push_back({{"status", toString(verdict.status)},
                                     {"consistency", verdict.consistency},
                                     {"odds", verdict.odds},
                                     {"score", verdict.score},
                                     {"weak", verdict.weak.cols()}});
  }
  const detail::Decision decision = detail::decide(context, {context, prior}, std::move(hypotheses));
  RowWriter{outcome}("transform", context.toUser(decision.winner.pose()).matrix());
  outcome["status"] = toString(decision.winner.verdict.status);
  outcome["message"] = decision.winner.verdict.message;
  return outcome;
}

}  // namespace mcreg::test
