#include <galerkit/direct/fronts.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace galerkit {
namespace {

// An entry belongs to the front that eliminates its row or its column, whichever comes first.
struct EntriesByFront {
  EntriesByFront(const Triplets &matrix, const std::vector<int> &front_of_turn)
      : starts(matrix.part_ends.size() + 1), entries(matrix.rows.size()) {
    const auto front_of = [&](size_t k) {
      return front_of_turn[std::min(matrix.turns[matrix.rows[k]], matrix.turns[matrix.columns[k]])];
    };
    for (size_t k = 0; k < entries.size(); ++k)
      ++starts[front_of(k)];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    for (size_t k = entries.size(); k-- > 0;)
      entries[--starts[front_of(k)]] = static_cast<std::uint32_t>(k);
  }
  std::span<const std::uint32_t> of(size_t front) const {
    return std::span(entries).subspan(starts[front], starts[front + 1] - starts[front]);
  }

  std::vector<size_t> starts;
  std::vector<std::uint32_t> entries;
};

} // namespace

Fronts::Fronts(const Triplets &matrix) : all(matrix.part_ends.size()) {
  constexpr size_t most_entries = std::numeric_limits<std::uint32_t>::max();
  if (matrix.rows.size() > most_entries)
    return;
  std::vector<int> front_of_turn;
  for (size_t f = 0; f < all.size(); ++f) {
    all[f].first = front_of_turn.size();
    front_of_turn.resize(matrix.part_ends[f], static_cast<int>(f));
    all[f].pivots = front_of_turn.size() - all[f].first;
  }
  const EntriesByFront owned(matrix, front_of_turn);
  std::vector<size_t> last_front(matrix.size, all.size()); // That had each unknown in its border.
  for (size_t f = 0; f < all.size(); ++f) {
    Front &front = all[f];
    const auto include = [&](int turn) {
      if (turn >= matrix.part_ends[f] && std::exchange(last_front[turn], f) != f)
        front.border.push_back(turn);
    };
    for (const size_t k : owned.of(f))
      include(std::max(matrix.turns[matrix.rows[k]], matrix.turns[matrix.columns[k]]));
    for (const size_t child : front.children)
      std::ranges::for_each(all[child].border, include);
    std::ranges::sort(front.border);
    if (!front.border.empty())
      all[front_of_turn[front.border[0]]].children.push_back(f);
    front.left_start = std::exchange(entries, entries + front.pivots * front.size());
  }
  for (Front &front : all)
    front.right_start = std::exchange(entries, entries + front.pivots * front.border.size());
  if (entries > most_entries)
    return;

  places.resize(matrix.rows.size());
  std::vector<int> index(matrix.size); // In the present front.
  for (size_t f = 0; f < all.size(); ++f) {
    const Front &front = all[f];
    for (size_t i = 0; i < front.size(); ++i)
      index[i < front.pivots ? front.first + i : front.border[i - front.pivots]] = static_cast<int>(i);
    for (const size_t child : front.children)
      for (const int turn : all[child].border)
        all[child].in_parent.push_back(index[turn]);
    for (const size_t k : owned.of(f))
      places[k] = static_cast<std::uint32_t>(
          front.place_of(index[matrix.turns[matrix.rows[k]]], index[matrix.turns[matrix.columns[k]]]));
  }
}

} // namespace galerkit
