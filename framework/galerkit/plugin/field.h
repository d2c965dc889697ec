// A named function on the domain: the form in which a solution leaves a plugin.
#pragma once

#include <galerkit/base/canvas.h>
#include <galerkit/formula/formula.h>

#include <cstdint>
#include <memory>

namespace galerkit {

/// The value and the derivatives along both axes. All are NaN outside the domain.
using Sample = std::array<double, 3>;
/// Gives the current samples of one component at fixed points, the same on every rank.
using Sampler = std::function<std::vector<Sample>(size_t component)>;

class Field {
public:
  Field(std::string field_name, size_t count, Formulas exact_parts)
      : name(std::move(field_name)), components(count), exact(std::move(exact_parts)) {}
  virtual ~Field() = default;

  virtual const Region &region() const = 0;
  /// The nodes that this rank owns, and the values there.
  virtual const Points &nodes() const = 0;
  virtual Vector at_nodes(size_t component) const = 0;
  virtual const Canvas &canvas() const = 0; ///< This rank's part.
  virtual Vector on_canvas(size_t component) const = 0;
  virtual Sampler sampler(const Points &points) const = 0;
  /// The L2 norm of the difference from `exact`.
  virtual double error_l2(double time) const = 0;

  std::string name;
  size_t components; ///< 1, or 2 for the real and imaginary part.
  Formulas exact;    ///< One for each component, or none.
  /// Whether it has no time derivative. Step control then judges only the fields that it follows.
  bool is_algebraic = false;
  /// Whether it is the estimated error of another field. Its slopes and its convergence are not reported.
  bool is_estimate = false;
  /// Whether it is a formula in the others. Likewise, and its sampler has no slopes.
  bool is_derived = false;
  /// If it is the length of a vector in the plane: the fields that are its components. Those are `in_arrow`.
  Names arrow;
  bool is_in_arrow = false;
  /// Point sources at which the true solution is infinite.
  std::vector<Point> poles;
};

/// All fields of a problem share one region and canvas.
using Fields = std::vector<std::shared_ptr<const Field>>;

} // namespace galerkit
