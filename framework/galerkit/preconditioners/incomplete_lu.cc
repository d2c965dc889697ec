// Two or three fields on one space are eliminated a node at a time, with a small matrix for each entry. In
// all other systems each unknown is a site of its own.
#include <galerkit/preconditioners/preconditioners.h>

#include <galerkit/base/parallel.h>
#include <galerkit/base/threads.h>

#include <deal.II/base/tensor.h>

#include <algorithm>
#include <bit>
#include <cmath>

namespace galerkit {
namespace {

// The entry beside the diagonal stands apart,
// so that a solve can keep the value which it waits for in a register.
template <int n> struct Triangle {
  using Block = dealii::Tensor<2, n>;
  using Values = dealii::Tensor<1, n>;
  using Stored = dealii::Tensor<2, n, float>; // A large solve is bound by reading these.

  void reserve(size_t rows, size_t entries) {
    starts.reserve(rows + 1);
    beside_diagonal.reserve(rows);
    columns.reserve(entries);
    blocks.reserve(entries);
  }
  void add(Index column, const Block &exact, bool is_beside) {
    constexpr double near_underflow = 1e-37; // In single precision.
    Stored block;
    for (int k = 0; k < n * n; ++k) // Subnormal numbers are very slow.
      block[k / n][k % n] =
          std::abs(exact[k / n][k % n]) < near_underflow ? 0 : static_cast<float>(exact[k / n][k % n]);
    if (is_beside)
      return void(beside_diagonal.back() = block);
    columns.push_back(column);
    blocks.push_back(block);
  }
  // In two chains that do not wait for each other.
  Values times(size_t row, const Values *x) const {
    Values even, odd;
    size_t k = starts[row];
    for (; k + 1 < starts[row + 1]; k += 2) {
      even += blocks[k] * x[columns[k]];
      odd += blocks[k + 1] * x[columns[k + 1]];
    }
    if (k < starts[row + 1])
      even += blocks[k] * x[columns[k]];
    return even + odd;
  }

  std::vector<size_t> starts{0};
  std::vector<Index> columns;
  std::vector<Stored> blocks, beside_diagonal;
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
template <int n> class IncompleteLu : Ordering {
  using Block = dealii::Tensor<2, n>;
  using Values = dealii::Tensor<1, n>;

public:
  /// `sites` has an entry wherever two sites are coupled.
  IncompleteLu(const BlockMatrix &matrix, const BlockMatrix &sites)
      : Ordering(sites), layout(matrix.layout), stride(sites.layout.size()), numbers(stride),
        slot_of(places.size() + 1), x(places.size()) {
    for (Index i = 0; i < places.size(); ++i)
      numbers[places[i]] = i;
    size_t entries = 0;
    for (size_t b = 0; b < sites.fields() * sites.fields(); ++b) {
      const size_t f = b / sites.fields(), g = b % sites.fields();
      patterns.push_back(sites.block(f, g).empty() ? nullptr : &sites.pattern(f, g));
      entries += sites.block(f, g).size();
    }
    lower.reserve(places.size(), entries / 2);
    upper.reserve(places.size(), entries / 2);
    inverse_pivots.reserve(places.size());
    Vector diagonal(layout.size());
    for (Index i = 0; i < places.size(); ++i) {
      read_row(matrix, i);
      for (int k = 0; k < n; ++k) {
        double &entry = row[diagonal_slot][k][k];
        diagonal[places[i] + k * stride] = std::abs(entry);
        if (entry == 0) // The ghost of a fixed node, which has no share.
          entry = 1;
      }
      (this->*may_throw(&IncompleteLu::eliminate))(i);
    }
    Vector whole = diagonal;
    sum_over_ranks(whole);
    for (size_t i = first_on_border; i < places.size(); ++i)
      for (size_t place = places[i]; place < layout.size(); place += stride)
        shares.emplace_back(place, diagonal[place] / whole[place]);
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
  Values at_site(ConstView values, size_t i) const {
    Values result;
    for (int k = 0; k < n; ++k)
      result[k] = values[places[i] + k * stride];
    return result;
  }

  void set_site(View values, size_t i, const Values &given) const {
    for (int k = 0; k < n; ++k)
      values[places[i] + k * stride] = given[k];
  }

  void sum_over_ranks(View values) const {
    layout.collect(values);
    layout.distribute(values);
  }

  void clear_all_but_owned(View values) const {
    for (size_t f = 0; f < layout.fields(); ++f)
      std::ranges::fill(layout.field(values, f).subspan(layout.space(f).owned), 0);
  }

  void solve_border(View values) {
    const auto take_shares = [&] {
      for (const auto &[place, share] : shares)
        values[place] *= share;
    };
    clear_all_but_owned(values);
    for (size_t i = first_on_border; i < x.size(); ++i)
      set_site(values, i, at_site(values, i) - to_border.times(i - first_on_border, x.data()));
    sum_over_ranks(values);
    take_shares();
    solve_lower(values, first_on_border, x.size());
    clear_all_but_owned(values);
    solve_upper(values, first_on_border, x.size());
    take_shares();
    sum_over_ranks(values);
    for (size_t i = first_on_border; i < x.size(); ++i)
      x[i] = at_site(values, i);
    clear_all_but_owned(values);
  }

  GALERKIT_VECTORIZED void solve_lower(ConstView values, size_t first, size_t end) {
    Values last;
    for (size_t i = first; i < end; ++i)
      x[i] = last = (at_site(values, i) - lower.times(i, x.data())) - lower.beside_diagonal[i] * last;
  }

  // The upper factor is stored with a diagonal of 1.
  GALERKIT_VECTORIZED void solve_upper(View values, size_t first, size_t end) {
    Values last;
    for (size_t i = end; i-- > first;) {
      x[i] = last = (inverse_pivots[i] * x[i] - upper.times(i, x.data())) - upper.beside_diagonal[i] * last;
      set_site(values, i, last);
    }
  }

  // Whether a solve starts or ends between this row and the next.
  bool ends_group(size_t i) const { return i + 1 == first_on_border || i + 1 == strip_starts.back(); }

  void read_row(const BlockMatrix &matrix, Index i) {
    const size_t site_fields = layout.fields() / n;
    size_t f = 0;
    while (layout.offset(f + 1) <= places[i])
      ++f;
    const size_t node = places[i] - layout.offset(f);
    columns.assign(1, i);
    row.assign(diagonal_slot + 1, Block());
    slot_of[i] = diagonal_slot;
    for (size_t g = 0; g < site_fields; ++g)
      if (const Sparsity *entries = patterns[f * site_fields + g])
        for (size_t k = entries->row_starts[node]; k < entries->row_starts[node + 1]; ++k) {
          const Index column = numbers[layout.offset(g) + entries->columns[k]];
          if (column != i) {
            slot_of[columns.emplace_back(column)] = static_cast<Index>(row.size());
            row.emplace_back();
          }
          for (int b = 0; b < n * n; ++b)
            if (const Vector &values = matrix.block(f + b / n, g + b % n); !values.empty())
              row[slot_of[column]][b / n][b % n] = values[k];
        }
    std::ranges::sort(columns);
  }

  GALERKIT_VECTORIZED void eliminate(Index i) {
    for (Triangle<n> *part : {&lower, &upper})
      part->beside_diagonal.emplace_back();
    for (const Index j : columns) {
      const Block entry = row[slot_of[j]];
      if (j == i)
        inverse_pivots.push_back(dealii::invert(entry));
      if (j > i)
        upper.add(j, inverse_pivots[i] * entry, j == i + 1 && !ends_group(i));
      if (j >= i)
        continue;
      (j < first_on_border && i >= first_on_border ? to_border : lower)
          .add(j, entry * inverse_pivots[j], j + 1 == i && !ends_group(j));
      row[slot_of[j + 1]] -= entry * upper.beside_diagonal[j];
      for (size_t k = upper.starts[j]; k < upper.starts[j + 1]; ++k)
        row[slot_of[upper.columns[k]]] -= entry * upper.blocks[k];
    }
    for (Triangle<n> *part : {&lower, &upper})
      part->starts.push_back(part->columns.size());
    if (i >= first_on_border)
      to_border.starts.push_back(to_border.columns.size());
    for (const Index column : columns)
      slot_of[column] = dropped_slot;
  }

  const FieldLayout &layout;
  size_t stride; // Between the unknowns of a site.

  // The row in hand. Fill outside the pattern goes to a slot that is never read, which saves a branch.
  static constexpr Index dropped_slot = 0, diagonal_slot = 1;
  std::vector<const Sparsity *> patterns;
  std::vector<Index> numbers, columns, slot_of;
  std::vector<Block> row;

  Triangle<n> lower, upper;
  Triangle<n> to_border; // The entries of the lower factor from the interior to the border.
  std::vector<Block> inverse_pivots;
  std::vector<std::pair<size_t, double>> shares; // With the places of the border's unknowns.
  std::vector<Values> x;
};

template <int n> LinearMap factors_of(const BlockMatrix &matrix, const BlockMatrix &sites) {
  return [factors = std::make_shared<IncompleteLu<n>>(matrix, sites)](View values) { (*factors)(values); };
}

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
  constexpr double enough_rows = 0.4; // Below a half, so that one field of two suffices.
  return parallel::sum(heavy) > enough_rows * to_real(matrix.layout.unknowns());
}

LinearMap incomplete_lu(const BlockMatrix &matrix) {
  if (!has_diagonal(matrix))
    return {};
  if (matrix.fields() == 1 || matrix.fields() > 3 || !matrix.layout.has_one_space())
    return factors_of<1>(matrix, matrix);
  BlockMatrix nodes = matrix.of_field(0);
  nodes.filled_block(0, 0);
  return (matrix.fields() == 2 ? factors_of<2> : factors_of<3>)(matrix, nodes);
}

} // namespace galerkit
