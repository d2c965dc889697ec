// --set and --vary for a name in Constants.
#pragma once

#include <galerkit/plugin/parameters.h>

namespace galerkit::runner {

/// Each setting from the command line that names a constant goes into the text of Constants, so that the
/// constants which are defined from it follow.
Settings with_constants_set(const Settings &settings);

bool mentions(const std::string &text, const std::string &name);

} // namespace galerkit::runner
