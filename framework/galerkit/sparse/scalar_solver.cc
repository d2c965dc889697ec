#include <galerkit/sparse/scalar_solver.h>

#include <galerkit/base/parallel.h>
#include <galerkit/sparse/bordered_solver.h>

#include <algorithm>
#include <cmath>
#include <optional>

namespace galerkit {

namespace {

// A null vector of the sparse part must show in some row, or the whole would be singular. So each row pins
// each field where it weighs most.
std::vector<Pin> pins_for(const FieldLayout &layout, std::span<const Border> borders) {
  std::vector<Pin> pins;
  for (const auto &border : borders)
    for (size_t f = 0; f < layout.fields(); ++f) {
      const ConstView row = layout.field(ConstView(border.row.values), f);
      const double here = max_norm(row), largest = parallel::max(here);
      if (!std::isnormal(largest))
        continue;
      const auto rank =
          static_cast<size_t>(parallel::min(here == largest ? to_real(parallel::rank()) : infinity));
      const size_t heaviest =
          std::ranges::find_if(row, [&](double entry) { return std::abs(entry) == here; }) - row.begin();
      const auto node = static_cast<Index>(parallel::max(rank == parallel::rank() ? to_real(heaviest) : 0));
      if (std::ranges::none_of(
              pins, [&](const Pin &pin) { return pin.field == f && pin.node == node && pin.rank == rank; }))
        pins.push_back({f, node, rank});
    }
  return pins;
}

// The largest change of a field, as a share of that field.
double relative_change(const FieldLayout &layout, ConstView change, ConstView values) {
  double share = 0;
  for (size_t f = 0; f < layout.fields(); ++f)
    if (const double size = parallel::max(max_norm(layout.field(change, f))); size > 0)
      share = std::max(share, size / std::max(size, parallel::max(max_norm(layout.field(values, f)))));
  return share;
}

class ScalarSolver final : public LinearSolver {
public:
  explicit ScalarSolver(std::unique_ptr<LinearSolver> sparse) : bordered(std::move(sparse)) {}

  void factor(BlockMatrix matrix) override {
    whole = std::make_unique<BlockMatrix>(std::move(matrix));
    fields.clear();
    scalars.clear();
    for (size_t f = 0; f < whole->fields(); ++f)
      (whole->layout.is_scalar(f) ? scalars : fields).push_back(f);
    std::vector<Pin> pins = lay_out_constraints();
    std::vector<Border> borders;
    DenseMatrix corner(scalars.size() + of_constraints.size());
    for (size_t j = 0; j < corner.size(); ++j) {
      const auto [column, row] =
          j < scalars.size() ? lines_of(scalars[j]) : of_constraints[j - scalars.size()];
      borders.push_back({{0, of_fields(column)}, {0, of_fields(row)}});
      const Vector down = of_scalars(column), across = of_scalars(row);
      for (size_t i = 0; i < scalars.size(); ++i) {
        corner(i, j) = down[i];
        corner(j, i) = across[i];
      }
    }
    BlockMatrix sparse = whole->restricted_to(fields);
    std::ranges::copy(pins_for(sparse.layout, std::span(borders).first(scalars.size())),
                      std::back_inserter(pins));
    bordered.inner->aim_at(loosest,
                           0); // Whatever was asked last, so that a resumed run gets the same responses.
    bordered.factor(std::move(sparse), std::move(borders), corner, pins);
  }

  // Elimination loses digits where the pins leave the sparse part nearly singular, and refinement wins them
  // back (Govaerts and Pryce, "Block elimination with one refinement solves bordered linear systems
  // accurately").
  void solve(View values) override {
    constexpr size_t most_refinements = 8; // Each gains at least the digits of `loosest`.
    const FieldLayout &layout = whole->layout;
    const View x = values.first(layout.size());
    const Vector right_side(x.begin(), x.end());
    bordered.inner->aim_at(std::min(reduction, loosest), 0);
    Vector multipliers(of_constraints.size());
    eliminate(x, multipliers);
    if (!is_direct() && reduction >= loosest)
      return;
    double last = infinity;
    for (size_t k = 0; k < most_refinements; ++k) {
      Vector error(x.begin(), x.end());
      whole->multiply(error);
      add_scaled(error, -1, right_side);
      Vector misses;
      for (const auto &[column, row] : of_constraints) {
        add_scaled(error, multipliers[misses.size()], column);
        misses.push_back(parallel::sum(dot(row, x)));
      }
      bordered.inner->aim_at(loosest, 0);
      eliminate(error, misses);
      add_scaled(multipliers, -1, misses);
      add_scaled(x, -1, error);
      // The next change is smaller by as much again, unless it is round-off.
      const double change = relative_change(layout, error, x), gain = change / std::min(last, 1.0);
      const bool is_done =
          is_direct() ? change * gain <= machine_epsilon : change * std::max(gain, loosest) <= reduction;
      if (is_done || change > last / 2)
        return;
      last = change;
    }
  }

