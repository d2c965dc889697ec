#include <galerkit/algebra/preconditioners.h>

#include <galerkit/base/parallel.h>
#include <galerkit/base/threads.h>

#include <algorithm>
#include <bit>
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

// The order of elimination, in which the fields of a node come together. First come strips that share no
// entry, so that threads can solve them side by side. Then come the lines between them, and last the border
// to other ranks.
struct Ordering {
  explicit Ordering(const BlockMatrix &matrix) : places(owned_by_position(matrix.layout)) {
    constexpr size_t least_per_strip = 16'000;
    const FieldLayout &layout = matrix.layout;
    const size_t strips = std::bit_floor(std::max<size_t>(places.size() / least_per_strip, 1)),
                 border = strips + 1;
    std::vector<size_t> strip_of(layout.size(), border);
    for (size_t i = 0; i < places.size(); ++i)
      strip_of[places[i]] = i * strips / places.size();
    Vector other_ranks(layout.size());
    for (size_t f = 0; f < layout.fields(); ++f)
      for (size_t node = layout.space(f).owned; node < layout.space(f).owned_and_ghosts; ++node)
        other_ranks[places.emplace_back(layout.offset(f) + node)] = 1;
    layout.collect(other_ranks);
    for (const size_t place : places)
      strip_of[place] = other_ranks[place] > 0 ? border : strip_of[place];

    std::vector<size_t> groups = strip_of;
    if (strips > 1)
      matrix.for_each([&](size_t row, size_t column, double) {
        if (strip_of[row] != strip_of[column] && std::max(strip_of[row], strip_of[column]) != border)
          groups[strip_of[row] < strip_of[column] ? row : column] = strips;
      });
    const auto group = [&](size_t place) { return groups[place]; };
    std::ranges::stable_sort(places, {}, group);
    for (size_t k = 0; k <= strips; ++k)
      strip_starts.push_back(std::ranges::lower_bound(places, k, {}, group) - places.begin());
    first_on_border = std::ranges::lower_bound(places, border, {}, group) - places.begin();
  }

  std::vector<size_t> places;       // In a vector, of the owned unknowns and the ghosts.
  std::vector<size_t> strip_starts; // The last is that of the lines.
  size_t first_on_border;
};

// Each rank factors the matrix of its own cells. On the border, that leaves a part S of the whole Schur
// complement, whose inverse is taken as the sum of D S^-1 D over the ranks, where D is the rank's share of
// the diagonal (the Neumann-Neumann method). So more ranks need hardly more iterations.
class IncompleteLu : Ordering {
public:
  explicit IncompleteLu(const BlockMatrix &matrix)
      : Ordering(matrix), layout(matrix.layout), x(places.size()), work(places.size()),
        is_in_row(places.size()) {
    std::vector<Index> numbers(layout.size()), row;
    for (Index i = 0; i < places.size(); ++i)
      numbers[places[i]] = i;
    std::vector<const Sparsity *> patterns;
    for (size_t f = 0; f < layout.fields(); ++f)
      for (size_t g = 0; g < layout.fields(); ++g)
        patterns.push_back(matrix.block(f, g).empty() ? nullptr : &matrix.pattern(f, g));
    Vector diagonal(layout.size());
    for (Index i = 0; i < places.size(); ++i) {
      size_t f = 0;
      while (layout.offset(f + 1) <= places[i])
        ++f;
      const size_t node = places[i] - layout.offset(f);
      row.assign(1, i);
      work[i] = 0;
      for (size_t g = 0; g < layout.fields(); ++g)
        if (const Sparsity *entries = patterns[f * layout.fields() + g])
          for (size_t k = entries->row_starts[node]; k < entries->row_starts[node + 1]; ++k) {
            const Index column = numbers[layout.offset(g) + entries->columns[k]];
            work[column == i ? i : row.emplace_back(column)] = matrix.block(f, g)[k];
          }
      diagonal[places[i]] = std::abs(work[i]);
      if (work[i] == 0) // The ghost of a fixed node, which has no share.
        work[i] = 1;
      std::ranges::sort(row);
      eliminate(i, row);
    }
    Vector whole = diagonal;
    sum_over_ranks(whole);
    for (size_t i = first_on_border; i < places.size(); ++i)
      shares.push_back(diagonal[places[i]] / whole[places[i]]);
  }

