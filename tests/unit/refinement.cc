#include <galerkit/mesh/mesh.h>

#include <gtest/gtest.h>

#include <algorithm>

namespace galerkit {
namespace {

TEST(Refinement, LevelsDifferByOneAtMostAcrossAPeriodicSide) {
  Box box;
  box.vertices = {Vector{0, 1, 2, 3, 4, 5}, Vector{0, 1}};
  box.periodic = {true, false};
  Mesh ring(box, 0);
  for (int pass = 0; pass < 4; ++pass) {
    std::vector<int> marks(ring.halvings().size());
    marks[0] = 1;
    ring.adapt(marks, 0);
  }
  // The first cell has been halved four times. Its neighbour across the side is in the later half of the
  // cells.
  const auto halvings = ring.halvings();
  EXPECT_EQ(halvings[0], 4U);
  EXPECT_EQ(std::ranges::max(std::span(halvings).last(halvings.size() / 2)), 3U);
}

} // namespace
} // namespace galerkit