  void aim_at(double by_factor, double /*enough*/) override { reduction = by_factor; }
  bool is_direct() const override { return bordered.inner->is_direct(); }

  void constrain(const std::vector<LinearConstraint> &given, size_t fields_per_tile) {
    constraints.insert(constraints.end(), given.begin(), given.end());
    per_tile = fields_per_tile;
  }

private:
  // On the whole layout, and collected.
  struct Lines {
    Vector column, row;
  };

  // The responses of the borders cancel against each other, which magnifies their errors.
  static constexpr double loosest = 1e-3;

  // In each tile. It gives their pins in the sparse part.
  std::vector<Pin> lay_out_constraints() {
    const FieldLayout &layout = whole->layout;
    std::vector<Pin> pins;
    of_constraints.clear();
    for (size_t first = 0; !constraints.empty() && first < layout.fields(); first += per_tile)
      for (const auto &[border, pin] : constraints) {
        const auto spread = [&](const Stretch &stretch) {
          Vector line(layout.size());
          add_scaled(View(line).subspan(layout.offset(first) + stretch.first), 1, stretch.values);
          return line;
        };
        of_constraints.push_back({spread(border.column), spread(border.row)});
        if (const size_t field = std::ranges::find(fields, first + pin.field) - fields.begin();
            field < fields.size())
          pins.push_back({field, pin.node, pin.rank});
      }
    return pins;
  }

  Lines lines_of(size_t scalar) const {
    const FieldLayout &layout = whole->layout;
    Vector column(layout.size()), row(layout.size());
    for (size_t f = 0; f < layout.fields(); ++f) {
      whole->for_each_in(f, scalar, [&](size_t i, size_t, double value) { column[i] = value; });
      whole->for_each_in(scalar, f, [&](size_t, size_t j, double value) { row[j] = value; });
    }
    layout.collect(column);
    layout.collect(row);
    return {column, row};
  }

  Vector of_fields(ConstView values) const {
    Vector part;
    for (const size_t f : fields) {
      const ConstView own = whole->layout.field(values, f);
      part.insert(part.end(), own.begin(), own.end());
    }
    return part;
  }

  // On all ranks.
  Vector of_scalars(ConstView values) const {
    Vector part;
    for (const size_t f : scalars)
      part.push_back(whole->layout.space(f).owned > 0 ? values[whole->layout.offset(f)] : 0);
    parallel::sum(part);
    return part;
  }

  // It leaves 0 at the nodes that are not owned.
  void eliminate(View values, View multipliers) {
    const FieldLayout &layout = whole->layout;
    Vector x = of_fields(values), y = of_scalars(values);
    y.insert(y.end(), multipliers.begin(), multipliers.end());
    bordered.solve(x, y);
    std::ranges::copy(View(y).last(multipliers.size()), multipliers.begin());
    std::ranges::fill(values, 0);
    size_t first = 0;
    for (const size_t f : fields) {
      std::copy_n(x.data() + first, layout.space(f).owned, layout.field(values, f).begin());
      first += layout.space(f).size();
    }
    for (size_t j = 0; j < scalars.size(); ++j)
      std::copy_n(&y[j], layout.space(scalars[j]).owned, layout.field(values, scalars[j]).begin());
  }

  BorderedSolver bordered;
  std::unique_ptr<BlockMatrix> whole;
  std::vector<size_t> fields, scalars;
  std::vector<LinearConstraint> constraints;
  std::vector<Lines> of_constraints;
  size_t per_tile = 0;
  double reduction = loosest;
};

} // namespace

std::unique_ptr<LinearSolver> with_scalar_borders(std::unique_ptr<LinearSolver> of_sparse_part) {
  return std::make_unique<ScalarSolver>(std::move(of_sparse_part));
}

bool joins_scalar_borders(LinearSolver &solver, const std::vector<LinearConstraint> &constraints,
                          size_t fields_per_tile) {
  auto *with_scalars = dynamic_cast<ScalarSolver *>(&solver);
  if (with_scalars != nullptr)
    with_scalars->constrain(constraints, fields_per_tile);
  return with_scalars != nullptr;
}

} // namespace galerkit
