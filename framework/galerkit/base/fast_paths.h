// A fast path solves the same discrete problem as the general one, and is chosen from its structure.
#pragma once

#include <cstdlib>

namespace galerkit {

/// False if GALERKIT_GENERAL_PATH is in the environment, which is how the two are compared.
inline bool fast_paths_allowed() { return std::getenv("GALERKIT_GENERAL_PATH") == nullptr; }

} // namespace galerkit
