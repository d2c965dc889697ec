#include <galerkit/time/scheme_equations.h>

#include <galerkit/base/assertions.h>

#include <algorithm>

namespace galerkit {
namespace {

using TimeSample = TimeScheme::Sample;

// The share of its error that a linear solve may leave. The error of an earlier step's Jacobian would undo a
// close solve. With a new one, Newton's method may search along a line, and for that it must be able to trust
// the size of each update. A stationary problem has no earlier step to start near its solution.
constexpr double rough_reduction = 0.04, close_reduction = 1e-3, stationary_reduction = 1e-5;

bool is_known(const TimeSample &sample) { return max_norm(sample.value) + max_norm(sample.rate) == 0; }

GALERKIT_VECTORIZED void add_change(View target, double factor, const double *stage, const double *old) {
  for (size_t i = 0; i < target.size(); ++i)
    target[i] += factor * (stage[i] - old[i]);
}

} // namespace

SchemeEquations::SchemeEquations(DiscreteSystem &of_system, TimeScheme table,
                                 const SolverFactory &make_solver)
    : system(of_system), layout(system.layout), scheme(std::move(table)),
      solver(system.constrained(make_solver())) {
  for (const TimeSample &sample : scheme.samples)
    for (const Vector *row :
         {&sample.value, &sample.rate, &sample.weight, &sample.algebraic_value, &sample.algebraic_weight})
      GALERKIT_ASSERT(row->size() == scheme.stages(), "an entry for each stage in each row of a sample");
  GALERKIT_ASSERT(scheme.end.value.size() == scheme.stages(), "a share of each stage at the end of the step");
  GALERKIT_ASSERT(scheme.stages() == 1 || scheme.stage_rates.size() == scheme.stages(),
                  "the rates at each stage, to split the Jacobian by");
  if (scheme.stages() > 1)
    split.emplace(scheme.stage_rates, [&] { return system.constrained(make_solver()); });
}

SchemeEquations::SchemeEquations(DiscreteSystem &of_system, std::unique_ptr<LinearSolver> linear_solver)
    : SchemeEquations(of_system, theta_scheme(1, false), [&] { return std::move(linear_solver); }) {}

double SchemeEquations::slow_ratio() const {
  // A split Jacobian is inexact even when new, and in 2D a new one costs many iterations.
  constexpr double if_split = 0.1, in_2d = 0.2;
  return layout.space(0).dimension() == 1 ? (split ? if_split : usual_slow_ratio) : in_2d;
}

// The old values, plus these shares of each stage's change. A mere copy is avoided.
ConstView SchemeEquations::mixed(const TimeSample &sample, const StepValues &values) {
  const size_t n = layout.size();
  const auto shares_of = [&](size_t f) -> const Vector & {
    return system.structure.field_has_rate[f] ? sample.value : sample.algebraic_value;
  };
  const auto same_as = [&](const Vector &shares) -> std::optional<ConstView> {
    const size_t j = std::ranges::find(shares, 1) - shares.begin();
    if (j < shares.size() && dot(shares, shares) == 1)
      return values.now.subspan(j * n, n);
    return max_norm(shares) == 0 ? std::optional(values.old) : std::nullopt;
  };
  if (const auto whole = same_as(sample.value); whole && sample.value == sample.algebraic_value)
    return *whole;
  u.resize(n);
  for (size_t f = 0; f < layout.fields(); ++f) {
    const auto same = same_as(shares_of(f));
    std::ranges::copy(layout.field(same.value_or(values.old), f), layout.field(u, f).begin());
    for (size_t j = 0; !same && j < scheme.stages(); ++j)
      add_change(layout.field(u, f), shares_of(f)[j], values.now.data() + j * n + layout.offset(f),
                 layout.field(values.old, f).data());
  }
  return u;
}

ConstView SchemeEquations::rate_of(const TimeSample &sample, const StepValues &values) {
  const auto &has_rate = system.structure.field_has_rate;
  if (values.step == 0 || max_norm(sample.rate) == 0 || std::ranges::count(has_rate, true) == 0)
    return {};
  rate.assign(layout.size(), 0);
  for (size_t f = 0; f < layout.fields(); ++f)
    for (size_t j = 0; has_rate[f] && j < scheme.stages(); ++j)
      add_change(layout.field(rate, f), sample.rate[j] / values.step,
                 values.now.data() + j * layout.size() + layout.offset(f),
                 layout.field(values.old, f).data());
  return rate;
}

Instant SchemeEquations::instant(const TimeSample &sample, const StepValues &values) {
  return {values.time + sample.time * values.step,
          mixed(sample, values),
          rate_of(sample, values),
          values.old,
          values.now.last(layout.size()),
          values.step,
          values.time};
}

Vector SchemeEquations::row_weights(const TimeSample &sample, size_t equation) const {
  Vector weights;
  for (const bool has_rate : system.structure.equation_has_rate)
    weights.push_back((has_rate ? sample.weight : sample.algebraic_weight)[equation]);
  return weights;
}

void SchemeEquations::add_sample(const TimeSample &sample, const StepValues &values, View result) {
  residual.resize(layout.size());
  system.residual(instant(sample, values), residual);
  for (size_t i = 0; i < scheme.stages(); ++i) {
    const Vector weights = row_weights(sample, i);
    for (size_t f = 0; f < weights.size(); ++f)
      if (weights[f] != 0)
        add_scaled(layout.field(result.subspan(i * layout.size()), f), weights[f], layout.field(residual, f));
  }
}

void SchemeEquations::add_sample(const TimeSample &sample, const StepValues &values, BlockMatrix &matrix) {
  const Instant at = instant(sample, values);
  const double per_step = values.step > 0 ? 1 / values.step : 0;
  if (scheme.stages() == 1) {
    BlockMatrix part = system.jacobian(at, {sample.value[0], sample.rate[0] * per_step, 1});
    const Vector weights = row_weights(sample, 0);
    if (scheme.samples.size() == 1 && std::ranges::count(weights, 1) == std::ssize(weights))
      matrix = std::move(part); // A large matrix must not be in memory twice.
    else
      matrix.add(0, 0, weights, part);
    return;
  }
  const BlockMatrix K = system.jacobian(at, {.of_u = 1}), M = system.jacobian(at, {.of_rate = per_step});
  for (size_t i = 0; i < scheme.stages(); ++i)
    for (size_t j = 0; j < scheme.stages(); ++j) {
      Vector by_field;
      for (const bool has_rate : system.structure.field_has_rate)
        by_field.push_back((has_rate ? sample.value : sample.algebraic_value)[j]);
      matrix.add(i, j, row_weights(sample, i), K, by_field);
      matrix.add(i, j, row_weights(sample, i), M, Vector(by_field.size(), sample.rate[j]));
    }
}

Instant SchemeEquations::at_stage(size_t stage, const StepValues &values) const {
  const ConstView own = values.now.subspan(stage * layout.size(), layout.size());
  return {values.time + scheme.stage_times[stage] * values.step, own, {}, values.old, own, values.step};
}

// The rate of G at a sample is made from its changes at the stages, just as that of u is.
double SchemeEquations::storage_weight(size_t equation, size_t stage) const {
  double sum = 0;
  for (const auto &sample : scheme.samples)
    sum += sample.weight[equation] * sample.rate[stage];
  return sum;
}

void SchemeEquations::add_storage(const StepValues &values, View result) {
  const size_t n = layout.size();
  residual.resize(n);
  for (size_t j = 0; j < scheme.stages(); ++j) {
    system.storage->residual(at_stage(j, values), residual);
    add_scaled(residual, -1, stored_before);
    system.dirichlet.clear_fixed(residual);
    for (size_t i = 0; i < scheme.stages(); ++i)
      add_scaled(result.subspan(i * n, n), storage_weight(i, j) / values.step, residual);
  }
}

void SchemeEquations::begin(const StepValues &values) {
  if (stores(values)) {
    stored_before.resize(layout.size());
    system.storage->residual({values.time, values.old, {}, values.old, values.old}, stored_before);
  }
  known.clear();
  for (const auto &sample : scheme.samples)
    if (is_known(sample)) {
      known.resize(values.now.size());
      add_sample(sample, values, known);
    }
}

void SchemeEquations::residuals(const StepValues &values, View result) {
  // With one stage, the first sample needs no vector of its own.
  const TimeSample &first = scheme.samples[0];
  const bool starts_in_place = scheme.stages() == 1 && !is_known(first);
  if (starts_in_place) {
    system.residual(instant(first, values), result);
    const Vector weights = row_weights(first, 0);
    for (size_t f = 0; f < weights.size(); ++f)
      if (weights[f] != 1)
        scale_by(layout.field(result, f), weights[f]);
  } else {
    std::ranges::fill(result, 0);
  }
  add_scaled(result, 1, known);
  for (const auto &sample : std::span(scheme.samples).subspan(starts_in_place ? 1 : 0))
    if (!is_known(sample))
      add_sample(sample, values, result);
  if (stores(values))
    add_storage(values, result);
}

BlockMatrix SchemeEquations::jacobian(const StepValues &values) {
  BlockMatrix matrix = system.zero_matrix(scheme.stages());
  for (const auto &sample : scheme.samples)
    if (!is_known(sample))
      add_sample(sample, values, matrix);
  for (size_t j = 0; stores(values) && j < scheme.stages(); ++j) {
    const BlockMatrix of_storage = system.storage->jacobian(at_stage(j, values), {.of_u = 1});
    for (size_t i = 0; i < scheme.stages(); ++i)
      matrix.add(i, j, Vector(layout.fields(), storage_weight(i, j) / values.step), of_storage);
  }
  return matrix;
}

void SchemeEquations::linearize(const StepValues &values) {
  BlockMatrix matrix = jacobian(values);
  matrix.fix(system.dirichlet);
  regularity.emplace(matrix);
  uses_split = false;
  linearized_at = values.time;
  try {
    solver->factor(std::move(matrix));
  } catch (const SingularError &) {
    throw singular();
  }
  if (!solver->is_direct())
    regularity.reset();
}

bool SchemeEquations::linearize_roughly(const StepValues &values) {
  if (!split)
    return false;
  const Instant at = instant(scheme.middle, values);
  uses_split = true;
  split->factor(system.jacobian(at, {.of_u = 1}), system.mass_matrix(at, 1 / values.step), system.dirichlet);
  return true;
}

void SchemeEquations::correction(const StepValues &values, View update) {
  residuals(values, update);
  const double in_time = linearized_at == values.time ? close_reduction : rough_reduction;
  solver->aim_at(values.step == 0 ? stationary_reduction : in_time, tolerance);
  solve(update);
}

void SchemeEquations::solve(View update) {
  GALERKIT_ASSERT(update.size() >= scheme.stages() * layout.size(), "a vector on the layout for each stage");
  uses_split ? split->solve(update) : solver->solve(update);
  for (size_t j = 0; j < scheme.stages(); ++j) {
    const View stage = update.subspan(j * layout.size(), layout.size());
    system.dirichlet.clear_fixed(stage);
    layout.distribute(stage);
  }
}

void SchemeEquations::finish(const StepValues &values, Vector &end) {
  const ConstView at_end = mixed(scheme.end, values);
  end.assign(at_end.begin(), at_end.end());
  if (scheme.stage_times.back() < 1)
    system.constrain(end, values.time + values.step);
}

void SchemeEquations::require_regular() {
  if (regularity && !uses_split && !may_be_singular && regularity->finds_singular(*solver))
    throw singular();
}

SingularError SchemeEquations::singular() const {
  const SingularError error(regularity->cause(system.names, system.fields_with_multiplier()));
  return system.structure.has_constant_mass || std::ranges::count(system.structure.field_has_rate, true) == 0
             ? error
             : error.or_else("look for a time derivative whose factor is 0, as in u_t^3 at rest");
}

void SchemeEquations::solve_roughly(View right_side) {
  solver->aim_at(rough_reduction, 0);
  solve(right_side);
}

void SchemeEquations::require_in_range(const StepValues &values) {
  auto samples = scheme.samples;
  samples.push_back(scheme.end);
  for (const auto &sample : samples) {
    const Instant at = instant(sample, values);
    system.require_in_range(at.u, at.time);
  }
}

} // namespace galerkit
