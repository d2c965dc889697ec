// The question `branch`: the steady states as a constant varies. Its parts each have a file:
//
//   curve, metric     points of the curve, and lengths along it
//   tracer            the steps, and where a way ends
//   segment           folds, branch points and Hopf points within a step
//   side_branches     the first points beside a branch point
//   translations      the phase condition on a periodic mesh
//   diagram           what was found
#pragma once

#include <galerkit/branch/diagram.h>
#include <galerkit/branch/settings.h>

namespace galerkit {

/// Its numbers are those of the diagram.
class BranchProblem : public Problem {
public:
  /// Either this or a restoring exchange() comes first. `keep` is called while the fields hold each new
  /// point.
  virtual void start() = 0;
  virtual void step() = 0;
  virtual bool is_done() const = 0;
  virtual void exchange(State &state) = 0;
  /// Puts the solution of a special point into the fields, or with none the first solution.
  virtual void show(const Diagram::Special *special) = 0;

  std::function<void()> keep;
  Diagram diagram;
};

/// The parameters must outlive it. Each row of the diagram has the results at the `probes` too.
std::unique_ptr<BranchProblem> branch_of(std::unique_ptr<DiscreteMethod> method,
                                         const BranchSettings &settings, const Parameters &parameters,
                                         const std::vector<Vector> &probes);

} // namespace galerkit
