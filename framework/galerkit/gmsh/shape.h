// A domain made of rectangles, disks, ellipses and polygons, by + and -.
#pragma once

#include <galerkit/base/box_tree.h>
#include <galerkit/plugin/patterns.h>

namespace galerkit {

inline const std::string shape_key = "Mesh/Shape", size_key = "Mesh/Size";

struct Shape {
  /// A polygon, or without corners an ellipse along the axes.
  struct Part {
    bool is_round() const { return corners.empty(); }
    bool holds(const Point &place) const;
    /// For an ellipse it is measured towards the centre, which is exact only on a circle.
    double distance_to_outline(const Point &place) const;
    /// An ellipse is the curve centre + radii (cos, sin) of this angle.
    double angle_of(const Point &place) const;
    Point at_angle(double angle) const;

    std::string name; ///< Of the side that it gives, as disk1.
    std::vector<Point> corners{};
    Point centre{}, radii{};
  };

  /// Goes through the tree from its parts up. `join` gets both sides and whether the second is added.
  template <class Value, class OfPart, class Join>
  Value folded(const OfPart &of_part, const Join &join) const {
    std::vector<Value> open;
    for (const Step &step : steps)
      if (step.part) {
        open.push_back(of_part(parts[*step.part]));
      } else {
        const Value second = std::move(open.back());
        open.pop_back();
        open.back() = join(open.back(), second, step.adds);
      }
    return open.back();
  }
  bool holds(const Point &place) const;
  /// Holds the shape, but may be larger.
  Bounds bounds() const;
  /// All its numbers, to tell it from another.
  std::string text() const;

  /// The tree with each operation after its operands.
  struct Step {
    std::optional<size_t> part;
    bool adds = false;
  };
  std::vector<Part> parts;
  std::vector<Step> steps;
};

Pattern<Shape> shape_pattern();

} // namespace galerkit
