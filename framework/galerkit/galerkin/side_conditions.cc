#include <galerkit/galerkin/side_conditions.h>

#include <galerkit/formula/linear.h>
#include <galerkit/formula/notation.h>
#include <galerkit/formula/printer.h>
#include <galerkit/formula/weak_terms.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// An equation that could take a condition on a normal derivative. The least one gets it: first that whose
// very flux it is, then that with the fewest gradients in its flux, which has the least choice, and then a
// field's own.
struct FluxTaker {
  bool is_other_flux;
  size_t gradients;
  bool is_foreign; // It is not the field's own equation.
  size_t field;    // Whose normal derivative the condition is solved for.
  size_t equation;

  auto rank() const { return std::tuple(is_other_flux, gradients, is_foreign, field, equation); }
};

bool holds_rate_of_gradient(Expression condition) {
  return std::ranges::any_of(jet_variables(condition),
                             [](const JetVariable &jet) { return jet.order_in_space() > 0 && jet.t > 0; });
}

bool has_gradient_alone(Expression condition) {
  return !has_symbol(condition, SymbolRole::normal_derivative) &&
         std::ranges::any_of(jet_variables(condition),
                             [](const JetVariable &jet) { return jet.order_in_space() == 1 && jet.t == 0; });
}

bool combines_fields(Expression condition) {
  const auto jets = jet_variables(condition);
  return jets.size() > 1 && highest_derivative(condition) == 0 && !holds_rate(condition) &&
         is_affine_in_functions(condition);
}

} // namespace

SideConditions::SideConditions(const VariationalProblem &of_form, size_t boundary_id,
                               const std::vector<RealCondition> &conditions)
    : form(of_form), fields(form.names()), dimension(form.mesh->region.dimension), id(boundary_id),
      in_force(conditions), side(form.mesh->name_of_side(boundary_id)), n{normal(0), normal(1)},
      on_cells(dimension == 1 ? on_a_line(form.integrand) : form.integrand),
      has_flux_condition(fields.size()) {
  if (form.mesh->is_box) {
    n = {0, 0};
    n[boundary_id / 2] = boundary_id % 2 == 0 ? -1 : 1;
  } else if (form.mesh->is_axis(id)) {
    n = {-1, 0};
  } else if (std::ranges::any_of(conditions, [](const RealCondition &condition) {
               return has_symbol(condition.equation, SymbolRole::normal) ||
                      has_gradient_alone(condition.equation) || highest_derivative(condition.equation) == 2;
             })) {
    use_normal_if_straight();
  }
  // Values come first, then combinations of them, and then conditions by the number of normal derivatives.
  std::multimap<std::pair<size_t, bool>, const RealCondition *> in_turn;
  for (const auto &condition : conditions) {
    const Expression equation = prepared(condition);
    in_turn.emplace(
        std::pair(normal_derivatives_in(equation).size(), dimension == 2 && combines_fields(equation)),
        &condition);
    if (!contains(given, condition.typed->text))
      given.push_back(condition.typed->text);
  }
  for (const auto &[kind, condition] : in_turn)
    (this->*(kind.first > 0 ? &SideConditions::add_flux
             : kind.second  ? &SideConditions::add_combination
                            : &SideConditions::add_value))(*condition, prepared(*condition));
  complete_combinations();
  for (const auto &value : values) {
    require_needed(value);
    require_no_multiplier(value);
  }
  complete_fluxes();
}

void SideConditions::use_normal_if_straight() {
  constexpr double round_off = 1e-10;
  BoundaryPart part(form.mesh->side_names.size());
  part[id] = id < form.mesh->first_inner_id;
  Vector sums(3);
  for (const auto &points :
       Quadrature::on_boundary(std::make_shared<Space>(form.mesh, Element::lagrange, 1), part, 2, 0))
    add_scaled(sums, 1, Integrands(*points, {normal(0), normal(1), 1}, {}).integrals({}));
  for (size_t axis = 0; axis < 2 && std::hypot(sums[0], sums[1]) > (1 - round_off) * sums[2]; ++axis)
    n[axis] = std::abs(sums[axis]) < round_off * sums[2] ? 0 : sums[axis] / sums[2];
}

