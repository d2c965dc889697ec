// The pictures of a bifurcation diagram.
#pragma once

#include <galerkit/branch/diagram.h>
#include <galerkit/report/report.h>

namespace galerkit {

/// The first few results that vary, each against the parameter. Unstable parts are dashed.
void add_diagram(const Diagram &diagram, Report &report);

} // namespace galerkit
