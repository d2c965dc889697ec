#include <galerkit/direct/sparse_lu.h>

#include <galerkit/base/assertions.h>
#include <galerkit/base/errors.h>
#include <galerkit/base/parallel.h>
#include <galerkit/base/solvers_used.h>
#include <galerkit/direct/dissection.h>
#include <galerkit/direct/factors.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// The blocks of a real matrix, or of the two parts of a complex one.
struct Blocks {
  const Vector &real(size_t f, size_t g) const { return of_real.block(f, g); }
  const Vector &imaginary(size_t f, size_t g) const {
    static const Vector none;
    return of_imaginary == nullptr ? none : of_imaginary->block(first_imaginary + f, g);
  }
  FieldLayout::Spaces spaces() const {
    return {of_real.layout.spaces.begin(),
            of_real.layout.spaces.begin() + static_cast<std::ptrdiff_t>(fields)};
  }

  size_t fields;
  const BlockMatrix &of_real, *of_imaginary = nullptr;
  size_t first_imaginary = 0; // Its first row of blocks.
};

bool has_complex_tiles(const BlockMatrix &matrix) {
  const size_t n = matrix.fields() / 2;
  bool has_them = matrix.fields() % 2 == 0 && std::ranges::equal(std::span(matrix.layout.spaces).first(n),
                                                                 std::span(matrix.layout.spaces).last(n));
  for (size_t k = 0; k < n * n && has_them; ++k) {
    const size_t f = k / n, g = k % n;
    has_them = matrix.block(f, g) == matrix.block(n + f, n + g) &&
               std::ranges::equal(matrix.block(f, n + g), matrix.block(n + f, g), {}, std::negate());
  }
  return !parallel::any(!has_them);
}

// Pivoting would put off such a row again and again, and run out of memory before it found the matrix
// singular.
bool has_empty_row(const Triplets &matrix) {
  const size_t parts = matrix.is_complex ? 2 : 1;
  Vector sizes(matrix.size);
  for (size_t k = 0; k < matrix.rows.size(); ++k)
    sizes[matrix.rows[k]] +=
        std::abs(matrix.values[parts * k]) + std::abs(matrix.values[parts * k + parts - 1]);
  parallel::sum(sizes);
  return std::ranges::count(sizes, 0.0) > 0;
}

// Powers of 2 for the rows and for the columns of each field, with which each row and column of blocks has a
// largest entry near 1 (Ruiz's iteration). The choice of pivots then does not depend on the units.
std::array<Vector, 2> balancing_factors(const Blocks &matrix) {
  const size_t n = matrix.fields;
  constexpr int passes = 12;
  Vector sizes(n * n);
  for (size_t k = 0; k < n * n; ++k)
    sizes[k] = parallel::max(
        std::max(max_norm(matrix.real(k / n, k % n)), max_norm(matrix.imaginary(k / n, k % n))));
  std::array factors{Vector(n, 1), Vector(n, 1)};
  for (int pass = 0; pass < passes; ++pass) {
    std::array largest{Vector(n), Vector(n)};
    for (size_t k = 0; k < n * n; ++k)
      for (const size_t side : {0, 1}) {
        double &of_line = largest[side][side == 0 ? k / n : k % n];
        of_line = std::max(of_line, factors[0][k / n] * sizes[k] * factors[1][k % n]);
      }
    for (size_t k = 0; k < 2 * n; ++k)
      if (const double size = largest[k / n][k % n]; std::isnormal(size))
        factors[k / n][k % n] *= std::exp2(-std::ilogb(size) / 2);
  }
  return factors;
}

template <class Number> std::vector<Number> gathered_on_root(const std::vector<Number> &own) {
  std::vector<Vector> sent(parallel::size());
  sent[0].assign(own.begin(), own.end());
  std::vector<Number> all;
  for (const Vector &part : parallel::all_to_all(sent))
    std::ranges::transform(part, std::back_inserter(all),
                           [](double value) { return static_cast<Number>(value); });
  return all;
}

class LuSolver final : public SparseLu {
public:
  explicit LuSolver(Digits wanted) : digits(wanted) {}

