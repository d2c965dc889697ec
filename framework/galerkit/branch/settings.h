// The keys of the question `branch`.
#pragma once

#include <galerkit/output/result_condition.h>

namespace galerkit {

struct BranchSettings {
  void declare(Parameters &parameters);
  /// Checks the keys against each other, and gives the symbol of the parameter.
  Expression checked_symbol(const Parameters &parameters) const;

  std::string parameter;
  std::vector<Point> range;
  std::optional<ResultCondition> stop_when;
  size_t generations = 0;
};

} // namespace galerkit