void SideConditions::refuse(const RealCondition &condition, const std::string &cause) const {
  throw InputError(conditions_key, fmt::format("'{}' on {} {}", condition.typed->text, side, cause));
}

bool SideConditions::is_fixed(size_t field) const {
  return std::ranges::any_of(values,
                             [&](const Value &value) { return value.field == field && !value.is_slope; }) ||
         std::ranges::any_of(combinations, [&](const Combination &both) {
           return std::ranges::count(both.fields, field) > 0;
         });
}

std::vector<size_t> SideConditions::normal_derivatives_in(Expression f) const {
  std::vector<size_t> found;
  for (size_t k = 0; k < fields.size(); ++k)
    if (const std::string name = normal_derivative(fields[k])->name;
        f.depends_on(name) && !is_zero(derivative(f, name)))
      found.push_back(k);
  return found;
}

Expression SideConditions::with_normal_symbols(Expression f) const {
  std::map<size_t, Expression> symbols;
  for (size_t k = 0; k < fields.size(); ++k)
    symbols[k] = normal_derivative(fields[k]);
  return with_normal_part(f, symbols);
}

// On a curved side, u_y alone would somewhere run along the side, and then give no flux.
Expression SideConditions::across_side(Expression equation) const {
  const bool knows_normal = n[0].constant() || has_symbol(equation, SymbolRole::normal);
  return dimension == 2 && knows_normal && has_gradient_alone(equation) && !holds_rate_of_gradient(equation)
             ? with_normal_symbols(equation)
             : equation;
}

std::optional<Expression> SideConditions::given_value(const std::string &field) const {
  for (const auto &[typed, equation] : in_force)
    if (jet_variables(equation).size() == 1 && polynomial_degree(equation, {{field, 1}}) == 1.0 &&
        !needs_normal(equation))
      return -substitute(equation, {{field, 0}}) / derivative(equation, field);
  return {};
}

// A value on a straight side gives the second derivative along it. The one across it is then the Laplacian
// less that, so u = u_xx = 0 is a hinged edge. The mixed derivative stays unknown.
Expression SideConditions::with_curvature_across(Expression equation) const {
  if (highest_derivative(equation) != 2 || !n[0].constant())
    return equation;
  for (const auto &laplacian : form.unknowns) {
    const auto g = laplacian.laplacian_of.empty() ? std::nullopt : given_value(laplacian.laplacian_of);
    if (!g)
      continue;
    const FieldSymbol u(laplacian.laplacian_of);
    const Expression xx = n[0] * n[0], xy = n[0] * n[1], yy = n[1] * n[1],
                     mixed = variable("mixed derivative"),
                     along = yy * dx(dx(*g)) - 2 * xy * dx(dy(*g)) + xx * dy(dy(*g)),
                     across = variable(laplacian.name) - along;
    const Expression turned = substitute(equation, {{u.xx->name, xx * across + yy * along - 2 * xy * mixed},
                                                    {u.xy->name, xy * (across - along) + (xx - yy) * mixed},
                                                    {u.yy->name, yy * across + xx * along + 2 * xy * mixed}});
    if (is_zero(derivative(turned, mixed->name)) && !is_zero(derivative(turned, laplacian.name)))
      equation = substitute(turned, {{mixed->name, 0}});
  }
  return equation;
}

Expression SideConditions::prepared(const RealCondition &condition) const {
  std::map<std::string, Expression> replacements{{normal(0)->name, n[0]}, {normal(1)->name, n[1]}};
  for (const auto &field : fields)
    if (dimension == 1)
      replacements[FieldSymbol(field).x->name] = normal_derivative(field) * n[0];
  const Expression equation =
      across_side(with_curvature_across(substitute(condition.equation, replacements)));
  for (const auto &jet : jet_variables(equation))
    if (jet.order_in_space() > 1 || jet.t > 1 || !contains(fields, jet.function))
      refuse(
          condition,
          fmt::format(
              "has {}, which no equation has a condition for. Second order takes u or u_n, and fourth order "
              "also {}",
              printed(jet.expression()),
              dimension == 1 ? "u_xx and u_xxx" : "laplace(u). The free edge of a plate is not covered"));
  return equation;
}

