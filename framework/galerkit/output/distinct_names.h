// Results and columns are read by name, and users choose some of the names. No two may be the same.
#pragma once

#include <galerkit/base/numerics.h>
#include <galerkit/base/text.h>

#include <set>

namespace galerkit {

class DistinctNames {
public:
  /// The `reserved` names keep their meaning.
  explicit DistinctNames(std::set<std::string> reserved = {}) : taken(std::move(reserved)) {}

  /// The name itself, or with a warning NAME.2 if it is taken. Call it on every rank.
  std::string operator()(const std::string &name);

private:
  std::set<std::string> taken;
};

Numbers with_distinct_names(Numbers numbers);

} // namespace galerkit
