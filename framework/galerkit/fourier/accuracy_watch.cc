#include <galerkit/fourier/accuracy_watch.h>

#include <galerkit/base/parallel.h>
#include <galerkit/formula/noise.h>
#include <galerkit/formula/notation.h>
#include <galerkit/formula/printer.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

const std::string finer_grid =
    "Raise Mesh/Cells; if that does not help, look for a jump, or for data that are not periodic";
constexpr double unborn = 1e-10; // Below this share of the largest, a size is round-off.

double largest_in(const Spectrum &spectrum) { return parallel::max(max_norm(parts_in(spectrum))); }

} // namespace

AccuracyWatch::AccuracyWatch(FourierSolution &of_run, ExponentialStepper &used, double fixed_step)
    : solution(of_run), system(solution.system), equation(system.equations.equation), stepper(used),
      step(fixed_step), between(system.grid.region.finest_cell), peaks(equation.typed_fields.size()) {
  constexpr double last_share = 0.875, golden = 0.381966;
  scale_by(between, golden);
  const PeriodicGrid &grid = system.grid;
  for (size_t mode = 0; mode < grid.modes(); ++mode)
    for (size_t axis = 0; axis < grid.region.dimension; ++axis)
      if (const double most =
              to_real(grid.most_cycles[axis]); // Two at least, since symmetry may empty every other.
          std::abs(grid.cycles(mode)[axis]) >= std::max(2.0, std::min(last_share * most, most - 1)))
        last_modes.push_back(mode);
  for (const Expression product : Expressions(system.equations.products))
    products.push_back(sized(product));
  for (const auto &scalar : equation.scalars)
    if (scalar.functional && is_uneven(scalar.functional->density))
      integrals.emplace_back(&*scalar.functional, sized(scalar.functional->density));
  for (size_t state = 0; state < system.size(); ++state)
    check_initial(state);
}

AccuracyWatch::Sized AccuracyWatch::sized(Expression formula) {
  return {&system.work_for(formula), &system.work_for(size_of_terms(formula))};
}

Vector AccuracyWatch::on_grid(PointwiseWork &work, const Point &offset) {
  return work.on_grid(solution.for_results(work), solution.time, offset);
}

double AccuracyWatch::miss_between_points(Vector values, const Spectrum &series) {
  add_scaled(values, -1, system.transform.values(system.grid.shifted(series, between)));
  return parallel::max(max_norm(values));
}

void AccuracyWatch::check_initial(size_t state) {
  constexpr double noticeable = 1e-2;
  const JetVariable &jet = system.equations.states[state];
  const Equation::Field &field = equation.fields[index_in(equation.names(), jet.function)];
  const Formula given = (jet.t == 0 ? field.initial : field.initial_rate).value_or(Formula());
  starts_from_noise = starts_from_noise || is_random(given);
  const Sized at_start = sized(substitute(given, {{"t", 0}}));
  const Vector values = on_grid(*at_start.value, between);
  const auto [least, most] = min_and_max(values);
  const double round_off = unborn * parallel::max(max_norm(on_grid(*at_start.size, between))),
               range = parallel::max(most) - parallel::min(least) + round_off,
               miss = miss_between_points(values, system.transform.spectrum(tabulate(
                                                      given, system.grid.region, system.grid.points)));
  if (const std::string &name = equation.typed_fields[field.typed];
      !is_random(given) && miss > noticeable * range)
    warn("unresolved " + name,
         fmt::format("the grid is too coarse for {}: its waves miss {} by {:.2g} of its range. {}", name,
                     given.key, miss / range, finer_grid));
}

// A field's mean does not count.
Vector AccuracyWatch::tails() {
  Vector all(peaks.size());
  for (size_t k = 0; k < system.size(); ++k) {
    const JetVariable &state = system.equations.states[k];
    const size_t typed = equation.fields[index_in(equation.names(), state.function)].typed;
    if (state.t > 0)
      continue;
    const ConstView parts = parts_in(solution.sources[k]);
    const size_t of_mean = system.grid.lines.first == 0 ? 2 : 0;
    peaks[typed] = std::max(peaks[typed], parallel::max(std::max(max_norm(parts.subspan(of_mean)),
                                                                 unborn * max_norm(parts.first(of_mean)))));
    for (const size_t mode : last_modes)
      all[typed] = std::max({all[typed], std::abs(parts[2 * mode]), std::abs(parts[2 * mode + 1])});
  }
  for (size_t typed = 0; typed < all.size(); ++typed) {
    const double scale = std::max(peaks[typed], unborn * max_norm(peaks));
    all[typed] = scale > 0 ? parallel::max(all[typed]) / scale : 0;
  }
  return all;
}

