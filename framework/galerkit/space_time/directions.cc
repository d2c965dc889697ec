#include <galerkit/space_time/directions.h>

#include <galerkit/equation/structure.h>
#include <galerkit/formula/weak_terms.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// The highest order in x of a field's derivatives that have this order in time, or -1.
int order_in(Expression f, const std::string &field, size_t in_time) {
  int order = -1;
  for (const auto &jet : jet_variables(f))
    if (jet.function == field && jet.t == in_time)
      order = std::max(order, static_cast<int>(jet.x));
  return order;
}

// The signs that a factor has on the first guess.
struct Signs {
  Signs(Expression factor, const std::map<std::string, Expression> &guess, const Region &rectangle) {
    constexpr size_t across = 400, up = 20;
    constexpr double offset = 0.4142;   // No simple fraction, so that no sample falls on a zero.
    constexpr double undershoot = 1e-2; // Of a guess from a table, say.
    Points points;
    for (size_t i = 0; i < across; ++i)
      for (size_t j = 0; j < up; ++j)
        points.add({rectangle.lower[0] + (to_real(i) + offset) / across * rectangle.length(0),
                    rectangle.lower[1] + (to_real(j) + offset) / up * rectangle.length(1)});
    Vector values = Tabulator(with_functions(factor, guess), rectangle).unchecked(points, 0);
    std::erase_if(values, [](double value) { return !std::isfinite(value); });
    const auto [least, most] = min_and_max(values);
    const double sum = sum_of(values);
    usual = (sum != 0 ? sum : generic_value(factor)) < 0 ? -1 : 1;
    changes = std::min(most, -least) > (jet_variables(factor).empty() ? 0 : undershoot * max_norm(values));
  }
  double usual;
  bool changes;
};

class DirectionFinder {
public:
  DirectionFinder(const Equation &given, const Region &region, bool periodic)
      : equation(given), names(equation.names()), rectangle(region), is_periodic(periodic),
        guess(first_guess(equation, rectangle.upper[1])), own(names.size()) {
    const Pairing pairing = closest_pairing(affinities(equation.multiplied_out, names));
    for (size_t k = 0; k < names.size(); ++k)
      if (equation.is_weak_form())
        own[k] = integrated_back(equation.weak_form, names[k]) +
                 total_derivative(integrated_back(equation.stored_weak_form, names[k]), "t");
      else
        own[pairing[k]] = equation.multiplied_out[k];
    eliminate_definitions();
  }

  Direction of(size_t k) const {
    const Equation::Field &field = equation.fields[k];
    const bool is_second_order = equation.orders_of(field.name).in_time == 2;
    if (field.at_end && (is_second_order || !has_rate(k)))
      throw InputError(final_key, equation.typed_fields[field.typed] +
                                      (is_second_order ? " is of second order in time, and takes Initial and "
                                                         "Initial rate alone; write free for it"
                                                       : " has no time derivative, so write free for it"));
    if (!has_rate(k))
      return {};
    const FieldSymbol u(field.name);
    const Expression sigma = derivative(own[k], u.t->name);
    const bool is_one_sided = field.initial.has_value() != field.at_end.has_value() && !is_periodic;
    if (is_second_order || is_zero(sigma) || (is_one_sided && is_coupled(k)))
      return by_data(k);
    // sigma u_t + c u^(2m) = 0 smooths forward if sigma and (-1)^m c have one sign.
    for (int order = order_in(own[k], field.name, 0) / 2 * 2; order > order_in(own[k], field.name, 1);
         order -= 2)
      if (const Expression c = derivative(own[k], JetVariable{field.name, static_cast<size_t>(order)}.name());
          !is_zero(c))
        return by_damping(sigma, order % 4 == 0 ? c : -c, order == 2);
    const bool turns = Signs(sigma, guess, rectangle).changes;
    if (const Expression reaction = derivative(own[k], u->name);
        !is_zero(reaction) && (turns || (field.initial && field.at_end && !sigma.constant())))
      return by_damping(sigma, reaction, false);
    if (turns)
      throw InputError(equations_key,
                       fmt::format("the factor of {0}_t changes sign, and no diffusion or decay of {0} tells "
                                   "which way information flows; add one, however small",
                                   equation.typed_fields[field.typed]));
    return by_data(k);
  }

private:
  bool has_rate(size_t k) const {
    const auto holds_it = [&](Expression f) { return order_in(f, names[k], 1) >= 0; };
    return equation.orders_of(names[k]).in_time > 0 ||
           std::ranges::any_of(equation.conditions, holds_it, &RealCondition::equation) ||
           std::ranges::any_of(equation.boundary_weak_form,
                               [&](const auto &term) { return holds_it(term.second); });
  }

