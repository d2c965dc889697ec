#include "support.h"

#include <galerkit/cells/point_locator.h>

#include <cmath>

namespace galerkit {
namespace {

// Unit squares, row by row.
std::vector<CellMap> unit_squares(size_t columns, size_t rows) {
  std::vector<CellMap> maps;
  for (size_t j = 0; j < rows; ++j)
    for (size_t i = 0; i < columns; ++i) {
      const double x = to_real(i), y = to_real(j);
      maps.push_back({{{{x, y}, {x + 1, y}, {x, y + 1}, {x + 1, y + 1}}}});
    }
  return maps;
}

std::vector<size_t> cells_of(const std::vector<Location> &found) {
  std::vector<size_t> cells(found.size());
  std::ranges::transform(found, cells.begin(), &Location::cell);
  return cells;
}

TEST(PointLocator, BothSearchesFindTheCellThatRoundingDownGives) {
  const auto maps = unit_squares(13, 7);
  const MappedCells cells(maps, false);
  const PointLocator locator(cells);
  Dice dice;
  Points points;
  for (int k = 0; k < 500; ++k)
    points.add({dice.real(-1, 14), dice.real(-1, 8)});
  std::vector<std::vector<Location>> together(points.size());
  locate_all(cells, points, [&](size_t point, const Location &at) { together[point].push_back(at); });
  for (size_t k = 0; k < points.size(); ++k) {
    const auto [x, y] = points[k];
    std::vector<size_t> expected;
    if (x > 0 && x < 13 && y > 0 && y < 7)
      expected = {static_cast<size_t>(13 * std::floor(y) + std::floor(x))};
    EXPECT_EQ(cells_of(together[k]), expected);
    EXPECT_EQ(cells_of(locator.all_at(points[k])), expected);
    EXPECT_EQ(locator.nearest_to(points[k]).has_value(), !expected.empty());
  }
}

TEST(PointLocator, AVertexBelongsToAllItsCellsDespiteRoundOff) {
  const auto maps = unit_squares(3, 3);
  const MappedCells cells(maps, false);
  const PointLocator locator(cells);
  EXPECT_EQ(cells_of(locator.all_at({1 + 1e-12, 2})), (std::vector<size_t>{3, 4, 6, 7}));
  EXPECT_EQ(cells_of(locator.all_at({1 + 1e-6, 2})), (std::vector<size_t>{4, 7}));
  EXPECT_EQ(locator.nearest_to({1 + 1e-10, 0.5}).value_or(Location{}).cell, 1U);
}

TEST(PointLocator, ACurvedTriangleHoldsItsBulgeAndNoMore) {
  std::vector maps{CellMap::through(std::vector<Point>{{0, 0}, {1, 0}, {0, 1}})};
  // The lower side becomes the parabola y = x (x - 1) / 2.
  maps[0].bend_to([](const Point &p) { return Point{p[0], p[1] - p[0] * (1 - p[0] - p[1]) / 2}; });
  const MappedCells cells(maps, true);
  const PointLocator locator(cells);
  EXPECT_EQ(locator.all_at({0.5, -0.124}).size(), 1U);
  EXPECT_TRUE(locator.all_at({0.5, -0.126}).empty());
  EXPECT_TRUE(locator.all_at({0.6, 0.6}).empty());
}

} // namespace
} // namespace galerkit
