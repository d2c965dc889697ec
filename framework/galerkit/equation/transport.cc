#include <galerkit/equation/transport.h>

#include <galerkit/equation/structure.h>
#include <galerkit/formula/notation.h>

#include <algorithm>

namespace galerkit {
namespace {

// Whether the solution at one time gives its value.
bool is_known(Expression f) { return !holds_rate(with_scalars_as_fields(f)) && highest_derivative(f) <= 1; }

Transport transport_of(Expression equation, const std::string &field, bool in_time, size_t hoops) {
  const FieldSymbol u(field);
  const Expression mass = in_time ? sign(derivative(equation, u.t->name)) : 1;
  Transport transport{
      field,
      {mass * factor_of_slope(equation, field, 0, hoops), mass * derivative(equation, u.y->name)},
      max(abs(derivative(equation, u.xx->name)), abs(derivative(equation, u.yy->name))),
      true};
  for (const auto &jet : jet_variables(equation))
    transport.is_alone = transport.is_alone && jet.t < 2 &&
                         (jet.order_in_space() == 0 || jet.expression() == u.x || jet.expression() == u.y);
  return transport;
}

} // namespace

Expression factor_of_slope(Expression equation, const std::string &field, size_t axis, size_t hoops) {
  const FieldSymbol u(field);
  return axis == 1 ? derivative(equation, u.y->name)
                   : derivative(equation, u.x->name) -
                         to_real(hoops) * derivative(equation, u.xx->name) / variable("x");
}

std::vector<Transport> transports_in(const Equation &equation, bool in_time) {
  std::vector<Transport> all;
  const Pairing own = closest_pairing(affinities(equation.multiplied_out, equation.names()));
  for (size_t k = 0; k < own.size(); ++k) {
    const Equation::Field &field = equation.fields[own[k]];
    if (in_time && std::ranges::count(equation.fields, field.typed, &Equation::Field::typed) > 1)
      continue;
    const Transport transport =
        transport_of(equation.multiplied_out[k], field.name, in_time, equation.hoops());
    const auto &[b_x, b_y] = transport.velocity;
    if (highest_derivative(equation.multiplied_out[k]) <= 2 && !is_zero(b_x * b_x + b_y * b_y) &&
        is_known(b_x + b_y + transport.diffusion))
      all.push_back(transport);
  }
  return all;
}

} // namespace galerkit