void AccuracyWatch::check_products() {
  constexpr double gross = 0.03, felt = 1e-6;
  for (size_t k = 0; k < products.size(); ++k) {
    const size_t source = system.size() + k;
    double factor = 0; // On the rates.
    for (const PackedSum &row : system.rest)
      factor = std::max(factor, parallel::max(row.largest_factor_of(source)));
    if (factor == 0 || is_random(system.equations.products[k]))
      continue;
    const double size = parallel::max(max_norm(on_grid(*products[k].size, between))),
                 miss =
                     miss_between_points(on_grid(*products[k].value, between), solution.for_step()[source]);
    if (miss > gross * size && miss * factor * solution.time > felt * max_norm(peaks))
      warn("unresolved term",
           fmt::format("the grid is too coarse for the term {}: its waves miss it by {:.2g} of its size. {}",
                       printed(expanded(system.equations.products[k])), miss / size, finer_grid));
  }
}

// Within a formula, an integral is a plain sum over the points.
void AccuracyWatch::check_integrals() {
  constexpr double noticeable = 1e-5;
  for (const auto &[functional, density] : integrals)
    if (const double miss =
            std::abs(solution.integral(*density.value, true) - solution.integral(*density.value, false)),
        size = solution.integral(*density.size, true);
        miss > noticeable * size)
      warn("integral", fmt::format("the sum over the points misses {} by {:.2g} of its size, as it does "
                                   "where that is not periodic "
                                   "or has a jump. Raise Mesh/Cells, or set Equation/Method = galerkin",
                                   functional->text(), miss / size));
}

// An explicit scheme with too long a step need not blow up. It may also settle on a false steady state.
void AccuracyWatch::check_step() {
  constexpr double noticeable = 1e-3;
  const double start = solution.time - step; // The data need not exist beyond the end.
  const Spectra whole = stepper.advance(solution.for_step(), start, step);
  Spectra halves = stepper.advance(solution.for_step(), start, step / 2);
  system.find_products(halves, start + step / 2);
  halves = stepper.advance(halves, start + step / 2, step / 2);
  for (size_t k = 0; k < system.size(); ++k) {
    const JetVariable &state = system.equations.states[k];
    const size_t typed = equation.fields[index_in(equation.names(), state.function)].typed;
    const double size = std::max({largest_in(solution.sources[k]), peaks[typed], unborn * max_norm(peaks)});
    add_scaled(parts_of(halves[k]), -1, parts_in(whole[k]));
    if (const double miss = largest_in(halves[k]); state.t == 0 && size > 0 && !(miss <= noticeable * size))
      warn("long step",
           fmt::format("the step is too long: two half steps differ from one by more than {:.0e} of {}, so "
                       "the results may be far off. Shorten Time/Step, or set Time/Tolerance",
                       noticeable, equation.typed_fields[typed]));
  }
}

double AccuracyWatch::look(bool is_last) {
  constexpr double largest_tail = 1e-4;
  constexpr size_t rarely = 256;
  const Vector of_fields = tails();
  looks += solution.time > 0 ? 1 : 0;
  if (starts_from_noise && !is_last) // Noise is meant to fill all modes.
    return max_norm(of_fields);
  if (is_last || looks == 1 || looks == 16 || (looks > 0 && looks % rarely == 0)) {
    if (step > 0 && !products.empty() && solution.time >= step)
      check_step();
    check_products();
    check_integrals();
  }
  for (size_t typed = 0; typed < of_fields.size(); ++typed)
    if (const std::string &name = equation.typed_fields[typed]; of_fields[typed] > largest_tail)
      warn("unresolved " + name,
           // Its size does not tell a field of round-off from one in small units.
           peaks[typed] < unborn * max_norm(peaks)
               ? fmt::format("{0} is rough, and below {1:.0e} of the largest field. If it should be 0, that "
                             "is round-off. Otherwise the grid is too coarse for it. {2}",
                             name, unborn, finer_grid)
               : fmt::format(
                     "the grid is too coarse for {}: its last Fourier coefficients pass {:.0e} of the "
                     "largest, and the column tail of the history tells by how much. {}, or shorten the step",
                     name, largest_tail, finer_grid));
  return max_norm(of_fields);
}

} // namespace galerkit
