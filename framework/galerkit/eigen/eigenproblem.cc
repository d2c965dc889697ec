#include <galerkit/eigen/eigenproblem.h>

#include <galerkit/adapt/remeshed_values.h>
#include <galerkit/adapt/roughness.h>
#include <galerkit/base/parallel.h>
#include <galerkit/eigen/base_state.h>
#include <galerkit/eigen/named.h>
#include <galerkit/eigen/rightmost.h>
#include <galerkit/eigen/shifts.h>
#include <galerkit/method/carried_values.h>
#include <galerkit/plugin/question.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// The entry of the largest modulus, on all ranks. Of several that are equal but for round-off, the first.
ComplexNumber largest_entry(const ComplexVector &z, const std::vector<size_t> &entries) {
  constexpr double same = 1 - 1e-9;
  double largest = 0;
  for (const size_t i : entries)
    largest = std::max(largest, std::abs(z[i]));
  largest = parallel::max(largest);
  const auto found =
      std::ranges::find_if(entries, [&](size_t i) { return std::abs(z[i]) >= same * largest; });
  const bool has_it = found != entries.end(), is_first = parallel::sum_below(has_it ? 1 : 0) == 0;
  const ComplexNumber entry = has_it && is_first ? z[*found] : 0;
  return largest > 0 ? ComplexNumber(parallel::sum(entry.real()), parallel::sum(entry.imag())) : 1;
}

class Eigenvalues final : public Eigenproblem {
public:
  Eigenvalues(std::unique_ptr<DiscreteMethod> given, EigenvalueSettings asked, const Parameters &parameters)
      : method(std::move(given)), settings(std::move(asked)), on_mesh(method->on_mesh()),
        values(on_mesh->initial_values()) {
    if (!settings.name.empty()) {
      symbol = parameters.symbols().at(settings.name);
      require_complex_linear(parameters);
    }
    const Region &region = system().layout.space(0).region();
    for (size_t axis = 0; axis < region.dimension; ++axis)
      if (!equations_depend_on(parameters, region.axes[axis]))
        free_axes.push_back(axis);
    begin(true);
    on_mesh->review_start();
    if (symbol)
      pencil.emplace(pencil_in(*symbol, system(), method->settings.linear_choice));
    else if (!system().has_rates())
      throw InputError(eigenvalue_name_key,
                       "without a time derivative there is no stability to find; give the "
                       "eigenvalue's name here, as lambda for -laplace(u) = lambda*u");
  }

  Fields fields() override { return on_mesh->fields(); }
  size_t unknowns() const override { return system().layout.unknowns(); }
  Names remarks() const override { return method->remarks; }
  bool is_of_stability() const override { return !symbol; }

  std::string description() const override {
    return (symbol ? "Eigenvalues: the values of " + settings.name + " with a solution other than 0.\n"
                   : "Eigenvalues: perturbations of the steady state grow like exp(lambda t).\n") +
           method->description();
  }

  Numbers numbers() override {
    Numbers all;
    for (size_t k = 0; k < pairs.size(); ++k)
      all.insert(all.end(), {{fmt::format("eigenvalue{}.real", k + 1), pairs[k].value.real() + 0.0},
                             {fmt::format("eigenvalue{}.imag", k + 1), pairs[k].value.imag() + 0.0}});
    if (!symbol)
      all.push_back({"unstable", to_real(unstable)});
    std::ranges::copy(on_mesh->numbers(), std::back_inserter(all));
    return all;
  }

  Numbers final_numbers(double /*time*/) override { return on_mesh->final_numbers(); }

  bool continue_from(Problem &earlier) override {
    const auto *same = dynamic_cast<Eigenvalues *>(&earlier);
    const auto guess = same != nullptr ? carried_guess(same->system(), same->values, system()) : std::nullopt;
    values = guess.value_or(values);
    return guess.has_value();
  }

  void solve() override {
    solve_on_mesh();
    for (size_t cycle = 0; cycle < method->settings.adaptivity.cycles && refines(); ++cycle)
      solve_on_mesh();
    if (pairs.size() < settings.count)
      warn("few eigenvalues",
           fmt::format("the problem has only {} finite eigenvalue(s) on this mesh", pairs.size()));
    for (size_t k = 0; k < pairs.size(); ++k)
      if (!is_resolved(system(), mode(k)))
        warn("rough mode",
             fmt::format("mode {} wiggles from cell to cell, so its eigenvalue, and perhaps later "
                         "ones, belong to the mesh; refine it, or raise Mesh/Degree",
                         k + 1));
  }

  std::vector<ComplexNumber> eigenvalues() const override {
    std::vector<ComplexNumber> all;
    std::ranges::transform(pairs, std::back_inserter(all), &Eigenpair::value);
    return all;
  }

