// The plots of a run's report.
#pragma once

#include <galerkit/report/report.h>
#include <galerkit/report/snapshots.h>

namespace galerkit {

/// Of a 1D run: each array at a few times and over (x, t), and the errors of the fields, which are at `time`.
/// That is by the problem's clock.
void add_curves(const Snapshots &snapshots, const Fields &fields, double time, Report &report);
/// Of the first few of some states, such as modes, which `show` puts into the fields. On all ranks together.
void add_states(const Fields &fields, const Names &labels, const std::function<void(size_t)> &show,
                Report &report);
/// Of a space-time field, at a few fixed t and x. On all ranks together.
void add_cuts(const Field &field, Report &report);
/// Of history.csv, thinned so that no extreme is lost: one for each number,
/// and one for each field at all probes.
void add_history(const std::filesystem::path &file, const Fields &fields, const std::vector<Vector> &probes,
                 Report &report);

/// As in "x = 0.5, y = 1".
std::string place_of_probe(const Region &region, const Vector &probe);

} // namespace galerkit
