// The option --vary.
#pragma once

#include <galerkit/base/text.h>

namespace galerkit::runner {

/// A key, and its value in each run.
struct Variation {
  std::string key;
  Names values;
};

/// Reads "KEY=A;B;C". A value that holds a semicolon goes in double quotes. Any other may be a range:
/// "A to B step S", "A to B factor F" or "A to B count N".
Variation parse_variation(const std::string &text);

} // namespace galerkit::runner
