// The output of the question `eigenvalues`.
#pragma once

#include <galerkit/eigen/eigenproblem.h>
#include <galerkit/output/frames.h>
#include <galerkit/report/report.h>

namespace galerkit::runner {

/// Mode K is the frame of the time K. The report gets the spectrum and the first modes.
void write_modes(Eigenproblem &problem, Frames &frames, Report &report);

} // namespace galerkit::runner
