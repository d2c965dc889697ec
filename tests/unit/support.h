// What several unit tests share.
#pragma once

#include <galerkit/base/errors.h>
#include <galerkit/formula/parser.h>
#include <galerkit/formula/program.h>

#include <gtest/gtest.h>

#include <random>

namespace galerkit {

/// Seeded, so that a failure repeats.
class Dice {
public:
  double real(double low, double high) { return std::uniform_real_distribution(low, high)(engine); }
  size_t below(size_t count) { return engine() % count; }
  std::string one_of(const Names &options) { return options[below(options.size())]; }

  Vector reals(size_t count) {
    Vector values(count);
    for (double &value : values)
      value = real(-1, 1);
    return values;
  }

  /// A formula that is smooth and finite for all real values of its variables.
  std::string formula(const Names &variables, int depth) {
    if (depth == 0)
      return below(4) == 0 ? std::to_string(real(0.2, 2)) : one_of(variables);
    const std::string shape =
        one_of({"(A + B)", "(A - B)", "A*B", "A*B", "A/(2 + B^2)", "sin(A)", "cos(A)", "atan(A)", "tanh(A)",
                "exp(-A^2)", "log(1 + A^2)", "sqrt(1 + A^2)", "(1 + A^2)^0.7", "(2 + sin(A))^cos(B)", "A^3",
                "asinh(A)", "erfc(A)", "atan2(A, 1 + B^2)"});
    const std::string first = "(" + formula(variables, depth - 1) + ")";
    return replaced(replaced(shape, "A", first), "B", "(" + formula(variables, depth - 1) + ")");
  }

private:
  std::mt19937_64 engine{20061001};
};

/// The message of the InputError that the work throws, or nothing.
inline std::string refusal(const std::function<void()> &work) {
  try {
    work();
  } catch (const InputError &error) {
    return error.what();
  }
  return {};
}

inline double value_at(Expression f, double x, double y = 0) { return Program({f}, {"x", "y"})({x, y}); }

} // namespace galerkit

#define EXPECT_REFUSED(statement, words)                                                                     \
  EXPECT_PRED_FORMAT2(testing::IsSubstring, words, refusal([&] { statement; }))