  void operator()(View values) {
    const size_t strips = strip_starts.size() - 1;
    for_each_part(strips, [&](size_t k) { solve_lower(values, strip_starts[k], strip_starts[k + 1]); });
    solve_lower(values, strip_starts.back(), first_on_border);
    if (parallel::size() > 1)
      solve_border(values);
    solve_upper(values, strip_starts.back(), first_on_border);
    for_each_part(strips, [&](size_t k) { solve_upper(values, strip_starts[k], strip_starts[k + 1]); });
  }

private:
  void sum_over_ranks(View values) const {
    layout.collect(values);
    layout.distribute(values);
  }

  void clear_all_but_owned(View values) const {
    for (size_t f = 0; f < layout.fields(); ++f)
      std::ranges::fill(layout.field(values, f).subspan(layout.space(f).owned), 0);
  }

  void solve_border(View values) {
    const auto border = std::span(places).subspan(first_on_border);
    clear_all_but_owned(values);
    for (size_t k = 0; k < border.size(); ++k)
      values[border[k]] -= to_border.times(k, x.data());
    sum_over_ranks(values);
    for (size_t k = 0; k < border.size(); ++k)
      values[border[k]] *= shares[k];
    solve_lower(values, first_on_border, x.size());
    clear_all_but_owned(values);
    solve_upper(values, first_on_border, x.size());
    for (size_t k = 0; k < border.size(); ++k)
      values[border[k]] *= shares[k];
    sum_over_ranks(values);
    for (size_t k = 0; k < border.size(); ++k)
      x[first_on_border + k] = values[border[k]];
    clear_all_but_owned(values);
  }

  void solve_lower(ConstView values, size_t first, size_t end) {
    double last = 0;
    for (size_t i = first; i < end; ++i)
      x[i] = last = (values[places[i]] - lower.times(i, x.data())) - lower.beside_diagonal[i] * last;
  }

  // The upper factor is stored with a diagonal of 1.
  void solve_upper(View values, size_t first, size_t end) {
    double last = 0;
    for (size_t i = end; i-- > first;)
      values[places[i]] = x[i] = last =
          (x[i] * inverse_pivots[i] - upper.times(i, x.data())) - upper.beside_diagonal[i] * last;
  }

  // Whether a solve starts or ends between this row and the next.
  bool ends_group(size_t row) const { return row + 1 == first_on_border || row + 1 == strip_starts.back(); }

  void eliminate(Index i, const std::vector<Index> &row) {
    for (const Index column : row)
      is_in_row[column] = 1;
    for (Triangle *part : {&lower, &upper})
      part->beside_diagonal.push_back(0);
    for (const Index j : row) {
      if (j == i)
        inverse_pivots.push_back(1 / work[i]);
      if (j > i)
        upper.add(j, work[j] * inverse_pivots[i], j == i + 1 && !ends_group(i));
      if (j >= i)
        continue;
      (j < first_on_border && i >= first_on_border ? to_border : lower)
          .add(j, work[j] * inverse_pivots[j], j + 1 == i && !ends_group(j));
      work[j + 1] -= is_in_row[j + 1] * work[j] * upper.beside_diagonal[j];
      for (size_t k = upper.starts[j]; k < upper.starts[j + 1]; ++k)
        work[upper.columns[k]] -= is_in_row[upper.columns[k]] * work[j] * upper.values[k];
    }
    for (Triangle *part : {&lower, &upper})
      part->starts.push_back(part->columns.size());
    if (i >= first_on_border)
      to_border.starts.push_back(to_border.columns.size());
    for (const Index column : row)
      is_in_row[column] = 0;
  }

  const FieldLayout &layout;
  Triangle lower, upper;
  Triangle to_border; // The entries of the lower factor from the interior to the border.
  Vector shares, inverse_pivots, x, work, is_in_row;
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
