// A field that is one polynomial on an interval, and the keys that describe it.
#pragma once

#include <galerkit/plugin/parameters.h>
#include <galerkit/space/space.h>
#include <galerkit/spectral/lobatto_transform.h>
#include <galerkit/spectral/spectral_space.h>

namespace galerkit {

class SpectralSettings {
public:
  void declare(Parameters &parameters);
  SpectralSpace make_space(size_t order, SpectralSpace::End extra_condition) const;

private:
  std::vector<Point> domain;
  size_t degree = 0;
};

/// Warns that the degree is too low if a series of `what` has not decayed. Gives tail_of(series).
double warn_if_unresolved(ConstView series, const std::string &what);

class SpectralField final : public Field {
public:
  /// Refers to a Legendre series, and follows its changes.
  SpectralField(std::string field_name, const SpectralSpace &on_space, const LobattoTransform &used,
                const Vector &legendre_series, Formulas exact_parts);

  const Region &region() const override { return space.region; }
  const Points &nodes() const override { return lobatto_points; }
  Vector at_nodes(size_t /*component*/) const override { return transform.to_values(series); }
  const Canvas &canvas() const override { return drawing->canvas; }
  Vector on_canvas(size_t /*component*/) const override { return legendre.values(series, drawn_at); }
  Sampler sampler(const Points &points) const override;
  double error_l2(double time) const override;

private:
  const SpectralSpace &space;
  const LobattoTransform &transform;
  const Vector &series;
  Points lobatto_points;
  Vector drawn_at;
  std::unique_ptr<Space> drawing;
};

} // namespace galerkit
