#include <galerkit/newton/newton.h>

#include <galerkit/base/assertions.h>
#include <galerkit/base/parallel.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

const char *const against_round_off = "fewer cells of a higher degree leave less round-off";

} // namespace

void SolverSettings::declare(Parameters &parameters) {
  parameters
      .add("Solver/Tolerance", tolerance, real(0),
           "The nonlinear iteration ends when the maximum norm of the update is below this. 0 goes on to "
           "round-off.")
      .by_default("0");
  parameters
      .add("Solver/Max iterations", max_iterations, integer(1, 100'000),
           "A solve fails after this many iterations.")
      .by_default("50")
      .elsewhere_called({"Maximum iterations", "max_it", "Newton iterations"})
      .may_change = true;
}

// One solve. Each pass computes an update, and then does one of three things:
//
//   it is smaller than the one before   apply it, and keep the Jacobian if it is much smaller
//   it grew after a Newton step         search back along that step, and make a new Jacobian there
//   it grew after an older Jacobian     undo that step, and make a new Jacobian
//
// Updates, not residuals, are compared, so the units of the equations do not matter (Deuflhard's natural
// monotonicity test). An update that would pass a pole is cut short. One that is all round-off is the last.
class Newton::Iteration {
public:
  Iteration(Newton &owner, NonlinearSystem &solved, View guess)
      : newton(owner), settings(owner.settings), system(solved), z(guess), first_scales(norms(z)) {
    set_scales(first_scales);
    std::ranges::transform(newton.peaks, first_scales, newton.peaks.begin(), std::ranges::max);
  }

  void run() {
    for (size_t applied = 0; applied < most_iterations;) {
      const bool is_fresh = !newton.has_jacobian;
      if (is_fresh)
        system.linearize(z);
      newton.has_jacobian = true;
      correct();
      if (!is_fresh && has_stalled_in_round_off())
        return;
      if (!is_acceptable(is_fresh)) {
        if (!retreat(is_fresh))
          break;
        continue;
      }
      ++applied;
      if (!stops_before_pole(is_fresh) && apply(is_fresh))
        return;
    }
    fail();
  }

private:
  // Round-off scatters, so an update counts as such up to these multiples of the last digit of the solution,
  // and of the noise that was measured.
  static constexpr double round_off_margin = 64, noise_margin = 4;
  // While each update is below this share of the one before, all that follow sum to less than the last.
  static constexpr double contracting = 0.5;

  enum class Step { none, newton, with_old_jacobian };

  Vector norms(ConstView values) const {
    Vector result;
    for (const auto &[first, count, is_hidden] : newton.parts)
      result.push_back(parallel::max(max_norm(values.subspan(first, count))));
    return result;
  }

  void correct() {
    system.correction(z, newton.update);
    ++newton.iterations;
    sizes = norms(newton.update);
    size = std::ranges::max(sizes);
    if (std::isinf(size))
      not_finite_at.emplace(z.begin(), z.end());
  }

  bool is_acceptable(bool is_fresh) const {
    if (std::isinf(size))
      return false;
    // Far from the solution, a Jacobian that does not halve the update is not worth another step.
    const double allowed = last_step == Step::newton ? last_size / 2 : last_size;
    return is_fresh || size <= allowed || size <= settings.largest_noise * scale;
  }

  // Goes to where a new Jacobian should be made. False if there is no such place.
  bool retreat(bool is_fresh) {
    if (last_step == Step::with_old_jacobian)
      add_scaled(z, 1, newton.last_update);
    else if (last_step == Step::newton ? !search_line() : is_fresh && system.has_true_jacobian())
      return false;
    start_anew();
    return true;
  }

  void start_anew() {
    newton.has_jacobian = false;
    last_step = Step::none;
    last_size = infinity;
  }

  bool stops_before_pole(bool is_fresh) {
    const double share = system.allowed_share(z, newton.update);
    if (share >= 1)
      return false;
    if (is_fresh && system.has_true_jacobian()) { // Otherwise the Jacobian may be to blame.
      add_scaled(z, -share, newton.update);
      // A front that runs along a pole needs many short steps. One that is stuck needs no more.
      constexpr size_t patience = 6;
      constexpr double stuck = 1e-10;
      most_iterations = share > stuck ? patience * settings.max_iterations : 0;
    }
    start_anew();
    return true;
  }

  bool search_line() {
    // A share s of the step would shrink the update by s if the equations were linear.
    // A quarter of that will do.
    constexpr double needed_gain = 0.25;
    constexpr double deepest_cut = 10;    // In one try, since the parabola is only a model.
    constexpr double least_share = 1e-10; // A shorter step gets nowhere.
    const auto is_enough = [&](double share) {
      return settings.takes_full_steps ? std::isfinite(size)
                                       : size <= (share < 1 ? 1 - needed_gain * share : 1) * last_size;
    };
    for (double share = 1; !is_enough(share);) {
      // The minimum of the parabola (1 - s) last_size + c s^2 through the value just seen.
      const double best = share * share * last_size / (2 * (size - (1 - share) * last_size));
      const double shorter = std::isinf(size) ? share / 2 : std::clamp(best, share / deepest_cut, share / 2);
      if (shorter < least_share)
        return false;
      add_scaled(z, share - shorter, newton.last_update);
      share = shorter;
      correct();
    }
    return true;
  }

  // Takes the update, and says whether it was the last.
  bool apply(bool is_fresh) {
    // As shares of the solution: an update that is worth measuring the scale again, and one so small that the
    // Jacobian hardly changes along it.
    constexpr double changes_scale = 1e-3, leaves_jacobian = 1e-6;
    const double ratio = is_fresh ? 0 : size / last_size;
    // An overshoot must not stay in the scale, or it would loosen the test for round-off.
    if (size > changes_scale * scale || scale > std::ranges::max(first_scales) * 2 || scales.size() > 1)
      set_scales(norms_after_update());
    const bool is_small = settings.tolerance > 0 ? meets_tolerance(ratio, is_fresh) : is_round_off(ratio);
    if (is_fresh)
      jacobian_is_exact = size < leaves_jacobian * scale && system.has_true_jacobian();
    const bool keeps_jacobian = ratio <= newton.slow_ratio || size <= noise_level() || jacobian_is_exact;
    const Progress progress = is_small && settings.tolerance == 0 ? of_small_parts(is_fresh) : Progress::done;
    add_scaled(z, -1, newton.update);
    if (is_small && progress == Progress::done)
      return true;
    newton.has_jacobian = keeps_jacobian && progress != Progress::slow;
    last_step = is_fresh && system.has_true_jacobian() ? Step::newton : Step::with_old_jacobian;
    last_size = size;
    last_sizes = sizes;
    newton.update.swap(newton.last_update);
    return false;
  }

  void set_scales(Vector reached) {
    for (size_t k = 0; k < reached.size(); ++k)
      reached[k] = std::max({reached[k], first_scales[k], smallest_scale});
    scales = std::move(reached);
    scale = std::ranges::max(scales);
  }

  Vector norms_after_update() const {
    Vector next(z.begin(), z.end());
    add_scaled(next, -1, newton.update);
    return norms(next);
  }

  double noise_level() const {
    return std::max(round_off_margin * settings.round_off, noise_margin * newton.noise) * scale;
  }

  // An old Jacobian that is too stiff gives small updates too, so it must be seen to contract.
  bool meets_tolerance(double ratio, bool is_fresh) const {
    return size <= settings.tolerance &&
           (is_fresh || jacobian_is_exact || (ratio > 0 && ratio < contracting) ||
            size <= round_off_margin * settings.round_off * scale);
  }

  bool is_negligible(double change, double ratio, double of) const {
    constexpr double safety = 16; // The next update, change * ratio, is only a forecast.
    const double unit = settings.round_off * of;
    return change <= 2 * unit || (ratio > 0 && ratio < contracting && change * ratio <= unit / safety);
  }

  bool is_round_off(double ratio) {
    if (is_negligible(size, ratio, scale))
      return true;
    if (ratio < contracting || size > settings.largest_noise * scale)
      return false;
    // This close to the solution, only round-off can keep a new Jacobian from halving the update.
    if (jacobian_is_exact)
      newton.noise = std::max(newton.noise, size / scale);
    else if (!system.has_true_jacobian() && size > noise_level()) // Cheaper than the true Jacobian.
      newton.noise = std::max(newton.noise, std::ranges::max(measure_noise()));
    return size <= noise_level();
  }

  // A field that is small beside the others, as its units may make it, must converge on its own scale.
  enum class Progress { done, quick, slow };
  Progress of_small_parts(bool is_fresh) {
    constexpr double small_part = 1e-2; // A larger one loses at most two digits to the common scale.
    Progress progress = Progress::done;
    for (size_t k = 0; k < sizes.size(); ++k) {
      const double ratio = is_fresh || last_step == Step::none ? 0 : sizes[k] / last_sizes[k];
      if (scales[k] > small_part * scale || is_negligible(sizes[k], ratio, scales[k]))
        continue;
      if (sizes[k] > noise_margin * newton.part_noise[k] * scale && ratio > newton.slow_ratio)
        measure_noise();
      if (sizes[k] > noise_margin * newton.part_noise[k] * scale)
        progress = std::max(progress, ratio > newton.slow_ratio ? Progress::slow : Progress::quick);
    }
    return progress;
  }

  // In each part, how much the update changes when the last digit of z does.
  Vector noise_of_update() {
    constexpr double shake = 4 * machine_epsilon; // Enough that rounding leaves most entries changed.
    const Vector exact(z.begin(), z.end());
    for (size_t i = 0; i < z.size(); ++i)
      z[i] *= 1 + shake * std::sin(to_real(i * i));
    Vector change(z.size());
    system.correction(z, change);
    std::ranges::copy(exact, z.begin());
    add_scaled(change, -1, newton.update);
    Vector changes = norms(change);
    std::ranges::replace(changes, infinity, 0);
    return changes;
  }

  const Vector &measure_noise() {
    newton.part_noise = noise_of_update();
    for (double &part : newton.part_noise)
      part /= scale;
    return newton.part_noise;
  }

  // High derivatives on a fine mesh leave more round-off than the other tests allow for.
  bool has_stalled_in_round_off() {
    constexpr double noticeable = 1e-6, intolerable = 1e-3; // As shares of a field that the user sees.
    if (settings.tolerance > 0 || std::isinf(size) || size <= last_size / 2 ||
        size <= std::min(settings.largest_noise, noticeable) * scale)
      return false;
    const Vector jitter = noise_of_update(), reached = norms(z);
    double share = 0;
    for (size_t k = 0; k < sizes.size(); ++k) {
      // A formula such as exp(u) - 1 keeps its round-off while the solution decays.
      const double of_formulas = last_step == Step::newton ? newton.peaks[k] : 0;
      if (sizes[k] <= round_off_margin * settings.round_off * std::max(reached[k], of_formulas))
        continue;
      if (sizes[k] > noise_margin * jitter[k])
        return false;
      if (!newton.parts[k].is_hidden)
        share = std::max(share, sizes[k] / std::max(reached[k], first_scales[k]));
    }
    is_drowned = share > intolerable;
    if (is_drowned)
      return false;
    if (share > noticeable && size > settings.largest_noise * scale) {
      system.require_regular();
      newton.round_off_left = share;
    }
    return true;
  }

  [[noreturn]] void fail() {
    newton.has_jacobian = false;
    system.diagnose(not_finite_at);
    if (std::isinf(size))
      throw ComputationError("the nonlinear iteration did not converge: it met values that are not finite");
    if (is_drowned)
      throw ComputationError(fmt::format("the nonlinear iteration did not converge: the last digit of the "
                                         "solution decides its update. Unless a formula jumps there, {}",
                                         against_round_off));
    if (last_step == Step::newton && size > last_size)
      throw ComputationError(
          fmt::format("the nonlinear iteration did not converge: no part of its update of {:.3g} "
                      "brings a solution of size {:.3g} nearer to solving the equations",
                      last_size, scale));
    throw ComputationError(
        fmt::format("the nonlinear iteration did not converge within Solver/Max iterations "
                    "= {}: its last update was {:.3g} on a solution of size {:.3g}{}",
                    settings.max_iterations, size, scale,
                    settings.tolerance > 0 && size < settings.largest_noise * scale
                        ? ", so Solver/Tolerance may be below round-off"
                        : ""));
  }

  Newton &newton;
  const SolverSettings &settings;
  NonlinearSystem &system;
  View z;
  // Of each part: the guess, the solution, its update and the update before.
  Vector first_scales, scales, sizes, last_sizes;
  double scale = 0, size = infinity, last_size = infinity; // The largest of each.
  size_t most_iterations = settings.max_iterations;
  Step last_step = Step::none;
  bool jacobian_is_exact = false; // It was made so near the solution that its own error cannot show.
  bool is_drowned = false;        // In round-off.
  std::optional<Vector> not_finite_at;
};

Newton::Newton(const SolverSettings &given, double slow, std::vector<Part> measured)
    : settings(given), slow_ratio(slow), parts(std::move(measured)), part_noise(parts.size()),
      peaks(parts.size()) {}

void Newton::solve(NonlinearSystem &system, View z) {
  for (const Part &part : parts)
    GALERKIT_ASSERT(part.first + part.count <= z.size(), "parts that lie within the unknowns");
  update.resize(z.size());
  last_update.resize(z.size());
  round_off_left = 0;
  Iteration(*this, system, z).run();
}

void Newton::warn_of_round_off() const {
  if (round_off_left > 0)
    warn("round-off", fmt::format("round-off is as large as {:.1g} of the solution in one solve; {}",
                                  round_off_left, against_round_off));
}

void Newton::forget() {
  has_jacobian = false;
  noise = 0;
  std::ranges::fill(part_noise, 0);
}

void Newton::exchange(State &state) {
  size_t kept = has_jacobian ? 1 : 0;
  state.declare("newton", State::Extent::shared);
  state.declare("newton.has_jacobian", State::Extent::local);
  state("newton.has_jacobian", kept);
  state("newton.noise", noise);
  state("newton.part_noise", part_noise);
  state("newton.peaks", peaks);
  state("newton.iterations", iterations);
  has_jacobian = kept == 1;
}

} // namespace galerkit
