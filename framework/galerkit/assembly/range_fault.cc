#include <galerkit/assembly/range_fault.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/parallel.h>
#include <galerkit/formula/functions.h>
#include <galerkit/formula/lookup.h>
#include <galerkit/formula/noise.h>
#include <galerkit/formula/parser.h>

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace galerkit {
namespace {

// As in exp(u) when an iteration diverges. No guard in the formula would help.
bool has_blown_up(Expression call, const std::function<double(Expression)> &value) {
  constexpr double large = 100; // Below this, only a pole makes a function infinite.
  return std::isinf(value(call)) && std::abs(value(call->arguments[0])) > large &&
         std::ranges::any_of(call.variables(), [](const std::string &name) {
           return !contains(Names{"x", "y", "t"}, name);
         });
}

// Follows the values that are not finite down to the operation that made them.
std::string cause(Expression part, const std::function<double(Expression)> &value) {
  const auto &of = part->arguments;
  if (part->operation == Operation::select && std::isfinite(value(of[0])))
    return cause(of[value(of[0]) != 0 ? 1 : 2], value);
  for (const auto &argument : of)
    if (!std::isfinite(value(argument)))
      return cause(argument, value);
  switch (part->operation) {
  case Operation::call:
    return has_blown_up(part, value)
               ? ""
               : fmt::format(": it takes {} of {:.6g}", part->function->name, value(of[0]));
  case Operation::power:
    return fmt::format(": it raises {:.6g} to the power {:.6g}", value(of[0]), value(of[1]));
  case Operation::divide: return fmt::format(": it divides by {:.6g}", value(of[1]));
  case Operation::lookup:
    return ": " + part->function->lookup->name + " has values only " + part->function->lookup->extent();
  default: return ""; // An overflow, so the solution has blown up and the formula is not to blame.
  }
}

void require_in_range(Quadrature &quadrature, const Formula &formula, const Names &function_names,
                      const FieldLayout &layout, ConstView nodal, double time) {
  const Expressions parts = in_order({formula});
  Integrands integrands(quadrature, parts, function_names, layout.spaces);
  integrands.set("t", time);
  quadrature.for_each_batch([&](const Batch &batch) {
    const auto &values = integrands.at(batch, layout.split(nodal));
    const size_t i = std::ranges::find_if_not(values.back(), [](double v) { return std::isfinite(v); }) -
                     values.back().begin();
    const auto value = [&](Expression part) {
      return values[std::ranges::find(parts, part) - parts.begin()][i];
    };
    const std::string why = i < batch.size() ? cause(formula, value) : "";
    if (why.empty())
      return;
    const Region &region = quadrature.space->region();
    if (why.starts_with(": data(") || why.starts_with(": inside("))
      throw InputError(formula.key,
                       fmt::format("{}, and {}{} lies outside; extend the data, or guard it with if(...)",
                                   why.substr(2), region.describe(batch.points[i]),
                                   formula.depends_on("t") && !region.is_space_time()
                                       ? fmt::format(", t = {:.6g}", time)
                                       : ""));
    Names known;
    for (const auto &name : formula.variables())
      if (name != region.axes[0] && name != region.axes[1] && is_identifier(name))
        known.push_back(fmt::format("{} = {:.6g}", name, value(variable(name))));
    throw RangeError(fmt::format(
        "{} is not finite at {}{}{}. Keep the solution inside the range of the formula, or "
        "extend the formula with if(...)",
        formula.key, region.describe(batch.points[i]), known.empty() ? "" : ", where " + joined(known), why));
  });
}

} // namespace

void add_parts_with_range(Expression f, const std::string &key, Formulas &parts) {
  std::set<const Node *> guarded; // By an if(...), so that they may be out of range where they do not count.
  for (const Expression part : in_order({f}))
    if (part->operation == Operation::select)
      for (const Expression inner : in_order(part->arguments))
        guarded.insert(inner.get());
  for (const Expression part : in_order({f}))
    if (part->operation >= Operation::divide && !guarded.contains(part.get()))
      parts.emplace_back(part, key);
}

void require_in_range(Quadrature &quadrature, const Formulas &formulas, const Names &function_names,
                      const FieldLayout &layout, ConstView values, double time) {
  Names known{"x", "y", "t"};
  for (const auto &function : function_names)
    for (const Slot slot : slots_in(2))
      known.push_back(derivative_of(function, slot)->name);
  const auto is_known = [&](const std::string &name) { return contains(known, name); };
  parallel::together([&] {
    for (const auto &formula : formulas)
      if (!formula.key.empty() &&
          std::ranges::all_of(
              placed_in(quadrature.space->region(), with_constants_folded(formula)).variables(), is_known))
        require_in_range(quadrature, formula, function_names, layout, values, time);
  });
}

} // namespace galerkit