  void show_mode(std::optional<size_t> index) override { values = index ? mode(*index) : shown; }

private:
  DiscreteSystem &system() const { return on_mesh->system(); }

  void begin(bool is_first_mesh) {
    on_mesh->complete(values);
    on_mesh->begin(values, is_first_mesh);
    on_mesh->observe(values, no_time);
  }

  ComplexFields complex_fields() const {
    ComplexFields firsts;
    size_t first = 0;
    for (const auto &field : on_mesh->fields()) {
      if (field->components == 2 && !field->is_derived)
        firsts.push_back(first);
      first += field->components;
    }
    return firsts;
  }

  void solve_on_mesh() {
    const LinearChoice choice = method->settings.linear_choice;
    if (symbol) {
      if (!pencil)
        pencil.emplace(pencil_in(*symbol, system(), choice));
      pairs = nearest_pairs(*pencil, system(), complex_fields(), settings.near, settings.count);
      pencil.reset();
    } else {
      find_base_state(*on_mesh, method->settings, values);
      Stability found =
          rightmost(Pencil::of_stability(system(), values, choice), settings.near, settings.count);
      if (!found.is_complete)
        warn("search",
             "the search for the rightmost eigenvalues ran out, so more may lie further right or be "
             "unstable; set Eigenvalues/Near to look elsewhere");
      unstable = found.unstable;
      pairs = std::move(found.pairs);
      warn_of_shifts();
    }
    pairs.resize(std::min(pairs.size(), settings.count));
    if (pairs.empty())
      throw ExplainedError("the problem has no finite eigenvalue");
    if (symbol) {
      set_constant(*symbol, pairs[0].value.real()); // For an integral that holds it.
      values = mode(0);
    }
    shown = values;
  }

  void warn_of_shifts() const {
    for (size_t k = 0; k < unstable; ++k)
      if (is_shift_of(values, pairs[k].vector, system(), free_axes))
        warn("shift",
             fmt::format("`unstable` counts mode {}, which only shifts the steady state. By symmetry "
                         "its eigenvalue is 0, unless the ends of the domain move it; see whether it "
                         "falls on a finer mesh and in a longer domain",
                         k + 1));
  }

  Vector mode(size_t index) const {
    const FieldLayout &layout = system().layout;
    std::vector<size_t> entries;
    for (const size_t f : system().shown())
      for (size_t node = 0; node < layout.space(f).owned; ++node)
        if (!layout.space(f).is_slope[node])
          entries.push_back(layout.offset(f) + node);
    const ComplexNumber value = pairs[index].value;
    ComplexVector z = pairs[index].vector;
    if (symbol)
      z = without_mirror_part(std::move(z), layout, complex_fields());
    const bool is_second = value.imag() < 0 && (!symbol || complex_fields().empty()) &&
                           std::ranges::count(pairs, std::conj(value), &Eigenpair::value) > 0;
    const ComplexNumber to_one = 1.0 / largest_entry(z, entries), i(0, 1);
    // A damped string's mode has no imaginary part but round-off.
    constexpr double round_off = 1e-8;
    const bool has_imaginary_part = parallel::any(
        std::ranges::any_of(entries, [&](size_t k) { return std::abs((to_one * z[k]).imag()) > round_off; }));
    Vector real = real_part(z, is_second && has_imaginary_part ? i * to_one : to_one);
    layout.distribute(real);
    return real;
  }

  // Each mode counts alike, and so does the steady state.
  bool refines() {
    const FieldLayout old = system().layout;
    const auto judged = system().shown();
    Vector indicators(old.space(0).cell_count());
    for (size_t k = 0; k <= pairs.size(); ++k) {
      const Vector each = k < pairs.size() ? mode(k) : values;
      add_scaled(indicators, 1, squared_indicators(old, each, judged, ranges_of(old, each, judged)));
    }
    if (!refine(*method->mesh, indicators, method->settings.adaptivity.share))
      return false;
    on_mesh.reset();
    on_mesh = method->on_mesh();
    values = remeshed_values(old, values, system().layout);
    begin(false);
    return true;
  }

  static constexpr double no_time = 0;
  std::unique_ptr<DiscreteMethod> method;
  const EigenvalueSettings settings;
  std::unique_ptr<MethodOnMesh> on_mesh;
  std::optional<Expression> symbol;
  std::optional<Pencil> pencil;  // Made early, since that checks the input.
  std::vector<size_t> free_axes; // That the equations do not hold.
  Vector values, shown;
  Eigenpairs pairs;
  size_t unstable = 0;
};

} // namespace

std::unique_ptr<Eigenproblem> eigenvalues_of(std::unique_ptr<DiscreteMethod> method,
                                             const EigenvalueSettings &settings,
                                             const Parameters &parameters) {
  return std::make_unique<Eigenvalues>(std::move(method), settings, parameters);
}

} // namespace galerkit
