// Evaluates expressions at many points at once. They are compiled for a machine with one accumulator,
// which holds 32 points in SIMD registers, so that interpreting costs little for each. Arithmetic is
// vectorized, and functions such as exp are called point by point.
#pragma once

#include <galerkit/formula/expression.h>

namespace galerkit {

class Program {
public:
  Program() = default;
  /// `inputs` vary from point to point. All other variables are shared: a constant_symbol() has its value at
  /// each run, and the rest are 0 until set().
  Program(const Expressions &outputs, const Names &inputs);

  bool uses(size_t input) const { return used[input]; }
  void set(const std::string &shared, double value);
  /// Throws a logic_error that names a shared variable which has never been set.
  void require_all_set() const;

  /// One array of `count` values for each input and output. An unused input may be null.
  /// Each thread needs its own copy of the program.
  void run(size_t count, std::span<const double *const> inputs, std::span<double *const> outputs);

  /// The first output at one point.
  double operator()(std::initializer_list<double> inputs);

  static constexpr size_t width = 32;

  /// What becomes of the accumulator x, given the rows a and b.
  enum class Code {
    load,          ///< a
    store,         ///< Unchanged; a = x.
    add,           ///< x + a
    subtract,      ///< x - a
    subtract_from, ///< a - x
    multiply,      ///< x a
    multiply_add,  ///< x a + b
    add_product,   ///< x + a b
    divide,        ///< x / a
    other          ///< operation(x, a, b)
  };

  /// Rows are first the inputs, then the outputs, then constants and intermediate results.
  struct Instruction {
    Code code;
    unsigned a, b;
    Operation operation;
    const Function *function;
  };

private:
  struct alignas(64) Row {
    std::array<double, width> values;
  };
  /// The row of a constant that stays a symbol.
  struct Followed {
    unsigned row;
    const double *value;
  };
  class Compiler;

  std::vector<Instruction> instructions;
  std::vector<bool> used;
  std::map<std::string, unsigned> shared_rows;
  Names unset;
  std::vector<Followed> followed;
  std::vector<Row> storage; // Those of inputs and outputs serve for the last, incomplete block.
  std::vector<double *> rows;
};

} // namespace galerkit
