// A user's formula: an expression that remembers its key, so that a fault can be traced to it.
#pragma once

#include <galerkit/formula/program.h>

namespace galerkit {

struct Formula : Expression {
  Formula(Expression expression = 0, std::string from_key = {})
      : Expression(expression), key(std::move(from_key)) {}
  std::string key;
};
using Formulas = std::vector<Formula>;

/// The inputs of a program that depends on position: the two axes, and the second once more under
/// the name by which rand() knows it in any dimension.
Names position_names(const Region &region);

/// A formula of position and time, ready for repeated use.
class Tabulator {
public:
  Tabulator(const Formula &formula, const Region &where);
  /// Throws an InputError on every rank if a value is not finite on any.
  Vector operator()(const Points &points, double time = 0);

private:
  std::string key;
  Region region;
  bool in_time;
  Program program;
};

inline Vector tabulate(const Formula &formula, const Region &region, const Points &points, double time = 0) {
  return Tabulator(formula, region)(points, time);
}

} // namespace galerkit
