#include <galerkit/fourier/fourier.h>

#include <galerkit/base/parallel.h>

#include <galerkit/fourier/accuracy_watch.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

const std::string dealiasing_key = "Equation/Dealiasing";
constexpr size_t scheme_order = 4;

void require_periodic_problem(const Equation &equation) {
  const auto refuse = [](const std::string &key, const std::string &what) {
    throw InputError(key, "the Fourier method takes no " + what + "; that needs Equation/Method = galerkin");
  };
  equation.require_plain("the Fourier method");
  if (equation.is_weak_form())
    refuse(weak_form_key, "weak form");
  if (!equation.conditions.empty())
    throw InputError(conditions_key, "a periodic domain has no sides; remove this key");
  for (const auto &scalar : equation.scalars)
    if (!scalar.functional)
      refuse(scalars_key, "scalars");
    else if (!scalar.functional->sides.empty() || !scalar.functional->point.empty())
      refuse(scalar.functional->density.key, scalar.functional->text());
  for (const auto &integral : equation.integrals)
    if (!integral.sides.empty())
      throw InputError(integrals_key,
                       "a periodic domain has no sides; take " + integral.name + " over the domain");
}

class FourierEvolution final : public AdvancingProblem {
public:
  FourierEvolution(Equation given, PeriodicGrid on_grid, double fixed_step, std::string reason)
      : equation(std::move(given)), solution(equation, std::move(on_grid)), system(solution.system),
        grid(system.grid), stepper(system), choice(std::move(reason)) {
    if (grows_without_bound(system.linear, grid.modes()))
      throw InputError(equations_key, "the problem is ill posed, since the shortest waves grow fastest; "
                                      "check the signs of the highest derivatives");
    add_fields();
    for (const auto &integral : equation.integrals)
      densities.push_back(&system.work_for(integral.density));
    if (!is_bounded(solution.for_step()))
      throw InputError(equations_key,
                       "a term is not finite for the initial values; check the range of its formulas");
    watch.emplace(solution, stepper, fixed_step);
  }

  Fields fields() override { return all_fields; }
  size_t unknowns() const override { return grid.counts[0] * grid.counts[1] * system.size(); }
  size_t order() const override { return scheme_order; }
  std::string description() const override { return system.description(); }
  Names remarks() const override {
    Names all{"Method: fourier, " + choice + "."};
    all.insert(all.end(), equation.remarks.begin(), equation.remarks.end());
    return all;
  }

  bool continue_from(Problem &earlier) override {
    const auto *same = dynamic_cast<FourierEvolution *>(&earlier);
    if (same == nullptr || same->grid.counts != grid.counts || same->grid.most_cycles != grid.most_cycles ||
        same->system.size() != system.size())
      return false;
    std::copy_n(same->solution.sources.begin(), system.size(), solution.sources.begin());
    solution.forget_products();
    return true;
  }

  void advance(double time, double step) override {
    Spectra &next = stepper.advance(solution.for_step(), time, step);
    if (!is_bounded(std::span(next).first(system.size())))
      throw ComputationError("the solution blew up, or left the range of a formula");
    solution.sources.swap(next);
    solution.time = time + step;
    solution.forget_products();
  }

  Numbers numbers() override {
    Numbers all;
    for (size_t k = 0; k < densities.size(); ++k)
      all.push_back({equation.integrals[k].name,
                     solution.integral(*densities[k], is_uneven(equation.integrals[k].density))});
    system.warn_if_unbalanced(solution.for_step());
    all.push_back({"tail", watch->look(false)});
    return all;
  }

  Numbers final_numbers(double /*time*/) override {
    watch->look(true);
    return {};
  }

  void exchange(State &state) override {
    if (state.restoring() && !state.arrays.contains("fourier.time"))
      refuse_checkpoint_of_another_method();
    state("fourier.time", solution.time);
    watch->exchange(state);
    for (size_t k = 0; k < system.size(); ++k) {
      const View parts = parts_of(solution.sources[k]);
      Vector stored(parts.begin(), parts.end());
      state(array_name(k), stored);
      if (stored.size() != parts.size())
        throw InputError("the checkpoint has another grid; start over with --overwrite");
      std::ranges::copy(stored, parts.begin());
    }
    if (state.restoring())
      solution.forget_products();
  }

