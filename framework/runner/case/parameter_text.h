// A plugin's keys written out, for people and for programs.
#pragma once

#include "case/case.h"

namespace galerkit::runner {

/// Every value in use, as a file that repeats the run.
std::string used_parameters(const Parameters &parameters);

/// A commented file that runs as it is.
std::string example_file(const Case &described);
std::string markdown_reference(const Case &described);
std::string json_reference(const Case &described);

} // namespace galerkit::runner
