// Formulas as data. Expressions are immutable and equal ones are one object, so repeated
// differentiation stays small and comparing two is free. Build them on the main thread only.
#pragma once

#include <galerkit/base/numerics.h>
#include <galerkit/base/text.h>

#include <functional>
#include <map>
#include <optional>

namespace galerkit {

struct Node;
struct Function;

enum class Operation {
  constant,
  variable,
  add,
  subtract,
  multiply,
  divide,
  power,
  call,
  atan2,
  less,
  less_equal,
  equal,
  select,
  random,
  lookup
};

/// What a variable stands for. The roles from `field` to `next` include the derivatives of that function.
enum class SymbolRole {
  plain,             ///< A coordinate, the step, or a name of the library's own.
  field,             ///< An unknown function.
  test,              ///< A field's test function.
  old,               ///< A field at the start of the step.
  next,              ///< A field at the end of the step.
  normal,            ///< A component of the outward normal.
  normal_derivative, ///< Of a field.
  constant,          ///< A number that may change during a run.
  scalar             ///< An unknown number, or a rate of it. It is constant in space.
};

class Expression {
public:
  Expression(double value = 0);
  explicit Expression(const Node *existing) : node(existing) {}

  const Node *operator->() const { return node; }
  const Node *get() const { return node; }
  bool operator==(const Expression &other) const { return node == other.node; }

  /// The value, if there are no variables.
  std::optional<double> constant() const;
  Names variables() const;
  bool depends_on(const std::string &name) const { return contains(variables(), name); }

private:
  const Node *node;
};

using Expressions = std::vector<Expression>;

struct Node {
  Operation operation = Operation::constant;
  double value = 0;
  std::string name;
  const Function *function = nullptr;
  Expressions arguments;
  size_t serial = 0; ///< How many nodes were made before it.
  SymbolRole role = SymbolRole::plain;
  double *current = nullptr; ///< The value of a variable whose role is `constant`.
};

Expression variable(const std::string &name);
/// See constant_symbol().
Expression variable_with_value(const std::string &name, double &current);
Expression operator+(Expression a, Expression b);
Expression operator-(Expression a, Expression b);
Expression operator*(Expression a, Expression b);
Expression operator/(Expression a, Expression b);
Expression operator-(Expression a);
Expression pow(Expression base, Expression exponent);
/// A function of one argument by its name in formulas, as in call("sin", x).
Expression call(const std::string &name, Expression argument);
/// Comparisons give 1 or 0, or NaN if either side is NaN: a fault is never hidden by a branch.
Expression less(Expression a, Expression b);
Expression less_equal(Expression a, Expression b);
Expression equal(Expression a, Expression b);
/// `chosen` where the condition is not 0. The branch not taken may be NaN.
Expression select(Expression condition, Expression chosen, Expression otherwise);
/// Any operation but constant and variable, simplified like the operators above.
Expression combine(Operation operation, const Expressions &arguments, const Function *function = nullptr);

/// A call that stays as it is, for an operator that is carried out later.
Expression unevaluated(const Function &function, const Expressions &arguments);

/// Every part of the roots once, each after its arguments.
Expressions in_order(const Expressions &roots);

/// Builds one expression from another, bottom up and without recursion. The rule gets a part and
/// what its arguments have become.
Expression rewrite(Expression root, const std::function<Expression(Expression, const Expressions &)> &rule);

/// Replaces variables, all at once.
Expression substitute(Expression root, const std::map<std::string, Expression> &values);

} // namespace galerkit
