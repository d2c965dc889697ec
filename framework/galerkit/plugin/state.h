// The whole state of an advancing problem, as named arrays. One function both hands it over and takes
// it back, so the two cannot drift apart:
//
//   void exchange(State &state) override { state("u", u); }
#pragma once

#include <galerkit/base/numerics.h>

#include <functional>
#include <map>

namespace galerkit {

class State {
public:
  enum class Direction { save, restore };
  /// What becomes of an array when a run resumes on another number of ranks.
  enum class Extent {
    unstated, ///< A short array counts as shared. A long one keeps the run from resuming there.
    shared,   ///< It is the same on every rank.
    nodal,    ///< It is a vector of all unknowns, and is carried over cell by cell.
    local     ///< It is dropped, since it only speeds up the next step or describes this rank's cells.
  };

  /// On restoring, a name that was never saved leaves its member alone. That is how a later release
  /// adds to its state and still reads earlier checkpoints.
  void operator()(const std::string &name, Vector &values);
  void operator()(const std::string &name, double &value);
  void operator()(const std::string &name, size_t &count);
  void operator()(const std::string &name, std::vector<Vector> &list);

  /// Puts a prefix before all names that `work` uses, for a part that occurs twice.
  void within(const std::string &part, const std::function<void()> &work);

  /// States the extent of an array. Unless it is nodal, this holds for all that are called NAME.MORE too.
  void declare(const std::string &name, Extent extent) { extents[prefix + name] = extent; }
  /// Local goes before the others.
  Extent extent_of(const std::string &name) const;

  bool restoring() const { return direction == Direction::restore; }

  Direction direction = Direction::save;
  std::map<std::string, Vector> arrays;
  std::string prefix{};
  std::map<std::string, Extent> extents{};
};

/// For a problem that finds none of its own arrays on restoring.
[[noreturn]] void refuse_checkpoint_of_another_method();

/// Shows a visitor the state of each rank of a checkpoint in turn, on all ranks.
using StoredParts = std::function<void(const std::function<void(const State &)> &)>;

} // namespace galerkit
