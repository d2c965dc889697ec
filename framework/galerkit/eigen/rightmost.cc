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
  bool counts(ComplexNumber value) const {
    const double last = found.pairs.size() < count ? -infinity : found.pairs[count - 1].value.real();
    return value.real() > std::min(last, 0.0) + found.neutral_width(value);
  }

  // The rim of a disk may cut a multiple eigenvalue.
  static bool is_inside(ComplexNumber value, const Disk &disk) {
    constexpr double rim = 1e-6;
    return std::abs(in_upper_half(value) - disk.centre) < (1 - rim) * disk.radius;
  }

  bool is_covered(ComplexNumber value) const {
    return std::ranges::any_of(disks, [&](const Disk &disk) { return is_inside(value, disk); });
  }

  // The disk grows while eigenvalues near its rim count, since more may lie beyond them.
  void cover(ComplexNumber centre) {
    constexpr size_t spare = 4, most_in_disk = 200, most_disks = 30;
    for (size_t size = (disks.empty() ? count : 0) + spare;; size *= 2) {
      Disk disk = pencil.nearest(centre, size);
      const auto outer = std::span(disk.pairs).last(std::min(disk.pairs.size(), spare / 2));
      const Vector sizes = sizes_of(disk.pairs);
      found.scale = disks.empty() ? max_norm(sizes) : found.scale;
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
    constexpr double same = 1e-6;
    Eigenpairs &all = found.pairs;
    std::erase_if(all, [&](const Eigenpair &pair) { return is_inside(pair.value, disk); });
    const auto known = std::ssize(all);
    for (Eigenpair pair : disk.pairs) {
      const double width = disk.centre.imag() == 0 ? 0 : found.neutral_width(pair.value);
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
    sort_with_ties(
        all, [](ComplexNumber value) { return -value.real(); },
        [&](ComplexNumber value) { return found.neutral_width(value); });
    found.unstable = std::ranges::count_if(all, [&](const auto &pair) { return is_unstable(pair.value); });
  }

  // Errors split a double eigenvalue 0, as a wave or a symmetry has it, into two of the size of their root.
  bool is_unstable(ComplexNumber value) const {
    constexpr double split_zero = 1e-4, opposite = 0.1;
    return value.real() > found.neutral_width(value) &&
           !(std::abs(value) < split_zero * found.scale &&
             std::ranges::any_of(found.pairs, [&](const auto &other) {
               return std::abs(other.value + value) < opposite * std::abs(value);
             }));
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
      if (residual < plausible * std::abs(theta) && value.imag() >= 0)
        hints.push_back(value);
    }
    std::ranges::sort(hints, std::greater(), [](ComplexNumber value) { return value.real(); });
    size_t misses = 0;
    for (const ComplexNumber hint : hints)
      if (misses < most_misses && found.is_complete && counts(hint) && !is_covered(hint)) {
        const auto before = std::pair(found.unstable, leading_sum());
        cover(hint);
        misses += found.unstable == before.first && leading_sum() <= before.second + found.neutral_width(hint)
                      ? 1
                      : 0;
      }
    return reaches_further;
  }

  double leading_sum() const {
    double sum = 0;
    for (const auto &pair : std::span(found.pairs).first(std::min(count, found.pairs.size())))
      sum += pair.value.real();
    return sum;
  }

  const Pencil &pencil;
  size_t count;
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
