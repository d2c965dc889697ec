#include <galerkit/time/scheme_equations.h>

#include <algorithm>

namespace galerkit {
namespace {

using TimeSample = TimeScheme::Sample;

bool is_known(const TimeSample &sample) { return max_norm(sample.value) + max_norm(sample.rate) == 0; }

GALERKIT_VECTORIZED void add_change(View target, double factor, const double *stage, const double *old) {
  for (size_t i = 0; i < target.size(); ++i)
    target[i] += factor * (stage[i] - old[i]);
}

} // namespace

SchemeEquations::SchemeEquations(WeakSystem &of_system, TimeScheme table, const SolverFactory &make_solver)
    : system(of_system), layout(system.layout), scheme(std::move(table)),
      solver(system.constrained(make_solver())), u(layout.size()), rate(layout.size()),
      residual(layout.size()) {
  if (scheme.stages() > 1)
    split.emplace(scheme.stage_rates, [&] { return system.constrained(make_solver()); });
}

SchemeEquations::SchemeEquations(WeakSystem &of_system, std::unique_ptr<LinearSolver> linear_solver)
    : SchemeEquations(of_system, theta_scheme(1, false), [&] { return std::move(linear_solver); }) {}

double SchemeEquations::slow_ratio() const {
  return layout.space(0).dimension() == 1 ? (split ? 0.1 : 0.03) : 0.2;
}

Instant SchemeEquations::instant(const TimeSample &sample, const StepValues &values) {
  const size_t n = layout.size();
  std::ranges::fill(rate, 0);
  for (size_t f = 0; f < layout.fields(); ++f) {
    const bool has_rate = system.structure.field_has_rate[f];
    const Vector &shares = has_rate ? sample.value : sample.algebraic_value;
    const auto stage = [&](size_t j) { return layout.field(values.now.subspan(j * n, n), f); };
    const ConstView old = layout.field(values.old, f);
    const size_t same = std::ranges::find(shares, 1) - shares.begin();
    const bool is_stage = same < shares.size() && dot(shares, shares) == 1;
    std::ranges::copy(is_stage ? stage(same) : old, layout.field(u, f).begin());
    for (size_t j = 0; j < scheme.stages(); ++j) {
      if (!is_stage && shares[j] != 0)
        add_change(layout.field(u, f), shares[j], stage(j).data(), old.data());
      if (has_rate && values.step > 0 && sample.rate[j] != 0)
        add_change(layout.field(rate, f), sample.rate[j] / values.step, stage(j).data(), old.data());
    }
  }
  return {values.time + sample.time * values.step, u, rate, values.old, values.now.last(n), values.step};
}

Vector SchemeEquations::row_weights(const TimeSample &sample, size_t equation) const {
  Vector weights;
  for (const bool has_rate : system.structure.equation_has_rate)
    weights.push_back((has_rate ? sample.weight : sample.algebraic_weight)[equation]);
  return weights;
}

void SchemeEquations::add_sample(const TimeSample &sample, const StepValues &values, View result) {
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

void SchemeEquations::begin(const StepValues &values) {
  known.clear();
  for (const auto &sample : scheme.samples)
    if (is_known(sample)) {
      known.resize(values.now.size());
      add_sample(sample, values, known);
    }
}

void SchemeEquations::residuals(const StepValues &values, View result) {
  std::ranges::fill(result, 0);
  add_scaled(result, 1, known);
  for (const auto &sample : scheme.samples)
    if (!is_known(sample))
      add_sample(sample, values, result);
}

BlockMatrix SchemeEquations::jacobian(const StepValues &values) {
  BlockMatrix matrix = system.zero_matrix(scheme.stages());
  for (const auto &sample : scheme.samples)
    if (!is_known(sample))
      add_sample(sample, values, matrix);
  return matrix;
}

void SchemeEquations::linearize(const StepValues &values) {
  BlockMatrix matrix = jacobian(values);
  matrix.fix(system.dirichlet);
  regularity.emplace(matrix);
  uses_split = false;
  linearized_at = values.time;
  solver->factor(std::move(matrix));
}

bool SchemeEquations::linearize_roughly(const StepValues &values) {
  if (!split)
    return false;
  const Instant at = instant(scheme.middle, values);
  uses_split = true;
  split->factor(system.jacobian(at, {.of_u = 1}), system.jacobian(at, {.of_rate = 1 / values.step}),
                system.dirichlet);
  return true;
}

void SchemeEquations::correction(const StepValues &values, View update) {
  residuals(values, update);
  // The error of an earlier step's Jacobian would undo a close solve. With a new one, Newton's method may
  // search along a line, and for that it must be able to trust the size of each update.
  solver->aim_at(values.step == 0 ? 1e-5 : linearized_at == values.time ? 1e-3 : 0.04, tolerance);
  uses_split ? split->solve(update) : solver->solve(update);
  for (size_t j = 0; j < scheme.stages(); ++j) {
    const View stage = update.subspan(j * layout.size(), layout.size());
    system.dirichlet.clear_fixed(stage);
    layout.distribute(stage);
  }
}

void SchemeEquations::finish(const StepValues &values, Vector &end) {
  instant(scheme.end, values);
  end = u;
  if (scheme.stage_times.back() < 1)
    system.constrain(end, values.time + values.step);
}

void SchemeEquations::require_regular() {
  if (regularity && !uses_split)
    (*regularity)(*solver);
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
