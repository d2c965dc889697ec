// The key Accuracy: refines a case until its estimates meet that, or cannot.
#pragma once

#include "accuracy/estimate.h"
#include "commands.h"

namespace galerkit::runner {

/// A case that is ready to run.
struct Choice {
  std::unique_ptr<Case> chosen;
  std::optional<Estimates> estimates{}; ///< If they are known already.
};

/// The case of the recipe, or with Accuracy the one that meets it best, with a warning if that does not.
/// `before_solving` gets the case as it was given, and may refuse it.
Choice choose_case(const Recipe &recipe, const Options &options, const Case::FolderOf &resumed,
                   const std::function<void(const Case &)> &before_solving);

} // namespace galerkit::runner
