#pragma once

#include "io/text/text.h"

namespace mcreg::io::detail {

inline constexpr std::size_t kLongestLine = std::size_t{1} << 20U;

/// Reads text a row at a time, however a program or a spreadsheet has separated the cells: by spaces, tabs, commas or
/// semicolons, quoted or not, with decimal points or decimal commas. Rows that hold nothing are skipped.
class RowReader {
 public:
  /// `text` has been decoded, or is the ASCII header of a binary file. It must outlive the reader.
  explicit RowReader(std::string_view text) : rest_(text) {}

  /// Moves to the next row; false at the end.
  bool next();
  /// The same, for headers whose words are only ever separated by white space.
  bool nextWords();
  /// The same, past comments.
  bool nextUncommented();

  const std::vector<std::string_view>& cells() const { return cells_; }
  std::string_view line() const { return line_; }
  /// The cells before any empty ones at the end.
  std::size_t size() const;
  /// What follows the current row.
  std::string_view rest() const { return rest_; }

  /// Takes cells out of the current row.
  void dropCells(std::size_t first, std::size_t count);

  /// Whether the row starts with "#" or "//", other than as a spreadsheet's #N/A or #DIV/0! does.
  bool isComment() const;
  bool isNumber(std::size_t cell) const;
  /// Fails if the cell is missing or not a number, or if the file mixes decimal points and commas.
  double number(std::size_t cell);
  double finiteNumber(std::size_t cell);
  /// A whole number from 0 to `limit`.
  std::size_t count(std::size_t cell, std::size_t limit);
  /// The finite numbers from cell `first` on.
  std::vector<double> numbers(std::size_t first = 0);

  /// Throws a FormatError that names the line.
  [[noreturn]] void fail(const std::string& cause) const;

 private:
  bool nextLine();
  void splitAt(char separator);
  void splitAtSpaces();
  void split();

  std::string_view rest_, line_;
  std::size_t line_number_ = 0;
  std::vector<std::string_view> cells_;
  bool seen_point_ = false, seen_comma_ = false;
};

}  // namespace mcreg::io::detail
