#include <galerkit/eigen/dominant.h>

#include <galerkit/base/parallel.h>
#include <galerkit/dense/eigenbasis.h>
#include <galerkit/formula/noise.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace galerkit {
namespace {

// The operator on a rank's own entries alone, with each in a unit that it suggests, and divided by its size.
class Balanced {
public:
  explicit Balanced(const Operator &given) : op(given) {
    for (const Part &part : op.parts)
      for (size_t i = 0; i < part.count; ++i)
        places.push_back(part.first + i);
    size = places.size();
    global_size = static_cast<size_t>(parallel::sum(to_real(size)));
    units.assign(size, 1);
    balance_parts();
  }

  void operator()(View values) const {
    Vector whole = unpacked(values);
    op.apply(whole);
    for (size_t i = 0; i < size; ++i)
      values[i] = whole[places[i]] / (units[i] * gain);
  }

  Vector unpacked(ConstView values) const {
    Vector whole(op.size);
    for (size_t i = 0; i < size; ++i)
      whole[places[i]] = values[i] * units[i];
    return whole;
  }

  // Under advection, modes grow like exp(c x), and their eigenvalues hang on the end that round-off hides.
  bool have_faint_end(const Eigenpairs &pairs) const {
    constexpr double faint = 1e-6, few = 0.05;
    const Vector envelope = envelope_of(pairs);
    std::ptrdiff_t count = 0;
    for (size_t k = 0, at = 0; k < op.parts.size(); at += op.parts[k++].count) {
      const ConstView part = ConstView(envelope).subspan(at, op.parts[k].count);
      const double least = faint * parallel::max(max_norm(part));
      count += std::ranges::count_if(part, [&](double e) { return e > 0 && e < least; });
    }
    return parallel::sum(static_cast<double>(count)) > few * to_real(global_size);
  }

  // Takes the size of the modes at each entry as its unit.
  void follow(const Eigenpairs &pairs) {
    constexpr double round_off = 1e-10;
    const Vector envelope = envelope_of(pairs);
    for (size_t i = 0; i < size; ++i)
      units[i] *= std::max(envelope[i], round_off);
    *op.refinements = 1;
    // Where the modes merely have a zero, other vectors have none.
    gain = std::abs(pairs[0].value);
    for (int product = 0; product < 2; ++product) {
      Vector image = noise();
      (*this)(image);
      for (size_t i = 0; i < size; ++i)
        units[i] *= std::max(std::abs(image[i]), 1.0);
    }
    balance_parts();
  }

  // Another each time, and the same in each run.
  Vector noise() {
    Vector values(size);
    ++draws;
    for (size_t i = 0; i < size; ++i)
      values[i] = scrambled(to_real(draws), to_real(i), to_real(parallel::rank())) - 0.5;
    return values;
  }

  size_t size = 0, global_size = 0;
  double gain = 1;
  Vector start;
  bool is_zero = false;

private:
  Vector envelope_of(const Eigenpairs &pairs) const {
    Vector envelope(size), sizes(size);
    for (const auto &pair : pairs) {
      for (size_t i = 0; i < size; ++i)
        sizes[i] = std::abs(pair.vector[places[i]]) / units[i];
      const double largest = parallel::max(max_norm(sizes));
      for (size_t i = 0; i < size && std::isnormal(largest); ++i)
        envelope[i] = std::max(envelope[i], sizes[i] / largest);
    }
    return envelope;
  }

  // New noise each time, or the units would be those of the first eigenvector, which may lack a part.
  void balance_parts() {
    for (int product = 0; product < 2; ++product) {
      gain = 1;
      (*this)(start = noise());
      rescale();
    }
    (*this)(start); // Two products rid it of what belongs to infinite eigenvalues.
  }

  void rescale() {
    Vector sizes;
    for (size_t k = 0, at = 0; k < op.parts.size(); at += op.parts[k++].count)
      sizes.push_back(parallel::max(max_norm(View(start).subspan(at, op.parts[k].count))));
    const double largest = std::ranges::max(sizes);
    is_zero = largest == 0;
    gain = std::isnormal(largest) ? largest : 1;
    for (size_t k = 0, at = 0; k < op.parts.size(); at += op.parts[k++].count)
      if (std::isnormal(sizes[k])) {
        scale_by(View(start).subspan(at, op.parts[k].count), 1 / sizes[k]);
        scale_by(View(units).subspan(at, op.parts[k].count), sizes[k] / gain);
      }
  }

