#include <galerkit/fast/space_time/tensor_path.h>

#include <galerkit/base/parallel.h>
#include <galerkit/fast/space_time/tensor_system.h>
#include <galerkit/newton/newton.h>
#include <galerkit/sparse/gmres.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

using Range = TensorSystem::Range;

std::vector<Range> runs_of(const TensorSystem &system, bool joining) {
  std::vector<Range> runs;
  for (size_t line = 0; line < system.lines.size(); ++line)
    if (system.lines[line].joins_strips == joining) {
      if (runs.empty() || runs.back().last < line)
        runs.push_back({line, line});
      ++runs.back().last;
    }
  return runs;
}

// The work grows as the cube of the dense sizes,
// and that of a sparse LU only as the square of the shorter axis.
bool pays(const TensorSystem &system) {
  constexpr size_t always_cheap = 1000, most_per_shorter_axis = 8;
  const size_t limit =
      std::max<size_t>(always_cheap, most_per_shorter_axis * std::min(system.times(), system.lines.size()));
  const auto is_small = [&](Range joint) { return joint.size() * system.times() <= 2 * limit; };
  const auto is_narrow = [&](Range strip) { return !system.is_upwind || strip.size() <= limit; };
  return system.times() <= limit && std::ranges::all_of(runs_of(system, true), is_small) &&
         std::ranges::all_of(runs_of(system, false), is_narrow);
}

// A joint is a run of lines between two strips. It is coupled only to the next joint on either side, so the
// Schur complement is block tridiagonal.
class StripSolver {
public:
  explicit StripSolver(const TensorSystem &solved)
      : system(solved), n(system.times()), joints(runs_of(system, true)), ranges(runs_of(system, false)),
        strips((system.is_upwind ? diagonalized_in_space : diagonalized_in_time)(system, ranges)) {
    for (size_t k = 0; k < joints.size(); ++k) {
      DenseMatrix diagonal = complement(joints[k], joints[k]);
      if (k > 0) {
        below.push_back(complement(joints[k], joints[k - 1]));
        above.push_back(complement(joints[k - 1], joints[k]));
        pivots.back().solve(above.back().entries);
        add_product(diagonal.entries, 1, -1, below.back(), above.back());
      }
      pivots.emplace_back(std::move(diagonal));
    }
  }

  void solve(View values) const {
    DenseMatrix u = system.gather(values);
    if (!joints.empty()) {
      DenseMatrix apart = u;
      solve_strips(apart);
      subtract_coupling(true, apart, u);
      solve_joints(u);
      subtract_coupling(false, u, u);
    }
    solve_strips(u);
    system.scatter(u, values);
  }

  void multiply(View values) const {
    const DenseMatrix u = system.gather(values);
    DenseMatrix image(n, system.lines.size());
    for (size_t row = 0; row < system.lines.size(); ++row)
      for (const auto &entry : system.lines[row].row)
        add_scaled(image.column(row), 1, system.block(row, entry.first) * u.column(entry.first));
    system.scatter(image, values);
  }

private:
  View part(DenseMatrix &u, Range lines) const {
    return View(u.entries).subspan(lines.first * n, lines.size() * n);
  }

  void solve_strips(DenseMatrix &u) const {
    for (size_t k = 0; k < strips.size(); ++k)
      strips[k]->solve(part(u, ranges[k]));
  }

  // From the rows of the joints what the strips put into them, or the other way round.
  void subtract_coupling(bool in_joints, const DenseMatrix &u, DenseMatrix &right_sides) const {
    for (size_t row = 0; row < system.lines.size(); ++row)
      for (const auto &entry : system.lines[row].row)
        if (system.lines[row].joins_strips == in_joints &&
            system.lines[entry.first].joins_strips != in_joints)
          add_scaled(right_sides.column(row), -1, system.block(row, entry.first) * u.column(entry.first));
  }

  template <class Visit> void for_each_fixed(Range joint, const Visit &visit) const {
    for (size_t k = 0; k < joint.size(); ++k) {
      if (system.lines[joint.first + k].is_fixed_at_start)
        visit(k * n);
      if (system.lines[joint.first + k].is_fixed_at_end)
        visit(k * n + n - 1);
    }
  }

  void solve_joints(DenseMatrix &u) const {
    for (size_t k = 0; k < joints.size(); ++k) {
      const View own = part(u, joints[k]);
      for_each_fixed(joints[k], [&](size_t row) { own[row] = 0; });
      if (k > 0)
        add_product(own, 1, -1, below[k - 1], {part(u, joints[k - 1]), joints[k - 1].size() * n});
      pivots[k].solve(own);
    }
    for (size_t k = joints.size(); k-- > 1;)
      add_product(part(u, joints[k - 1]), 1, -1, above[k - 1], {part(u, joints[k]), joints[k].size() * n});
  }

