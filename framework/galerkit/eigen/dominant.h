// The largest eigenvalues of an operator, each as often as it occurs, whatever the units of its unknowns.
#pragma once

#include <galerkit/eigen/arnoldi.h>
#include <galerkit/newton/newton.h>

namespace galerkit {

using ComplexVector = std::vector<ComplexNumber>;

struct Eigenpair {
  ComplexNumber value;
  ComplexVector vector;
  bool is_lost_in_round_off = false;
};
using Eigenpairs = std::vector<Eigenpair>;

struct Operator {
  LinearMap apply;
  size_t size;
  /// This rank's own entries, by their units. The operator reads no others, and what it leaves there is
  /// dropped.
  std::vector<Part> parts;
  /// Then a vector holds the real parts and then the imaginary ones, and its eigenvectors are half as long.
  bool is_complex = false;
  /// For its solves. Pivoting carries round-off from large entries to small ones, so a search raises this
  /// where the small ones matter.
  std::shared_ptr<size_t> refinements = std::make_shared<size_t>(0);
};

/// By iterative refinement.
void solve_refined(const LinearMap &solve, const LinearMap &multiply, size_t refinements, View values);

/// By falling modulus: `count` or a few more, unless the operator is smaller.
Eigenpairs dominant_pairs(const Operator &op, size_t count);

struct RitzValue {
  ComplexNumber value;
  double residual;
};
/// A look at the rim of the spectrum, for the price of `steps` products.
std::vector<RitzValue> rough_spectrum(const Operator &op, size_t steps);

/// A complex problem in real parts has each eigenvalue and its conjugate too. `united` joins the parts of a
/// vector as a + i b, which leaves nothing of a false one. This drops those, and the copies of a real
/// eigenvalue.
Eigenpairs without_mirror_images(Eigenpairs pairs,
                                 const std::function<ComplexVector(const ComplexVector &)> &united,
                                 const std::function<double(const ComplexVector &)> &size_of_parts);

/// Over all ranks.
double length_of(const ComplexVector &vector);
Vector real_part(const ComplexVector &vector, ComplexNumber factor = 1);

} // namespace galerkit
