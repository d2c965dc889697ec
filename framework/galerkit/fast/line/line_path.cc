#include <galerkit/fast/line/line_path.h>

#include <galerkit/fast/line/cyclic_reduction.h>
#include <galerkit/fast/line/line_kernels.h>
#include <galerkit/formula/calculus.h>
#include <galerkit/formula/notation.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

std::string at_end(const std::string &function, size_t end) {
  return function + (end == 0 ? "#left" : "#right");
}

// The integral over one cell, in the functions' values at its two ends. Of the test functions, `tested`
// is the shape of that end and the others are 0.
Expression cell_integral(const Quadrature &quadrature, Expression integrand, const Names &fields,
                         const std::string &tested = {}, size_t end = 0) {
  const Space &space = *quadrature.space;
  const size_t equal_cells = space.mesh->uniform_cells[0];
  const Expression h = equal_cells > 0 ? space.region().length(0) / to_real(equal_cells) : variable("#h");
  const Expression per_h = equal_cells > 0 ? 1 / h : variable("#per_h");
  Expression sum = 0;
  for (size_t q = 0; q < quadrature.rule.weights.size(); ++q) {
    const double xi = quadrature.rule.points.x[q];
    std::map<std::string, Expression> values{{"x", variable("#x") + xi * h}};
    for (const auto &field : fields) {
      for (const auto &name : {field, old_name(field)}) {
        const Expression left = variable(at_end(name, 0)), rise = variable(at_end(name, 1)) - left;
        values.insert({{name, left + xi * rise}, {name + "_x", rise * per_h}});
      }
      const double is_tested = field == tested ? 1 : 0;
      const FieldSymbol v = test_function(field);
      values.insert({{v->name, is_tested * (end == 0 ? 1 - xi : xi)},
                     {v.x->name, is_tested * (end == 0 ? -per_h : per_h)},
                     {v.y->name, 0}});
    }
    sum = sum + quadrature.rule.weights[q] * substitute(integrand, values);
  }
  return h * sum;
}

// Evaluates expressions in the ends' values on every cell, a piece of the line at a time, so that the values
// stay in the cache. Nodes are numbered from left to right.
class CellProgram {
public:
  CellProgram(const Space &on_space, const Expressions &expressions, const Names &fields,
              CellKernel compiled = {})
      : values(expressions.size(), Vector(piece)), kernel(std::move(compiled)), space(on_space),
        field_count(fields.size()) {
    Names inputs{"#x", "#h", "#per_h"};
    for (const auto &field : fields)
      for (const auto &name : {field, old_name(field)})
        inputs.insert(inputs.end(), {at_end(name, 0), at_end(name, 1)});
    program = Program(expressions, inputs);
    for (const auto &cell : space.cell_maps) {
      geometry[0].push_back(cell.corners[0][0]);
      geometry[2].push_back(1 / geometry[1].emplace_back(cell.corners[1][0] - cell.corners[0][0]));
    }
  }

  /// Some cells, with the first of their left nodes and the first of their right ones.
  struct Cells {
    size_t left, right, count;
  };
  /// Calls take(cells) for each piece from left to right, with `values` set to those of its cells.
  template <class Take> void run(const StepValues &at, const Take &take) {
    program.set("t", at.time + at.step);
    program.set("dt", at.step);
    const size_t last = space.size() - 1;
    for (size_t left = 0; left < last; left += piece)
      take(evaluate(at, {left, left + 1, std::min(piece, last - left)}));
    if (space.mesh->periodic[0])
      take(evaluate(at, {last, 0, 1}));
  }

  static constexpr size_t piece = 512;
  std::vector<Vector> values; ///< By expression and cell.

private:
  Cells evaluate(const StepValues &at, const Cells &cells) {
    const auto [left, right, count] = cells;
    inputs_at = {&geometry[0][left], &geometry[1][left], &geometry[2][left]};
    for (size_t field = 0; field < field_count; ++field)
      for (const ConstView level : {at.now, at.old})
        inputs_at.insert(inputs_at.end(),
                         {&space.field(level, field)[left], &space.field(level, field)[right]});
    outputs_at.clear();
    for (auto &array : values)
      outputs_at.push_back(array.data());
    kernel ? kernel(count, at.step, inputs_at.data(), outputs_at.data())
           : program.run(count, inputs_at, outputs_at);
    return cells;
  }

  CellKernel kernel;

  const Space &space;
  size_t field_count;
  Program program;
  std::array<Vector, 3> geometry;
  std::vector<const double *> inputs_at;
  std::vector<double *> outputs_at;
};

