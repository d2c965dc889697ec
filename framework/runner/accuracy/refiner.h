// Makes a case again with a finer mesh or shorter steps, by its keys alone. So it serves every plugin.
#pragma once

#include "accuracy/breaks.h"

namespace galerkit::runner {

/// Beyond the case that the user gave.
struct Fineness {
  size_t halvings = 0; ///< Of the cells. Without any, the degree doubles.
  size_t degrees = 0, cycles = 0, step_halvings = 0;
  auto operator<=>(const Fineness &) const = default; // NOLINT(modernize-use-nullptr)
};

/// The keys that a Refiner, or Accuracy, may set.
extern const Names keys_of_fineness;

Setting chosen_setting(const std::string &key, const std::string &value);

/// Whether a case can be made of it.
bool is_taken(const Recipe &recipe);

class Refiner {
public:
  /// Throws an InputError if the plugin has no key that makes its mesh finer.
  explicit Refiner(const Case &given);

  Recipe recipe_at(const Fineness &fineness) const;

  Region region;
  size_t degree = 0;        ///< The highest, or 0 if it cannot rise by itself.
  size_t order_in_time = 0; ///< 0 if nothing depends on time.

private:
  void fit_to_breaks(const Case &given);
  void refine_mesh(const Fineness &fineness, Settings &changes) const;
  void refine_steps(size_t halvings, Settings &changes) const;

  Recipe recipe;
  Vector cells, degrees, refinements, cycles; // Each is empty if its key is not in use.
  StepSettings steps;
  // The runs that are finer in space get a vertex on each break, and the one in time a step. With Accuracy
  // all do.
  std::optional<FittedBox> fitted_box;
  std::string breaks_in_time;
  bool has_loose_solver, fits_every_run;
};

/// As in "Cells = 64; Degree = 4; Step = 0.01".
std::string described_fineness(const Case &chosen);

} // namespace galerkit::runner
