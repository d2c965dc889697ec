// What the user sees: results on standard output, all else on standard error, from one rank only.
#pragma once

#include <galerkit/plugin/problem.h>

#include <chrono>

namespace galerkit::runner {

void print(const std::string &text);
void print(const Numbers &results);
void tell(const std::string &line);

class Stopwatch {
public:
  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }

private:
  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
};

/// One line that is rewritten on a terminal; in a log, plain lines at growing intervals.
class Progress {
public:
  explicit Progress(bool quiet);
  Progress(const Progress &) = delete;
  Progress &operator=(const Progress &) = delete;
  ~Progress();
  /// Asks for the line only if one is due.
  void show(const std::function<std::string()> &line_now);
  /// Of a run over `times` that was taken up at `resumed`.
  void show(double time, size_t steps, const Point &times, double resumed);

private:
  double next_seconds;
  Stopwatch clock;
};

} // namespace galerkit::runner
