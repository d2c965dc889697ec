// Tells the rows of a table from its comments and units, and makes sure that each cell is under its name.
#pragma once

#include <galerkit/data/table_header.h>

namespace galerkit {

/// At least one row, each with a cell for each head. Throws an InputError with the line.
std::vector<TableRow> rows_below(const TableHeader &header, const TableText &text);

} // namespace galerkit
