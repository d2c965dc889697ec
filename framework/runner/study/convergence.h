// The rows of a study, and the orders of convergence that they show.
#pragma once

#include "case/case.h"
#include "study/variation.h"

namespace galerkit::runner {

/// NaN for a value that is no number.
Vector numbers_in(const Names &values, const Constants &constants);

struct StudyRow {
  std::optional<double> find(const std::string &name) const;

  Names values;
  std::string failure; ///< Empty if the run completed.
  Numbers results;
  Vector numbers; ///< The values, as far as they are numbers.
  Vector sizes;   ///< What shrinks as the run gets finer, such as h or dt, for each varied key and axis.
};

class Convergence {
public:
  explicit Convergence(std::vector<Variation> varied) : variations(std::move(varied)) {}

  /// Adds the row of a completed run, with its orders. Fields without an exact solution are compared
  /// with those of the run before.
  void add(StudyRow row, Case &finished);

  /// The first of the sizes that differs between the runs, and its name.
  std::optional<size_t> measure() const;
  Names size_names;
  double shortest_axis = 1; ///< Of the domain.

  const std::vector<Variation> variations;
  std::vector<StudyRow> rows;

private:
  void find_sizes(StudyRow &row, Case &finished);
  void compare_eigenvalues(StudyRow &row) const;
  void compare_fields(StudyRow &row, const Fields &fields);
  void add_orders();

  Points points;
  std::map<std::string, Vector> last_samples;
};

inline bool is_error(const std::string &name) {
  return name.starts_with("error_") || name.starts_with("difference_l2.") || name.starts_with("difference.");
}

} // namespace galerkit::runner
