// The frames in the folder of a run, as functions of position.
#pragma once

#include <galerkit/data/stored_frame.h>
#include <galerkit/formula/lookup.h>

#include <filesystem>

namespace galerkit {

/// One frame with all its fields. Every member throws an InputError for a file that cannot be read.
class StoredFields {
public:
  /// `time` is one of stored_times(). The errors from an exact solution are left out if `has_errors`.
  StoredFields(const std::filesystem::path &folder, double time, bool has_errors);

  /// One for each name. Not a number outside the domain.
  Vector at(const Point &place) const;

  Names names;
  Region region;

private:
  // A modulus is no polynomial, so it comes from its parts.
  std::vector<std::vector<std::shared_ptr<const Lookup>>> parts;
};

} // namespace galerkit
