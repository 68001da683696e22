#pragma once

#include <mcreg/core/result.h>

#include <nlohmann/json.hpp>

#include "cli/arguments.h"

// Results in words, tables and JSON.
namespace mcreg::cli {

using Json = nlohmann::ordered_json;
using TextRows = std::vector<Words>;

std::string verdictOf(const Result& result);

/// Such as "0.12 and 3.4 degrees": how far the middle of the overlap has moved, and turned.
std::string describeMotion(const Result& result);
/// The same from where `reference` puts it.
std::string describeError(const Result& result, const Eigen::Matrix4d& reference);
/// With as many decimals as its points need.
void printTransform(const Result& result);

/// Rows of a name and a value.
TextRows factsOf(const Result& result, const std::optional<Eigen::Matrix4d>& reference);
Json toJson(const Result& result);

/// In aligned columns on standard output.
void printRows(const TextRows& rows);

/// Bytes that are not UTF-8, as a file's name may hold, become U+FFFD.
std::string dump(const Json& json);

}  // namespace mcreg::cli
