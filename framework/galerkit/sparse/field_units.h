// Pivoting compares the entries of a row, so it hangs on the units of the fields. On a domain of a
// micrometre, u_xxxxxx is 1e40 times u, and the largest entry of a row may be its least important one.
#pragma once

#include <galerkit/sparse/block_matrix.h>

namespace galerkit {

/// A power of two for the columns of each field, after which each equation has its largest block on a field
/// of its own. All are 1 if that is so already. For one rank.
Vector units_for_pivoting(const BlockMatrix &matrix);

} // namespace galerkit
