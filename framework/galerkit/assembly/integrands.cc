#include <galerkit/assembly/integrands.h>

#include <galerkit/base/parallel.h>
#include <galerkit/formula/noise.h>
#include <galerkit/formula/notation.h>

#include <algorithm>
#include <cmath>
#include <unordered_set>

namespace galerkit {

namespace {

Expression fixed_part(size_t k) { return variable("fixed part " + std::to_string(k)); }

// Replaces the first few costly parts that depend on the position alone by variables, and gives those parts.
Expressions hoist_fixed_parts(Expressions &expressions, const Region &region) {
  constexpr size_t most_parts = 8; // Each keeps a number for every quadrature point.
  std::unordered_set<const Node *> fixed, costly;
  Expressions found;
  const auto hoist = [&](Expression part) {
    if (costly.contains(part.get()) && found.size() < most_parts && std::ranges::count(found, part) == 0)
      found.push_back(part);
  };
  for (const Expression part : in_order(expressions)) {
    const auto &of = part->arguments;
    if (part->operation == Operation::variable
            ? part->name != region.axes[0] && part->name != region.axes[1]
            : !std::ranges::all_of(of, [&](Expression argument) { return fixed.contains(argument.get()); })) {
      std::ranges::for_each(of, hoist);
      continue;
    }
    fixed.insert(part.get());
    if (part->operation == Operation::call || part->operation == Operation::power ||
        part->operation == Operation::lookup ||
        std::ranges::any_of(of, [&](Expression argument) { return costly.contains(argument.get()); }))
      costly.insert(part.get());
  }
  std::ranges::for_each(expressions, hoist);
  for (Expression &root : expressions)
    root = found.empty() ? root : rewrite(root, [&](Expression part, const Expressions &of) {
      const size_t k = std::ranges::find(found, part) - found.begin();
      return k < found.size() ? fixed_part(k)
             : of.empty()     ? part
                              : combine(part->operation, of, part->function);
    });
  return found;
}

Names cell_variables(const Quadrature &quadrature) {
  Names names{cell_size(0)->name, cell_size(1)->name, cell_size()->name};
  for (const auto &entry : quadrature.cell_values)
    names.push_back(entry.first);
  return names;
}

// The extent along x or y, or for `which` = 2 the longest edge.
double size_of(const Space &space, size_t cell, size_t which) {
  const auto &corners = space.cell_maps[cell].corners;
  const std::array<size_t, 4> round_it{0, 1, space.mesh->has_triangles ? 2U : 3U, 2};
  double size = 0;
  for (size_t k = 0; k < 4; ++k)
    for (size_t other = 0; other < k; ++other) {
      const Point &a = corners[round_it[k]], &b = corners[round_it[other]];
      const double width = std::abs(a[0] - b[0]),
                   height = space.dimension() == 1 && which == 2 ? 0 : std::abs(a[1] - b[1]);
      size = std::max(size, which == 0             ? width
                            : which == 1           ? height
                            : (k + other) % 2 == 1 ? std::hypot(width, height)
                                                   : 0);
    }
  return size;
}

void fill_cell_variable(const Quadrature &quadrature, const Batch &batch, size_t which,
                        const std::string &name, Vector &values) {
  const auto given = quadrature.cell_values.find(name);
  values.resize(batch.size());
  for (size_t c = 0; c < batch.width; ++c) {
    const size_t cell = batch.cell_numbers[c];
    const double value =
        given != quadrature.cell_values.end() ? given->second[cell] : size_of(*quadrature.space, cell, which);
    for (size_t at = c; at < values.size(); at += batch.width)
      values[at] = value;
  }
}

} // namespace

Expression derivative_of(const std::string &function, Slot slot) {
  return variable(function + PerSlot<const char *>{"", "_x", "_y", "_xx", "_xy", "_yy"}[slot]);
}

Integrands::Integrands(Quadrature &used, const Expressions &expressions, const Names &function_names,
                       FieldLayout::Spaces function_spaces)
    : quadrature(used), spaces(std::move(function_spaces)), wanted(function_names.size()),
      jets(function_names.size()), values(expressions.size()) {
  Names names;
  for (const auto &function : function_names)
    for (size_t slot = 0; slot < slot_count; ++slot)
      names.push_back(derivative_of(function, static_cast<Slot>(slot))->name);
  const Region &region = used.space->region();
  names.insert(names.end(), region.axes.begin(), region.axes.end());
  for (const auto &name : cell_variables(used))
    names.push_back(of_cells.emplace_back(name, Vector()).first);
  if (used.rule.normal)
    names.insert(names.end(), {normal(0)->name, normal(1)->name});
  spaces.resize(function_names.size(), used.space);
  Expressions placed;
  for (const auto &expression : expressions)
    placed.push_back(placed_in(region, expression));
  constexpr size_t most_points_to_keep = 5'000'000; // Then each fixed part takes 40 MB.
  if (used.is_used_often && used.rule.weights.size() * used.space->cell_count() < most_points_to_keep) {
    const Expressions parts = hoist_fixed_parts(placed, region);
    fixed_count = parts.size();
    fixed_parts = Program(parts, {region.axes[0], region.axes[1]});
    for (size_t k = 0; k < fixed_count; ++k)
      names.push_back(fixed_part(k)->name);
  }
  program = Program(placed, names);
  program.set("t", 0);
  for (size_t k = 0; k < wanted.size() * slot_count; ++k)
    wanted[k / slot_count][k % slot_count] = program.uses(k);
}

bool Integrands::uses_position() const {
  const size_t x = jets.size() * slot_count;
  return fixed_count > 0 || program.uses(x) || program.uses(x + 1);
}

const std::vector<Vector> &Integrands::at(const Batch &batch, const Functions &functions) {
  program.require_all_set();
  inputs.clear();
  outputs.clear();
  for (size_t f = 0; f < jets.size(); ++f) {
    if (wanted[f].any())
      quadrature.evaluate(*spaces[f], batch, functions[f], wanted[f], jets[f]);
    for (const auto &derivative : jets[f])
      inputs.push_back(derivative.data());
  }
  inputs.insert(inputs.end(), {batch.points.x.data(), batch.points.y.data()});
  for (size_t k = 0; k < of_cells.size(); ++k) {
    if (program.uses(inputs.size()))
      fill_cell_variable(quadrature, batch, k, of_cells[k].first, of_cells[k].second);
    inputs.push_back(of_cells[k].second.data());
  }
  if (quadrature.rule.normal)
    inputs.insert(inputs.end(), {batch.normals.x.data(), batch.normals.y.data()});
  if (fixed_count > 0) {
    const auto [entry, is_new] = fixed_values.try_emplace(batch.cell_numbers[0], fixed_count);
    for (auto &array : entry->second) {
      array.resize(batch.size());
      inputs.push_back(outputs.emplace_back(array.data()));
    }
    if (is_new)
      fixed_parts.run(batch.size(), std::array{batch.points.x.data(), batch.points.y.data()}, outputs);
    outputs.clear();
  }
  for (auto &array : values) {
    array.resize(batch.size());
    outputs.push_back(array.data());
  }
  program.run(batch.size(), inputs, outputs);
  return values;
}

Vector Integrands::integrals(const Functions &functions) {
  // Compensated sums, or on a large mesh the adding would show as a drift of the energy.
  Vector sums(values.size()), lost(values.size());
  quadrature.for_batches(
      0, quadrature.batch_count(),
      [&](const Batch &batch) {
        at(batch, functions);
        for (size_t k = 0; k < sums.size(); ++k) {
          const double term = dot(values[k], batch.weights) - lost[k], sum = sums[k] + term;
          lost[k] = (sum - sums[k]) - term;
          sums[k] = sum;
        }
      },
      uses_position());
  parallel::sum(sums);
  return sums;
}

Vector Integrands::cell_integrals(const Functions &functions) {
  Vector sums(quadrature.space->cell_count());
  quadrature.for_each_batch([&](const Batch &batch) {
    const Vector &density = at(batch, functions)[0];
    for (size_t c = 0; c < batch.cells; ++c)
      for (size_t i = c; i < batch.size(); i += batch.width)
        sums[batch.cell_numbers[c]] += density[i] * batch.weights[i];
  });
  return sums;
}

// A coarse mesh gets more points, since the exact solution may vary a lot within one cell.
size_t fine_degree(const Space &space) {
  constexpr size_t coarse_unknowns = 20'000, extra_if_coarse = 15, extra_if_fine = 5;
  return 2 * space.degree + (space.global_size < coarse_unknowns ? extra_if_coarse : extra_if_fine);
}

double l2_norm(const std::shared_ptr<const Space> &space, const Expressions &parts,
               const Names &function_names, const Functions &functions, double time) {
  Expression square = 0;
  for (const auto &part : parts)
    square = square + part * part;
  Quadrature quadrature(space, fine_degree(*space), std::min<size_t>(highest_derivative(square), 2),
                        Quadrature::Use::once);
  Integrands integrand(quadrature, {square}, function_names);
  integrand.set("t", time);
  return std::sqrt(integrand.integrals(functions)[0]);
}

void require_finite(Quadrature &quadrature, const Formulas &formulas, double time) {
  if (std::ranges::all_of(formulas, [](const Formula &formula) {
        return formula.constant() && std::isfinite(formula->value);
      }))
    return;
  Integrands integrands(quadrature, Expressions(formulas.begin(), formulas.end()), {});
  integrands.set("t", time);
  std::vector<Points> faults(formulas.size());
  quadrature.for_each_batch([&](const Batch &batch) {
    const auto &values = integrands.at(batch, {});
    for (size_t k = 0; k < values.size(); ++k)
      if (faults[k].size() == 0 && std::isinf(max_norm(values[k])))
        faults[k] = batch.points;
  });
  parallel::together([&] {
    for (size_t k = 0; k < formulas.size(); ++k) {
      Tabulator formula(formulas[k], quadrature.space->region()); // Assembly takes no limits.
      formula.require_finite(formula.unchecked(faults[k], time), faults[k], time);
    }
  });
}

} // namespace galerkit
