#include <galerkit/algebra/band_matrix.h>
#include <galerkit/algebra/linear_solver.h>

#include <algorithm>

namespace galerkit {
namespace {

class BandSolver final : public LinearSolver {
public:
  void factor(BlockMatrix matrix) override {
    if (place.size() != matrix.layout.size())
      order_unknowns(matrix.layout);
    size_t width = 0;
    matrix.for_each([&](size_t row, size_t column, double) {
      width = std::max({width, std::max(place[row], place[column]) - std::min(place[row], place[column])});
    });
    band = BandMatrix(place.size(), width);
    matrix.for_each(
        [&](size_t row, size_t column, double value) { band(place[row], place[column]) = value; });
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
  // From left to right. A ring is folded flat, so that neighbours stay close.
  void order_unknowns(const FieldLayout &layout) {
    const auto order = owned_by_position(layout);
    place.resize(order.size());
    for (size_t i = 0; i < order.size(); ++i)
      place[order[i]] = layout.space(0).mesh->periodic[0] ? folded_position(i, order.size()) : i;
  }

  std::vector<size_t> place;
  BandMatrix band;
  Vector ordered;
};

} // namespace

std::unique_ptr<LinearSolver> band_solver() { return std::make_unique<BandSolver>(); }

} // namespace galerkit
