// A study as a table for the terminal, as study.csv, and as a report.
#pragma once

#include "study/convergence.h"

#include <galerkit/report/report.h>

namespace galerkit::runner {

std::string study_text(const Convergence &study);
std::string study_csv(const Convergence &study);
void add_study(const Convergence &study, Report &report);

} // namespace galerkit::runner
