// A linear space-time system on a tensor mesh whose coefficients do not depend on t. With u_j the function of
// time that belongs to unknown j of the x axis, its rows are
//
//   sum over j of (stiffness_ij M + capacity_ij D) u_j  +  the inflow terms at the first and last time.
//
// M and D are the matrices of u and u_t in time. Lines where the flow turns round cut the x axis into strips,
// and on each the system is an initial value problem.
#pragma once

#include <galerkit/assembly/weak_system.h>
#include <galerkit/dense/band_matrix.h>
#include <galerkit/dense/dense_matrix.h>

#include <map>

namespace galerkit {

struct TensorSystem {
  struct Entry {
    double stiffness = 0, capacity = 0, at_start = 0, at_end = 0;
  };
  /// An unknown of the x axis. They are numbered from left to right, without those that a wall fixes.
  struct Line {
    std::map<size_t, Entry> row;
    int direction = 0; ///< Of the flow in time.
    bool joins_strips = false, is_fixed_at_start = false, is_fixed_at_end = false;
  };
  struct TimeMatrices {
    BandMatrix M, D;
  };
  /// Adjacent lines.
  struct Range {
    size_t first, last;
    size_t size() const { return last - first; }
    bool contains(size_t line) const { return first <= line && line < last; }
  };

  /// Nothing if the system has another form.
  static std::optional<TensorSystem> of(const WeakSystem &system);

  size_t times() const { return in_time[0].M.size(); }
  /// With upwind tests, they depend on the direction of the row.
  const TimeMatrices &matrices_of(size_t line) const { return in_time.at(lines[line].direction + 1); }
  /// D as the row of one line applies it to another, with the inflow term of the strip that either lies in.
  BandMatrix derivative(size_t row, size_t column) const;
  /// The whole block of two lines.
  BandMatrix block(size_t row, size_t column) const;

  /// From a vector of the system to a column for each line, and back.
  DenseMatrix gather(ConstView values) const;
  void scatter(const DenseMatrix &columns, View values) const;

  std::vector<Line> lines;
  std::array<TimeMatrices, 3> in_time;
  bool is_upwind = false; ///< If so, inflow values are imposed weakly.
  bool is_symmetric_in_time = false;
  double duration = 0;

private:
  std::vector<Index> places; // In a vector, for each line and time.
};

/// The initial value problem on one strip, with 0 on the lines beside it.
class Strip {
public:
  virtual ~Strip() = default;
  /// Turns right sides, a column for each line of the strip, into the solution.
  virtual void solve(View columns) const = 0;
  /// Let a line beside the strip hold the function g, and the right sides be 0. For each list of weights on
  /// the strip's lines, this gives the matrix that takes g to minus the weighted sum of the solution.
  virtual std::vector<DenseMatrix> responses(size_t line, const std::vector<Vector> &weights) const = 0;
};

using Strips = std::vector<std::unique_ptr<Strip>>;

/// For plain Galerkin in time. Each mode of M^-1 D is one complex band system in x.
Strips diagonalized_in_time(const TensorSystem &system, const std::vector<TensorSystem::Range> &ranges);
/// For upwind tests, whose matrices in time have no usable eigenvectors: their condition number is 1e16 on
/// 32 cells. Each mode in x is one band system in time. Only the symmetric part in x counts, so this is
/// exact without drift.
Strips diagonalized_in_space(const TensorSystem &system, const std::vector<TensorSystem::Range> &ranges);

} // namespace galerkit
