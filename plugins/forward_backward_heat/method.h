// The two ways to solve the equation on a mesh of its rectangle.
#pragma once

#include "hypotheses.h"

#include <galerkit/adapt/refinement.h>
#include <galerkit/assembly/element_field.h>
#include <galerkit/assembly/weak_system.h>
#include <galerkit/newton/newton.h>

namespace galerkit::forward_backward {

class Method {
public:
  virtual ~Method() = default;

  virtual void solve() = 0;
  /// Afterwards: the unknowns that it gives on another space of the mesh as it is now.
  virtual Vector solution_on(const std::shared_ptr<const Space> &other) const = 0;
  /// phi comes first.
  virtual Fields fields() const = 0;
  virtual Numbers numbers() const { return {}; }
  /// An expression in phi and its derivatives, in terms of the unknowns.
  virtual Expression in_unknowns(Expression f) const { return f; }

  std::shared_ptr<const Space> space;
  std::unique_ptr<WeakSystem> system;
  Vector u;
  Formula scale{1}; ///< phi is this times the first unknown.
};

/// Both check the coefficients and the data. They refer to the equation.
std::unique_ptr<Method> aziz_liu(const Equation &equation, const Choices &choices,
                                 const Adaptivity &adaptivity, std::shared_ptr<const Space> space);
std::unique_ptr<Method> upwind(const Equation &equation, const Formula &first_guess,
                               const SolverSettings &solver, std::shared_ptr<const Space> space);

} // namespace galerkit::forward_backward
