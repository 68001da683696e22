#include "cli/scan_table.h"

#include "cli/terminal.h"

namespace mcreg::cli {
namespace {

std::string csvField(std::string text) {
  if (text.find_first_of("=+-@\t\r") == 0) text.insert(0, "'");
  if (text.find_first_of(",;\"\r\n\t") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

}  // namespace

std::string formatScanRow(const ScanRow& row) {
  return csvField(row.name) + ',' + toString(row.status) + (row.trusted ? ",1," : ",0,") + csvField(row.message) +
         (row.seconds ? ',' + fixed(1000 * *row.seconds, 2) : "") + '\n';
}

std::string formatScanTable(const std::vector<ScanRow>& rows) {
  std::string text = "name,status,trusted,message";
  text += !rows.empty() && rows[0].seconds ? ",time_ms\n" : "\n";
  for (const ScanRow& row : rows) text += formatScanRow(row);
  return text;
}

std::string formatCsv(const std::vector<std::vector<std::string>>& rows) {
  std::string text;
  for (const std::vector<std::string>& row : rows) {
    for (const std::string& cell : row) text += csvField(cell) + (&cell == &row.back() ? '\n' : ',');
  }
  return text;
}

}  // namespace mcreg::cli
