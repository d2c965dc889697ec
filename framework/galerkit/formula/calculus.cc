#include <galerkit/formula/calculus.h>

#include <galerkit/formula/functions.h>
#include <galerkit/formula/lookup.h>
#include <galerkit/formula/symbols.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>

namespace galerkit {
namespace {

bool all_zero(const Expressions &parts) {
  return std::ranges::all_of(parts, [](Expression part) { return part.constant() == 0.0; });
}

// A root has an infinite slope at 0, yet (u^2)^0.75 is flat there: the inner derivative decides.
Expression root_rule(Expression base, Expression outer, Expression inner) {
  return select(base, outer * inner, select(inner, outer * inner, 0));
}

Expression chain_rule(Expression f, const Expressions &d) {
  const Expression a = f->arguments.front(), b = f->arguments.back();
  switch (f->operation) {
  case Operation::add: return d[0] + d[1];
  case Operation::subtract: return d[0] - d[1];
  case Operation::multiply: return a == b ? 2 * a * d[0] : d[0] * b + a * d[1];
  case Operation::divide: return (d[0] - f * d[1]) / b;
  case Operation::power: {
    const Expression through_exponent = all_zero({d[1]}) ? 0 : f * call("log", a) * d[1];
    return root_rule(a, b * pow(a, b - 1), d[0]) + through_exponent;
  }
  case Operation::call: {
    const Expression outer = f->function->derivative(a);
    return f->function->name == "sqrt" ? root_rule(a, outer, d[0]) : outer * d[0];
  }
  case Operation::atan2: return (b * d[0] - a * d[1]) / (a * a + b * b);
  case Operation::select: return select(a, d[1], d[2]);
  case Operation::lookup: {
    Expression sum = 0;
    for (size_t k = 0; k < d.size(); ++k)
      sum = all_zero({d[k]}) ? sum : sum + lookup_derivative(f, k) * d[k];
    return sum;
  }
  default: return 0;
  }
}

// The divided difference of an elementary function h is the mean of h' between the two points. A
// Gauss rule finds that mean when they are close, the plain quotient when they are not. The rule is
// taken wherever it agrees with the quotient to the quotient's own round-off.
Expression elementary_difference(const std::function<Expression(Expression)> &h, Expression a, Expression b) {
  const Expression slope = derivative(h(variable("#")), "#"), middle = (a + b) / 2, half = (a - b) / 2;
  Expression mean = 0;
  for (const double sign : {-1, 1}) {
    const double node = std::sqrt((3 + sign * 2 * std::sqrt(1.2)) / 7),
                 weight = (18 - sign * std::sqrt(30.0)) / 72;
    mean = mean + weight * (substitute(slope, {{"#", middle - node * half}}) +
                            substitute(slope, {{"#", middle + node * half}}));
  }
  constexpr double last_digits = 4 * machine_epsilon; // Of each value of h.
  const Expression change = h(a) - h(b), round_off = last_digits * (call("abs", h(a)) + call("abs", h(b)));
  return select(less_equal(call("abs", mean * (a - b) - change), round_off), mean, change / (a - b));
}

// Divided differences obey sum, product and chain rules of their own, in which nothing cancels.
class DifferenceRules {
public:
  DifferenceRules(std::string varied, Expression first, Expression second)
      : name(std::move(varied)), a(first), b(second) {}

  Expression operator()(Expression f, const Expressions &d) {
    if (d.empty()) {
      const bool varies = f->name == name;
      ends.emplace(f.get(), varies ? std::array{a, b} : std::array{f, f});
      return varies ? 1 : 0;
    }
    std::array<Expressions, 2> arguments;
    for (const auto &argument : f->arguments)
      for (const size_t end : {0, 1})
        arguments[end].push_back(at(argument, end));
    ends.emplace(f.get(), std::array{combine(f->operation, arguments[0], f->function),
                                     combine(f->operation, arguments[1], f->function)});
    return all_zero(d) ? 0 : rule(f, d);
  }

private:
  Expression at(Expression f, size_t end) const { return ends.at(f.get())[end]; }
  Expression mean(Expression f) const { return (at(f, 0) + at(f, 1)) / 2; }
  Expression quotient(Expression f) const { return (at(f, 0) - at(f, 1)) / (a - b); }