Expression SideConditions::normal_flux(size_t equation) const {
  return by_gradient_along(on_cells, test_name(fields[equation]), n);
}

Expression SideConditions::given_flux(size_t equation) const {
  return own_fluxes.contains(equation) ? own_fluxes.at(equation)
                                       : with_normal_part(normal_flux(equation), solved);
}

Expression SideConditions::in_gradients(const RealCondition &condition) const {
  return substitute(with_normal_derivatives(condition.equation, fields, dimension),
                    {{normal(0)->name, n[0]}, {normal(1)->name, n[1]}});
}

// grad u becomes its part along the side plus the given u_n times n. So does the gradient of u_t.
Expression SideConditions::with_normal_part(Expression f,
                                            const std::map<size_t, Expression> &normal_derivatives) const {
  std::map<std::string, Expression> gradients;
  for (const auto &jet : jet_variables(f)) {
    const auto u_n = normal_derivatives.find(index_in(fields, jet.function));
    if (jet.order_in_space() != 1 || u_n == normal_derivatives.end())
      continue;
    const Expression u_x = JetVariable{jet.function, 1, 0, jet.t}.expression(),
                     u_y = JetVariable{jet.function, 0, 1, jet.t}.expression();
    const Expression along = dimension == 1 ? 0 : u_y * n[0] - u_x * n[1],
                     across = jet.t == 0 || u_n->second == normal_derivative(jet.function)
                                  ? u_n->second
                                  : total_derivative(u_n->second, "t");
    gradients[jet.name()] = jet.x == 1 ? across * n[0] - along * n[1] : across * n[1] + along * n[0];
  }
  return substitute(f, gradients);
}

std::vector<size_t> SideConditions::fields_in_flux(size_t equation) const {
  return normal_derivatives_in(with_normal_symbols(normal_flux(equation)));
}

// Whether the two hold the normal derivatives in the same proportions.
bool SideConditions::is_flux_of(size_t equation, Expression condition) const {
  const Expression flux = with_normal_symbols(normal_flux(equation));
  const auto held = normal_derivatives_in(flux);
  const auto factor = [&](Expression f, size_t field) {
    return derivative(f, normal_derivative(fields[field])->name);
  };
  return held == normal_derivatives_in(condition) && std::ranges::all_of(held, [&](size_t field) {
           return is_zero(factor(flux, field) * factor(condition, held[0]) -
                          factor(flux, held[0]) * factor(condition, field));
         });
}

void SideConditions::add_value(const RealCondition &condition, Expression equation) {
  const auto jets = jet_variables(equation);
  if (jets.empty())
    refuse(condition, "holds no field");
  if (std::ranges::any_of(jets, [](const JetVariable &jet) { return jet.order_in_space() > 0; }))
    refuse(condition, "has a derivative, but not the one across the side; write that as u_n");
  const Expression factor = derivative(equation, jets[0].name());
  if (jets.size() > 1 || jets[0].t > 0 || !polynomial_degree(equation, {{jets[0].name(), 1}}) ||
      !jet_variables(factor).empty())
    refuse(condition, "is not covered: without u_n, a condition must give the value of one field, as in u = "
                      "sin(t), or in 2D be linear in two");
  const size_t field = index_in(fields, jets[0].function);
  if (is_fixed(field))
    throw Mismatch(
        fmt::format("too many conditions on {}: {} is given twice; remove one", side, fields[field]));
  const Expression value = -substitute(equation, {{jets[0].name(), 0}}) / factor;

  if (holds_rate(with_scalars_as_fields(value)))
    refuse(condition, "gives a value by the rate of a scalar; add a scalar for that rate");
  values.push_back({field, value, false, condition.typed->entry});
}

