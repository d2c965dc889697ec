#include <galerkit/collocation/collocation.h>

#include <galerkit/assembly/lost_mean.h>
#include <galerkit/assembly/range_fault.h>
#include <galerkit/collocation/collocation_system.h>
#include <galerkit/collocation/conditions.h>
#include <galerkit/collocation/end_values.h>
#include <galerkit/collocation/start.h>
#include <galerkit/formula/lookup.h>
#include <galerkit/formula/printer.h>
#include <galerkit/galerkin/resonance.h>
#include <galerkit/galerkin/saw_tooth.h>
#include <galerkit/galerkin/scalar_rows.h>
#include <galerkit/galerkin/shown_fields.h>
#include <galerkit/galerkin/well_posedness.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

using UnknownKind = FirstOrderSystem::Kind;

// All that does not depend on the cells.
struct CollocationMethod final : DiscreteMethod {
  CollocationMethod(Equation given, const std::optional<EndConditions> &with_assumed,
                    std::shared_ptr<Mesh> on_mesh, const GalerkinSettings &chosen, const Parameters &keys,
                    bool is_in_time)
      : DiscreteMethod(std::move(on_mesh), chosen), equation(std::move(given)),
        time_settings(chosen.time_settings), parameters(keys), in_time(is_in_time),
        degree(chosen.mesh.degree),
        smoothness(mesh, quadrature_degree(degree), in_time ? parameters.duration() : 0),
        chosen_conditions(choose_conditions(equation, *mesh, with_assumed, in_time)),
        lowered(first_order_for(equation, typed_conditions, mesh->region, smoothness)),
        conditions(lowered_conditions(lowered, typed_conditions, mesh->region)),
        well_posedness(equation, in_time, [&](Expression f) { return lowered.in_unknowns(f); }) {
    require_regular_structure();
    if (in_time && time_settings.is_gauss())
      require_conditions_kept_by_extrapolation(equation, typed_conditions, mesh->region);
    add_integrals();
    add_derived();
    add_scalars();
  }

  void require_regular_structure() const;
  void add_integrals();
  void add_derived();
  void require_known(Expression f, const std::string &name, const std::string &key) const;
  void add_scalars();
  std::unique_ptr<MethodOnMesh> on_mesh() override;
  std::string description() const override;
  void exchange(State &state) override {
    size_t is_set = 1;
    state(mark_of_collocation, is_set);
  }
  bool has_other_unknowns(const State &stored) const override {
    return !stored.arrays.contains(mark_of_collocation);
  }
  Vector migrated(const State & /*stored*/, const Vector & /*solution*/) const override {
    throw InputError("the checkpoint is of a run by Galerkin's method. To go on with that, add --set "
                     "Equation/Method=galerkin; to start over, --overwrite");
  }

  struct Integral {
    std::string name;
    std::vector<std::pair<BoundaryPart, Expression>> parts; // An empty one stands for the cells.
  };

  const Equation equation;
  const TimeSettings &time_settings;
  const Parameters &parameters;
  const bool in_time;
  const size_t degree;
  Smoothness smoothness;
  const ChosenConditions chosen_conditions;
  const EndConditions &typed_conditions = chosen_conditions.of_fields;
  const FirstOrderSystem lowered;
  const EndConditions conditions;
  const WellPosedness well_posedness;
  std::vector<Integral> integrals;
  std::vector<DerivedField> derived;
  Scalars scalars; // In the unknowns, and each with a row.
};

void CollocationMethod::require_regular_structure() const {
  const auto slopes = static_cast<size_t>(
      std::ranges::count(lowered.unknowns, UnknownKind::with_slope, &FirstOrderSystem::Unknown::kind));
  if (Symbol(equation.multiplied_out, equation.names(), 1).has_hidden_cancellation() ||
      (!mesh->periodic[0] && slopes != conditions[0].size() + conditions[1].size()))
    throw InputError(equations_key,
                     "the highest derivatives cancel, so the order of the system is less than it "
                     "seems. Combine the equations so that those terms are gone");
  const auto is_continuous = [&](size_t f) { return lowered.unknowns[f].kind != UnknownKind::discontinuous; };
  for (size_t f = 1; f < equation.fields.size(); ++f)
    if (equation.fields[f].typed == equation.fields[f - 1].typed && is_continuous(f) != is_continuous(f - 1))
      throw InputError(equations_key,
                       "only one part of a complex field has a derivative in x; make them two fields");
}

