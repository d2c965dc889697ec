#include <galerkit/equation/principal_part.h>

#include <galerkit/formula/notation.h>
#include <galerkit/formula/printer.h>

#include <algorithm>
#include <utility>

namespace galerkit {
namespace {

// Whether the solution at one time gives its value.
bool is_known(Expression f) {
  return std::ranges::all_of(jet_variables(f),
                             [](const JetVariable &jet) { return jet.t == 0 && jet.order_in_space() <= 1; });
}

// A field that an equation defines outright, as mu = f(u) - laplace(u), is put into the others.
Expressions with_definitions_inserted(Expressions equations, const Names &fields) {
  for (const auto &field : fields)
    for (auto &definition : equations) {
      const auto jets = jet_variables(definition);
      const auto factor = derivative(definition, field).constant();
      const bool has_own_rate = std::ranges::any_of(
          equations, [&](Expression f) { return f.depends_on(FieldSymbol(field).t->name); });
      if (has_own_rate || std::ranges::count(jets, field, &JetVariable::function) != 1 || !factor ||
          *factor == 0 || std::ranges::any_of(jets, [](const JetVariable &jet) { return jet.t > 0; }))
        continue;
      const Expression value = -substitute(std::exchange(definition, 0), {{field, 0}}) / *factor;
      for (auto &other : equations)
        other = with_functions(other, {{field, value}});
      break;
    }
  return equations;
}

bool has_rate_of(Expression equation, const std::string &field) {
  return std::ranges::any_of(jet_variables(equation),
                             [&](const JetVariable &jet) { return jet.function == field && jet.t > 0; });
}

} // namespace

PrincipalPart::PrincipalPart(const Equation &system, bool is_in_time)
    : in_time(is_in_time), dimension(system.dimension()) {
  Expressions strong;
  for (const auto &equation : system.equations)
    strong.push_back(expanded(equation));
  const Expressions reduced = with_definitions_inserted(strong, system.names());
  const auto is_pair = [&](size_t first) {
    return first + 1 < strong.size() && system.fields[first].typed == system.fields[first + 1].typed;
  };
  for (size_t k = 0; k < strong.size(); ++k)
    for (size_t f = 0; f < system.fields.size(); ++f) {
      const std::string &name = system.fields[f].name;
      if (in_time ? has_rate_of(strong[k], name) && !is_pair(f) && (f == 0 || !is_pair(f - 1)) : k == f) {
        find_leading_terms(reduced[k], 0, {name});
        find_transport(strong[k], name);
      } else if (in_time && k == f && is_pair(f)) {
        find_leading_terms(reduced[k], reduced[k + 1], {name, system.fields[f + 1].name});
      }
    }
}

// With u = exp(lambda t + i k x), m u_t + a u_x...x gives lambda = -(a/m) (i k)^order, and u_tt gives that
// for lambda^2.
void PrincipalPart::find_leading_terms(Expression real, Expression imaginary, const Names &parts) {
  const auto jets = jet_variables(real + imaginary);
  const auto factor = [&](const JetVariable &jet) {
    return Complex{derivative(real, jet.name()), derivative(imaginary, jet.name())};
  };
  const auto is_present = [&](const JetVariable &jet) {
    return !is_zero(factor(jet).real) || !is_zero(factor(jet).imaginary);
  };
  if (!in_time) {
    const FieldSymbol u(parts[0]);
    if (const Expression product = derivative(real, u.xx->name) * derivative(real, u.yy->name) -
                                   pow(derivative(real, u.xy->name) / 2, 2);
        highest_derivative(real) == 2 && is_known(product))
      leading.push_back({printed(u.xx) + " against " + printed(u.yy), product});
    return;
  }
  for (size_t axis = 0; axis < dimension; ++axis) {
    std::optional<JetVariable> mass, top;
    size_t of_others = 0;
    for (const auto &jet : jets) {
      if (!contains(parts, jet.function))
        of_others = std::max(of_others, jet.order_in_space());
      if (jet.function != parts[0] || (axis == 0 ? jet.y : jet.x) > 0 || jet.order_in_space() % 2 == 1 ||
          !is_present(jet))
        continue;
      if (jet.t > 0 &&
          (!mass || std::pair(jet.t, jet.order_in_space()) > std::pair(mass->t, mass->order_in_space())))
        mass = jet;
      if (jet.t == 0 && (!top || jet.order_in_space() > top->order_in_space()))
        top = jet;
    }
    if (!mass || !top || top->order_in_space() <= mass->order_in_space() || of_others > top->order_in_space())
      continue;
    const Complex m = factor(*mass), ratio = factor(*top) * Complex{m.real, -m.imaginary};
    const double sign = (top->order_in_space() + mass->order_in_space()) % 4 == 0 ? 1 : -1;
    if (is_known(ratio.real))
      leading.push_back({printed(top->expression()), sign * ratio.real});
  }
}

void PrincipalPart::find_transport(Expression equation, const std::string &field) {
  const FieldSymbol u(field);
  const Expression mass = in_time ? sign(derivative(equation, u.t->name)) : 1;
  Transport transport{field,
                      {mass * derivative(equation, u.x->name), mass * derivative(equation, u.y->name)},
                      max(abs(derivative(equation, u.xx->name)), abs(derivative(equation, u.yy->name))),
                      true};
  for (const auto &jet : jet_variables(equation))
    transport.is_alone = transport.is_alone && jet.t < 2 &&
                         (jet.order_in_space() == 0 || jet.expression() == u.x || jet.expression() == u.y);
  const auto &[b_x, b_y] = transport.velocity;
  if (highest_derivative(equation) <= 2 && !is_zero(b_x * b_x + b_y * b_y) &&
      is_known(b_x + b_y + transport.diffusion))
    transports.push_back(transport);
}

} // namespace galerkit
