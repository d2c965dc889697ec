// Expressions as text, for people to read.
#pragma once

#include <galerkit/formula/expression.h>

namespace galerkit {

/// In the language of parameter files. One of many thousand characters is not shown.
std::string printed(Expression f);

} // namespace galerkit