  // p^q as exp(q log p), given the divided differences of q and of log p.
  Expression general_power(Expression p, Expression q, Expression of_q, Expression of_log) const {
    const Expression log_a = call("log", at(p, 0)), log_b = call("log", at(p, 1));
    const Expression outer = elementary_difference([](Expression x) { return call("exp", x); },
                                                   at(q, 0) * log_a, at(q, 1) * log_b);
    return outer * (of_q * (log_a + log_b) / 2 + mean(q) * of_log);
  }

  Expression rule(Expression f, const Expressions &d) const {
    const Expression p = f->arguments.front(), q = f->arguments.back();
    const auto through = [&](const auto &h) { return elementary_difference(h, at(p, 0), at(p, 1)) * d[0]; };
    switch (f->operation) {
    case Operation::add: return d[0] + d[1];
    case Operation::subtract: return d[0] - d[1];
    case Operation::multiply: return d[0] * mean(q) + d[1] * mean(p);
    case Operation::divide:
      return all_zero({d[1]}) ? d[0] * (1 / q) : (d[0] * mean(q) - mean(p) * d[1]) / (at(q, 0) * at(q, 1));
    case Operation::call:
      return through([&](Expression x) { return combine(Operation::call, {x}, f->function); });
    case Operation::power:
      if (all_zero({d[1]}))
        return through([&](Expression x) { return pow(x, q); });
      return general_power(p, q, d[1], through([](Expression x) { return call("log", x); }));
    case Operation::atan2: {
      // The angle between the two ends, unless the branch cut lies between them.
      const Expression sine = d[0] * mean(q) - mean(p) * d[1],
                       cosine = at(p, 0) * at(p, 1) + at(q, 0) * at(q, 1);
      const Expression near =
          elementary_difference([](Expression x) { return call("atan", x); }, sine * (a - b) / cosine, 0);
      return select(less(call("abs", at(f, 0) - at(f, 1)), 1), near * sine / cosine, quotient(f));
    }
    case Operation::select:
      return select(equal(at(p, 0), at(p, 1)), select(at(p, 0), d[1], d[2]), quotient(f));
    default: return select(equal(a, b), 0, quotient(f));
    }
  }