  const Operator &op;
  std::vector<size_t> places; // In the operator's vectors.
  Vector units;
  size_t draws = 0;
};

ConstView column_of(const DenseMatrix &matrix, size_t k) {
  return ConstView(matrix.entries).subspan(k * matrix.size(), matrix.size());
}

// basis^T vectors, over all ranks.
DenseMatrix coefficients_in(const DenseMatrix &basis, const DenseMatrix &vectors) {
  DenseMatrix found(basis.columns(), vectors.columns());
  if (basis.size() > 0)
    found = product(DenseView(basis).transposed(), vectors);
  parallel::sum(found.entries);
  return found;
}

// Twice, since once leaves the round-off of a large part. Gives what it took of each of the first columns.
Vector project_out(const DenseMatrix &basis, size_t columns, View values) {
  Vector taken(columns);
  for (int pass = 0; pass < 2; ++pass) {
    Vector along(columns);
    for (size_t k = 0; k < columns; ++k)
      along[k] = dot(column_of(basis, k), values);
    parallel::sum(along);
    for (size_t k = 0; k < columns; ++k)
      add_scaled(values, -along[k], column_of(basis, k));
    add_scaled(taken, 1, along);
  }
  return taken;
}

// Of one pass of Arnoldi's method. ARPACK has none without a restart.
std::vector<RitzValue> ritz_values(const LinearMap &apply, Vector next, size_t most_steps) {
  constexpr double round_off =
      1e-13; // The operator has the size 1, and the pass ends in an invariant subspace.
  DenseMatrix basis(next.size(), most_steps);
  std::vector<Vector> columns;
  double length = std::sqrt(parallel::sum(dot(next, next)));
  for (double least = 0; columns.size() < most_steps && length > least; least = round_off) {
    scale_by(next, 1 / length);
    std::ranges::copy(next, basis.entries.data() + columns.size() * next.size());
    apply(next);
    Vector column = project_out(basis, columns.size() + 1, next);
    column.push_back(length = std::sqrt(parallel::sum(dot(next, next))));
    columns.push_back(std::move(column));
  }
  const size_t steps = columns.size();
  std::vector<RitzValue> found;
  if (steps == 0)
    return found;
  DenseMatrix hessenberg(steps);
  for (size_t j = 0; j < steps; ++j)
    std::copy_n(columns[j].begin(), std::min(j + 2, steps), hessenberg.column(j).begin());
  const Eigenbasis small(hessenberg);
  for (const auto &[first, parts, value] : small.modes) {
    const double residual = length * std::hypot(small.vectors(steps - 1, first),
                                                parts == 2 ? small.vectors(steps - 1, first + 1) : 0);
    found.push_back({value, residual});
    if (parts == 2)
      found.push_back({std::conj(value), residual});
  }
  return found;
}

DenseMatrix whole_space(const Balanced &op) {
  DenseMatrix basis(op.size, op.global_size);
  const size_t first = parallel::sum_below(op.size);
  for (size_t i = 0; i < op.size; ++i)
    basis(i, first + i) = 1;
  return basis;
}

// Where eigenvalues cluster, more steps between the restarts tell them apart.
std::optional<Arnoldi::Subspace> converged_subspace(const LinearMap &apply, const Vector &start, size_t count,
                                                    size_t room) {
  constexpr size_t spare_steps = 12, most_growth = 9;
  for (size_t growth = 1; growth <= most_growth && growth * (2 * count + spare_steps) < room / 2; growth *= 3)
    if (auto found = Arnoldi(apply, start).dominant_subspace(count, growth * (2 * count + spare_steps)))
      return found;
  return {};
}

// One start vector sees just one copy of a multiple eigenvalue, but for round-off. So what is left of the
// space gets a new start, until it has nothing larger.
std::optional<DenseMatrix> dominant_basis(Balanced &op, size_t count) {
  constexpr size_t steps_of_look = 14;
  constexpr double same = 1 + 1e-8;
  auto found = converged_subspace(std::ref(op), op.start, count, op.global_size);
  while (found) {
    std::ranges::sort(found->moduli, std::greater());
    const double least = same * found->moduli[count - 1];
    const LinearMap on_rest = [&](View values) {
      op(values);
      project_out(found->basis, found->basis.columns(), values);
    };
    Vector start = op.noise();
    project_out(found->basis, found->basis.columns(), start);
    on_rest(start);
    if (std::ranges::none_of(ritz_values(on_rest, start, steps_of_look),
                             [&](const RitzValue &ritz) { return std::abs(ritz.value) > least; }))
      break;
    const auto more = converged_subspace(on_rest, start, 1, op.global_size - found->basis.columns());
    if (!more || std::ranges::max(more->moduli) <= least)
      break;
    DenseMatrix both(op.size, found->basis.columns() + more->basis.columns());
    std::ranges::copy(more->basis.entries, std::ranges::copy(found->basis.entries, both.entries.begin()).out);
    found->basis = std::move(both);
    found->moduli.insert(found->moduli.end(), more->moduli.begin(), more->moduli.end());
  }
  return found ? std::optional(std::move(found->basis)) : std::nullopt;
}

// The largest eigenpairs within an invariant subspace, by LAPACK. Each vector is an image, and so meets the
// constraints.
Eigenpairs pairs_in(const DenseMatrix &basis, const Balanced &op, size_t count) {
  DenseMatrix images = basis;
  for (size_t k = 0; k < basis.columns(); ++k)
    op(View(images.entries).subspan(k * op.size, op.size));
  Eigenbasis small(coefficients_in(basis, images));
  std::ranges::stable_sort(small.modes, std::greater(),
                           [](const auto &mode) { return std::abs(mode.value); });
  const auto image_of = [&](size_t column) {
    Vector sum(op.size);
    for (size_t k = 0; k < basis.columns(); ++k)
      add_scaled(sum, small.vectors(k, column), column_of(images, k));
    return op.unpacked(sum);
  };
  Eigenpairs pairs;
  for (const auto &[first, parts, value] : small.modes) {
    if (pairs.size() >= count)
      break;
    const Vector real = image_of(first), imaginary = parts == 2 ? image_of(first + 1) : Vector(real.size());
    for (const double sign : parts == 2 ? Vector{-1, 1} : Vector{1}) {
      Eigenpair &pair =
          pairs.emplace_back(Eigenpair{op.gain * ComplexNumber(value.real(), sign * value.imag()), {}});
      for (size_t i = 0; i < real.size(); ++i)
        pair.vector.emplace_back(real[i], -sign * imaginary[i]);
    }
  }
  return pairs;
}

Eigenpairs largest_pairs(Balanced &op, size_t count) {
  constexpr size_t most_for_lapack = 1500; // Some seconds.
  const auto basis = dominant_basis(op, count);
  if (!basis && op.global_size > most_for_lapack)
    throw ExplainedError(
        "the eigenvalues did not converge, as happens where they crowd round one value; ask for "
        "fewer, set Eigenvalues/Near close to those that you want, or use fewer cells");
  return pairs_in(basis ? *basis : whole_space(op), op, count);
}

double distance_to(const Eigenpairs &pairs, ComplexNumber value) {
  double least = infinity;
  for (const auto &pair : pairs)
    least = std::min(least, std::abs(pair.value - value));
  return least;
}

// Modes that are still wrong may look even, so it goes on until the values repeat. A split double one never
// does, and neither do those whose modes span more digits than refined solves keep.
Eigenpairs pairs_in_own_units(Balanced &op, size_t count) {
  constexpr size_t most_passes = 12, most_even_passes = 3;
  constexpr double same = 1e-9, alike = 1e-6;
  Eigenpairs pairs = largest_pairs(op, count);
  size_t even = op.have_faint_end(pairs) ? 0 : most_even_passes;
  for (size_t pass = 0; pass < most_passes && even < most_even_passes; ++pass) {
    op.follow(pairs);
    const Eigenpairs earlier = std::exchange(pairs, largest_pairs(op, count));
    // The last ones may be others each time, if several are equally large.
    const auto change = [&](const Eigenpair &pair) {
      return std::min(distance_to(earlier, pair.value),
                      std::abs(std::abs(earlier.back().value) - std::abs(pair.value)));
    };
    if (std::ranges::all_of(
            pairs, [&](const auto &pair) { return change(pair) <= same * std::abs(pairs[0].value); }))
      break;
    for (auto &pair : pairs)
      pair.is_lost_in_round_off = change(pair) > alike * std::abs(pairs[0].value);
    even = op.have_faint_end(pairs) ? 0 : even + 1;
  }
  return pairs;
}

ComplexVector halves_united(const ComplexVector &vector) {
  ComplexVector united(vector.size() / 2);
  for (size_t i = 0; i < united.size(); ++i)
    united[i] = vector[i] + ComplexNumber(0, 1) * vector[united.size() + i];
  return united;
}

ComplexNumber inner_product(const ComplexVector &a, const ComplexVector &b) {
  ComplexNumber sum = 0;
  for (size_t i = 0; i < a.size(); ++i)
    sum += std::conj(a[i]) * b[i];
  return {parallel::sum(sum.real()), parallel::sum(sum.imag())};
}

} // namespace

