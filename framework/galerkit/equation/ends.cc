#include <galerkit/equation/ends.h>

#include <galerkit/equation/symbol.h>

#include <fmt/format.h>

#include <cmath>

namespace galerkit {

Expression at_end(Expression f, const Names &fields, size_t end) {
  return substitute(with_normal_derivatives(f, fields, 1), {{normal(0)->name, end == 0 ? -1 : 1}});
}

EndCounts::EndCounts(const Equation &equation, const Region &region, bool in_time) {
  constexpr double inside = 1e-6; // As a share of the line. A factor may vanish at the very end.
  const Symbol symbol(equation.multiplied_out, equation.names(), 1);
  total = symbol.structure.total_order;
  if (!in_time)
    return;
  const Points places{
      {region.lower[0] + inside * region.length(0), region.upper[0] - inside * region.length(0)}, {0, 0}};
  std::array<Vector, 2> factors;
  for (const auto &term : symbol.terms) {
    const Vector values =
        Tabulator({equation.at_start(term.factor), equations_key}, region).unchecked(places, 0);
    for (const size_t end : {0, 1})
      factors[end].push_back(std::isfinite(values[end]) ? values[end] : 0);
  }
  const auto left = symbol.boundary_layers(factors[0]), right = symbol.boundary_layers(factors[1]);
  least = {left[0], right[1]};
  turns = left != right && left[0] + left[1] == right[0] + right[1];
}

bool EndCounts::admits(const std::array<size_t, 2> &given) const {
  return given[0] + given[1] == total && given[0] >= least[0] && given[1] >= least[1];
}

std::string EndCounts::complaint(const std::array<size_t, 2> &given) const {
  const size_t sum = given[0] + given[1], needed = turns ? least[0] + least[1] : total;
  const std::string fault = sum < needed   ? "too few conditions"
                            : sum > needed ? "too many conditions"
                                           : "a condition is at the wrong end",
                    at_ends = fmt::format("{} on left and {} on right", least[0], least[1]);
  const std::string takes = least[0] + least[1] == needed ? at_ends
                            : least[0] + least[1] == 0    ? fmt::format("{}, at either end", needed)
                                                       : fmt::format("{}, with at least {}", needed, at_ends);
  return fmt::format("{}: the problem is of order {} in x and takes {}, but has {} on left and {} on right",
                     fault, total, takes, given[0], given[1]);
}

} // namespace galerkit
