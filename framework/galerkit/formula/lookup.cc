#include <galerkit/formula/lookup.h>

#include <galerkit/formula/functions.h>

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace galerkit {
namespace {

const Function *function_of(const std::shared_ptr<const Lookup> &lookup,
                            const std::array<size_t, 3> &orders) {
  static std::map<std::pair<std::shared_ptr<const Lookup>, std::array<size_t, 3>>, Function> all;
  std::string name = lookup->name;
  for (size_t k = 0; k < lookup->coordinates.size(); ++k)
    for (size_t taken = 0; taken < orders[k]; ++taken)
      name = fmt::format("d{}({})", lookup->coordinates[k], name);
  return &all.try_emplace({lookup, orders}, Function{name, nullptr, nullptr, lookup.get(), orders})
              .first->second;
}

std::map<const Lookup *, std::shared_ptr<const Lookup>> &kept() {
  static std::map<const Lookup *, std::shared_ptr<const Lookup>> all;
  return all;
}

} // namespace

double value_of_lookup(const Function &function, double a, double b, double c) {
  return function.lookup->at({a, b, c}, function.orders);
}

Expression looked_up(const std::shared_ptr<const Lookup> &lookup) {
  kept()[lookup.get()] = lookup;
  Expressions arguments(3);
  std::ranges::transform(lookup->coordinates, arguments.begin(), variable);
  return combine(Operation::lookup, arguments, function_of(lookup, {}));
}

Expression lookup_derivative(Expression part, size_t k) {
  auto orders = part->function->orders;
  ++orders[k];
  const Lookup *lookup = part->function->lookup;
  return lookup->is_piecewise_constant
             ? 0
             : combine(Operation::lookup, part->arguments, function_of(kept().at(lookup), orders));
}

bool has_lookup(Expression formula) {
  return std::ranges::any_of(in_order({formula}),
                             [](Expression part) { return part->operation == Operation::lookup; });
}

std::string missing_value(Expression formula, const Place &place) {
  for (const Expression part : in_order({formula}))
    if (part->operation == Operation::lookup &&
        std::isnan(substitute(part, {{"x", place[0]}, {"y", place[1]}, {"t", place[2]}})->value))
      return part->function->lookup->name + " has values only " + part->function->lookup->extent();
  return {};
}

} // namespace galerkit
