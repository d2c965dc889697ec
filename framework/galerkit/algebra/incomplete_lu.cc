#include <galerkit/algebra/preconditioners.h>

#include <galerkit/base/parallel.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// The entry beside the diagonal stands apart, so that a solve can keep the value which it waits for in a
// register.
struct Triangle {
  std::vector<size_t> starts{0};
  std::vector<Index> columns;
  Vector values, beside_diagonal;

  void add(Index column, double value, bool is_beside) {
    if (is_beside)
      return void(beside_diagonal.back() = value);
    columns.push_back(column);
    values.push_back(value);
  }
  double times(size_t row, const double *x) const {
    return sparse_dot(values.data(), columns.data(), starts[row], starts[row + 1], x);
  }
};

// The fields of a node come together. Rows on the border to another rank lack what that rank's cells add
// beside the diagonal, which only weakens the approximation there.
class IncompleteLu {
public:
  explicit IncompleteLu(const BlockMatrix &matrix)
      : places(owned_by_position(matrix.layout)), x(places.size()), work(places.size()),
        is_in_row(places.size()) {
    const FieldLayout &layout = matrix.layout;
    constexpr Index ghost = std::numeric_limits<Index>::max();
    std::vector<Index> numbers(layout.size(), ghost), row;
    for (Index i = 0; i < places.size(); ++i)
      numbers[places[i]] = i;
    std::vector<Vector> diagonals;
    std::vector<const Sparsity *> patterns;
    for (size_t b = 0; b < layout.fields() * layout.fields(); ++b) {
      const size_t f = b / layout.fields(), g = b % layout.fields();
      patterns.push_back(matrix.block(f, g).empty() ? nullptr : &matrix.pattern(f, g));
      if (f == g)
        diagonals.push_back(matrix.diagonal(f));
    }
    for (Index i = 0; i < places.size(); ++i) {
      size_t f = 0;
      while (layout.offset(f + 1) <= places[i])
        ++f;
      const size_t node = places[i] - layout.offset(f);
      row.clear();
      for (size_t g = 0; g < layout.fields(); ++g)
        if (const Sparsity *entries = patterns[f * layout.fields() + g])
          for (size_t k = entries->row_starts[node]; k < entries->row_starts[node + 1]; ++k)
            if (const Index column = numbers[layout.offset(g) + entries->columns[k]]; column != ghost)
              work[row.emplace_back(column)] = matrix.block(f, g)[k];
      work[i] = diagonals[f][node];
      std::ranges::sort(row);
      eliminate(i, row);
    }
  }

  // The upper factor is stored with a diagonal of 1.
  void operator()(View values) {
    double last = 0;
    for (size_t i = 0; i < x.size(); ++i)
      x[i] = last = (values[places[i]] - lower.times(i, x.data())) - lower.beside_diagonal[i] * last;
    for (size_t i = x.size(); i-- > 0;)
      values[places[i]] = x[i] = last =
          (x[i] * inverse_pivots[i] - upper.times(i, x.data())) - upper.beside_diagonal[i] * last;
  }

private:
  void eliminate(Index i, const std::vector<Index> &row) {
    for (const Index column : row)
      is_in_row[column] = 1;
    for (Triangle *part : {&lower, &upper})
      part->beside_diagonal.push_back(0);
    for (const Index j : row) {
      if (j == i)
        inverse_pivots.push_back(1 / work[i]);
      if (j > i)
        upper.add(j, work[j] * inverse_pivots[i], j == i + 1);
      if (j >= i)
        continue;
      lower.add(j, work[j] * inverse_pivots[j], j + 1 == i);
      work[j + 1] -= is_in_row[j + 1] * work[j] * upper.beside_diagonal[j];
      for (size_t k = upper.starts[j]; k < upper.starts[j + 1]; ++k)
        work[upper.columns[k]] -= is_in_row[upper.columns[k]] * work[j] * upper.values[k];
    }
    for (Triangle *part : {&lower, &upper})
      part->starts.push_back(part->columns.size());
    for (const Index column : row)
      is_in_row[column] = 0;
  }

  std::vector<size_t> places;
  Triangle lower, upper;
  Vector inverse_pivots, x, work, is_in_row;
};

} // namespace

bool has_diagonal(const BlockMatrix &matrix) {
  bool lacks = false;
  for (size_t f = 0; f < matrix.fields(); ++f) {
    const Vector entries = matrix.diagonal(f);
    lacks = lacks || std::ranges::count(ConstView(entries).first(matrix.layout.space(f).owned), 0) > 0;
  }
  return !parallel::any(lacks);
}

bool has_mass(const BlockMatrix &matrix, double share) {
  double heavy = 0;
  for (size_t f = 0; f < matrix.fields(); ++f) {
    const Space &space = matrix.layout.space(f);
    Vector sums(space.size());
    matrix.add_product(f, f, 1, Vector(space.size(), 1), sums);
    space.collect(sums);
    const Vector entries = matrix.diagonal(f);
    for (size_t node = 0; node < space.owned; ++node)
      heavy += std::abs(sums[node]) >= share * std::abs(entries[node]) ? 1 : 0;
  }
  return parallel::sum(heavy) > 0.4 * to_real(matrix.layout.unknowns());
}

LinearMap incomplete_lu(const BlockMatrix &matrix) {
  if (!has_diagonal(matrix))
    return {};
  return [factors = std::make_shared<IncompleteLu>(matrix)](View values) { (*factors)(values); };
}

} // namespace galerkit
