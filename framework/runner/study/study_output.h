// A study as a table for the terminal, as study.csv, and as a report.
#pragma once

#include "study/convergence.h"

#include <galerkit/report/report.h>

namespace galerkit::runner {

std::string study_text(const Convergence &study);
std::string study_csv(const Convergence &study);
/// If `is_continued`, the order of the runs matters, as on a loop of hysteresis.
void add_study(const Convergence &study, bool is_continued, Report &report);

} // namespace galerkit::runner
