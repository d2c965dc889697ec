#include "equation.h"

#include <galerkit/formula/printer.h>
#include <galerkit/galerkin/side_conditions.h>

#include <algorithm>

namespace galerkit::forward_backward {
namespace {

bool is_wall(const std::string &side) { return side == "left" || side == "right"; }

void require_sides(const Names &named, const std::string &key) {
  for (const auto &name : named)
    if (!contains(sides, lowercase(name)) && lowercase(name) != "all")
      throw InputError(key, "the boundary has no side " + name + "; it has: all, left, right, bottom, top");
}

// Those of the last entry that names the side.
std::vector<RealCondition> conditions_on(const std::string &side, const std::vector<TypedCondition> &all,
                                         const Formulas &exact) {
  std::map<std::string, Expression> known;
  for (const auto &phi : exact)
    known["phi"] = phi;
  std::vector<RealCondition> found;
  for (const auto &condition : all) {
    require_sides(condition.sides, conditions_key);
    if (std::ranges::none_of(condition.sides, [&](const auto &name) {
          return contains({side, "all"}, lowercase(name));
        }))
      continue;
    if (!found.empty() && found.back().typed->entry < condition.entry)
      found.clear();
    Evaluator(1).real(condition.tree);
    found.push_back({&condition, equations_of(condition, Evaluator(1), known)[0]});
  }
  return found;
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
  line.integrand = equation.weak_form(FieldSymbol("phi").t);
  for (const auto &condition : conditions)
    if (!is_wall(side) && (jet_variables(condition.equation).size() != 1 ||
                           condition.equation.depends_on(normal_derivative("phi")->name) ||
                           !condition.equation.depends_on("phi")))
      throw InputError(conditions_key, "'" + condition.typed->text + "' is not covered on " + side +
                                           ": the first and the last time take a value, as in phi = 1");
  const SideConditions fitted(line, side == "right" ? 1 : 0, conditions);
  if (!fitted.values.empty())
    return with_value(side, {fitted.values[0].value, conditions_key});
  return {{},
          on_the_rectangle(fitted.integrand),
          fitted.description(),
          conditions.empty() ? "Boundary/Dirichlet" : conditions_key};
}

} // namespace

Expression on_the_rectangle(Expression f) {
  std::map<std::string, Expression> along_y;
  for (const auto &jet : jet_variables(f))
    along_y[jet.name()] = JetVariable{jet.function, jet.x, jet.y + jet.t, 0}.expression();
  return substitute(f, along_y);
}

Expression Equation::weak_form(Expression phi_t) const {
  const FieldSymbol phi("phi"), v = test_function("phi");
  return (sigma * phi_t + drift * phi.x + reaction * phi - source) * v + kappa * phi.x * v.x;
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
           return polynomial_degree(side.second.integrand, {{"phi", 1}, {"phi_y", 1}}).value_or(2) > 1;
         });
}

void Equation::set_sides(const EquationData &data, const std::vector<TypedCondition> &conditions,
                         const Point &walls) {
  for (const auto &entry : data.dirichlet)
    require_sides(entry.sides, "Boundary/Dirichlet");
  for (const auto &side : sides) {
    const BoundaryEntry *entry = data.entry_for(side);
    const auto typed = conditions_on(side, conditions, exact);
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