void CollocationMethod::add_integrals() {
  for (const auto &[name, sides, typed] : equation.integrals) {
    auto &parts = integrals.emplace_back(Integral{name, {}}).parts;
    const Expression density = lowered.with_rates_as_fields(typed);
    if (sides.empty())
      parts.emplace_back(BoundaryPart(), lowered.in_unknowns(density));
    for (size_t end = 0; end < 2 && !sides.empty(); ++end)
      if (mesh->sides(sides, integrals_key)[end])
        parts.emplace_back(BoundaryPart{end == 0, end == 1},
                           value_in_unknowns(lowered, at_end(density, {}, end), mesh->region, end));
    for (const auto &part : parts)
      require_known(part.second, name, integrals_key);
  }
}

void CollocationMethod::add_derived() {
  derived = equation.derived;
  for (auto &field : derived)
    for (Expression &part : field.parts)
      require_known(part = lowered.in_unknowns(lowered.with_rates_as_fields(part)), field.name,
                    output_fields_key);
}

void CollocationMethod::require_known(Expression f, const std::string &name, const std::string &key) const {
  if (holds_rate(with_scalars_as_fields(f)) || highest_derivative(f) > std::min<size_t>(degree, 2))
    throw InputError(key, fmt::format("{} holds a derivative that is not known at a fixed time; write it in "
                                      "the fields and in the derivatives in x that the equations have",
                                      name));
}

void CollocationMethod::add_scalars() {
  scalars = equation.scalars;
  for (const size_t end : {0, 1})
    for (const Expression condition : chosen_conditions.surplus[end])
      std::ranges::find_if(scalars, &Scalar::awaits_condition)->functional =
          Functional{{condition, conditions_key}, {end == 0 ? "left" : "right"}};
  for (auto &scalar : scalars) {
    if (!scalar.functional)
      continue;
    Formula &density = scalar.functional->density;
    const Names &sides = scalar.functional->sides;
    const BoundaryPart where = sides.empty() ? BoundaryPart(2) : mesh->sides(sides, density.key);
    const size_t end = where[0] ? 0 : 1;
    density = {where[0] != where[1] ? value_in_unknowns(lowered, at_end(density, {}, end), mesh->region, end)
                                    : lowered.in_unknowns(density),
               density.key};
    for (const auto &jet : jet_variables(density))
      if (jet.t > 1 || jet.x > (lowered.unknowns[index_in(lowered.names(), jet.function)].kind ==
                                        UnknownKind::discontinuous
                                    ? 0
                                    : 1))
        throw InputError(density.key, "the equation of a scalar, or an integral, mean or at, has a "
                                      "derivative above those of the equations; write it with lower ones");
  }
}

std::string CollocationMethod::description() const {
  std::string text = "System of first order:\n";
  for (const auto &unknown : lowered.unknowns) {
    const Expression rate = unknown.stored.constant() == 0.0 ? 0 : with_operator("dt", {unknown.stored});
    text += fmt::format("  {} = 0 at the {}\n", printed(rate + unknown.equation),
                        unknown.kind == UnknownKind::at_nodes ? "nodes" : "Gauss points");
  }
  for (size_t end = 0; end < 2 && !mesh->periodic[0]; ++end) {
    Names here;
    for (const Expression condition : typed_conditions[end])
      here.push_back(printed(condition) + " = 0");
    text += fmt::format("{}  {}: {}\n", end == 0 ? "Conditions:\n" : "", mesh->name_of_side(end),
                        here.empty() ? "no condition" : joined(here, ",  "));
  }
  return text + describe(scalars);
}

