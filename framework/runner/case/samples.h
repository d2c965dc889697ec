// Solutions on different meshes are compared at the same scattered points.
#pragma once

#include <galerkit/plugin/field.h>

namespace galerkit::runner {

/// Each point costs a search for its cell in every run.
Points sample_points(const Region &region, size_t count = 8000);
/// One component after the other. Not a number outside the domain.
std::vector<Sample> samples_at(const Field &field, const Points &points);
/// Their values alone.
Vector sampled(const Field &field, const Points &points);

} // namespace galerkit::runner