void SideConditions::add_combination(const RealCondition &condition, Expression equation) {
  for (const auto &value : values)
    equation = substitute(equation, {{fields[value.field], value.value}});
  const auto jets = jet_variables(equation);
  if (jets.empty())
    throw Mismatch(
        fmt::format("too many conditions on {}: the fields of '{}' have values already; remove one", side,
                    condition.typed->text));
  if (jets.size() == 1)
    return add_value(condition, equation);
  if (jets.size() > 2 || form.make_form)
    refuse(
        condition,
        "is not covered: a condition may combine the values of two fields, in a weak form with an integrand");
  const Combination added(form, equation, n);
  const Names both{fields[added.fields[0]], fields[added.fields[1]]};
  const auto factors = [&](Expression f) {
    return Expressions{derivative(f, both[0]), derivative(f, both[1])};
  };
  const auto rest = [&](Expression f) { return -substitute(f, {{both[0], 0}, {both[1], 0}}); };
  if (const auto earlier = std::ranges::find(combinations, added.fields, &Combination::fields);
      earlier != combinations.end()) {
    const ExpressionRows matrix{factors(earlier->equation), factors(equation)};
    if (is_zero(determinant_of(matrix)))
      throw Mismatch(fmt::format("too many conditions on {}: '{}' is given twice; remove one", side,
                                 condition.typed->text));
    const Expressions solution = solution_of(matrix, {rest(earlier->equation), rest(equation)});
    combinations.erase(earlier);
    for (const size_t k : {0, 1})
      add_value(condition, variable(both[k]) - solution[k]);
    return;
  }
  for (const Expression factor : factors(equation))
    if (factor.depends_on("t") || has_scalar(factor) || has_constant_symbol(factor))
      refuse(condition, "is not covered: the factors of its two fields may vary only with the place");
  if (form.unknowns[added.fields[0]].degree != form.unknowns[added.fields[1]].degree)
    refuse(condition, "combines fields of different degrees; give them the same in Mesh/Degree");
  if (is_fixed(added.fields[0]) || is_fixed(added.fields[1]))
    refuse(condition, "is not covered: a field may be combined with only one other");
  combinations.push_back(added);
}

void SideConditions::complete_combinations() {
  for (auto &both : combinations)
    if (!both.has_given_flux && !both.assume_no_flux())
      throw Mismatch(
          fmt::format("too few conditions on {}: {} = 0 is one for two equations, and they leave open which "
                      "flux vanishes there. "
                      "Add a condition on their fluxes, or write them as one equation between vectors",
                      side, printed(both.equation)));
}

// The condition is a number times the flux of an equation, plus terms without a gradient.
bool SideConditions::add_own_flux(const RealCondition &condition) {
  const Expression typed = in_gradients(condition);
  for (size_t k = 0; k < fields.size(); ++k) {
    const Expression flux = normal_flux(k);
    const auto jets = jet_variables(flux);
    const auto slope = std::ranges::find_if(jets, [&](const JetVariable &jet) {
      return jet.order_in_space() > 0 && !is_zero(derivative(flux, jet.name()));
    });
    if (is_fixed(k) || has_flux_condition[k] || slope == jets.end())
      continue;
    const auto factor = constant_ratio(derivative(typed, slope->name()), derivative(flux, slope->name()));
    if (!factor || is_zero(*factor))
      continue;
    const Expression value = flux - typed / *factor, plain = with_cancelled_dropped(value);
    if (highest_derivative(plain) > 0)
      continue;
    own_fluxes[k] = std::isfinite(generic_value(plain)) ? plain : value;
    return has_flux_condition[k] = true;
  }
  return false;
}

