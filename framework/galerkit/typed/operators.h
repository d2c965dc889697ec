// What each operator of the typed language makes of its arguments.
#pragma once

#include <galerkit/typed/vector_calculus.h>

namespace galerkit {

/// Throws an InputError if their ranks do not fit.
Tensor operator_applied(const std::string &name, const std::vector<Tensor> &of,
                        const VectorCalculus &calculus);

/// Likewise for a part that works entry by entry: arithmetic, a function or a choice.
Tensor applied_by_entries(const Node &part, const std::vector<Tensor> &of);

} // namespace galerkit
