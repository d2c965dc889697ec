#include <galerkit/formula/expression.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/limits.h>
#include <galerkit/formula/functions.h>
#include <galerkit/formula/symbols.h>

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <unordered_set>
#include <utility>

namespace galerkit {
namespace {

struct SameNode {
  size_t operator()(const Node &node) const {
    size_t hash = std::hash<std::string>()(node.name) ^ std::bit_cast<std::uint64_t>(node.value);
    for (const auto &argument : node.arguments)
      hash = hash * 1000003 + std::hash<const Node *>()(argument.get());
    return hash * 31 + static_cast<size_t>(node.operation);
  }
  bool operator()(const Node &a, const Node &b) const {
    return a.operation == b.operation && a.name == b.name && a.function == b.function &&
           a.arguments == b.arguments &&
           std::bit_cast<std::uint64_t>(a.value) == std::bit_cast<std::uint64_t>(b.value);
  }
};

const Node *intern(Node node) {
  static std::unordered_set<Node, SameNode, SameNode> nodes;
  node.serial = nodes.size();
  return &*nodes.insert(std::move(node)).first;
}

const Node *constant_node(double value) {
  static const Node *const zero = intern({}); // Most parts of a derivative are this one.
  return std::bit_cast<std::uint64_t>(value) == 0 ? zero
                                                  : intern({Operation::constant, value, {}, nullptr, {}});
}

// Where a node stands in the order that the last walk to reach it made. A hash table for each walk took most
// of the time on large formulas.
struct Visit {
  size_t walk = 0, place = 0;
};
Visit &visit_to(Expression part) {
  thread_local std::vector<Visit> by_serial;
  if (part->serial >= by_serial.size())
    by_serial.resize(2 * part->serial + 1);
  return by_serial[part->serial];
}

bool is(Expression expression, double value) { return expression.constant() == value; }

bool is_scaled(Expression e) { return e->operation == Operation::multiply && e->arguments[0].constant(); }

Expression whole_power(Expression base, int exponent) {
  if (exponent < 0)
    return 1 / whole_power(base, -exponent);
  if (exponent == 0)
    return 1;
  const Expression root = whole_power(base, exponent / 2);
  return exponent % 2 == 0 ? root * root : root * root * base;
}

// Constant factors move to the front and merge, which saves operations in the hot loops.
std::optional<Expression> simpler_product(Expression a, Expression b) {
  if (b.constant())
    return b * a;
  if (is(a, 0))
    return a;
  if (is(a, 1))
    return b;
  if (a == b && a->operation == Operation::call && a->function->name == "abs")
    return a->arguments[0] * a->arguments[0]; // It has no kink, and its derivatives must not see one.
  if (is_scaled(a))
    return a->arguments[0] * (a->arguments[1] * b);
  if (is_scaled(b))
    return a.constant() ? (a * b->arguments[0]) * b->arguments[1] : b->arguments[0] * (a * b->arguments[1]);
  return {};
}

std::optional<Expression> simpler(Operation operation, const Expressions &arguments) {
  const Expression a = arguments.front(), b = arguments.back();
  const auto number = b.constant();
  constexpr double highest_by_products = 64; // Of a power. Products vectorize, but their round-off adds up.
  switch (operation) {
  case Operation::add:
    if (is(a, 0) || is(b, 0))
      return is(a, 0) ? b : a;
    if (is_scaled(a) && is_scaled(b) && a->arguments[0] == b->arguments[0])
      return a->arguments[0] * (a->arguments[1] + b->arguments[1]);
    return a == b ? std::optional(2 * a) : std::nullopt;
  case Operation::subtract:
    if (is(b, 0))
      return a;
    return is(a, 0) ? std::optional(-b) : std::nullopt;
  case Operation::multiply: return simpler_product(a, b);
  case Operation::divide:
    if (int exponent = 0; number && std::abs(std::frexp(*number, &exponent)) == 0.5)
      return (1 / *number) * a; // Exact for a power of two only.
    return is(a, 0) && !number ? std::optional(a) : std::nullopt;
  case Operation::power:
    if (number && std::abs(*number) <= highest_by_products && *number == std::round(*number))
      return whole_power(a, static_cast<int>(*number));
    return {};
  case Operation::select:
    if (a.constant() && !std::isnan(a->value))
      return is(a, 0) ? b : arguments[1];
    return is(b, 0) && is(arguments[1], 0) ? std::optional(b) : std::nullopt;
  default: return {};
  }
}

} // namespace

Expression::Expression(double value) : node(constant_node(value)) {}

std::optional<double> Expression::constant() const {
  return node->operation == Operation::constant ? std::optional(node->value) : std::nullopt;
}

Names Expression::variables() const {
  Names names;
  for (const auto &part : in_order({*this}))
    if (part->operation == Operation::variable)
      names.push_back(part->name);
  return names;
}

Expression variable(const std::string &name) {
  return Expression(
      intern({.operation = Operation::variable, .name = name, .arguments = {}, .role = role_by_name(name)}));
}

Expression variable_with_value(const std::string &name, double &current) {
  return Expression(intern({.operation = Operation::variable,
                            .name = name,
                            .arguments = {},
                            .role = SymbolRole::constant,
                            .current = &current}));
}

Expression combine(Operation operation, const Expressions &arguments, const Function *function) {
  if (std::ranges::all_of(arguments, [](Expression argument) { return argument.constant().has_value(); })) {
    std::array<double, 3> values{};
    std::ranges::transform(arguments, values.begin(), [](Expression argument) { return argument->value; });
    return apply(operation, function, values[0], values[1], values[2]);
  }
  if (const auto shorter = simpler(operation, arguments))
    return *shorter;
  return Expression(intern({operation, 0, {}, function, arguments}));
}

Expression operator+(Expression a, Expression b) { return combine(Operation::add, {a, b}); }
Expression operator-(Expression a, Expression b) { return combine(Operation::subtract, {a, b}); }
Expression operator*(Expression a, Expression b) { return combine(Operation::multiply, {a, b}); }
Expression operator/(Expression a, Expression b) { return combine(Operation::divide, {a, b}); }
Expression operator-(Expression a) { return -1 * a; }
Expression pow(Expression base, Expression exponent) { return combine(Operation::power, {base, exponent}); }
Expression less(Expression a, Expression b) { return combine(Operation::less, {a, b}); }
Expression less_equal(Expression a, Expression b) { return combine(Operation::less_equal, {a, b}); }
Expression equal(Expression a, Expression b) { return combine(Operation::equal, {a, b}); }

Expression select(Expression condition, Expression chosen, Expression otherwise) {
  return combine(Operation::select, {condition, chosen, otherwise});
}

Expression call(const std::string &name, Expression argument) {
  const Function *function = find_function(name);
  if (function == nullptr)
    throw std::invalid_argument("formulas have no function " + name);
  return combine(Operation::call, {argument}, function);
}

Expression unevaluated(const Function &function, const Expressions &arguments) {
  return Expression(intern({Operation::call, 0, {}, &function, arguments}));
}

Expressions in_order(const Expressions &roots) {
  Expressions order;
  thread_local size_t walks = 0;
  const size_t walk = ++walks;
  std::vector<std::pair<Expression, size_t>> path;
  const auto enter = [&](Expression part) {
    if (std::exchange(visit_to(part).walk, walk) != walk)
      path.emplace_back(part, 0);
  };
  for (const auto &root : roots)
    for (enter(root); !path.empty();) {
      const Expression part = path.back().first;
      if (const size_t next = path.back().second++; next < part->arguments.size()) {
        enter(part->arguments[next]);
      } else {
        visit_to(part).place = order.size();
        order.push_back(part);
        path.pop_back();
      }
    }
  if (order.size() > limits::formula_operations)
    throw InputError(fmt::format("a formula and its derivatives take more than {} operations; simplify it",
                                 limits::formula_operations));
  return order;
}

Expression rewrite(Expression root, const std::function<Expression(Expression, const Expressions &)> &rule) {
  const Expressions parts = in_order({root});
  std::vector<size_t> places; // Of all arguments. The rule may start other walks, so they are noted first.
  for (const auto &part : parts)
    for (const auto &argument : part->arguments)
      places.push_back(visit_to(argument).place);
  Expressions done, arguments;
  auto place = places.begin();
  for (const auto &part : parts) {
    arguments.clear();
    while (arguments.size() < part->arguments.size())
      arguments.push_back(done[*place++]);
    done.push_back(rule(part, arguments));
  }
  return done.back();
}

Expression substitute(Expression root, const std::map<std::string, Expression> &values) {
  return rewrite(root, [&](Expression part, const Expressions &arguments) {
    if (!arguments.empty())
      return combine(part->operation, arguments, part->function);
    const auto value = values.find(part->name);
    return value == values.end() ? part : value->second;
  });
}

} // namespace galerkit
