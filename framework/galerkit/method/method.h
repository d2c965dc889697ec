// A method turns an equation into a discrete system on any mesh. This is all that a question sees of it:
//
//   MethodPlugin  reads the keys, and gives a
//   DiscreteMethod, which lasts for the run. For each mesh it gives a
//   MethodOnMesh, which holds the DiscreteSystem and measures its solutions.
#pragma once

#include <galerkit/adapt/mesh_follower.h>
#include <galerkit/plugin/plugin.h>
#include <galerkit/plugin/question.h>
#include <galerkit/time/fast_path.h>
#include <galerkit/time/scheme_equations.h>

namespace galerkit {

/// The keys that say how hard to work, whatever the method.
struct MethodSettings {
  void declare_solvers(Parameters &parameters) {
    solver.declare(parameters);
    declare_linear_choice(parameters, linear_choice);
  }

  SolverSettings solver;
  LinearChoice linear_choice = LinearChoice::automatic;
  Adaptivity adaptivity;
};

/// How a method steps in time.
struct Stepping {
  TimeScheme scheme;
  /// In place of the scheme applied to the system. The method then also sees to its fields without a rate.
  std::unique_ptr<StepEquations> equations{};
  FastPath *fast_path = nullptr;
  std::vector<Part> measured{}; ///< See ImplicitStepper.
  bool may_ring = !scheme.damps_stiff_modes;
  bool shows_algebraic_field = false; ///< Whether a result holds a field without a rate.
  bool reports_iterations = false;
  /// If set, making the values consistent changes only these fields: at the start, and after a step of a
  /// Gauss scheme.
  std::optional<std::vector<size_t>> found_at_start{}, found_after_step{};
};

/// What a method can offer to a solve at rest. Each part may be left out.
struct SteadyAids {
  /// The whole solve from a guess, in place of all that follows.
  std::function<void(Vector &)> solve;
  /// In place of the system's own.
  std::unique_ptr<StepEquations> equations;
  std::unique_ptr<FastPath> fast_path;
  /// The parts by which convergence is judged, if not all.
  std::vector<Part> measured;
  /// A guess with the boundary values, which fade smoothly into the given one.
  std::function<Vector(const Vector &)> with_boundary_values_spread;
  /// A look at the solution, while the equations hold its Jacobian.
  std::function<void(SchemeEquations &, const Vector &)> review;
  /// Fits coefficients that a solve takes as fixed to its solution. True if it must be solved again.
  std::function<bool(const Vector &)> revise;
  /// The key to blame for a singular system, if the user typed the equation.
  std::string key_of_conditions;
};

/// A question calls begin() before it asks how to solve, and observe() before it asks for a result.
class MethodOnMesh {
public:
  virtual ~MethodOnMesh() = default;

  /// Before begin(), only its layout and its given values count.
  virtual DiscreteSystem &system() = 0;
  /// Initial, on this mesh. Throws an InputError for data that cannot serve.
  virtual Vector initial_values() = 0;
  /// Sets hidden fields that follow from the others, and that a step leaves behind.
  virtual void complete(View /*values*/) {}
  /// Takes the first values on this mesh, from which it may choose scales.
  /// They may be the run's initial ones.
  virtual void begin(ConstView values, bool are_initial) = 0;
  virtual Stepping stepping(ConstView start, const SolverFactory &make_solver) = 0;
  virtual SteadyAids steady_aids(ConstView guess) = 0;
  /// The same equations on this mesh with one degree more, to tell the error of system() by. May be null.
  virtual std::unique_ptr<DiscreteSystem> richer_system() { return {}; }

  /// All that follows is of this vector and time, as they are then.
  virtual void observe(const Vector &values, const double &time) = 0;
  /// Once in a run, for refusals and warnings.
  virtual void review_start() {}
  virtual Fields fields() = 0;
  virtual Numbers numbers() = 0;
  virtual Numbers final_numbers() { return {}; }
  /// See StationaryProblem.
  virtual void add_error_fields() {}
  virtual std::vector<Balance> balances() { return {}; }

  /// The hidden fields that hold a part of the state, such as u_t in a wave equation.
  virtual std::vector<size_t> hidden_states() = 0;
  /// What a change of the mesh must keep.
  virtual std::vector<Mass> masses() = 0;
  /// A mark for each of this rank's cells that the method itself wants halved, or none.
  virtual std::vector<bool> cells_to_refine() { return {}; }
};

class DiscreteMethod {
public:
  DiscreteMethod(std::shared_ptr<Mesh> of_run, const MethodSettings &given)
      : mesh(std::move(of_run)), settings(given) {}
  virtual ~DiscreteMethod() = default;

  /// On the mesh as it is now. The result may refer to this object.
  virtual std::unique_ptr<MethodOnMesh> on_mesh() = 0;
  /// See Problem.
  virtual std::string description() const { return {}; }
  /// What changes during a run, and outlasts a mesh.
  virtual void exchange(State & /*state*/) {}
  /// Whether a checkpoint is of another method or release, which solved for other unknowns.
  virtual bool has_other_unknowns(const State & /*stored*/) const { return false; }
  /// Then this turns its solution into one of this method, or throws an InputError.
  virtual Vector migrated(const State & /*stored*/, const Vector &solution) const { return solution; }

  /// If time is one of its axes, the system has no rates, and solving it at rest gives the evolution.
  const std::shared_ptr<Mesh> mesh;
  const MethodSettings &settings;
  Names remarks; ///< See Problem.
};

/// A plugin that can be asked any question.
class MethodPlugin : public Plugin {
public:
  enum class Rates { never, always, as_typed };
  /// Whether its equation has a time derivative. The runner offers its keys by that.
  virtual Rates has_rates() const = 0;
  /// For Rates::as_typed, once the keys are read.
  virtual bool has_typed_rate() const { return false; }
  /// Asked first for an evolution. A method that solves no system in its steps gives the whole problem here.
  virtual std::unique_ptr<AdvancingProblem> make_explicit_evolution(Parameters & /*parameters*/) {
    return {};
  }
  /// The plugin outlives the method.
  virtual std::unique_ptr<DiscreteMethod> make_method(Parameters &parameters, Question question) = 0;
};

} // namespace galerkit
