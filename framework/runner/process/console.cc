#include "process/console.h"

#include <galerkit/base/errors.h>
#include <galerkit/base/parallel.h>
#include <galerkit/output/estimates.h>

#include <fmt/format.h>
#include <unistd.h>

#include <cmath>
#include <cstdio>
#include <utility>

namespace galerkit::runner {
namespace {

bool progress_is_showing = false;

bool on_terminal() { return isatty(STDERR_FILENO) == 1; }

void clear_progress() {
  if (std::exchange(progress_is_showing, false))
    std::fputs("\r\033[K", stderr);
}

std::string duration(double seconds) {
  if (seconds < 120)
    return fmt::format("{:.0f} s", std::ceil(seconds));
  return seconds < 7200 ? fmt::format("{:.0f} min", seconds / 60) : fmt::format("{:.1f} h", seconds / 3600);
}

} // namespace

void print(const std::string &text) {
  if (parallel::is_root() && (std::fputs(text.c_str(), stdout) < 0 || std::fflush(stdout) != 0))
    throw OutputError("cannot write to standard output");
}

void print(const Numbers &results) {
  const auto rows = shown_results(results);
  size_t width = 0;
  for (const auto &row : rows)
    width = std::max(width, row.name.size());
  for (const auto &[name, value, limit] : rows)
    print(fmt::format("{:{}}  {}{}\n", name, width, value, limit.empty() ? "" : "  (" + limit + ")"));
}

void tell(const std::string &line) {
  clear_progress();
  if (parallel::is_root())
    std::fputs((line + "\n").c_str(), stderr);
}

// A terminal rewrites one line, so it can do so often. A log keeps every line, so they get ever rarer.
constexpr double seconds_per_redraw = 0.2, seconds_to_first_line = 2, most_seconds_per_line = 600;

Progress::Progress(bool quiet)
    : next_seconds(quiet || !parallel::is_root() ? infinity
                   : on_terminal()               ? seconds_per_redraw
                                                 : seconds_to_first_line) {}

Progress::~Progress() { clear_progress(); }

void Progress::show(double time, size_t steps, const Point &times, double resumed) {
  show([&, start = times[0], end = times[1]] {
    return fmt::format("t = {:.6g} of {:.6g} ({:.0f}%), step {}, {} left", time, end,
                       100 * (time - start) / (end - start), steps,
                       duration(clock.seconds() * (end - time) / (time - resumed)));
  });
}

void Progress::show(const std::function<std::string()> &line_now) {
  const double seconds = clock.seconds();
  if (seconds < next_seconds)
    return;
  const std::string line = line_now();
  if (on_terminal()) {
    std::fputs(("\r\033[K" + line).c_str(), stderr);
    progress_is_showing = true;
    next_seconds = seconds + seconds_per_redraw;
  } else {
    tell(line);
    next_seconds = seconds + std::min(seconds, most_seconds_per_line);
  }
}

} // namespace galerkit::runner
