// Finds the header of a table among its first lines, and the columns that a function needs.
#pragma once

#include <galerkit/data/table_cells.h>

namespace galerkit {

struct TableHeader {
  TableRow heads;
  char separator = ',';          ///< Of the rows.
  char comment_mark = 0;         ///< # or %, if the header starts with one.
  Names coordinates;             ///< Those of x, y and t that the table has.
  std::vector<std::size_t> used; ///< The places of their columns, then of the one asked for.

  bool has_numbers_where_used(const Names &cells) const;
  /// Whether the cells have those numbers, and are no more than the heads.
  bool can_name(const Names &cells) const;
  /// The row that starts in a line, without a comment at its end.
  TableRow row_in(const TableText &text, std::size_t line) const;
};

/// Throws an InputError with the line.
TableHeader find_header(const TableText &text, const std::string &column);

} // namespace galerkit