// Each node takes the left end of its own cell and the right end of the cell before.
GALERKIT_VECTORIZED void join_cells(const CellProgram::Cells &cells, const Vector &left_ends,
                                    const Vector &right_ends, View nodal) {
  const auto [left, right, count] = cells;
  nodal[left] = (left == 0 ? 0 : nodal[left]) + left_ends[0];
  for (size_t i = 1; i < count; ++i)
    nodal[left + i] = left_ends[i] + right_ends[i - 1];
  nodal[right + count - 1] = (right == 0 ? nodal[0] : 0) + right_ends[count - 1];
}

class LineEquations final : public StepEquations {
public:
  LineEquations(WeakSystem &of_system, const Expressions &residuals, const Expressions &derivatives,
                const CellKernel &compiled)
      : system(of_system), space(system.layout.space(0)), residual(space, residuals, system.names, compiled),
        jacobian(space, derivatives, system.names) {
    matrix.resize(space.size());
  }

  void linearize(const StepValues &at) override {
    jacobian.run(at, [&](const CellProgram::Cells &cells) {
      for (Vector &values : jacobian.values)
        if (std::isinf(max_norm(values))) // See Form::add_jacobian().
          std::ranges::replace_if(
              values, [](double value) { return !std::isfinite(value); }, 0);
      for (size_t entry = 0; entry < 4; ++entry) {
        const auto of = [&](size_t test_end, size_t trial_end) -> const Vector & {
          return jacobian.values[4 * (entry / 2 * 2 + test_end) + entry % 2 * 2 + trial_end];
        };
        join_cells(cells, of(0, 0), of(1, 1), matrix.diagonal[entry]);
        std::copy_n(of(0, 1).begin(), cells.count, &matrix.upper[entry][cells.left]);
        std::copy_n(of(1, 0).begin(), cells.count, &matrix.lower[entry][cells.right]);
      }
    });
    solver.factor(matrix);
  }

  void correction(const StepValues &at, View update) override {
    residual.run(at, [&](const CellProgram::Cells &cells) {
      for (const size_t field : {0, 1})
        join_cells(cells, residual.values[2 * field], residual.values[2 * field + 1],
                   space.field(update, field));
    });
    solver.solve(update);
  }

  double slow_ratio() const override {
    constexpr double with_cheap_jacobian = 0.003; // A tenth of the usual, so it is made anew sooner.
    return with_cheap_jacobian;
  }
  void require_in_range(const StepValues &at) override { system.require_in_range(at.now, at.time + at.step); }

private:
  WeakSystem &system;
  const Space &space;
  CellProgram residual, jacobian;
  BlockRing matrix;
  CyclicReduction solver;
};

class LinePath final : public FastPath {
public:
  LinePath(WeakSystem &of_system, Expression of_step, const Point &values)
      : system(of_system), integrand(of_step), range(values) {}

  std::string name() const override { return "linear elements on a line"; }

  std::unique_ptr<StepEquations> equations() override {
    Expressions residuals, derivatives;
    for (const auto &tested : system.names)
      for (const size_t end : {0, 1})
        residuals.push_back(cell_integral(*system.quadrature, integrand, system.names, tested, end));
    for (const auto &residual : residuals)
      for (const auto &field : system.names)
        for (const size_t end : {0, 1})
          derivatives.push_back(derivative(residual, at_end(field, end)));
    return std::make_unique<LineEquations>(system, residuals, derivatives, residual_kernel(system, range));
  }

  Integrator integrator(const Expressions &densities) override {
    Expressions on_cell;
    for (const auto &density : densities)
      on_cell.push_back(cell_integral(*system.quadrature, density, system.names));
    return [cells = CellProgram(system.layout.space(0), on_cell, system.names,
                                integral_kernel(system, densities, range))](ConstView values) mutable {
      std::vector<Vector> by_piece(cells.values.size());
      cells.run({values, values}, [&](const CellProgram::Cells &piece) {
        for (size_t k = 0; k < by_piece.size(); ++k)
          by_piece[k].push_back(sum_of(ConstView(cells.values[k]).first(piece.count)));
      });
      Vector integrals;
      for (const auto &parts : by_piece)
        integrals.push_back(sum_of(parts));
      return integrals;
    };
  }

private:
  WeakSystem &system;
  Expression integrand;
  Point range;
};

} // namespace

std::unique_ptr<FastPath> line_path(WeakSystem &system, ConstView start) {
  const Space &space = system.layout.space(0);
  const auto integrand = system.plain_integrand();
  if (!integrand || space.dimension() != 1 || space.degree != 1 || system.names.size() != 2 ||
      highest_derivative(*integrand) > 1)
    return nullptr;
  return std::make_unique<LinePath>(system, *integrand, min_and_max(system.layout.field(start, 0)));
}

} // namespace galerkit
