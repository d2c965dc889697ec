// What each operation and named function of the formula language computes.
#pragma once

#include <galerkit/formula/noise.h>

#include <cmath>

namespace galerkit {

class Lookup;

struct Function {
  std::string name;
  double (*value)(double);
  Expression (*derivative)(Expression);
  /// In place of those two: a lookup, and how often it is differentiated along each coordinate.
  const Lookup *lookup = nullptr;
  std::array<size_t, 3> orders{};
};

double value_of_lookup(const Function &function, double a, double b, double c);

const std::vector<Function> &functions();
const Function *find_function(const std::string &name);

inline double apply(Operation operation, const Function *function, double a, double b, double c) {
  const auto truth = [&](bool holds) { return std::isunordered(a, b) ? not_a_number : holds ? 1.0 : 0.0; };
  switch (operation) {
  case Operation::add: return a + b;
  case Operation::subtract: return a - b;
  case Operation::multiply: return a * b;
  case Operation::divide: return a / b;
  case Operation::power: return std::pow(a, b);
  case Operation::call: return function->value(a);
  case Operation::atan2: return std::atan2(a, b);
  case Operation::less: return truth(a < b);
  case Operation::less_equal: return truth(a <= b);
  case Operation::equal: return truth(a == b);
  case Operation::select: return std::isnan(a) ? a : a != 0 ? b : c;
  case Operation::random: return scrambled(a, b, c);
  case Operation::lookup: return value_of_lookup(*function, a, b, c);
  default: return a;
  }
}

} // namespace galerkit
