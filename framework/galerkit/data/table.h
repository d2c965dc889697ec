// A column of a table as a function, linear between the rows along each of its coordinates.
#pragma once

#include <galerkit/data/csv.h>
#include <galerkit/formula/lookup.h>

namespace galerkit {

/// The rows may come in any order, but with several coordinates they must fill a grid. Throws an InputError.
std::shared_ptr<Lookup> table_of(const Columns &columns, const std::string &file);

} // namespace galerkit
