// hilbert(f) and fractional_laplace(f, s). Each stands as an unknown function of its own, so that derivatives
// of it are jets like any others. Only the Fourier method can give it a value.
#pragma once

#include <galerkit/formula/jets.h>

namespace galerkit {

struct Nonlocal {
  Expression of;
  std::optional<double> power{}; ///< The s of fractional_laplace. Nothing for hilbert.
};

Expression nonlocal(const Nonlocal &term);
/// What a function of this name stands for, or null.
const Nonlocal *nonlocal_named(const std::string &function);
bool has_nonlocal(Expression f);
/// With each put to its argument, which shows the fields and rates that f depends on.
Expression as_if_local(Expression f);
/// Like with_functions(), and also within their arguments.
Expression with_functions_throughout(Expression f, const std::map<std::string, Expression> &values);

} // namespace galerkit