void solve_refined(const LinearMap &solve, const LinearMap &multiply, size_t refinements, View values) {
  const Vector right_side = refinements > 0 ? Vector(values.begin(), values.end()) : Vector();
  solve(values);
  for (size_t step = 0; step < refinements; ++step) {
    Vector error(values.begin(), values.end());
    multiply(error);
    add_scaled(error, -1, right_side);
    solve(error);
    add_scaled(values, -1, error);
  }
}

double length_of(const ComplexVector &vector) { return std::sqrt(inner_product(vector, vector).real()); }

Vector real_part(const ComplexVector &vector, ComplexNumber factor) {
  Vector real(vector.size());
  std::ranges::transform(vector, real.begin(), [&](ComplexNumber entry) { return (factor * entry).real(); });
  return real;
}

Eigenpairs without_mirror_images(Eigenpairs pairs,
                                 const std::function<ComplexVector(const ComplexVector &)> &united,
                                 const std::function<double(const ComplexVector &)> &size_of_parts) {
  constexpr double same_value = 1e-7,
                   negligible = 1e-2; // Round-off mixes the vectors of nearly equal values.
  Eigenpairs kept;
  std::vector<ComplexVector> directions; // Of those, and orthonormal among equal values.
  for (auto &pair : pairs) {
    ComplexVector u = united(pair.vector);
    for (size_t k = 0; k < kept.size(); ++k)
      if (std::abs(kept[k].value - pair.value) <= same_value * std::abs(pair.value))
        std::ranges::transform(
            u, directions[k], u.begin(),
            [along = inner_product(directions[k], u)](auto a, auto b) { return a - along * b; });
    const double length = length_of(u);
    if (!(length > negligible * size_of_parts(pair.vector)))
      continue;
    std::ranges::transform(u, u.begin(), [&](ComplexNumber entry) { return entry / length; });
    directions.push_back(std::move(u));
    kept.push_back(std::move(pair));
  }
  return kept;
}

Eigenpairs dominant_pairs(const Operator &op, size_t count) {
  Balanced balanced(op);
  if (balanced.is_zero)
    return {};
  Eigenpairs pairs = pairs_in_own_units(balanced, op.is_complex ? 2 * count : count);
  if (!op.is_complex)
    return pairs;
  pairs = without_mirror_images(std::move(pairs), halves_united, length_of);
  for (auto &pair : pairs)
    pair.vector = halves_united(pair.vector);
  return pairs;
}

std::vector<RitzValue> rough_spectrum(const Operator &op, size_t steps) {
  constexpr double round_off = 1e-12; // Of the operator's size, which may be far above its eigenvalues.
  Balanced balanced(op);
  std::vector<RitzValue> found;
  for (const auto &[value, residual] : ritz_values(std::ref(balanced), balanced.start, steps))
    found.push_back({balanced.gain * value, balanced.gain * (residual + round_off)});
  return found;
}

} // namespace galerkit
