// The upwind method for a system in x and t, in continuous Q_k on a rectangle. Each equation is tested with
//
//   v + d h/(2k) v_t,
//
// where h is the height of the cell, and d = 1, -1 or 0 is the direction in which information flows at the
// node of v. The data g at the first and the last time enter weakly where the flow comes in: a term M u_t v
// brings d M (u - g) v there.
#pragma once

#include <galerkit/galerkin/variational_problem.h>

namespace galerkit {

/// The boundary ids of the first and the last time.
constexpr std::array<size_t, 2> ends_of_time{2, 3};
/// The direction in which information enters at one of them.
constexpr double inward(size_t end) { return end == 0 ? 1 : -1; }

struct SpaceTimeForm {
  struct Flow {
    /// Positive where information runs forward in time, and negative where it runs backward.
    Expression sense = 0;
    /// At the first and the last time. They may hold the fields.
    std::array<std::optional<Formula>, 2> data{};
  };

  /// The weak form as one time step would see it, with rates, but on the mesh of the rectangle.
  VariationalProblem weak;
  std::vector<Flow> flows; ///< One for each unknown.
  bool is_nonlinear = false;
  /// On a period of time: the fields from which each conserved mass is taken. See periodic_masses.h.
  std::vector<std::optional<Formula>> start_of_period{};
};

/// With each derivative in time as one along the second axis of the mesh.
Expression on_the_rectangle(Expression f);

/// With `in_pseudo_time`, a rate is added to each equation that has a direction. See relaxation.h.
std::unique_ptr<WeakSystem> upwind_system(const SpaceTimeForm &form,
                                          const std::shared_ptr<const Space> &space,
                                          bool in_pseudo_time = false);

/// Gives the system the directions that these values have. False if it had them already.
bool set_directions(const SpaceTimeForm &form, WeakSystem &system, ConstView values);

/// All fields, on another space of the same mesh.
Vector on_other_space(const FieldLayout &from, ConstView values, const Space &to);

/// An expression on the rectangle at each node. A derivative of a field is its mean over the node's cells.
Vector at_nodes(Expression f, const WeakSystem &system, ConstView values);

} // namespace galerkit
