// Makes a case again with a finer mesh or shorter steps, by its keys alone. So it serves every plugin.
#pragma once

#include "case/case.h"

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

class Refiner {
public:
  /// Throws an InputError if the plugin has no key that makes its mesh finer.
  explicit Refiner(const Case &given);

  Recipe recipe_at(const Fineness &fineness) const;

  Region region;
  size_t degree = 0;        ///< The highest, or 0 if it cannot rise by itself.
  size_t order_in_time = 0; ///< 0 if nothing depends on time.

private:
  void refine_mesh(const Fineness &fineness, Settings &changes) const;
  void refine_steps(size_t halvings, Settings &changes) const;

  Recipe recipe;
  Vector cells, degrees, refinements, cycles; // Each is empty if its key is not in use.
  StepSettings steps;
  bool has_loose_solver;
};

/// As in "Cells = 64; Degree = 4; Step = 0.01".
std::string described_fineness(const Case &chosen);

} // namespace galerkit::runner
