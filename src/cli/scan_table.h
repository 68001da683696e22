#pragma once

#include <mcreg/core/result.h>

#include <optional>

namespace mcreg::cli {

struct ScanRow {
  std::string name;
  Status status;
  bool trusted;
  std::string message;
  std::optional<double> seconds{};  ///< Spent on tracking it; for all rows of a table, or for none.
};

/// A line of scans.csv, by RFC 4180. A name that a spreadsheet would run as a formula gets an apostrophe in front.
std::string formatScanRow(const ScanRow& row);

/// With the header.
std::string formatScanTable(const std::vector<ScanRow>& rows);

/// Any rows, in the same way.
std::string formatCsv(const std::vector<std::vector<std::string>>& rows);

}  // namespace mcreg::cli
