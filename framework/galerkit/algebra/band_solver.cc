#include <galerkit/algebra/band_matrix.h>
#include <galerkit/algebra/linear_solver.h>

#include <algorithm>
#include <numeric>

namespace galerkit {
namespace {

class BandSolver final : public LinearSolver {
public:
  void factor(BlockMatrix matrix) override {
    if (place.empty())
      order_unknowns(matrix);
    const size_t n = matrix.space.size();
    size_t width = 0;
    matrix.for_each([&](size_t f, size_t g, Index row, Index column, double) {
      const auto [low, high] = std::minmax(place[f * n + row], place[g * n + column]);
      width = std::max(width, high - low);
    });
    band = BandMatrix(place.size(), width);
    matrix.for_each([&](size_t f, size_t g, Index row, Index column, double value) {
      band(place[f * n + row], place[g * n + column]) = value;
    });
    band.factor();
  }

  void solve(View values) override {
    ordered.resize(place.size());
    for (size_t i = 0; i < place.size(); ++i)
      ordered[place[i]] = values[i];
    band.solve(ordered);
    for (size_t i = 0; i < place.size(); ++i)
      values[i] = ordered[place[i]];
  }

private:
  void order_unknowns(const BlockMatrix &matrix) {
    const Space &space = matrix.space;
    const size_t n = space.size();
    std::vector<size_t> by_x(n);
    std::iota(by_x.begin(), by_x.end(), 0);
    std::ranges::stable_sort(by_x, {}, [&](size_t node) { return space.nodes.x[node]; });
    place.resize(n * matrix.fields);
    for (size_t i = 0; i < n; ++i)
      for (size_t f = 0; f < matrix.fields; ++f)
        place[f * n + by_x[i]] = (space.mesh->periodic[0] ? folded_position(i, n) : i) * matrix.fields + f;
  }

  std::vector<size_t> place;
  BandMatrix band;
  Vector ordered;
};

} // namespace

std::unique_ptr<LinearSolver> band_solver() { return std::make_unique<BandSolver>(); }

} // namespace galerkit
