#include <galerkit/direct/dissection.h>

#include <algorithm>
#include <bit>
#include <numeric>

namespace galerkit {
namespace {

class Bisection {
public:
  Bisection(const Space &of_space, size_t least_cut)
      : paths(of_space.cell_count()), space(of_space), fewest(least_cut), marks(space.size()) {
    for (const auto &map : space.cell_maps)
      centres.push_back(CellMap{map.corners}({0.25, 0.25}));
    std::vector<Index> cells(paths.size());
    std::iota(cells.begin(), cells.end(), 0);
    bisect(cells, 1ULL << 62U);
  }

  std::vector<std::uint64_t> paths; // Of each cell: a bit for each cut, which is 1 in the second half.

private:
  // Puts those before the median first, and gives their number. A row of a grid stays whole.
  size_t cut(std::span<Index> cells, size_t axis) const {
    const auto along = [&](Index cell) {
      return static_cast<float>(centres[cell][axis] - space.region().lower[axis]);
    };
    std::ranges::nth_element(cells, cells.begin() + std::ssize(cells) / 2, {}, along);
    const float median = along(cells[cells.size() / 2]);
    return std::partition(cells.begin(), cells.end(), [&](Index cell) { return along(cell) < median; }) -
           cells.begin();
  }

  // The nodes between the halves, and more if those are uneven.
  double cost_of_cut(std::span<Index> cells, size_t axis) {
    const size_t half = cut(cells, axis);
    const size_t in_first = ++stamp, counted = ++stamp;
    double shared = 1;
    for (size_t k = 0; k < cells.size(); ++k)
      for (const Index node : space.nodes_of(cells[k])) {
        shared += k >= half && marks[node] == in_first ? 1 : 0;
        marks[node] = k < half ? in_first : counted;
      }
    return half == 0 ? infinity : shared / to_real(half * (cells.size() - half));
  }

  void bisect(std::span<Index> cells, std::uint64_t bit) {
    if (cells.size() < fewest || bit == 0)
      return;
    const double across_x = cost_of_cut(cells, 0);
    const size_t half = std::max<size_t>(1, cut(cells, across_x <= cost_of_cut(cells, 1) ? 0 : 1));
    for (const Index cell : cells.subspan(half))
      paths[cell] |= bit;
    bisect(cells.first(half), bit >> 1U);
    bisect(cells.subspan(half), bit >> 1U);
  }

  const Space &space;
  size_t fewest; // Cells that are worth a cut.
  std::vector<Point> centres;
  std::vector<size_t> marks;
  size_t stamp = 0;
};

} // namespace

Dissection::Dissection(const FieldLayout &layout) : turns(layout.size()), parts(layout.size()) {
  constexpr size_t few_unknowns = 32; // Cutting so few saves less work than it adds.
  const size_t few_cells = few_unknowns * layout.space(0).cell_count() / layout.size();
  const std::vector<std::uint64_t> paths =
      Bisection(layout.space(0), std::max<size_t>(2, few_cells + 1)).paths;
  // A node belongs to the smallest part that holds all its cells, and a part comes after its two halves.
  // Within a part a pressure, which has the lower degree and no diagonal of its own, comes last.
  std::vector<std::tuple<std::uint64_t, std::uint64_t, std::ptrdiff_t, Index, size_t>> ranks;
  for (size_t f = 0; f < layout.fields(); ++f) {
    const Space &space = layout.space(f);
    std::vector<std::uint64_t> least(space.size(), ~0ULL), most(space.size());
    for (size_t cell = 0; cell < paths.size(); ++cell)
      for (const Index node : space.nodes_of(cell)) {
        least[node] = std::min(least[node], paths[cell]);
        most[node] = std::max(most[node], paths[cell]);
      }
    for (Index node = 0; node < space.size(); ++node) {
      const std::uint64_t below =
          least[node] > most[node] ? 0 : (1ULL << std::bit_width(least[node] ^ most[node])) - 1;
      ranks.emplace_back(most[node] | below, below, -static_cast<std::ptrdiff_t>(space.degree), node,
                         layout.offset(f) + node);
    }
  }
  std::ranges::stable_sort(ranks);
  const auto part_of = [&](size_t k) { return std::pair(std::get<0>(ranks[k]), std::get<1>(ranks[k])); };
  int part = 0;
  for (size_t k = 0; k < ranks.size(); ++k) {
    part += k > 0 && part_of(k) != part_of(k - 1) ? 1 : 0;
    turns[std::get<4>(ranks[k])] = static_cast<int>(k);
    parts[std::get<4>(ranks[k])] = part;
  }
}

} // namespace galerkit
