#include <galerkit/space_time/error_fields.h>

#include <galerkit/assembly/element_field.h>
#include <galerkit/base/parallel.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// The largest among the parts of a field: of their ranges, and of their sizes.
struct Extent {
  explicit Extent(const Field &field) {
    for (size_t part = 0; part < field.components; ++part) {
      const Point ends = parallel::range_of(field.at_nodes(part));
      range = std::max(range, ends[1] - ends[0]);
      size = std::max(size, max_norm(ends));
    }
  }
  double range = 0, size = 0;
};

void warn_of_large_errors(const Fields &solved, const Numbers &norms, const std::string &remedy) {
  constexpr double large_error = 0.1; // As a share of the range.
  // A constant field has no range to judge by, but for its own round-off and that of the others.
  constexpr double of_itself = 1e-8, of_others = 1e-13;
  double largest = 0;
  for (const auto &field : solved)
    largest = std::max(largest, Extent(*field).size);
  for (size_t k = 0; k < solved.size(); ++k) {
    const Region &region = solved[k]->region();
    const Extent extent(*solved[k]);
    if (const double share = norms[k].value / std::sqrt(region.length(0) * region.length(1)) / extent.range;
        extent.range > of_itself * extent.size + of_others * largest && share > large_error)
      warn("estimate", fmt::format("the mean error of {} is estimated at {:.2g}% of its range; {}",
                                   solved[k]->name, 100 * share, remedy));
  }
}

} // namespace

void ErrorFields::make(const FieldLayout &layout, const Vector &values,
                       const std::vector<VariationalProblem::Shown> &shown, const Solve &solve,
                       const std::string &remedy, const Formula &scale) {
  const bool warns = shown[0].exact.empty();
  const auto &space = layout.finest();
  const auto finer = std::make_shared<const Space>(space->mesh, Element::lagrange, space->degree + 1);
  try {
    differences = solve(finer);
  } catch (const ComputationError &error) {
    if (warns)
      warn("estimate", fmt::format("there is no error estimate, and {} is in doubt: at the next degree, {}",
                                   shown.size() == 1 ? shown[0].name : "the solution", error.what()));
    return;
  }
  scale_by(differences, -1);
  Fields solved;
  for (const auto &field : shown) {
    double square = 0;
    for (size_t k = field.first; k < field.first + field.count; ++k) {
      const View difference = finer->field(differences, k);
      add_scaled(difference, 1, finer->interpolate(*space, layout.field(ConstView(values), k)));
      square += std::pow(l2_norm(finer, {scale * variable("e")}, {"e"}, {difference}), 2);
    }
    norms.push_back({"estimate_l2." + field.name, std::sqrt(square)});
    const auto estimate = std::make_shared<ElementField>(field.name + "_estimate", finer, differences,
                                                         field.first, Formulas(), field.count, scale);
    estimate->draw_on(space);
    estimate->is_estimate = true;
    fields.push_back(estimate);
    solved.push_back(std::make_shared<ElementField>(field.name, space, values, field.first, Formulas(),
                                                    field.count, scale));
  }
  if (warns)
    warn_of_large_errors(solved, norms, remedy);
}

} // namespace galerkit
