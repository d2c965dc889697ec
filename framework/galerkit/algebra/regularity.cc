#include <galerkit/algebra/regularity.h>

#include <galerkit/base/parallel.h>

#include <cmath>

namespace galerkit {

RegularityTest::RegularityTest(const BlockMatrix &matrix)
    : layout(matrix.layout), row_sums(layout.fields(), Vector(layout.size())) {
  for (size_t g = 0; g < layout.fields(); ++g) {
    for (size_t f = 0; f < layout.fields(); ++f)
      matrix.for_each_in(f, g,
                         [&](size_t row, size_t, double value) { row_sums[g][row] += std::abs(value); });
    layout.collect(row_sums[g]);
  }
}

// Two steps of the power method on |A^-1| |A|, whose growth does not depend on the units of the fields or of
// the equations.
void RegularityTest::operator()(LinearSolver &solver) const {
  if (!solver.is_direct())
    return;
  const size_t fields = layout.fields();
  Vector x(layout.size()), sizes(fields, 1);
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
      const double size = parallel::max(max_norm(layout.field(x, f).first(layout.space(f).owned)));
      growth = std::max(growth, size / sizes[f]);
      sizes[f] = size;
    }
  }
  if (growth > 1 / machine_epsilon / 4)
    throw SingularError();
}

} // namespace galerkit
