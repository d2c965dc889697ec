#include <galerkit/sparse/regularity.h>

#include <galerkit/base/parallel.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {

RegularityTest::RegularityTest(const BlockMatrix &matrix)
    : layout(matrix.layout), row_sums(layout.fields(), Vector(layout.size())) {
  constexpr double cancelled = 1e-12;
  for (size_t g = 0; g < layout.fields(); ++g) {
    Vector of_constant(layout.size());
    const Space &space = layout.space(g);
    const bool has_slopes = space.element == Element::hermite;
    for (size_t f = 0; f < layout.fields(); ++f)
      matrix.for_each_in(f, g, [&](size_t row, size_t column, double value) {
        row_sums[g][row] += std::abs(value);
        of_constant[row] += has_slopes && space.is_slope[column - layout.offset(g)] ? 0 : value;
      });
    layout.collect(row_sums[g]);
    layout.collect(of_constant);
    ignores_constant.push_back(
        !parallel::any(!std::ranges::equal(of_constant, row_sums[g], [](double sum, double size) {
          return std::abs(sum) <= cancelled * size;
        })));
  }
}

// Two steps of the power method on |A^-1| |A|,
// whose growth does not depend on the units of the fields or of the equations.
bool RegularityTest::finds_singular(LinearSolver &solver) const {
  if (!solver.is_direct())
    return false;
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
      // The true image is never smaller, but in a single number the signs may cancel.
      sizes[f] = layout.is_scalar(f) ? std::max(size, sizes[f]) : size;
    }
  }
  constexpr double no_digit_left = 1 / machine_epsilon / 4; // Round-off is then a quarter of the solution.
  return growth > no_digit_left;
}

std::string RegularityTest::place_of_empty_row(size_t field) const {
  const Space &space = layout.space(field);
  std::string place;
  for (size_t node = 0; node < space.owned && place.empty(); ++node)
    if (std::ranges::all_of(row_sums,
                            [&](const Vector &sums) { return sums[layout.offset(field) + node] == 0; }))
      place = space.region().describe(space.nodes[node]);
  return parallel::first_text(place);
}

bool RegularityTest::is_zero_block(size_t row_field, size_t column_field) const {
  return parallel::max(max_norm(layout.field(ConstView(row_sums[column_field]), row_field))) == 0;
}

// Its own equation does not hold it, and holds no field of a higher degree.
bool RegularityTest::is_unstable_pressure(size_t field) const {
  bool is_unstable = !layout.is_scalar(field) && is_zero_block(field, field);
  for (size_t other = 0; other < layout.fields() && is_unstable; ++other)
    is_unstable = layout.space(other).degree <= layout.space(field).degree || is_zero_block(field, other);
  return is_unstable && layout.space(field).dimension() == 2;
}

std::string RegularityTest::cause(const Names &fields, const std::vector<size_t> &with_fixed_mean) const {
  for (size_t f = 0; f < fields.size(); ++f) {
    if (layout.is_scalar(f) && !place_of_empty_row(f).empty())
      return "no term of the equation for the scalar " + fields[f] + " changes with the solution";
    if (layout.is_scalar(f) && ignores_constant[f])
      return "no equation changes with the scalar " + fields[f] + ". Look for a factor of it that is 0";
  }
  for (size_t f = 0; f < fields.size(); ++f)
    if (const std::string place = place_of_empty_row(f); !place.empty())
      return fmt::format("at {}, no term of the equation for {} changes with the solution. Look for a "
                         "coefficient that is 0 there. A field cannot live on part of the mesh, so give it "
                         "an equation everywhere",
                         place, fields[f]);
  for (size_t f = 0; f < fields.size(); ++f)
    if (ignores_constant[f] && std::ranges::count(with_fixed_mean, f) == 0)
      return fmt::format("any constant may be added to {}. Give it a boundary value or a zero mean",
                         fields[f]);
  for (size_t f = 0; f < fields.size(); ++f)
    if (is_unstable_pressure(f))
      return fmt::format("{} acts as a pressure, and needs a lower degree than the fields that it constrains",
                         fields[f]);
  return "the equations and their conditions do not fix the solution. Look for a missing condition, an "
         "equation that follows from the others, or a parameter at an eigenvalue";
}

} // namespace galerkit