class CollocationOnMesh final : public MethodOnMesh {
public:
  explicit CollocationOnMesh(CollocationMethod &of_method)
      : method(of_method), equation(method.equation), lowered(method.lowered),
        measure(make_unknowns(method.degree)), discrete(make_system(measure)),
        shown(shown_fields_of(equation)) {
    measure->structure = discrete->structure;
    for (auto &field : shown)
      field.has_hidden_rate = equation.orders_of(equation.fields[field.first].name).in_time > 0;
  }

  DiscreteSystem &system() override { return *discrete; }

  Vector initial_values() override {
    Formulas sources = equation.sources;
    std::erase_if(sources, has_scalar);
    require_finite(*measure->quadrature, sources, method.in_time ? method.parameters.number("Time/Step") : 0);
    for (const auto &field : equation.fields)
      if (method.in_time && !field.initial && equation.orders_of(field.name).in_time > 0)
        throw InputError("Equation/Initial",
                         field.name +
                             " has a time derivative, so it needs an initial value and cannot be free");
    for (size_t f = 0; method.in_time && f < equation.fields.size(); ++f)
      if (const auto &field = equation.fields[f]; field.has_zero_mean && has_rate_of_value(field.name))
        warn_of_lost_mean(field.name, field.initial.value_or(Formula()), measure->layout.spaces[f]);
    Vector values = collocation_start(equation, lowered, method.typed_conditions, *measure, method.smoothness,
                                      method.in_time);
    start_scalars(*discrete, method.scalars, values);
    return values;
  }

  void begin(ConstView values, bool are_initial) override {
    Formulas looking_up = measure->user_formulas; // Their data must cover the mesh.
    std::erase_if(looking_up, [&](const Formula &formula) { return !are_initial || !has_lookup(formula); });
    require_in_range(*measure->quadrature, looking_up, measure->names, measure->layout, values, 0);
  }

  // A consistent start would answer a kink, or a jump at an end, with a saw-tooth all along the line, and a
  // step needs none. Nor may a field with a rate be made consistent later: the mesh has waves so fast that
  // this would amplify them.
  Stepping stepping(ConstView /*start*/, const SolverFactory & /*make_solver*/) override {
    Names seen = equation.names();
    for (const auto &field : method.derived)
      std::ranges::transform(jet_variables(field.parts.front() + field.parts.back()),
                             std::back_inserter(seen), &JetVariable::function);
    for (const auto &integral : method.integrals)
      for (const auto &part : integral.parts)
        std::ranges::transform(jet_variables(part.second), std::back_inserter(seen), &JetVariable::function);
    std::vector<size_t> without_rate, without_start;
    for (size_t k = 0; k < lowered.unknowns.size(); ++k) {
      if (discrete->structure.field_has_rate[k])
        continue;
      without_rate.push_back(k);
      if (std::ranges::any_of(jet_variables(lowered.unknowns[k].meaning), [&](const JetVariable &jet) {
            return equation.orders_of(jet.function).in_time == 0;
          }))
        without_start.push_back(k);
    }
    for (const size_t k : algebraic_scalars(*discrete)) {
      without_rate.push_back(k);
      without_start.push_back(k);
      seen.push_back(discrete->names[k]);
    }
    return {.scheme = method.time_settings.scheme(discrete->structure),
            .measured = shown_parts(),
            .shows_algebraic_field = std::ranges::any_of(
                without_rate, [&](size_t k) { return contains(seen, discrete->names[k]); }),
            .found_at_start = without_start,
            .found_after_step = without_rate};
  }

  SteadyAids steady_aids(ConstView /*guess*/) override {
    SteadyAids aids;
    aids.measured = shown_parts();
    aids.key_of_conditions = conditions_key;
    aids.review = [this](SchemeEquations &equations, const Vector &values) {
      warn_of_resonance(equations, values);
    };
    return aids;
  }

  std::unique_ptr<DiscreteSystem> richer_system() override {
    return make_system(make_unknowns(method.degree + 1));
  }

  void observe(const Vector &values, const double &time) override {
    solution.emplace(*measure, values, method.parameters);
    observed = &values;
    now = &time;
  }

  void review_start() override { method.well_posedness.require(current()); }
  Fields fields() override { return current().fields(shown, method.derived, *now); }

