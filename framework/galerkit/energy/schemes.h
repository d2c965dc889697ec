// Matsuo's Schemes 1 to 5 as weak forms.
#pragma once

#include <galerkit/energy/model.h>

namespace galerkit {

/// The integrand of a weak system in model.fields(), which is tied to its step. `source` has a formula for
/// each component.
Expression scheme_form(const EnergyModel &model, const Formulas &source);

/// A degree of quadrature that is exact for a polynomial energy and mobility. The law holds with any
/// rule, as long as the scheme and the reported energy share it.
size_t scheme_quadrature_degree(const EnergyModel &model, size_t dimension, size_t element_degree,
                                bool has_source);

} // namespace galerkit
