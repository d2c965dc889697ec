// Evaluates expressions at many points at once. Each operation runs as one vectorized loop over a
// chunk of points, so a typed formula costs little more than compiled code.
#pragma once

#include <galerkit/formula/expression.h>

namespace galerkit {

class Program {
public:
  Program() = default;
  /// `inputs` vary from point to point. All other variables are shared, and 0 until set().
  Program(const Expressions &outputs, const Names &inputs);

  bool uses(size_t input) const { return used[input]; }
  void set(const std::string &shared, double value);

  /// One array of `count` values for each input and output. An unused input may be null.
  /// Each thread needs its own copy of the program.
  void run(size_t count, std::span<const double *const> inputs, std::span<double *const> outputs);

  /// The first output at one point.
  double operator()(std::initializer_list<double> inputs);

  /// Operands and results are rows: first the inputs, then the outputs, then the scratch rows.
  struct Instruction {
    Operation operation;
    const Function *function;
    size_t result;
    std::array<size_t, 3> operands;
    bool adds_product; ///< a * b + c in one pass.
  };

private:
  size_t new_row(double value);
  double *scratch_row(size_t row);

  std::vector<Instruction> instructions;
  std::vector<bool> used;
  std::map<std::string, size_t> shared_rows;
  size_t first_scratch = 0, chunk = 0;
  Vector scratch;
  std::vector<double *> rows;
};

} // namespace galerkit