  Numbers numbers() override {
    method.well_posedness.warn_if_lost(current());
    Numbers all = scalar_results(method.scalars, *observed);
    for (const auto &[name, parts] : method.integrals) {
      all.push_back({name, 0});
      for (const auto &[where, density] : parts)
        all.back().value += current().integral_on(where, density);
    }
    return all;
  }

  Numbers final_numbers() override {
    warn_of_saw_tooth(equation.fields, current(),
                      "Refine or grade the mesh where it changes fastest, or raise Mesh/Degree");
    Numbers all = current().derivative_errors(shown);
    std::ranges::copy(scalar_errors(method.scalars, *observed, *now), std::back_inserter(all));
    return all;
  }

  std::vector<size_t> hidden_states() override { return {}; }
  std::vector<Mass> masses() override { return {}; }

private:
  std::shared_ptr<WeakSystem> make_unknowns(size_t degree) const {
    const auto continuous = std::make_shared<const Space>(method.mesh, Element::lagrange, degree),
               discontinuous = std::make_shared<const Space>(method.mesh, Element::discontinuous, degree - 1);
    FieldLayout::Spaces spaces;
    for (const auto &unknown : lowered.unknowns)
      spaces.push_back(unknown.kind == UnknownKind::discontinuous ? discontinuous : continuous);
    Names names = lowered.names();
    std::ranges::copy(names_of(method.scalars), std::back_inserter(names));
    auto unknowns = std::make_shared<WeakSystem>(
        names, FieldLayout(spaces).with_scalars(method.scalars.size()), 2 * degree - 1, 1);
    unknowns->shown_fields = equation.fields.size();
    for (const auto &unknown : lowered.unknowns)
      add_parts_with_range(with_scalars_as_fields(unknown.equation + unknown.stored), equations_key,
                           unknowns->user_formulas);
    return unknowns;
  }

  std::unique_ptr<CollocationSystem> make_system(const std::shared_ptr<WeakSystem> &unknowns) const {
    CollocationSystem::Equations equations{{}, {}, method.conditions};
    Expressions stored;
    for (const auto &unknown : lowered.unknowns) {
      equations.kinds.push_back(unknown.kind);
      equations.by_unknown.push_back(unknown.equation);
      stored.push_back(unknown.stored);
    }
    auto made = std::make_unique<CollocationSystem>(unknowns, std::move(equations));
    made->add_scalars(method.scalars);
    if (std::ranges::any_of(stored, [](Expression part) { return part.constant() != 0.0; }))
      made->store(stored);
    for (size_t f = 0; f < equation.fields.size(); ++f)
      if (equation.fields[f].has_zero_mean)
        made->fix_mean(f);
    return made;
  }

  // As opposed to rates of its derivatives alone.
  bool has_rate_of_value(const std::string &field) const {
    return std::ranges::any_of(equation.multiplied_out, [&](Expression left) {
      return std::ranges::any_of(jet_variables(left), [&](const JetVariable &jet) {
        return jet.function == field && jet.t > 0 && jet.x == 0;
      });
    });
  }

  // The hidden unknowns have other units and more round-off, and they follow from the fields.
  std::vector<Part> shown_parts() const {
    auto parts = discrete->parts();
    parts.erase(parts.begin() + std::ssize(equation.fields), parts.end() - std::ssize(method.scalars));
    return parts;
  }

  // The mesh errs by a factor on all slopes.
  void warn_of_resonance(SchemeEquations &equations, const Vector &values) const {
    const auto terms_with_slopes = [](Expression left) {
      Expression sum = 0;
      for (const auto &jet : jet_variables(left))
        sum += jet.x > 0 ? derivative(left, jet.name()) * jet.expression() : 0;
      return sum;
    };
    const auto leading = discrete->mapped(terms_with_slopes, [](Expression) { return 0; });
    std::vector<size_t> with_slope = discrete->shown();
    std::erase_if(with_slope, [&](size_t f) { return lowered.unknowns[f].kind != UnknownKind::with_slope; });
    warn_of_large_response(*measure, *leading, equations, values, with_slope, 1);
  }

  Solution &current() {
    solution->time = *now;
    return *solution;
  }