  // A field such as mu = u^3 - u_xx is put into the other equations, which then show their diffusion.
  void eliminate_definitions() {
    for (size_t k = 0; k < names.size(); ++k) {
      const Expression factor = derivative(own[k], names[k]);
      if (has_rate(k) || order_in(own[k], names[k], 0) != 0 || !jet_variables(factor).empty())
        continue;
      const Expression value = -substitute(own[k], {{names[k], 0}}) / factor;
      for (Expression &other : own)
        other = with_functions(other, {{names[k], value}});
    }
  }

  // Whether another field and this one act on each other through their leading terms. Its own diffusion then
  // proves nothing.
  bool is_coupled(size_t k) const {
    const auto acts_on = [&](size_t from, size_t to) {
      return order_in(own[to], names[from], 1) >= 0 ||
             order_in(own[to], names[from], 0) >= std::max(1, order_in(own[to], names[to], 0));
    };
    for (size_t other = 0; other < names.size(); ++other)
      if (other != k && acts_on(k, other) && acts_on(other, k))
        return true;
    return false;
  }

  Direction by_damping(Expression sigma, Expression damping, bool is_diffusion) const {
    const Signs signs(damping, guess, rectangle);
    const Expression sense = signs.usual * sigma;
    return {signs.changes ? select(signs.usual * damping < 0, -sense, sense) : sense,
            is_diffusion ? abs(damping) : 0, signs.usual < 0};
  }

  Direction by_data(size_t k) const {
    const Equation::Field &field = equation.fields[k];
    const std::string &name = equation.typed_fields[field.typed];
    if (field.initial && field.at_end)
      throw InputError(final_key,
                       fmt::format("{0} has data at t = 0 and at t = {1:.6g}, but its equation runs one "
                                   "way; write free for {0} here or in Equation/Initial",
                                   name, rectangle.upper[1]));
    if (!field.initial && !field.at_end && !is_periodic)
      throw InputError(initial_key,
                       fmt::format("{} has a time derivative, so it needs data at t = 0 here, or at "
                                   "t = {:.6g} in Equation/Final",
                                   name, rectangle.upper[1]));
    return {field.at_end ? -1 : 1};
  }

  const Equation &equation;
  const Names names;
  const Region &rectangle;
  bool is_periodic;
  std::map<std::string, Expression> guess;
  Expressions own; // By field.
};

} // namespace

std::map<std::string, Expression> first_guess(const Equation &equation, double end) {
  std::map<std::string, Expression> guess;
  for (const auto &field : equation.fields)
    guess[field.name] = field.guess.value_or(Formula());
  // Data may hold a field whose own data hold another.
  for (size_t pass = 0; pass < equation.fields.size(); ++pass)
    for (const auto &field : equation.fields) {
      const auto at = [&](double time, const std::optional<Formula> &data) {
        std::map<std::string, Expression> others = guess;
        others[field.name] = 0;
        const Expression value = substitute(with_functions(data.value_or(Formula()), others), {{"t", time}});
        // Data need have no value where information leaves, nor where the fields in them are 0.
        const bool holds_fields = data && !jet_variables(*data).empty();
        return holds_fields || (field.initial && field.at_end)
                   ? select(isfinite(value), value, holds_fields ? 1 : 0)
                   : value;
      };
      const Expression share = !field.at_end ? 0 : !field.initial ? 1 : variable("t") / end;
      if (!field.guess)
        guess[field.name] = (1 - share) * at(0, field.initial) + share * at(end, field.at_end);
    }
  return guess;
}

std::vector<Direction> directions_of(const Equation &equation, const Region &rectangle, bool is_periodic) {
  const DirectionFinder finder(equation, rectangle, is_periodic);
  std::vector<Direction> all;
  for (size_t k = 0; k < equation.fields.size(); ++k)
    all.push_back(finder.of(k));
  return all;
}

Equation turned_forward(const Equation &equation, const std::vector<Direction> &directions, double end) {
  Equation turned = equation;
  const Pairing pairing = closest_pairing(affinities(equation.multiplied_out, equation.names()));
  for (size_t k = 0; k < pairing.size(); ++k) {
    turned.equations[pairing[k]] = equation.equations[k];
    turned.stored[pairing[k]] = equation.stored[k];
    turned.multiplied_out[pairing[k]] = equation.multiplied_out[k];
    turned.sources[pairing[k]] = equation.sources[k];
  }
  for (Expression &left : turned.multiplied_out) {
    std::map<std::string, Expression> rates;
    for (const auto &jet : jet_variables(left))
      if (jet.t == 1)
        rates[jet.name()] = sign(without_rates(directions[index_in(equation.names(), jet.function)].sense)) *
                            jet.expression();
    left = substitute(left, rates);
  }
  const auto guess = first_guess(equation, end);
  for (auto &field : turned.fields)
    field.initial = Formula(guess.at(field.name), field.guess     ? field.guess->key
                                                  : field.initial ? initial_key
                                                                  : final_key);
  return turned;
}

} // namespace galerkit