void SideConditions::add_flux(const RealCondition &condition, Expression equation) {
  if (form.make_form)
    refuse(condition, "needs the flux of the weak form, which a plugin with residual() does not show; write "
                      "it with integrand()");
  const auto held = normal_derivatives_in(equation);
  for (auto &both : combinations)
    if (std::ranges::includes(both.fields, held) && both.take_flux(in_gradients(condition)))
      return;
  // Solving for u_n tells it to the other fluxes too, so that goes first where it is plain.
  const bool is_linear = std::ranges::all_of(held, [&](size_t field) {
    return normal_derivatives_in(derivative(equation, normal_derivative(fields[field])->name)).empty();
  });
  if ((!is_linear || (held.size() > 1 && has_symbol(condition.equation, SymbolRole::normal))) &&
      add_own_flux(condition))
    return;
  const Expression as_given = equation;
  for (const auto &[field, u_n] : solved)
    equation = substitute(equation, {{normal_derivative(fields[field])->name, u_n}});
  std::optional<FluxTaker> best;
  for (const size_t field : normal_derivatives_in(equation))
    for (size_t k = 0; k < fields.size(); ++k)
      if (const auto in_flux = fields_in_flux(k);
          !is_fixed(k) && !has_flux_condition[k] && std::ranges::count(in_flux, field) > 0) {
        const FluxTaker taker{.is_other_flux = !is_flux_of(k, as_given),
                              .gradients = in_flux.size(),
                              .is_foreign = k != field,
                              .field = field,
                              .equation = k};
        best = std::ranges::min(best.value_or(taker), taker, {}, &FluxTaker::rank);
      }
  const bool has_slopes = form.element == Element::hermite && highest_derivative(on_cells) > 1 &&
                          !normal_derivatives_in(equation).empty();
  if (!best && !has_slopes)
    throw Mismatch(fmt::format(
        "too many conditions on {}: no equation is left to take '{}'. An equation of second order takes one "
        "condition on a side. One of fourth order takes u with u_n or {}, or a derivative with its flux",
        side, condition.typed->text, dimension == 1 ? "u_xx" : "laplace(u)"));
  const size_t field = has_slopes ? normal_derivatives_in(equation)[0] : best->field;
  const std::string name = normal_derivative(fields[field])->name;
  const Expression factor = derivative(equation, name), u_n = -substitute(equation, {{name, 0}}) / factor;
  if (!polynomial_degree(equation, {{name, 1}}) || !normal_derivatives_in(factor).empty())
    refuse(condition, "is not linear in the normal derivative, nor the flux of an equation; solve it for one "
                      "of those by hand");
  if (has_slopes) {
    if (!jet_variables(u_n).empty() || !normal_derivatives_in(u_n).empty())
      refuse(condition, "is not covered: on these elements it must give the slope, as in u_x = 0");
    values.push_back({field, u_n * n[0], true, condition.typed->entry});
    return;
  }
  for (auto &earlier : solved)
    earlier.second = substitute(earlier.second, {{name, u_n}});
  solved[field] = u_n;
  has_flux_condition[best->equation] = true;
}

// A value for a field that obeys an ordinary differential equation would overrule it at one node.
void SideConditions::require_needed(const Value &value) const {
  if (form.make_form || !form.checks_conditions)
    return;
  const auto differentiates = [&](const JetVariable &jet) {
    return jet.order_in_space() > 0 &&
           (jet.function == fields[value.field] || jet.function == test_name(fields[value.field]));
  };
  const auto takes_part = [&](const JetVariable &jet) {
    const size_t other = index_in(fields, jet.function);
    return jet.order_in_space() > 0 || (other != value.field && is_fixed(other));
  };
  if (std::ranges::none_of(jet_variables(on_cells), differentiates) &&
      std::ranges::none_of(jet_variables(derivative(on_cells, test_name(fields[value.field]))), takes_part))
    throw Mismatch(
        fmt::format("too many conditions on {}: {} has no derivative in space, so it takes none; remove it",
                    side, fields[value.field]));
}

// A pressure follows from the velocity that it constrains. Where that is given, a value for it is one too
// many. One from Exact does no harm, since it agrees.
void SideConditions::require_no_multiplier(const Value &value) const {
  const auto jets = jet_variables(derivative(on_cells, test_name(fields[value.field])));
  if (form.make_form || !form.checks_conditions || !fields_in_flux(value.field).empty() ||
      std::ranges::count(jets, fields[value.field], &JetVariable::function) > 0 ||
      std::ranges::any_of(in_force, [&](const RealCondition &condition) {
        return condition.typed->is_exact && condition.equation.depends_on(fields[value.field]);
      }))
    return;
  const auto across =
      normal_derivatives_in(with_normal_symbols(derivative(on_cells, test_name(fields[value.field]))));
  if (dimension == 2 && !across.empty() &&
      std::ranges::all_of(across, [&](size_t field) { return is_fixed(field); }))
    throw Mismatch(
        fmt::format("too many conditions on {0}: {1} acts as a pressure, and takes no value where the flow "
                    "across the side is given. Remove it; to fix its constant, set Equation/Zero mean = {1}",
                    side, fields[value.field]));
}