  CollocationMethod &method;
  const Equation &equation;
  const FirstOrderSystem &lowered;
  std::shared_ptr<WeakSystem> measure;
  std::unique_ptr<CollocationSystem> discrete;
  std::vector<VariationalProblem::Shown> shown;
  std::optional<Solution> solution;
  const Vector *observed = nullptr;
  const double *now = nullptr;
};

std::unique_ptr<MethodOnMesh> CollocationMethod::on_mesh() {
  return std::make_unique<CollocationOnMesh>(*this);
}

// The equations see a factor at the Gauss points alone, so a jump between two of them may lie anywhere there.
void warn_of_jump_inside_cell(const Equation &equation, const Mesh &mesh, Smoothness &smoothness) {
  constexpr double beside_vertex = 1e-6; // As a share of the cell.
  std::array<Points, 2> ends;
  const Vector &vertices = mesh.lines[0];
  for (size_t cell = 0; cell + 1 < vertices.size(); ++cell)
    for (const size_t end : {0, 1})
      ends[end].add({std::lerp(vertices[cell + end], vertices[cell + 1 - end], beside_vertex), 0});
  for (const Expression left : equation.equations)
    for (const Expression part : in_order({left})) {
      if (part->operation != Operation::select || part->arguments[0].variables() != Names{"x"})
        continue;
      Tabulator test(Formula(part->arguments[0]), mesh.region);
      const Vector before = test.unchecked(ends[0], 0), after = test.unchecked(ends[1], 0);
      if (const size_t cell = std::ranges::mismatch(before, after).in1 - before.begin();
          cell < before.size() && smoothness.hides_point_masses(expanded(part)))
        warn("jump inside a cell",
             fmt::format("{} jumps inside the cell from x = {:.6g} to {:.6g}, so the error has only "
                         "order 1. Choose Mesh/Cells or Mesh/Grading to put a vertex there",
                         printed(part), vertices[cell], vertices[cell + 1]));
    }
}

void refuse_other_keys(const Equation &equation, const GalerkinSettings &settings, bool in_time) {
  if (equation.dimension() != 1 || equation.is_weak_form())
    throw InputError("Equation/Method", "collocation takes " + equations_key + " on a line; remove the key");
  equation.require_plain("collocation, which this problem needs or asks for,");
  const auto degrees = settings.mesh.degrees(equation.typed_fields);
  if (std::ranges::min(degrees) < settings.mesh.degree)
    throw InputError("Mesh/Degree", "this problem needs collocation, which has one degree for all fields");
  if (in_time && settings.time_settings.order == 0 && settings.time_settings.theta != 1)
    throw InputError("Time/Theta",
                     "this problem needs collocation, which takes Time/Order in its place; 2 is as exact "
                     "as the trapezoidal rule, and 3 is the default");
  if (in_time && settings.adaptivity.levels > 0)
    throw InputError("Mesh/Adaptive levels",
                     "this problem needs collocation, whose mesh does not adapt in time; use "
                     "Mesh/Grading");
}

} // namespace

std::unique_ptr<DiscreteMethod> collocation_method(const Equation &equation,
                                                   const std::optional<EndConditions> &with_assumed,
                                                   const GalerkinSettings &settings, Parameters &parameters,
                                                   Question question) {
  const bool in_time = question == Question::evolution;
  refuse_other_keys(equation, settings, in_time);
  MeshSettings mesh = settings.mesh;
  mesh.unknowns_per_node = [&](size_t /*dimension*/, std::array<bool, 2> /*periodic*/) {
    return std::max(Structure(equation.multiplied_out, equation.names()).total_order,
                    equation.fields.size()) *
           (in_time ? settings.time_settings.stages() : 1);
  };
  auto method = std::make_unique<CollocationMethod>(equation, with_assumed, mesh.make_mesh(parameters),
                                                    settings, parameters, in_time);
  settings.adaptivity.check(parameters, *method->mesh, in_time);
  if (in_time || settings.adaptivity.cycles == 0)
    warn_of_jump_inside_cell(equation, *method->mesh, method->smoothness);
  if (in_time)
    warn_of_undamped_side_values(equation.integrals, settings.time_settings);
  return method;
}

} // namespace galerkit
