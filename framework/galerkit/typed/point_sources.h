// Dirac's delta in a typed formula. Each stands as a variable until it is taken out of its equation.
#pragma once

#include <galerkit/formula/formula.h>

namespace galerkit {

/// For the arguments of delta(x - a) or delta(x - a, y - b). Throws an InputError for any others.
Expression point_source(const Expressions &arguments, size_t dimension);
bool has_point_source(Expression f);

/// factor*delta(x - place)
struct PointTerm {
  Point place;
  Formula factor;
};
/// Takes all such terms out of a formula. Throws an InputError if it is not linear in them.
std::vector<PointTerm> take_point_terms(Expression &f, size_t dimension, const std::string &key);

} // namespace galerkit
