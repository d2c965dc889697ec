#include <galerkit/steady/neutral_mode.h>

#include <galerkit/base/parallel.h>
#include <galerkit/base/solvers_used.h>
#include <galerkit/steady/conserved.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// Divides each mode of the linearized evolution by the square of its eigenvalue, so that the slowest stands
// out. The square serves waves and complex fields too, whose modes come in pairs.
class InverseIteration {
public:
  InverseIteration(DiscreteSystem &of_system, LinearChoice choice, const Vector &state)
      : system(of_system), mass(system.mass_matrix({0, state, {}, state, state})) {
    const size_t held_before = system.held.size();
    hold_masses(system, state);
    solver = system.constrained(SolverChoice(choice, Digits::may_vary).make(system.layout));
    system.held.resize(held_before);
    BlockMatrix matrix = system.jacobian({0, state, {}, state, state}, {.of_u = 1});
    matrix.fix(system.dirichlet);
    regularity.emplace(matrix);
    solver->factor(std::move(matrix));
  }

  Vector operator()(Vector values) {
    constexpr double reduction = 1e-5; // For an iterative solver: well below the impurity that is looked for.
    for (int power = 0; power < 2; ++power) {
      mass.multiply(values);
      system.dirichlet.clear_fixed(values);
      solver->aim_at(reduction, 0);
      solver->solve(values);
      system.dirichlet.clear_fixed(values);
      system.layout.distribute(values);
    }
    return values;
  }

  bool is_singular() { return regularity->finds_singular(*solver); }

private:
  DiscreteSystem &system;
  BlockMatrix mass;
  std::unique_ptr<LinearSolver> solver;
  std::optional<RegularityTest> regularity;
};

double size_of_field(const FieldLayout &layout, ConstView values, size_t field) {
  return parallel::max(max_norm(layout.field(values, field)));
}

Vector on_richer_spaces(const FieldLayout &from, ConstView values, const FieldLayout &to) {
  Vector result(to.size());
  for (size_t f = 0; f < to.fields(); ++f)
    std::ranges::copy(to.space(f).interpolate(from.space(f), from.field(values, f)),
                      to.field(result, f).begin());
  to.distribute(result);
  return result;
}

// A field in which the slowest mode makes up a noticeable part of the way from the start to the solution.
struct MovedField {
  size_t field;
  bool is_pure; // Whether that mode is far slower than all others.
};

std::vector<MovedField> moved_fields(const DiscreteSystem &system, const Vector &start,
                                     const Vector &solution, const Vector &mode, const Vector &response) {
  // The first is a share of the field, and the last one of the largest field. An ordinary lowest mode keeps
  // a few times the impurity.
  constexpr double noticeable = 1e-3, impurity = 1e-3, round_off = 1e-9;
  const FieldLayout &layout = system.layout;
  Vector sizes;
  for (const size_t f : system.shown())
    sizes.push_back(std::max(size_of_field(layout, start, f), size_of_field(layout, solution, f)));
  std::vector<MovedField> moved;
  for (const size_t f : system.shown()) {
    const double once = size_of_field(layout, mode, f), twice = size_of_field(layout, response, f),
                 part_of_way = once / twice * once;
    if (!system.structure.field_has_rate[f] || !std::isfinite(part_of_way) ||
        part_of_way <= noticeable * sizes[f] + round_off * std::ranges::max(sizes))
      continue;
    const auto is_multiple = [&](double factor) {
      Vector rest = mode;
      add_scaled(rest, -factor, response);
      return size_of_field(layout, rest, f) < impurity * once;
    };
    moved.push_back({f, is_multiple(once / twice) || is_multiple(-once / twice)});
  }
  return moved;
}

std::optional<size_t> field_with_neutral_mode(MethodOnMesh &method, LinearChoice choice,
                                              const Vector &solution) {
  // Above this many unknowns the richer system costs time, and an error of the mesh is far below all other
  // eigenvalues.
  constexpr size_t few_unknowns = 2000;
  // The eigenvalue then falls by more than what is left of it.
  constexpr double least_growth = 4;
  DiscreteSystem &system = method.system();
  const FieldLayout &layout = system.layout;
  Vector start = method.initial_values();
  system.constrain(start, 0);
  Vector mode = start, response;
  add_scaled(mode, -1, solution);
  {
    InverseIteration iteration(system, choice, solution);
    mode = iteration(mode);
    response = iteration(mode);
  }
  auto moved = moved_fields(system, start, solution, mode, response);
  std::erase_if(moved,
                [&](const MovedField &one) { return !one.is_pure && layout.unknowns() > few_unknowns; });
  const auto richer = moved.empty() ? nullptr : method.richer_system();
  if (!richer)
    return {};
  Vector richer_response(richer->layout.size());
  bool is_singular = true;
  try {
    InverseIteration iteration(*richer, choice, on_richer_spaces(layout, solution, richer->layout));
    richer_response = iteration(on_richer_spaces(layout, mode, richer->layout));
    is_singular = iteration.is_singular();
  } catch (const SingularError &) { // Then the eigenvalue is 0 to the last digit.
  }
  for (const auto &[f, is_pure] : moved)
    if (is_singular ? is_pure
                    : size_of_field(richer->layout, richer_response, f) >
                          least_growth * size_of_field(layout, response, f))
      return f;
  return {};
}

} // namespace

void warn_of_neutral_mode(MethodOnMesh &method, LinearChoice linear_choice, const Vector &solution) {
  const SolversUsed of_solution = solvers_used();
  try {
    if (const auto field = field_with_neutral_mode(method, linear_choice, solution))
      warn("nearly singular",
           fmt::format("the problem is nearly singular: a mode of {} has an eigenvalue that is 0 within the "
                       "error of the mesh, so the mesh has set its size. If the equation conserves "
                       "something, run it in time, since its steady state depends on Initial. Otherwise "
                       "refine the mesh",
                       method.system().names[*field]));
  } catch (const ComputationError &) { // A second opinion that fails says nothing against the solution.
  }
  solvers_used() = of_solution;
}

} // namespace galerkit
