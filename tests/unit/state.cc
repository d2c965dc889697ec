#include "support.h"

#include <galerkit/plugin/state.h>

namespace galerkit {
namespace {

using Extent = State::Extent;

TEST(State, AnExtentCoversTheNamesBelowItUnlessItIsNodal) {
  State state;
  state.declare("solver", Extent::local);
  state.declare("gauge", Extent::shared);
  state.declare("u", Extent::nodal);
  EXPECT_EQ(state.extent_of("solver"), Extent::local);
  EXPECT_EQ(state.extent_of("solver.0.size"), Extent::local);
  EXPECT_EQ(state.extent_of("gauge.peak"), Extent::shared);
  EXPECT_EQ(state.extent_of("u"), Extent::nodal);
  for (const char *name : {"u.0", "solvers", "solve", "other.solver"})
    EXPECT_EQ(state.extent_of(name), Extent::unstated) << name;
}

TEST(State, LocalGoesFirstAndOtherwiseTheNearestDeclaration) {
  State state;
  state.declare("cache", Extent::local);
  state.declare("cache.u", Extent::nodal);
  state.declare("run", Extent::shared);
  state.declare("run.recent", Extent::local);
  state.declare("run.u", Extent::nodal);
  EXPECT_EQ(state.extent_of("cache.u"), Extent::local);
  EXPECT_EQ(state.extent_of("run.recent.3"), Extent::local);
  EXPECT_EQ(state.extent_of("run.u"), Extent::nodal);
}

TEST(State, ADeclarationTakesThePrefixOfItsPart) {
  State state;
  state.within("first.", [&] { state.declare("u", Extent::nodal); });
  state.declare("v", Extent::shared);
  EXPECT_EQ(state.extent_of("first.u"), Extent::nodal);
  EXPECT_EQ(state.extent_of("u"), Extent::unstated);
  EXPECT_EQ(state.extent_of("v"), Extent::shared);
}

TEST(State, GivesBackWhatWasSavedAndLeavesTheRestAlone) {
  const std::vector<Vector> saved{{1, 2}, {}, {3}};
  std::vector<Vector> list = saved;
  State state;
  state("list", list);
  state.direction = State::Direction::restore;
  list = {{9}};
  double added_later = 7;
  state("list", list);
  state("added_later", added_later);
  EXPECT_EQ(list, saved);
  EXPECT_EQ(added_later, 7);
}

} // namespace
} // namespace galerkit
