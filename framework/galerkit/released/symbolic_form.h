// How a plugin of the first release states a whole problem. New code uses a WeakSystem, on which this rests.
#pragma once

#include <galerkit/assembly/weak_system.h>
#include <galerkit/time/scheme_equations.h>

namespace galerkit {

/// The variables for a function and its gradient.
struct Symbols {
  explicit Symbols(const std::string &name)
      : value(variable(name)), x(derivative_of(name, dx_slot)), y(derivative_of(name, dy_slot)) {}
  Expression value, x, y;
};

/// An integrand in which t is the time at the start of the step.
struct SymbolicForm {
  SymbolicForm(Quadrature & /*quadrature*/, Expression expression, Names field_names)
      : integrand(expression), fields(std::move(field_names)) {}
  Expression integrand;
  Names fields;
};

// A base class, so that the system is there before the equations that refer to it.
struct OwnedSystem {
  OwnedSystem(Quadrature &quadrature, const SymbolicForm &form, Dirichlet conditions);
  WeakSystem owned;
};

class FormEquations final : private OwnedSystem, public SchemeEquations {
public:
  FormEquations(Quadrature &used, std::unique_ptr<SymbolicForm> form, size_t /*fields*/, Dirichlet conditions,
                std::unique_ptr<LinearSolver> linear_solver)
      : OwnedSystem(used, *form, std::move(conditions)), SchemeEquations(owned, std::move(linear_solver)) {}
};

} // namespace galerkit
