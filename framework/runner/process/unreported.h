// For the runs that a run makes on the side.
#pragma once

#include <galerkit/base/errors.h>
#include <galerkit/base/solvers_used.h>

#include <utility>

namespace galerkit::runner {

/// While one lives, warnings are collected anew and not shown. Afterwards they are forgotten, as are the
/// solvers.
class Unreported {
public:
  Unreported() = default;
  Unreported(const Unreported &) = delete;
  Unreported &operator=(const Unreported &) = delete;
  ~Unreported() {
    std::swap(warnings(), kept);
    std::swap(solvers_used(), solvers);
  }

private:
  Warnings kept = std::exchange(warnings(), {{}, [](const std::string &) {}});
  SolversUsed solvers = solvers_used();
};

} // namespace galerkit::runner
