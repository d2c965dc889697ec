#include <galerkit/fourier/exponential_stepper.h>

#include <galerkit/base/threads.h>

#include <algorithm>

namespace galerkit {

namespace {

// function * (factors[0] s + step * the sum of factors[j] N_j)
struct Summand {
  const ModeMatrices &function;
  std::array<double, 5> factors;
};

std::vector<PackedSum> rows_of(double step, std::initializer_list<Summand> summands) {
  const size_t n = summands.begin()->function.size;
  std::vector<PackedSum> rows;
  for (size_t i = 0; i < n; ++i) {
    SourceSum row;
    for (const auto &[function, factors] : summands)
      for (size_t k = 0; k < factors.size() * n; ++k)
        if (const Spectrum &entry = function(i, k % n);
            factors[k / n] != 0 && function.is_filled[i * n + k % n]) {
          row[k].resize(entry.size());
          add_scaled(parts_of(row[k]), factors[k / n] * (k < n ? 1 : step), parts_in(entry));
        }
    rows.emplace_back(row);
  }
  return rows;
}

} // namespace

ExponentialStepper::ExponentialStepper(FourierSystem &of_system)
    : system(of_system), known((1 + stages) * system.size(), Spectrum(system.grid.modes())),
      sources(system.size(), known[0]) {}

const ExponentialStepper::Weights &ExponentialStepper::weights_for(double step) {
  constexpr size_t kept = 2; // Step control takes a step and its halves.
  if (const auto found = std::ranges::find(recent, step, &Weights::step); found != recent.end())
    return *found;
  if (recent.size() == kept)
    recent.pop_front();
  const Propagator phi(system.linear, system.grid.modes(), step);
  const auto &[exp, phi1, phi2, phi3] = phi.whole;
  const auto &[half_exp, half_phi1, half_phi2] = phi.half;
  return recent.emplace_back(Weights{
      step,
      {rows_of(step, {{half_exp, {1}}, {half_phi1, {0, 0.5}}}),
       rows_of(step, {{half_exp, {1}}, {half_phi1, {0, 0.5}}, {half_phi2, {0, -1, 1}}}),
       rows_of(step, {{exp, {1}}, {phi1, {0, 1}}, {phi2, {0, -2, 0, 2}}}),
       rows_of(step, {{exp, {1}}, {phi1, {0, 1}}, {phi2, {0, -3, 2, 2, -1}}, {phi3, {0, 4, -4, -4, 4}}})}});
}

// Notes N of this stage, and puts the states of the next one into `sources`.
void ExponentialStepper::combine(size_t stage, const Weights &weights, const Spectra &of_stage) {
  constexpr size_t at_once = 512, per_thread = 8 * at_once;
  const size_t n = system.size();
  for_each_range(system.grid.modes(), per_thread, [&](size_t from, size_t to) {
    for (size_t first = from; first < to; first += at_once) {
      const size_t count = std::min(at_once, to - first);
      for (size_t i = 0; i < n; ++i) {
        if (stage == 0)
          std::copy_n(&of_stage[i][first], count, &known[i][first]);
        system.rest[i].evaluate({&known[(1 + stage) * n + i][first], count}, first, of_stage);
      }
      for (size_t i = 0; i < n; ++i)
        weights.rows[stage][i].evaluate({&sources[i][first], count}, first, known);
    }
  });
}

Spectra &ExponentialStepper::advance(const Spectra &now, double time, double step) {
  constexpr std::array<double, stages> stage_times{0, 0.5, 0.5, 1};
  const Weights &weights = weights_for(step);
  for (size_t stage = 0; stage < stages; ++stage) {
    if (stage > 0)
      system.find_products(sources, time + stage_times[stage] * step);
    combine(stage, weights, stage == 0 ? now : sources);
  }
  for (size_t i = 0; i < system.size(); ++i)
    system.grid.make_real(sources[i]);
  return sources;
}

} // namespace galerkit
