// Follows the branches one step at a time, and fills in their diagram.
#pragma once

#include <galerkit/branch/diagram.h>
#include <galerkit/branch/settings.h>
#include <galerkit/branch/translations.h>

#include <deque>

namespace galerkit {

class Tracer {
public:
  struct Hooks {
    std::function<Vector(const Vector &x)> results_at;
    std::function<bool(const Vector &x)> is_to_stop;
    std::function<void()> keep; ///< Stores the solution that results_at() was last asked for.
  };

  Tracer(Curve &on_curve, const BranchSettings &asked, const Parameters &parameters, Hooks given,
         Diagram &to_fill);

  /// From a point of the curve. Throws a ComputationError if no branch leaves it.
  void start_at(Vector x);
  bool is_done() const { return ways.empty(); }
  /// A way that cannot be followed ends with a warning.
  void step();
  void exchange(State &state);

private:
  // The first is being followed, and the others wait.
  struct Way {
    Vector x, tangent;
    size_t number = 0, generation = 0;
    size_t origin = 0; // The row that it starts from.
    size_t steps = 0;
    double length = 0;     // Of the next step.
    double first_size = 0; // Of its fields, or of their variation.
    size_t seeks_branch_points = 1;
  };
  struct Step {
    Vector x, tangent;
    bool is_last = false;
  };

  bool advance(Way &way);
  void begin(Way &way);
  std::optional<Step> try_step(Way &way);
  std::optional<Step> next_step(Way &way);
  void cut_short(const Way &way, Step &step);
  bool move_to_plane(const Way &way, Step &step, const Vector &guess, const Vector &row);
  std::vector<SpecialPoint> special_points(Way &way, const Step &step, const Stability &after);
  bool add_special(const Way &way, const SpecialPoint &point, const Vector &along, double unstable);
  void add_row(const Way &way, const Vector &x, double unstable, std::optional<SpecialPoint::Kind> kind = {});
  void add_row_again(const Way &way, size_t row);
  Stability stability_of(const Vector &x) const;
  std::string obstacle_at(const Way &way, const Vector &x) const;
  void give_up(const Way &way, const std::string &cause) const;

  Curve &curve;
  const BranchSettings &settings;
  const Point range;
  Hooks hooks;
  Diagram &diagram;
  Metric metric;
  Translations translations;
  std::deque<Way> ways;
  size_t ways_made = 0;
  Vector start;
  std::optional<Stability> stability; // At the end of the way that is being followed.
};

} // namespace galerkit