  std::string name;
  Expression a, b;
  std::unordered_map<const Node *, std::array<Expression, 2>> ends;
};

// A number with a bound on its round-off, which is carried along as in Wilkinson's running error analysis.
struct Rounded {
  double value, error;
  static Rounded given(double value, double inherited = 0) {
    constexpr double per_operation = 8 * machine_epsilon; // Generous, since it is a bound.
    return {value, inherited + per_operation * std::abs(value)};
  }
};

std::optional<Rounded> rounded_result(Operation operation, const Rounded &a, const Rounded &b) {
  switch (operation) {
  case Operation::add: return Rounded::given(a.value + b.value, a.error + b.error);
  case Operation::subtract: return Rounded::given(a.value - b.value, a.error + b.error);
  case Operation::multiply:
    return Rounded::given(a.value * b.value,
                          std::abs(a.value) * b.error + (std::abs(b.value) + b.error) * a.error);
  case Operation::divide:
    return Rounded::given(a.value / b.value,
                          (a.error + std::abs(a.value / b.value) * b.error) / std::abs(b.value));
  default: return {};
  }
}

// The last of the parts, when each one that is no number, sum or product gets a random value. Later trials
// draw from ever more units, so that no term is always lost beside the others.
Rounded at_random(const Expressions &parts, size_t trial) {
  constexpr double orders_per_trial = 10; // About three decimal digits.
  const double binary_orders_of_units = orders_per_trial * to_real(trial);
  std::unordered_map<const Node *, Rounded> values;
  for (const auto &part : parts) {
    const auto &of = part->arguments;
    const auto draw = [&](double kind) { return scrambled(to_real(values.size()), to_real(trial), kind); };
    std::optional<Rounded> result;
    if (part.constant())
      result = Rounded::given(part->value);
    else if (!of.empty())
      result = rounded_result(part->operation, values.at(of.front().get()), values.at(of.back().get()));
    if (!result) {
      const double unit = std::copysign(std::exp2(binary_orders_of_units * (draw(1) - 0.5)), draw(2) - 0.5);
      result = Rounded::given((1 + draw(0)) * unit);
    }
    values.emplace(part.get(), *result);
  }
  return values.at(parts.back().get());
}

} // namespace

Expression derivative(Expression f, const std::string &name, size_t order) {
  for (size_t k = 0; k < order; ++k)
    f = rewrite(f, [&](Expression part, const Expressions &d) -> Expression {
      if (d.empty())
        return part->name == name ? 1 : 0;
      return all_zero(d) ? 0 : chain_rule(part, d);
    });
  return f;
}

Expression divided_difference(Expression f, const std::string &name, Expression a, Expression b) {
  return rewrite(f, DifferenceRules(name, a, b));
}

std::optional<double> polynomial_degree(Expression f, const std::map<std::string, double> &degrees) {
  const double degree = rewrite(f, [&](Expression part, const Expressions &of) -> Expression {
                          if (of.empty())
                            return degrees.contains(part->name) ? degrees.at(part->name) : 0;
                          if (all_zero(of))
                            return 0;
                          switch (part->operation) {
                          case Operation::add:
                          case Operation::subtract: return std::max(of[0]->value, of[1]->value);
                          case Operation::multiply: return of[0]->value + of[1]->value;
                          case Operation::divide: return of[1]->value == 0 ? of[0]->value : infinity;
                          default: return infinity;
                          }
                        })->value;
  return std::isfinite(degree) ? std::optional(degree) : std::nullopt;
}

// A polynomial that is not 0 does not vanish at random numbers.
bool is_zero(Expression f) {
  constexpr size_t trials = 32;
  if (f.constant())
    return f->value == 0;
  const Expressions parts = in_order({f});
  for (size_t trial = 0; trial < trials; ++trial) {
    const auto [value, error] = at_random(parts, trial);
    // Odd units may overflow or underflow, and such a trial tells nothing.
    if (std::isnormal(error) ? std::abs(value) > error : trial == 0)
      return false;
  }
  return true;
}

Expression at_generic_values(Expression f, const std::function<bool(const std::string &)> &is_replaced) {
  f = with_constants_folded(f);
  std::map<std::string, Expression> values;
  for (const auto &name : f.variables())
    if (is_replaced(name)) {
      double phase = 0;
      for (const char letter : name)
        phase = std::sin(phase + letter) * letter;
      values[name] = 1 + std::sin(phase) / 2;
    }
  return substitute(f, values);
}

double generic_value(Expression f) {
  return at_generic_values(f, [](const std::string &) { return true; }).constant().value_or(not_a_number);
}

std::optional<Expression> constant_ratio(Expression a, Expression b) {
  if (b.constant() == 0.0)
    return {};
  if (with_constants_folded(a).constant() && with_constants_folded(b).constant())
    return a / b;
  for (const double ratio : {1.0, -1.0, generic_value(a) / generic_value(b)})
    if (std::isfinite(ratio) && is_zero(a - ratio * b))
      return ratio;
  return {};
}

bool may_jump(Expression f, const std::function<bool(const std::string &)> &varies) {
  // What min and max are made of.
  const auto is_kink = [](Expression part) {
    const auto &of = part->arguments;
    return part->operation == Operation::select && of[0]->operation == Operation::less &&
           std::ranges::is_permutation(of[0]->arguments, Expressions{of[1], of[2]});
  };
  std::unordered_map<const Node *, bool> jumps;
  for (const auto &part : in_order({f})) {
    const bool steps = part->operation == Operation::lookup ? part->function->lookup->is_piecewise_constant ||
                                                                  std::ranges::max(part->function->orders) > 0
                       : part->operation >= Operation::less
                           ? part->operation != Operation::select
                           : part->operation == Operation::call &&
                                 contains({"sign", "floor", "ceil", "rint", "int"}, part->function->name);
    bool &result = jumps[part.get()] = steps && std::ranges::any_of(part.variables(), varies);
    for (size_t k = is_kink(part) ? 1 : 0; k < part->arguments.size(); ++k)
      result = result || jumps.at(part->arguments[k].get());
  }
  return jumps.at(f.get());
}

} // namespace galerkit