  // The ranks have their lines in order.
  std::optional<State> redistribute(const StoredParts &parts, const State & /*live*/) override {
    std::optional<State> own;
    const size_t first = 2 * grid.lines.first * grid.counts[1], last = first + 2 * grid.modes();
    size_t seen = 0;
    parts([&](const State &part) {
      if (!own) {
        own = State{State::Direction::restore, part.arrays};
        for (size_t k = 0; k < system.size(); ++k)
          own->arrays[array_name(k)].clear();
      }
      size_t count = 0;
      for (size_t k = 0; k < system.size() && part.arrays.contains(array_name(k)); ++k) {
        const Vector &stored = part.arrays.at(array_name(k));
        count = stored.size();
        for (size_t i = std::max(first, seen); i < std::min(last, seen + count); ++i)
          own->arrays[array_name(k)].push_back(stored[i - seen]);
      }
      seen += count;
    });
    return own;
  }

private:
  static std::string array_name(size_t state) { return "fourier.state." + std::to_string(state); }

  static bool is_bounded(std::span<const Spectrum> spectra) {
    constexpr double blown_up = 1e100; // Short of overflow, so that the last good state can still be drawn.
    double largest = 0;
    for (const Spectrum &spectrum : spectra)
      largest = std::max(largest, max_norm(parts_in(spectrum)));
    return parallel::max(largest) < blown_up;
  }

  void add_fields() {
    for (size_t typed = 0; typed < equation.typed_fields.size(); ++typed) {
      Expressions parts;
      Formulas exact;
      for (const auto &field : equation.fields) {
        if (field.typed == typed)
          parts.push_back(variable(field.name));
        if (field.typed == typed && field.exact)
          exact.push_back(*field.exact);
      }
      const auto field = fourier_field(equation.typed_fields[typed], parts, exact, solution);
      field->is_algebraic = equation.orders_of(parts[0]->name).in_time == 0;
      all_fields.push_back(field);
    }
    for (const auto &derived : equation.derived) {
      const auto field = fourier_field(derived.name, derived.parts, {}, solution);
      field->is_algebraic = field->is_derived = true;
      field->arrow = derived.arrow;
      field->is_in_arrow = derived.is_in_arrow;
      all_fields.push_back(field);
    }
  }

  const Equation equation;
  FourierSolution solution;
  FourierSystem &system;
  const PeriodicGrid &grid;
  ExponentialStepper stepper;
  std::string choice;
  Fields all_fields;
  std::vector<PointwiseWork *> densities;
  std::optional<AccuracyWatch> watch;
};

} // namespace

void FourierSettings::declare(Parameters &parameters) {
  parameters
      .add(dealiasing_key, dealiasing, choice_of<size_t>({"none", "two thirds", "one half"}),
           "The share of the waves that the Fourier method keeps along each axis. Two thirds leave no "
           "aliasing in "
           "quadratic terms, and one half none in cubic ones.")
      .by_default("none");
}

void FourierSettings::refuse_keys(Parameters &parameters) {
  parameters.refuse_if_set(dealiasing_key, "without Equation/Method = fourier");
}

std::unique_ptr<AdvancingProblem> fourier_evolution(Equation equation, const MeshSettings &mesh,
                                                    const FourierSettings &settings, Parameters &parameters,
                                                    const std::string &choice) {
  for (const auto *key : {"Time/Theta", "Time/Order"})
    if (parameters.is_set(key) && parameters.number(key) != to_real(scheme_order))
      throw InputError(key, "the Fourier method has one scheme, of order 4; remove this key");
  for (const auto *key :
       {"Solver/Tolerance", "Solver/Max iterations", "Solver/Linear", "Mesh/Adaptive cycles",
        "Mesh/Adaptive share", "Mesh/Adaptive levels", "Time/Damp ringing"})
    parameters.refuse_if_set(key, "in the Fourier method");
  parameters["Time/Order"].text = std::to_string(scheme_order);
  const auto counts = mesh.periodic_grid(parameters, equation.fields.size());
  require_periodic_problem(equation);
  return std::make_unique<FourierEvolution>(
      std::move(equation), PeriodicGrid(mesh.region(), counts, 2 + settings.dealiasing),
      parameters.number("Time/Tolerance") > 0 ? 0 : parameters.number("Time/Step"), choice);
}

bool suits_fourier(const Equation &equation, const MeshSettings &mesh) {
  constexpr size_t few = 5;
  if (!mesh.is_periodic_box())
    return false;
  try {
    const parallel::Alone alone;
    require_periodic_problem(equation);
    const FourierSystem system(equation, {mesh.region(), {few, equation.dimension() == 2 ? few : 1}, 2});
    return true;
  } catch (const InputError &) {
    return false;
  }
}

} // namespace galerkit