void SideConditions::complete_fluxes() {
  // A normal derivative that is given holds in every flux that has it.
  for (size_t k = 0; k < fields.size() && form.checks_conditions; ++k)
    if (const auto in_flux = fields_in_flux(k);
        !is_fixed(k) && !in_flux.empty() &&
        std::ranges::all_of(in_flux, [&](size_t field) { return solved.contains(field); }))
      has_flux_condition[k] = true;
  for (size_t k = 0; k < fields.size(); ++k) {
    const auto in_flux = fields_in_flux(k);
    if (is_fixed(k) || has_flux_condition[k] || in_flux.empty())
      continue;
    // No flux on top of given values would be a second condition for them.
    if (form.checks_conditions && std::ranges::all_of(in_flux, [&](size_t field) { return is_fixed(field); }))
      throw Mismatch(fmt::format("too few conditions on {}: {} needs a second one. Fourth order takes two, "
                                 "as u and u_n for a clamped "
                                 "edge, or u and {} for a hinged one",
                                 side, joined(given), dimension == 1 ? "u_xx" : "laplace(u)"));
    if (in_flux.size() == 1 && !solved.contains(in_flux[0]) &&
        is_zero(with_normal_part(normal_flux(k), {{in_flux[0], 0}})))
      solved[in_flux[0]] = 0;
  }
  for (auto &[field, u_n] : solved) {
    for (const auto &[other, known] : solved)
      u_n = substitute(u_n, {{normal_derivative(fields[other])->name, known}});
    u_n = substitute(with_normal_derivatives(u_n, fields, dimension),
                     {{normal(0)->name, n[0]}, {normal(1)->name, n[1]}});
  }
  for (size_t k = 0; k < fields.size(); ++k)
    if (has_flux_condition[k])
      integrand -= given_flux(k) * test_function(fields[k]);
  for (const auto &jet : jet_variables(integrand))
    if (jet.t > 1)
      throw InputError(
          conditions_key,
          fmt::format("on {}, the flux would need {}; give a condition without a time derivative", side,
                      printed(jet.expression())));
}

std::string SideConditions::description() const {
  Names parts;
  for (const auto &[field, value, is_slope, entry] : values)
    parts.push_back(fmt::format("{}{} = {}", fields[field], is_slope ? "_x" : "", printed(value)));
  for (const auto &both : combinations)
    parts.push_back(both.description());
  for (size_t k = 0; k < fields.size(); ++k)
    if (has_flux_condition[k])
      parts.push_back(fmt::format("{} = {}", printed(normal_flux(k)), printed(given_flux(k))));
    else if (!is_fixed(k) && normal_flux(k).constant() != 0.0)
      parts.push_back(printed(normal_flux(k)) + " = 0 (no flux)");
  // A normal derivative that no condition gives is that of the discrete field, which is an order less exact.
  for (const size_t field : normal_derivatives_in(with_normal_symbols(integrand)))
    parts.push_back(printed(normal_derivative(fields[field])) +
                    " is taken from the solution, which may cost one order");
  return side + ": " + (parts.empty() ? "no condition" : joined(parts, ",  "));
}

SideReport SideConditions::report() const {
  using Fate = SideReport::Fate;
  SideReport result{id, in_force, {}, {}, normal_derivatives_in(with_normal_symbols(integrand)).size()};
  for (size_t k = 0; k < fields.size(); ++k) {
    const bool has_flux = result.fluxes.emplace_back(normal_flux(k)).constant() != 0.0;
    result.fates.push_back(is_fixed(k)             ? Fate::replaced
                           : has_flux_condition[k] ? Fate::given_flux
                           : has_flux              ? Fate::no_flux
                                                   : Fate::untouched);
  }
  for (const auto &both : combinations)
    if (!both.has_given_flux && !is_zero(result.fluxes[both.fields[0]]))
      result.without_flux_along = {fields[both.fields[0]], fields[both.fields[1]]};
  return result;
}

SideConditions first_that_fits(const VariationalProblem &form, size_t boundary_id,
                               const ConditionChoices &choices) {
  for (size_t k = 0;; ++k)
    try {
      return {form, boundary_id, choices[k]};
    } catch (const Mismatch &) {
      if (k + 1 == choices.size())
        throw;
    }
}

} // namespace galerkit
