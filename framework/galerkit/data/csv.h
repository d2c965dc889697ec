// Reads columns of numbers from a table as a spreadsheet or an instrument saves it.
#pragma once

#include <galerkit/base/numerics.h>
#include <galerkit/base/text.h>

namespace galerkit {

struct Columns {
  Names coordinates;           ///< Those of x, y and t that the table has.
  std::vector<Vector> numbers; ///< A column for each of them, then the one asked for.
  std::vector<size_t> lines;   ///< Of each row.
};

/// Finds the encoding, the separator, the header and the decimal sign. What could be read in two ways is an
/// InputError with the file and the line.
Columns parse_csv(const std::string &bytes, const std::string &file, const std::string &column);

} // namespace galerkit
