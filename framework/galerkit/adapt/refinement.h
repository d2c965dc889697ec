// Adaptive meshes: the keys, and the refinement of a stationary problem.
#pragma once

#include <galerkit/plugin/parameters.h>
#include <galerkit/space/field_layout.h>

namespace galerkit {

struct Adaptivity {
  /// Each leaves the key to a plugin that has declared it already.
  void declare_cycles(Parameters &parameters);
  void declare_levels(Parameters &parameters);
  /// Refuses the keys that have no effect, or that the mesh cannot honour.
  void check(Parameters &parameters, const Mesh &mesh, bool in_time) const;

  size_t cycles = 0, levels = 0;
  double share = 0;
};

/// The summed squares of Kelly's indicator for some fields, each divided by its scale. Zeros if they are
/// all round-off.
Vector squared_indicators(const FieldLayout &layout, ConstView values, const std::vector<size_t> &fields,
                          const Vector &scales);
/// The largest less the least value of each, on all ranks, or 0 if that is round-off.
Vector ranges_of(const FieldLayout &layout, ConstView values, const std::vector<size_t> &fields);

/// Refines the cells with the largest indicators, as few as carry `share` of their sum (Doerfler's rule).
/// False if the indicators show no error, and the mesh is left as it is.
bool refine(Mesh &mesh, ConstView indicators, double share);
/// The same, and gives the space on the new mesh. The old space is void afterwards.
std::shared_ptr<const Space> refined(const Space &space, ConstView indicators, double share);

} // namespace galerkit
