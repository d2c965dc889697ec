#include <galerkit/released/symbolic_form.h>

namespace galerkit {

OwnedSystem::OwnedSystem(Quadrature &quadrature, const SymbolicForm &form, Dirichlet conditions)
    : owned(form.fields, {quadrature.space, form.fields.size()}, {std::shared_ptr<void>(), &quadrature}) {
  const bool is_in_time = !quadrature.space->region().is_space_time();
  owned.add_on_cells(is_in_time ? substitute(form.integrand, {{"t", variable("t") - variable("dt")}})
                                : form.integrand);
  owned.dirichlet = std::move(conditions);
}

} // namespace galerkit
