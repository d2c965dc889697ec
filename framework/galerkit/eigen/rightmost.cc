#include <galerkit/eigen/rightmost.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

ComplexNumber in_upper_half(ComplexNumber value) { return {value.real(), std::abs(value.imag())}; }

class Search {
public:
  Search(const Pencil &of_problem, size_t wanted) : pencil(of_problem), count(wanted) {}

  Stability from(ComplexNumber near) {
    constexpr double between_shifts = 8; // Each sees the rim within about this factor of its own size.
    constexpr size_t most_shifts = 16;
    cover(in_upper_half(near));
    double shift = found.scale;
    for (size_t k = 0; k < most_shifts && found.is_complete && std::isfinite(disks[0].radius); ++k)
      if (!look_from(shift *= between_shifts))
        break;
    return std::move(found);
  }

private:
  // An eigenvalue counts if it lies further right than this, since it is then unstable or among those asked
  // for.
  double threshold() const {
    return std::min(found.pairs.size() < count ? -infinity : growth_of(found.pairs[count - 1].value), 0.0);
  }

  bool counts(ComplexNumber value) const { return value.real() > threshold() + found.neutral_width(value); }

  // The rim of a disk may cut a multiple eigenvalue, or the cluster into which errors split it.
  static bool is_inside(ComplexNumber value, const Disk &disk) {

    return std::abs(in_upper_half(value) - disk.centre) < (1 - split_zero) * disk.radius;
  }

  bool is_covered(ComplexNumber value) const {
    return std::ranges::any_of(disks, [&](const Disk &disk) { return is_inside(value, disk); });
  }

  // The disk grows while eigenvalues near its rim count, since more may lie beyond them.
  void cover(ComplexNumber centre) {
    constexpr size_t spare = 4, most_in_disk = 200, most_disks = 30;
    const bool is_first = disks.empty();
    for (size_t size = (is_first ? count : 0) + spare;; size *= 2) {
      Disk disk = pencil.nearest(centre, size);
      const auto outer = std::span(disk.pairs).last(std::min(disk.pairs.size(), spare / 2));
      const Vector sizes = sizes_of(disk.pairs);
      found.scale = is_first ? max_norm(sizes) : found.scale;
      merge(disk);
      const bool is_open = std::isfinite(disk.radius) &&
                           std::ranges::any_of(outer, [&](const auto &pair) { return counts(pair.value); });
      disks.push_back({disk.centre, disk.radius, {}});
      found.is_complete = disks.size() < most_disks && !(is_open && size > std::max(most_in_disk, 2 * count));
      if (!is_open || !found.is_complete)
        return;
    }
  }

  static Vector sizes_of(const Eigenpairs &pairs) {
    Vector sizes;
    for (const auto &pair : pairs)
      sizes.push_back(std::abs(pair.value));
    return sizes;
  }

  // The system is real, so the upper half plane tells all.
  void merge(const Disk &disk) {
    Eigenpairs &all = found.pairs;
    std::erase_if(all, [&](const Eigenpair &pair) { return is_inside(pair.value, disk); });
    const auto known = std::ssize(all);
    for (Eigenpair pair : disk.pairs) {
      const double width = disk.centre.imag() == 0 ? 0 : found.neutral_width(pair.value);
      const double same = is_inside(pair.value, disk) ? 1e-6 : split_zero;
      const auto is_same = [&](const Eigenpair &other) {
        return std::abs(other.value - pair.value) <= same * std::abs(pair.value - disk.centre);
      };
      if (pair.value.imag() < -width || std::any_of(all.begin(), all.begin() + known, is_same))
        continue;
      if (pair.value.imag() <= width)
        pair.value.imag(0);
      all.push_back(pair);
      std::ranges::transform(pair.vector, pair.vector.begin(), [](auto entry) { return std::conj(entry); });
      if (pair.value.imag() > 0)
        all.push_back({std::conj(pair.value), std::move(pair.vector)});
    }
    sort_and_count();
  }

  void sort_and_count() {
    near_zero.clear();
    for (const auto &pair : found.pairs)
      if (std::abs(pair.value) < split_zero * found.scale)
        near_zero.push_back(pair.value);
    sort_with_ties(
        found.pairs, [&](ComplexNumber value) { return -growth_of(value); },
        [&](ComplexNumber value) { return growth_of(value) == 0 ? 0 : found.neutral_width(value); });
    found.unstable =
        std::ranges::count_if(found.pairs, [&](const auto &pair) { return growth_of(pair.value) > 0; });
  }

