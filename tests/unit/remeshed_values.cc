#include "support.h"

#include <galerkit/adapt/remeshed_values.h>

namespace galerkit {
namespace {

// Random values on a mesh that is halved and joined at random, against a search for each node by its place.
void expect_same_as_by_place(const Box &box, Element family, const std::vector<size_t> &degrees) {
  Dice dice;
  const auto mesh = std::make_shared<Mesh>(box);
  size_t joinings = 0;
  for (int pass = 0; pass < 8; ++pass) {
    const FieldLayout from(mesh, family, degrees);
    Vector values = dice.reals(from.size());
    from.distribute(values);
    std::vector<int> marks(from.space(0).cell_count());
    for (int &mark : marks)
      mark = pass < 4 ? (dice.below(3) == 0 ? 1 : -1) : (dice.below(10) == 0 ? 0 : -1);
    mesh->adapt(marks);
    const FieldLayout to(mesh, family, degrees);
    joinings += to.size() < from.size() ? 1 : 0;
    Vector errors = remeshed_values(from, values, to);
    const double size = max_norm(errors);
    add_scaled(errors, -1, transferred(from, values, to));
    EXPECT_LT(max_norm(errors), 1e-11 * size) << "in pass " << pass;
  }
  EXPECT_GT(joinings, 0U);
}

TEST(RemeshedValues, AgreeWithASearchOnALine) {
  const Vector vertices{-1, 0, 0.3, 1, 2.5, 3};
  expect_same_as_by_place({{vertices, {}}}, Element::lagrange, {1, 4});
  expect_same_as_by_place({{vertices, {}}, {true, false}}, Element::lagrange, {2});
  expect_same_as_by_place({{vertices, {}}, {true, false}}, Element::hermite, {3, 5});
}

TEST(RemeshedValues, AgreeWithASearchAcrossHangingNodesAndPeriodicSides) {
  const std::array vertices{Vector{0, 1, 1.5, 3}, Vector{0, 0.4, 1}};
  expect_same_as_by_place({vertices}, Element::lagrange, {3, 1, 3});
  expect_same_as_by_place({vertices, {true, false}}, Element::lagrange, {2, 1});
}

TEST(RemeshedValues, StayAsTheyAreIfNoCellChanged) {
  const auto mesh = std::make_shared<Mesh>(Box{{Vector{0, 1, 2}, {}}});
  mesh->adapt({1, 0});
  const FieldLayout layout(mesh, Element::lagrange, {3});
  const Vector values = Dice().reals(layout.size());
  mesh->adapt({0, 0, 0});
  EXPECT_EQ(remeshed_values(layout, values, layout), values);
}

TEST(RemeshedValues, ReachACornerThatIsHalvedFortyTimes) {
  const auto mesh = std::make_shared<Mesh>(Box{{Vector{0, 1}, {}}});
  for (int pass = 0; pass < 40; ++pass) {
    const FieldLayout from(mesh, Element::lagrange, {1});
    std::vector<int> marks(from.space(0).cell_count());
    marks[0] = 1;
    mesh->adapt(marks);
    const FieldLayout to(mesh, Element::lagrange, {1});
    EXPECT_EQ(remeshed_values(from, from.space(0).nodes.x, to), to.space(0).nodes.x);
  }
}

} // namespace
} // namespace galerkit
