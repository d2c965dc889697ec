#include <galerkit/derivation/unfolding.h>

#include <galerkit/derivation/by_parts.h>
#include <galerkit/equation/typed_equation.h>

#include <galerkit/formula/coordinates.h>
#include <galerkit/formula/notation.h>
#include <galerkit/formula/printer.h>

#include <algorithm>

namespace galerkit {
namespace {

using Hidden = Unfolding::Hidden;

Hidden hidden_for(const JetVariable &jet) {
  return {"{" + printed(jet.expression()) + "}", jet.function, jet.expression()};
}

// A derivative of the parent in terms of the hidden field.
// With w = u_xx + u_yy, each u_yy gives way to w - u_xx.
Expression in_terms_of(const Hidden &field, const JetVariable &jet) {
  const auto terms = jet_variables(field.value);
  const JetVariable last = std::ranges::max(
      terms, {}, [](const JetVariable &term) { return std::pair(term.order_in_space(), term.y); });
  if (jet.function != field.parent || jet.x < last.x || jet.y < last.y || jet.t < last.t)
    return jet.expression();
  const Expression derived =
      JetVariable{field.name, jet.x - last.x, jet.y - last.y, jet.t - last.t}.expression();
  Expression others = substitute(field.value, {{last.name(), 0}});
  for (const char axis :
       std::string(jet.x - last.x, 'x') + std::string(jet.y - last.y, 'y') + std::string(jet.t - last.t, 't'))
    others = total_derivative(others, {axis});
  std::map<std::string, Expression> lowered;
  for (const auto &other : jet_variables(others))
    lowered[other.name()] = in_terms_of(field, other);
  return derived - substitute(others, lowered);
}

// Whether it is a Laplacian about an axis. Its terms in 1/x must cancel, since they are singular there.
bool has_hoop_term(const Hidden &field) { return field.value.depends_on("x"); }

Expression replaced_in(Expression f, const Hidden &field, size_t from_order = 0) {
  std::map<std::string, Expression> values;
  for (const auto &jet : jet_variables(f))
    if (jet.order_in_space() >= from_order)
      values[jet.name()] = in_terms_of(field, jet);
  return with_cancelled_dropped(substitute(f, values), has_hoop_term(field) ? "" : field.parent);
}

// A second derivative that can be integrated by parts needs no hidden field.
Expression replaced_in_equation(Expression equation, const Hidden &field) {
  std::map<std::string, Expression> divergences;
  const Expression outside = rewrite(equation, [&](Expression part, const Expressions &of) {
    if (!is_kept_derivative(part))
      return of.empty() ? part : combine(part->operation, of, part->function);
    const std::string name = "divergence " + std::to_string(divergences.size());
    divergences[name] = unevaluated(*part->function, {replaced_in(of[0], field)});
    return variable(name);
  });
  const Expression lowered = replaced_in(outside, field, has_hoop_term(field) ? 0 : 3);
  const bool is_enough = std::ranges::count(obstacles(lowered), field.parent, &JetVariable::function) == 0;
  return substitute(is_enough ? lowered : replaced_in(lowered, field), divergences);
}

} // namespace

Unfolding::Unfolding(Expression integrand) : equations{integrand} { unfold_time(); }

Unfolding::Unfolding(Expressions given, size_t of_mesh, std::array<bool, 2> periodic_axes, MixedRates taken,
                     size_t hoop_count)
    : equations(std::move(given)), mixed_rates(taken), dimension(of_mesh), hoops(hoop_count),
      periodic(periodic_axes) {
  if (mixed_rates == MixedRates::of_field)
    unfold_space();
  unfold_time();
  unfold_space();
}

void Unfolding::unfold_space() {
  for (size_t k = 0; k < equations.size(); ++k)
    for (;;) {
      equations[k] = with_tangled_divergences_expanded(equations[k]);
      const auto found = obstacles(equations[k]);
      if (found.empty())
        break;
      unfold(found[0]);
    }
}

void Unfolding::unfold_time() {
  for (size_t k = 0, given = equations.size(); k < given; ++k)
    for (const auto &jet : jet_variables(equations[k]))
      if (jet.t == 2 && rate_of(jet.function) == nullptr) {
        const Hidden &rate = hidden.emplace_back(hidden_for({jet.function, 0, 0, 1}));
        for (size_t other = 0; other < given; ++other) {
          std::map<std::string, Expression> values;
          for (const auto &each : jet_variables(equations[other]))
            if (mixed_rates == MixedRates::of_hidden_rate || each.t == 2 || each.order_in_space() == 0)
              values[each.name()] = in_terms_of(rate, each);
          equations[other] = substitute(equations[other], values);
        }
        equations.push_back(rate.value - variable(rate.name));
      }
}

const Hidden *Unfolding::rate_of(const std::string &field) const {
  const auto found = std::ranges::find(hidden, FieldSymbol(field).t, &Hidden::value);
  return found == hidden.end() ? nullptr : &*found;
}

Hidden Unfolding::laplacian_of(const std::string &field) const {
  const FieldSymbol u(field);
  if (dimension == 1 && hoops == 0)
    return hidden_for({field, 2});
  return {"{laplace(" + field + ")}", field,
          dimension == 1 ? on_a_line(laplacian(u, hoops)) : laplacian(u, hoops)};
}

// The Laplacian must remove all obstacles of its parent, however the terms are spelt.
// A single derivative removes some.
bool Unfolding::unfolds_by(const Hidden &field, bool needs_flux) {
  const auto is_parents = [&](Expression equation) {
    return std::ranges::count(obstacles(equation), field.parent, &JetVariable::function) > 0;
  };
  Expressions lowered = equations;
  bool has_flux = false;
  for (auto &equation : lowered) {
    if (!is_parents(equation))
      continue;
    const Expression before = equation;
    equation = replaced_in_equation(before, field);
    if (jet_variables(field.value).size() > 1 && is_parents(equation))
      equation = replaced_in_equation(expanded(before, true), field);
    if (jet_variables(field.value).size() > 1 && is_parents(equation))
      return false;
    for (const auto &jet : jet_variables(expanded(equation)))
      has_flux = has_flux || (jet.function == field.name && jet.order_in_space() > 1);
  }
  const bool is_new = std::ranges::count(hidden, field.name, &Hidden::name) == 0;
  if (is_new && needs_flux && !has_flux)
    return false;
  equations = lowered;
  if (is_new) {
    hidden.push_back(field);
    equations.push_back(variable(field.name) - field.value);
  }
  return true;
}

void Unfolding::unfold(const JetVariable &obstacle) {
  const bool is_of_hidden_derivative = std::ranges::any_of(hidden, [&](const Hidden &field) {
    return field.name == obstacle.function && highest_derivative(field.value) > 0;
  });
  const bool is_closed = periodic[0] && (dimension == 1 || periodic[1]);
  if ((is_closed || !is_of_hidden_derivative) && unfolds_by(laplacian_of(obstacle.function), !is_closed))
    return;
  const size_t x = obstacle.x >= 2 && periodic[0] ? 2 : obstacle.y >= 2 && periodic[1] ? 0 : 1;
  if (x == 1 && !is_closed)
    refuse(obstacle);
  unfolds_by(hidden_for({obstacle.function, x, 2 - x}), false);
}

void Unfolding::refuse(const JetVariable &obstacle) const {
  const Expression term = in_typed_terms(obstacle.expression());
  const size_t order = highest_derivative(term);
  const std::string way_out =
      order == 2   ? "is not linear, or has a derivative in its factor, so it cannot be integrated by parts. "
                     "Write it as "
                     "a divergence, as in dx(u_x^3/3) for u_x^2*u_xx, or add a field for it"
      : order == 3 ? "is of third order, which is covered only along a periodic axis"
      : order == 4 ? "is covered between walls only as a linear part of laplace(laplace(u)). Set "
                     "Mesh/Periodic, or add "
                     "fields for the second derivatives"
                   : "is above fourth order, which is covered only along a periodic axis";
  throw InputError(equations_key, "the term in " + printed(term) + " " + way_out);
}

Expression Unfolding::in_typed_terms(Expression f) const {
  for (auto field = hidden.rbegin(); field != hidden.rend(); ++field)
    f = with_functions(f, {{field->name, field->value}});
  return f;
}

Expression Unfolding::rewritten_condition(Expression f) const {
  if (mixed_rates == MixedRates::of_hidden_rate)
    return rewritten(f);
  Unfolding in_space = *this;
  std::erase_if(in_space.hidden, [](const Hidden &field) { return holds_rate(field.value); });
  return in_space.rewritten(f);
}

Expression Unfolding::rewritten(Expression f) const {
  for (const auto &field : hidden) {
    const Expression lowered = replaced_in(f, field);
    const auto count = [&](Expression g) {
      return std::ranges::count(jet_variables(g), field.parent, &JetVariable::function);
    };
    f = count(lowered) < count(f) || (hoops > 0 && highest_derivative(lowered) < highest_derivative(f))
            ? lowered
            : f;
  }
  return f;
}

} // namespace galerkit