  // The real part, or 0 if that is but an error. Errors split a double eigenvalue 0, as a wave or a symmetry
  // has it, into two opposite ones of the size of their root.
  double growth_of(ComplexNumber value) const {
    constexpr double opposite = 0.1;
    const bool is_split = std::ranges::any_of(
        near_zero, [&](ComplexNumber other) { return std::abs(other + value) < opposite * std::abs(value); });
    return is_split || std::abs(value.real()) <= found.neutral_width(value) ? 0 : value.real();
  }

  // False once the shift has passed all eigenvalues.
  bool look_from(double shift) {
    constexpr size_t steps = 30, most_misses = 2;
    constexpr double plausible = 0.05; // The error of a hint, as a share of its distance from the shift.
    constexpr double infinite = 1e4;   // Times the shift.
    std::vector<RitzValue> rim;
    try {
      rim = rough_spectrum(pencil.inverted_at(shift), steps);
    } catch (const SingularError &) {
      cover(shift);
      return true;
    }
    bool reaches_further = false;
    std::vector<ComplexNumber> hints;
    for (const auto &[theta, residual] : rim) {
      const ComplexNumber value = shift + 1.0 / theta;
      if (!(std::abs(value) < infinite * shift))
        continue;
      reaches_further = reaches_further || std::abs(value) > shift;
      if (!(residual < plausible * std::abs(theta) && value.imag() >= 0))
        continue;
      // Off the real axis, a Ritz value may stand for a group whose first member counts.
      const double error = residual / std::norm(theta);
      if (counts(value))
        hints.push_back(value);
      else if (value.imag() > error && counts(value + error))
        hints.emplace_back(threshold() + 2 * found.neutral_width(value), value.imag());
    }
    std::ranges::sort(hints, std::greater(), [](ComplexNumber value) { return value.real(); });
    misses = std::min(misses, most_misses - 1); // Undamped waves give such hints at every shift.
    for (const ComplexNumber hint : hints)
      if (misses < most_misses && found.is_complete && counts(hint) && !is_covered(hint)) {
        const auto before = std::pair(found.unstable, leading_sum());
        try {
          cover(hint);
        } catch (const ExplainedError &) { // The mesh's own eigenvalues crowd at the far end.
          found.is_complete = false;
        }
        misses += found.unstable == before.first && leading_sum() <= before.second + found.neutral_width(hint)
                      ? 1
                      : 0;
      }
    return reaches_further;
  }

  double leading_sum() const {
    double sum = 0;
    for (const auto &pair : std::span(found.pairs).first(std::min(count, found.pairs.size())))
      sum += growth_of(pair.value);
    return sum;
  }

  static constexpr double split_zero = 1e-4; // As a share of the scale.
  const Pencil &pencil;
  size_t count;
  ComplexVector near_zero;
  size_t misses = 0; // Hints whose disks had nothing new.
  Stability found;
  std::vector<Disk> disks; // Without their pairs.
};

} // namespace

double Stability::neutral_width(ComplexNumber value) const {
  constexpr double round_off = 1e-8;
  return round_off * std::max(std::abs(value), scale);
}

Stability rightmost(const Pencil &pencil, ComplexNumber near, size_t count) {
  return Search(pencil, count).from(near);
}

void sort_with_ties(Eigenpairs &pairs, const std::function<double(ComplexNumber)> &key,
                    const std::function<double(ComplexNumber)> &same) {
  std::ranges::stable_sort(pairs, {}, [&](const Eigenpair &pair) { return key(pair.value); });
  for (auto first = pairs.begin(); first != pairs.end();) {
    auto last = first + 1;
    while (last != pairs.end() &&
           key(last->value) - key((last - 1)->value) <= std::max(same(last->value), same((last - 1)->value)))
      ++last;
    std::stable_sort(first, last, [](const Eigenpair &a, const Eigenpair &b) {
      return std::pair(std::abs(a.value.imag()), -a.value.imag()) <
             std::pair(std::abs(b.value.imag()), -b.value.imag());
    });
    first = last;
  }
}

} // namespace galerkit
