#pragma once

#include <mcreg/core/result.h>

#include <nlohmann/json.hpp>

#include "cli/arguments.h"

// Results in words, tables and JSON.
namespace mcreg::cli {

using Json = nlohmann::ordered_json;
using TextRows = std::vector<Words>;

std::string verdictOf(const Result& result);

/// Such as "0.12 and 3.4 degrees".
std::string describeMotion(const Eigen::Matrix4d& motion);
std::string describeError(const Eigen::Matrix4d& pose, const Eigen::Matrix4d& reference);

/// Rows of a name and a value.
TextRows factsOf(const Result& result, const std::optional<Eigen::Matrix4d>& reference);
Json toJson(const Result& result);

/// In aligned columns on standard output.
void printRows(const TextRows& rows);

/// Bytes that are not UTF-8, as a file's name may hold, become U+FFFD.
std::string dump(const Json& json);

}  // namespace mcreg::cli