  void factor_from(const BlockMatrix &matrix, const std::function<void()> &has_been_read) override {
    const size_t half = matrix.fields() / 2;
    factor_blocks(has_complex_tiles(matrix) ? Blocks{half, matrix, &matrix, half}
                                            : Blocks{matrix.fields(), matrix},
                  has_been_read);
  }

  void factor_complex(BlockMatrix real, BlockMatrix imaginary, const Dirichlet &dirichlet) override {
    std::optional parts(std::array{std::move(real), std::move(imaginary)});
    for (BlockMatrix &part : *parts)
      part.fix(dirichlet);
    factor_blocks({parts->front().fields(), parts->front(), &parts->back()}, [&] { parts.reset(); });
  }

  void solve(View values) override {
    GALERKIT_ASSERT(layout.has_value(), "factor() before solve()");
    work.clear();
    for_owned([&](size_t field, size_t place) { work.push_back(scales[0][field] * values[place]); });
    if (parallel::size() > 1)
      work = gathered_on_root(work);
    if (uses_fronts)
      fronts->solve(work);
    else if (factors)
      factors->solve(work);
    if (parallel::size() > 1) {
      std::vector<Vector> shares(parallel::size());
      for (size_t rank = 0, first = 0; parallel::is_root() && rank < shares.size();
           first += shares[rank++].size())
        shares[rank].assign(work.data() + first, work.data() + first + parts() * owned_counts[rank]);
      work = parallel::all_to_all(shares)[0];
    }
    size_t k = 0;
    for_owned([&](size_t field, size_t place) { values[place] = scales[1][field] * work[k++]; });
  }

private:
  size_t parts() const { return is_complex ? 2 : 1; }

  void factor_blocks(const Blocks &matrix, const std::function<void()> &has_been_read) {
    const size_t n = matrix.fields;
    std::vector<bool> filled;
    for (size_t k = 0; k < n * n; ++k)
      filled.push_back(!matrix.real(k / n, k % n).empty() || !matrix.imaginary(k / n, k % n).empty());
    const bool has_two_parts = matrix.of_imaginary != nullptr;
    const bool is_known = !parallel::any(!layout || layout->spaces != matrix.spaces() ||
                                         filled != filled_blocks || is_complex != has_two_parts);
    if (!is_known) {
      is_complex = has_two_parts;
      filled_blocks = filled;
      factors.reset();
      number_unknowns(matrix.spaces());
      fronts = turns.empty() ? nullptr : front_factors(is_complex);
    }
    scales = balancing_factors(matrix);
    Triplets triplets = triplets_of(matrix);
    has_been_read();
    if (has_empty_row(triplets))
      throw SingularError();
    uses_fronts = fronts && fronts->factor(triplets);
    if (!uses_fronts)
      return factor_by_library(std::move(triplets));
    solvers_used().linear.insert("sparse LU by nested dissection");
    factors.reset();
  }

  void factor_by_library(Triplets triplets) {
    const bool is_shared = digits == Digits::may_vary && parallel::size() > 1;
    if (parallel::size() > 1 && !is_shared) {
      triplets.rows = gathered_on_root(triplets.rows);
      triplets.columns = gathered_on_root(triplets.columns);
      triplets.values = gathered_on_root(triplets.values);
    }
    if (!factors && (is_shared || parallel::is_root()))
      factors = new_factors(triplets, is_shared);
    std::string failure;
    bool is_singular = false;
    try {
      if (factors)
        factors->factor(std::move(triplets));
    } catch (const ComputationError &error) {
      failure = error.what();
      is_singular = dynamic_cast<const SingularError *>(&error) != nullptr;
    }
    if (parallel::any(is_singular))
      throw SingularError();
    if (failure = parallel::first_text(failure); !failure.empty())
      throw ComputationError(failure);
  }

  // In the order of their numbers.
  template <class Visit> void for_owned(const Visit &visit) const {
    const size_t count = parts(), size = layout->size();
    for (size_t f = 0; f < layout->fields(); ++f)
      for (size_t place = layout->offset(f), end = place + layout->space(f).owned; place < end; ++place)
        for (size_t part = 0; part < count; ++part)
          visit(f, part * size + place);
  }