  DenseMatrix complement(Range rows, Range columns) const {
    DenseMatrix result(rows.size() * n, columns.size() * n);
    for (size_t column = columns.first; column < columns.last; ++column) {
      const View target = View(result.entries).subspan((column - columns.first) * n * result.size());
      for (size_t row = rows.first; row < rows.last; ++row) {
        if (!system.lines[row].row.contains(column))
          continue;
        const BandMatrix block = system.block(row, column);
        for (size_t j = 0; j < n; ++j)
          for (size_t i = block.band_begin(j); i < block.band_end(j); ++i)
            target[j * result.size() + (row - rows.first) * n + i] = block(i, j);
      }
      for (size_t k = 0; k < strips.size(); ++k)
        if (touch(ranges[k], rows) && touch(ranges[k], columns))
          subtract_responses(k, rows, column, target);
    }
    for_each_fixed(rows, [&](size_t row) {
      for (size_t j = 0; j < result.columns(); ++j)
        result(row, j) = rows.first == columns.first && row == j ? 1 : 0;
    });
    return result;
  }

  static bool touch(Range a, Range b) { return a.last == b.first || b.last == a.first; }

  // What a function on the line `column` puts into the rows by way of one strip.
  void subtract_responses(size_t strip, Range rows, size_t column, View target) const {
    const Range range = ranges[strip];
    std::vector<Vector> weights;
    std::vector<std::pair<size_t, BandMatrix>> uses;
    for (size_t row = rows.first; row < rows.last; ++row)
      for (const bool of_rate : {false, true}) {
        Vector of_lines(range.size());
        for (const auto &[line, entry] : system.lines[row].row)
          if (range.contains(line))
            of_lines[line - range.first] = of_rate ? entry.capacity : entry.stiffness;
        if (max_norm(of_lines) == 0)
          continue;
        weights.push_back(of_lines);
        uses.emplace_back(row - rows.first,
                          of_rate ? system.derivative(row, range.first) : system.matrices_of(row).M);
      }
    const auto responses = strips[strip]->responses(column, weights);
    for (size_t k = 0; k < uses.size(); ++k)
      for (size_t j = 0; j < n; ++j)
        add_scaled(target.subspan((j * rows.size() + uses[k].first) * n), -1,
                   uses[k].second * responses[k].column(j));
  }

  const TensorSystem &system;
  size_t n;
  std::vector<Range> joints, ranges;
  Strips strips;
  std::vector<DenseFactors> pivots;
  std::vector<DenseMatrix> below, above; // The latter divided by its pivot.
};

// The largest update as a share of its field.
double share_of(const FieldLayout &layout, ConstView update, ConstView u) {
  double share = 0;
  for (size_t field = 0; field < layout.fields(); ++field)
    share = std::max(share, max_norm(layout.field(update, field)) /
                                std::max(max_norm(layout.field(u, field)), smallest_scale));
  return share;
}

bool corrects(WeakSystem &system, const StripSolver &solver, Vector &u) {
  Vector update(u.size());
  const auto precondition = [&](View v) {
    solver.solve(v);
    system.dirichlet.clear_fixed(v);
  };
  const auto find_update = [&] {
    system.residual({0, u, {}, u, u}, update);
    precondition(update);
  };
  const LinearMap preconditioned_matrix = [&](View v) {
    solver.multiply(v);
    precondition(v);
  };
  find_update();
  add_scaled(u, -1, update);
  // A share is the size of an update beside the solution. A large one after the first solve shows that the
  // strips are not exact.
  constexpr double inexact_share = 1e-3, small_share = 1e-8, round_off = 1e-13;
  constexpr double least_gain = 10; // Of a pass that is not yet held up by round-off.
  // GMRES aims at an error near round-off, by a reduction that it can reach and that is worth a pass.
  constexpr double wanted_share = 1e-12, closest = 1e-9, loosest = 1e-2;
  // Past these, the general solver takes over.
  constexpr int most_passes = 5;
  constexpr size_t most_iterations = 60;
  double last_share = 1;
  bool needs_gmres = false; // To make up for what the strips leave out, such as a drift.
  for (int pass = 0; pass < most_passes && std::isfinite(max_norm(u)); ++pass) {
    find_update();
    double share = share_of(system.layout, update, u);
    needs_gmres = needs_gmres || (pass == 0 && share > inexact_share);
    if (needs_gmres && !gmres(preconditioned_matrix, update,
                              std::clamp(wanted_share / share, closest, loosest), most_iterations))
      return false;
    share = share_of(system.layout, update, u);
    add_scaled(u, -1, update);
    // What is left is this update times the rate, unless round-off in the residual keeps it from falling.
    if (share < small_share && (share * share < round_off * last_share || share > last_share / least_gain))
      return true;
    last_share = share;
  }
  return false;
}

} // namespace

bool solve_by_strips(WeakSystem &system, View values) {
  const Space &space = system.layout.space(0);
  constexpr size_t least_nodes = 5000; // With fewer, a sparse LU is cheap too.
  if (parallel::size() > 1 || space.mesh->is_locally_refined || space.mesh->periodic[0] ||
      space.mesh->periodic[1] || space.size() < least_nodes)
    return false;
  const auto tensor = TensorSystem::of(system);
  if (!tensor || !pays(*tensor))
    return false;
  Vector u(values.begin(), values.end());
  system.constrain(u, 0);
  try {
    if (!corrects(system, StripSolver(*tensor), u))
      return false;
  } catch (const ComputationError &) {
    return false;
  }
  std::ranges::copy(u, values.begin());
  return true;
}

} // namespace galerkit
