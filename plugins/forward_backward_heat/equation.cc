#include "equation.h"

#include <galerkit/formula/printer.h>
#include <galerkit/galerkin/side_conditions.h>

#include <algorithm>

namespace galerkit::forward_backward {
namespace {

bool is_wall(const std::string &side) { return side == "left" || side == "right"; }

std::vector<RealCondition> real_conditions(const std::vector<TypedCondition> &typed, const Formulas &exact) {
  std::map<std::string, Expression> known;
  for (const auto &phi : exact)
    known["phi"] = phi;
  std::vector<RealCondition> all;
  for (const auto &condition : typed) {
    Evaluator(1).real(condition.tree);
    all.push_back({&condition, equations_of(condition, Evaluator(1), known)[0]});
  }
  return all;
}

// Other plugins refuse an entry that another leaves no side. This one took that in a release, so it warns.
std::vector<RealCondition> of_last_entry(const std::string &side, std::vector<RealCondition> conditions) {
  if (conditions.empty() || conditions.front().typed->entry == conditions.back().typed->entry)
    return conditions;
  const TypedCondition &last = *conditions.back().typed;
  warn("replaced on " + side, "on " + side + ", '" + last.text + "' replaces '" +
                                  conditions.front().typed->text +
                                  "', which then holds nowhere; remove that, or put it last");
  std::erase_if(conditions, [&](const RealCondition &each) { return each.typed->entry != last.entry; });
  return conditions;
}

// The first and the last time take one value.
void require_one_value(const std::string &side, const std::vector<RealCondition> &conditions) {
  for (const auto &[typed, equation] : conditions)
    if (jet_variables(equation).size() != 1 || equation.depends_on(normal_derivative("phi")->name) ||
        !equation.depends_on("phi"))
      throw InputError(conditions_key, "'" + typed->text + "' is not covered on " + side +
                                           ": the first and the last time take a value, as in phi = 1");
  if (conditions.size() > 1)
    throw Mismatch("too many conditions on " + side + ": phi is given twice; remove one");
}

Side with_value(const std::string &side, const Formula &value) {
  return {value, 0,
          side + ": phi = " + printed(value) +
              (is_wall(side)      ? ""
               : side == "bottom" ? " where sigma > 0"
                                  : " where sigma < 0")};
}

// Seen from a wall, the equation is one in time on the x axis.
Side from_conditions(const Equation &equation, const std::string &side,
                     const std::vector<RealCondition> &conditions, const Point &walls) {
  VariationalProblem line;
  line.mesh = std::make_shared<Mesh>(Box{{Vector{walls[0], walls[1]}, {}}});
  line.unknowns = {{"phi", 1}};
  line.integrand = equation.weak_form();
  if (!is_wall(side))
    require_one_value(side, conditions);
  const SideConditions fitted(line, side == "right" ? 1 : 0, conditions);
  if (!fitted.values.empty())
    return with_value(side, {fitted.values[0].value, conditions_key});
  return {
      {}, fitted.integrand, fitted.description(), conditions.empty() ? "Boundary/Dirichlet" : conditions_key};
}

} // namespace

Expression Equation::weak_form() const {
  const FieldSymbol phi("phi"), v = test_function("phi");
  return (sigma * phi.t + drift * phi.x + reaction * phi - source) * v + kappa * phi.x * v.x;
}

Expression Equation::left_side(Expression function) const {
  const FieldSymbol phi("phi");
  return with_functions(sigma * phi.t - dx(kappa * phi.x) + drift * phi.x + reaction * phi,
                        {{"phi", function}});
}

bool Equation::is_nonlinear() const {
  return std::ranges::any_of(Formulas{sigma, kappa, drift, reaction, source},
                             [](const Formula &f) { return f.depends_on("phi"); }) ||
         std::ranges::any_of(on, [](const auto &side) {
           return polynomial_degree(side.second.integrand, {{"phi", 1}, {FieldSymbol("phi").t->name, 1}})
                      .value_or(2) > 1;
         });
}

// At the first and the last time, phi is near its data.
CornerFactors Equation::corner_factors() const {
  const auto along = [&](Expression factor, const char *side) {
    return substitute(factor, {{"phi", on.at(side).value.value_or(Formula())}});
  };
  return {{along(sigma, "bottom"), along(sigma, "top")}, {along(kappa, "bottom"), along(kappa, "top")}};
}

void Equation::set_sides(const EquationData &data, const std::vector<TypedCondition> &conditions,
                         const Point &walls) {
  const NamedSides rectangle = NamedSides::of_box(2);
  const auto choices = choices_by_side(real_conditions(conditions, exact), rectangle);
  for (const auto &side : sides) {
    const BoundaryEntry *entry = data.entry_for(side);
    // A side takes one condition, so all that can give way must.
    const auto typed = of_last_entry(side, choices[rectangle.id_of(side)].back());
    if (entry != nullptr && !typed.empty())
      throw InputError(conditions_key,
                       side + " is named in Boundary/Dirichlet too; name each side in one of the two keys");
    if (entry != nullptr && !entry->parts[0] && !is_wall(side))
      throw InputError("Boundary/Dirichlet",
                       side + " cannot be free: there the sign of sigma decides where data are imposed");
    const std::optional<Formula> value = entry != nullptr ? entry->parts[0]
                                         : exact.empty()  ? Formula(0)
                                                          : exact[0];
    on[side] = typed.empty() && value ? with_value(side, *value) : from_conditions(*this, side, typed, walls);
  }
}

} // namespace galerkit::forward_backward