  void number_unknowns(const FieldLayout::Spaces &spaces) {
    layout.emplace(spaces);
    size_t owned = 0;
    for (const auto &space : layout->spaces)
      owned += space->owned;
    owned_counts = gathered_on_root(std::vector{owned});
    Vector all(layout->size(), -1);
    size_t next = parallel::sum_below(owned);
    for (size_t f = 0; f < spaces.size(); ++f) {
      for (double &number : layout->field(all, f).first(layout->space(f).owned))
        number = to_real(next++);
      layout->space(f).backend->copy_to_ghosts(layout->field(all, f));
    }
    numbers.assign(all.begin(), all.end());
    turns.clear();
    if (parallel::size() == 1 && layout->space(0).dimension() == 2)
      order_unknowns();
  }

  void order_unknowns() {
    const Dissection dissection(*layout);
    std::vector<size_t> in_turn(numbers.size());
    for (size_t place = 0; place < numbers.size(); ++place)
      in_turn[dissection.turns[place]] = place;
    std::erase_if(in_turn,
                  [&](size_t place) { return numbers[place] < 0; }); // Nodes that follow from others.
    turns.resize(in_turn.size());
    part_ends.clear();
    for (size_t turn = 0; turn < in_turn.size(); ++turn) {
      turns[numbers[in_turn[turn]]] = static_cast<int>(turn);
      if (turn + 1 == in_turn.size() ||
          dissection.parts[in_turn[turn + 1]] != dissection.parts[in_turn[turn]])
        part_ends.push_back(static_cast<int>(turn + 1));
    }
  }

  Triplets triplets_of(const Blocks &matrix) const {
    const size_t n = layout->fields();
    Triplets all{layout->unknowns(), is_complex, {}, {}, {}, turns, part_ends};
    size_t count = 0;
    for (size_t k = 0; k < n * n; ++k)
      count += filled_blocks[k] ? matrix.of_real.pattern(k / n, k % n).columns.size() : 0;
    all.rows.reserve(count);
    all.columns.reserve(count);
    all.values.reserve(parts() * count);
    for (size_t k = 0; k < n * n; ++k)
      if (filled_blocks[k])
        add_block(matrix, k / n, k % n, all);
    return all;
  }

  void add_block(const Blocks &matrix, size_t f, size_t g, Triplets &all) const {
    const Sparsity &pattern = matrix.of_real.pattern(f, g);
    const Vector &real = matrix.real(f, g), &imaginary = matrix.imaginary(f, g);
    const double scale = scales[0][f] * scales[1][g];
    const int *of_rows = numbers.data() + layout->offset(f), *of_columns = numbers.data() + layout->offset(g);
    for (size_t row = 0; row < layout->space(f).owned_and_ghosts; ++row)
      for (size_t k = pattern.row_starts[row]; k < pattern.row_starts[row + 1]; ++k) {
        all.rows.push_back(of_rows[row]);
        all.columns.push_back(of_columns[pattern.columns[k]]);
        all.values.push_back(real.empty() ? 0 : scale * real[k]);
        if (all.is_complex)
          all.values.push_back(imaginary.empty() ? 0 : scale * imaginary[k]);
      }
  }

  static std::unique_ptr<Factors> new_factors(const Triplets &matrix, bool is_shared) {
    constexpr size_t most_rows_for_umfpack = 3000;
    if (!is_shared && matrix.size <= most_rows_for_umfpack)
      return umfpack_factors();
    return mumps_factors(matrix.is_complex, is_shared);
  }

  Digits digits;
  bool is_complex = false, uses_fronts = false;
  std::optional<FieldLayout> layout; // Of the real parts, if the matrix is complex.
  std::vector<bool> filled_blocks;
  std::vector<int> numbers, turns, part_ends; // The first are by place, also for ghosts.
  std::vector<size_t> owned_counts;           // Of each rank, on the first.
  std::array<Vector, 2> scales;
  std::unique_ptr<FrontFactors> fronts;
  std::unique_ptr<Factors> factors; // Where there are no fronts, or they fail.
  Vector work;
};

} // namespace

std::unique_ptr<SparseLu> sparse_lu(Digits digits) { return std::make_unique<LuSolver>(digits); }

} // namespace galerkit
