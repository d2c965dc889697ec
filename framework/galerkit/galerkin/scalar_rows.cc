#include <galerkit/galerkin/scalar_rows.h>

#include <galerkit/assembly/range_fault.h>
#include <galerkit/formula/notation.h>

#include <cmath>

namespace galerkit {

namespace {

double measure_of(const WeakSystem &system, const BoundaryPart &where) {
  double sum = 0;
  for (const auto &points : system.quadratures_for({where, 1}))
    sum += Integrands(*points, {1}, {}).integrals({})[0];
  return sum;
}

double value_at_time(const Formula &formula, double time) {
  return Tabulator(formula, Region())(Points{{0}, {0}}, time)[0];
}

} // namespace

void add_scalar_rows(WeakSystem &system, const Scalars &scalars) {
  if (scalars.empty())
    return;
  const double volume = measure_of(system, {});
  Expression on_cells = 0;
  for (const auto &scalar : scalars) {
    const Expression test = test_function(scalar.name), local = with_scalars_as_fields(scalar.local);
    on_cells += local / volume * test; // The integral of a number is that number times the volume.
    add_parts_with_range(local, scalar.local.key, system.user_formulas);
    if (!scalar.functional)
      continue;
    const auto &[given, sides, point, is_mean] = *scalar.functional;
    const Expression density = with_scalars_as_fields(given);
    if (!point.empty()) {
      system.add_at_point({point[0], point.size() > 1 ? point[1] : 0}, {density * test, given.key});
    } else if (!sides.empty()) {
      const BoundaryPart where = system.layout.space(0).mesh->sides(sides, given.key);
      system.add_on_boundary(where, density / (is_mean ? measure_of(system, where) : 1) * test);
    } else {
      on_cells += density / (is_mean ? volume : 1) * test;
      add_parts_with_range(density, given.key, system.user_formulas);
    }
  }
  system.add_on_cells(on_cells);
}

void start_scalars(DiscreteSystem &system, const Scalars &scalars, View values) {
  const View own = values.last(scalars.size());
  for (size_t k = 0; k < scalars.size(); ++k)
    own[k] = value_at_time(scalars[k].start.value_or(Formula()), 0);
  for (size_t k = 0; k < scalars.size(); ++k) {
    if (scalars[k].kind != Scalar::Kind::functional)
      continue;
    Vector rows(values.size());
    system.residual({0, values, {}, values, values}, rows); // Its row is the functional less the scalar.
    system.layout.distribute(rows);
    own[k] = View(rows).last(scalars.size())[k];
    if (!std::isfinite(own[k]))
      throw InputError("Equation/Initial", scalars[k].functional.value().text() +
                                               " is not finite for this start; give one for which it is");
  }
}

std::vector<size_t> algebraic_scalars(const DiscreteSystem &system) {
  std::vector<size_t> all;
  for (size_t f = 0; f < system.layout.fields(); ++f)
    if (system.layout.is_scalar(f) && !system.structure.field_has_rate[f])
      all.push_back(f);
  return all;
}

Numbers scalar_results(const Scalars &scalars, ConstView values) {
  Numbers all;
  for (size_t k = 0; k < scalars.size(); ++k)
    if (scalars[k].kind == Scalar::Kind::typed)
      all.push_back({scalars[k].name, values.last(scalars.size())[k]});
  return all;
}

Numbers scalar_errors(const Scalars &scalars, ConstView values, double time) {
  Numbers all;
  for (size_t k = 0; k < scalars.size(); ++k)
    if (const auto &exact = scalars[k].exact; exact && scalars[k].kind == Scalar::Kind::typed)
      all.push_back({"error_max." + scalars[k].name,
                     std::abs(values.last(scalars.size())[k] - value_at_time(*exact, time))});
  return all;
}

} // namespace galerkit
