// What has been found of the branches: a row for each point, and the special points with their solutions.
#pragma once

#include <galerkit/branch/segment.h>

namespace galerkit {

struct Diagram {
  struct Row {
    size_t way;      ///< Ways 0 and 1 are the two directions of the first branch.
    size_t solution; ///< Its frame. A side branch begins with that of its branch point.
    std::optional<SpecialPoint::Kind> kind;
    double parameter;
    double unstable; ///< Not a number without a time derivative.
    Vector results;
  };
  struct Special {
    SpecialPoint::Kind kind;
    size_t row, multiplicity;
    double frequency;
    Vector x;
  };

  /// The indices of the rows of each branch, in their order along it.
  std::vector<std::vector<size_t>> branches() const;
  /// By rising parameter, each with its name in the results, such as fold1.
  std::vector<std::pair<std::string, const Special *>> named_specials() const;
  /// The counts of the special points, and the numbers of each.
  Numbers results() const;
  std::string csv() const;
  void exchange(State &state);

  std::string parameter;
  Names result_names;
  bool has_stability = false;
  std::vector<Row> rows;
  std::vector<Special> specials;
  size_t solutions = 0;
};

/// As in the results: fold, branch_point or hopf.
std::string name_of(SpecialPoint::Kind kind);

} // namespace galerkit
