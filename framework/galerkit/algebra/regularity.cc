#include <galerkit/algebra/regularity.h>

#include <galerkit/base/parallel.h>

#include <cmath>

namespace galerkit {

RegularityTest::RegularityTest(const BlockMatrix &matrix)
    : space(&matrix.space), fields(matrix.fields), row_sums(fields, Vector(fields * space->size())) {
  matrix.for_each([&](size_t f, size_t g, Index row, Index, double value) {
    row_sums[g][f * space->size() + row] += std::abs(value);
  });
  for (auto &sums : row_sums)
    space->collect(sums);
}

// Two steps of the power method on |A^-1| |A|, whose growth does not depend on the units of the fields or of
// the equations.
void RegularityTest::operator()(LinearSolver &solver) const {
  Vector x(fields * space->size()), sizes(fields, 1);
  for (size_t i = 0; i < x.size(); ++i)
    x[i] = 0.5 + std::sin(to_real(i * i));
  double growth = 0;
  for (int step = 0; step < 2; ++step) {
    Vector image(x.size());
    for (size_t g = 0; g < fields; ++g)
      add_scaled(image, sizes[g], row_sums[g]);
    for (size_t i = 0; i < x.size(); ++i)
      x[i] = std::copysign(image[i], x[i]);
    solver.solve(x);
    growth = 0;
    for (size_t f = 0; f < fields; ++f) {
      const double size = parallel::max(max_norm(space->field(x, f).first(space->owned)));
      growth = std::max(growth, size / sizes[f]);
      sizes[f] = size;
    }
  }
  if (growth > 1 / machine_epsilon / 4)
    throw SingularError();
}

} // namespace galerkit
