#pragma once

#include <mcreg/core/result.h>

namespace mcreg::cli {

struct ScanRow {
  std::string name;
  Status status;
  bool trusted;
  std::string message;
};

/// A line of scans.csv, by RFC 4180. A name that a spreadsheet would run as a formula gets an apostrophe in front.
std::string formatScanRow(const ScanRow& row);

/// With the header.
std::string formatScanTable(const std::vector<ScanRow>& rows);

}  // namespace mcreg::cli
