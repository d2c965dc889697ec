// Approximate inverses for GMRES. They act on a vector of the matrix's layout, of which only the owned
// entries count, and refer to the matrix. Each is empty if the matrix lacks the structure that it needs.
#pragma once

#include <galerkit/sparse/block_matrix.h>
#include <galerkit/sparse/gmres.h>

namespace galerkit {

/// ILU(0). It is nearly exact where a mass matrix dominates, as it does for a short step. With
/// Ifpack's, copying the matrix and solving took a third of the Gray-Scott benchmark.
LinearMap incomplete_lu(const BlockMatrix &matrix);
/// Whether in most rows of the diagonal blocks, the sum is at least this share of the diagonal.
bool has_mass(const BlockMatrix &matrix, double share);

/// A V-cycle on the diagonal block of each field: Gauss-Seidel at the field's degree, and below that ML's
/// algebraic multigrid on linear elements.
LinearMap multigrid_by_field(const BlockMatrix &matrix);
/// The same on a vector of one field.
LinearMap multigrid_for(const BlockMatrix &matrix, size_t field);

/// For a system in which some fields, such as a pressure, are multipliers and so lack a diagonal.
/// It sets their units.
LinearMap saddle_point(const BlockMatrix &matrix, Vector &units);

/// For two fields with the blocks [H, -M; M, A], where M is a mass matrix, A a stiffness matrix and H the sum
/// of both kinds. `inner` approximates the inverse of such a sum.
/// `balance` gets the unit of the second field.
LinearMap square_block(const BlockMatrix &matrix, LinearMap (*inner)(const BlockMatrix &), double &balance);

bool has_diagonal(const BlockMatrix &matrix);

} // namespace galerkit
