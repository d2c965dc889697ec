#include <galerkit/formula/pole.h>

#include <galerkit/formula/functions.h>

#include <algorithm>
#include <numeric>
#include <unordered_set>

namespace galerkit {
namespace {

using NodeSet = std::unordered_set<const Node *>;

bool is_call(Expression part, const Names &functions) {
  return part->operation == Operation::call && contains(functions, part->function->name);
}

bool is_never_negative(Expression part, const NodeSet &known) {
  const auto &of = part->arguments;
  const auto is_known = [&](Expression argument) { return known.contains(argument.get()); };
  switch (part->operation) {
  case Operation::constant: return part->value >= 0;
  case Operation::multiply: return of[0] == of[1] || std::ranges::all_of(of, is_known);
  case Operation::add:
  case Operation::divide: return std::ranges::all_of(of, is_known);
  case Operation::power:
    return is_known(of[0]) || (of[1].constant() && of[1]->value != std::round(of[1]->value));
  case Operation::call: return is_call(part, {"abs", "sqrt", "exp", "cosh", "sech", "erfc"});
  case Operation::select: return is_known(of[1]) && is_known(of[2]);
  default: return false;
  }
}

std::optional<Expression> own_denominator(Expression part) {
  if (part->operation == Operation::divide)
    return part->arguments[1];
  if (part->operation == Operation::power && part->arguments[1].constant().value_or(0) < 0)
    return part->arguments[0];
  if (is_call(part, {"tan", "sec"}))
    return call("cos", part->arguments[0]);
  if (is_call(part, {"cot", "csc"}))
    return call("sin", part->arguments[0]);
  if (is_call(part, {"log", "ln", "log2", "log10"}) && is_call(part->arguments[0], {"abs"}))
    return part->arguments[0]; // In an energy, its derivative has the pole.
  return {};
}

// The ends of the part of an interval where a test stops holding, to round-off.
Point where_it_ends(Point ends, const std::function<bool(double)> &holds) {
  while (ends[1] - ends[0] > machine_epsilon * std::max(ends[1], machine_epsilon)) {
    const double middle = std::midpoint(ends[0], ends[1]);
    ends[holds(middle) ? 0 : 1] = middle;
  }
  return ends;
}

} // namespace

Expressions denominators_in(const Expressions &terms) {
  NodeSet never_negative, seen;
  Expressions open, factors;
  for (const Expression part : in_order(terms)) {
    if (is_never_negative(part, never_negative))
      never_negative.insert(part.get());
    if (const auto denominator = own_denominator(part))
      open.push_back(*denominator);
  }
  while (!open.empty()) {
    const Expression part = open.back();
    open.pop_back();
    if (part.constant() || !seen.insert(part.get()).second)
      continue;
    if (part->operation == Operation::multiply) // A square keeps its sign, but its root does not.
      open.insert(open.end(), part->arguments.begin(), part->arguments.end());
    else if (part->operation == Operation::divide || is_call(part, {"abs"}))
      open.push_back(part->arguments[0]);
    else if (!never_negative.contains(part.get()))
      factors.push_back(part);
  }
  return factors;
}

Expressions phases_in(Expression denominator) {
  Expressions phases;
  for (const Expression part : in_order({denominator}))
    if (is_call(part, {"sin", "cos"}))
      phases.push_back(part->arguments[0]);
  return phases;
}

PoleTest::PoleTest(Expression denominator, const Expressions &terms, const Names &variables)
    : divisor({denominator}, variables), values(terms, variables), term_count(terms.size()) {}

Vector PoleTest::on_way(Program &program, size_t outputs, double share) const {
  Vector inputs(ends[0].size()), results(outputs);
  std::vector<const double *> in;
  std::vector<double *> out;
  for (size_t k = 0; k < inputs.size(); ++k)
    in.push_back(&(inputs[k] = std::lerp(ends[0][k], ends[1][k], share)));
  for (double &result : results)
    out.push_back(&result);
  program.run(1, in, out);
  return results;
}

double PoleTest::denominator(double share) { return sign * on_way(divisor, 1, share)[0]; }

// The nearest shares on both sides of a change of sign at which the denominator is not 0.
std::optional<Point> PoleTest::around_crossing(double first, double last) {
  const double side = std::copysign(1, denominator(first));
  if (!(side * denominator(last) < 0))
    return {};
  return Point{where_it_ends({first, last}, [&](double share) { return side * denominator(share) > 0; })[0],
               where_it_ends({first, last}, [&](double share) { return side * denominator(share) >= 0; })[1]};
}

// The same around a minimum that reaches 0, as that of 1 + 2*u + u^2 does. It is found by trisection.
std::optional<Point> PoleTest::around_touch(double first, double last) {
  constexpr double round_off = 1e-12;
  constexpr int trisections = 90;
  Point around{first, last};
  for (int k = 0; k < trisections; ++k) {
    const double left = std::lerp(around[0], around[1], 1.0 / 3),
                 right = std::lerp(around[0], around[1], 2.0 / 3);
    denominator(left) < denominator(right) ? around[1] = right : around[0] = left;
  }
  const double least = denominator(around[0]);
  if (least < 0)
    return around_crossing(first, around[0]);
  return least <= round_off * std::max(denominator(0), denominator(1)) ? std::optional(around) : std::nullopt;
}

bool PoleTest::blows_up(const Point &around_zero) {
  constexpr double blown_up = 1e4; // Within round-off of a pole, a term is about 1e16 times its usual size.
  const auto [before, after] = around_zero;
  const auto terms = [&](double share) { return on_way(values, term_count, share); };
  Vector usual(term_count);
  for (const double share : {0.0, before / 2, (after + 1) / 2, 1.0})
    std::ranges::transform(usual, terms(share), usual.begin(), [](double size, double value) {
      return std::isfinite(value) ? std::max(size, std::abs(value)) : size;
    });
  // Another denominator may be exactly 0 so near, as in u/(exp(u) - 1) + u/(1 - exp(-u)).
  const auto nearest_finite = [&](size_t k, double share, double end) {
    double value = terms(share)[k];
    for (int power = -std::numeric_limits<double>::digits; !std::isfinite(value) && power < 0; ++power)
      value = terms(std::lerp(share, end, std::ldexp(1, power)))[k];
    return std::abs(value);
  };
  for (size_t k = 0; k < term_count; ++k)
    if (std::max(nearest_finite(k, before, 0), nearest_finite(k, after, 1)) > blown_up * usual[k])
      return true;
  return false;
}

std::optional<double> PoleTest::operator()(const Vector &from, const Vector &to) {
  constexpr size_t pieces = 31; // Odd, so that a zero half way is on no sample.
  ends = {from, to};
  sign = std::copysign(1, on_way(divisor, 1, 0)[0]);
  const auto share = [&](size_t k) { return to_real(std::min(k, pieces)) / to_real(pieces); };
  Vector samples;
  for (size_t k = 0; k <= pieces; ++k)
    samples.push_back(denominator(share(k)));
  for (size_t k = 0; k <= pieces; ++k) {
    const size_t previous = k > 0 ? k - 1 : 0, next = std::min(k + 1, pieces);
    std::optional<Point> zero;
    if (samples[k] >= 0 && samples[next] < 0)
      zero = around_crossing(share(samples[k] > 0 ? k : previous), share(next));
    else if (samples[k] >= 0 && samples[k] <= std::min(samples[previous], samples[next]) &&
             samples[previous] >= 0)
      zero = around_touch(share(previous), share(next));
    if (zero && blows_up(*zero))
      return (*zero)[0];
  }
  return {};
}

} // namespace galerkit
