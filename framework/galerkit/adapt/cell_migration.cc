// In the order of their paths the cells lie along a curve, and a rank owns stretches of it: just one under
// p4est. So the ends of the stretches are all that the ranks must tell each other.
#include <galerkit/adapt/cell_migration.h>

#include <galerkit/base/parallel.h>

#include <algorithm>

namespace galerkit {
namespace {

// A place on the curve is given by the largest cell that begins there.
struct CellRange {
  CellPath begin, end;
  size_t rank = 0;
};

CellRange stretch_of(const CellPath &cell, size_t children) {
  CellRange stretch{cell, cell};
  std::string &begin = stretch.begin.children, &end = stretch.end.children;
  while (begin.ends_with('\0'))
    begin.pop_back();
  while (end.ends_with(static_cast<char>(children - 1)))
    end.pop_back();
  if (end.empty())
    ++stretch.end.coarse;
  else
    ++end.back();
  return stretch;
}

std::vector<CellRange> stretches_of(std::vector<CellPath> cells, size_t children) {
  std::ranges::sort(cells);
  std::vector<CellRange> all;
  for (const auto &cell : cells)
    if (const CellRange next = stretch_of(cell, children); !all.empty() && all.back().end == next.begin)
      all.back().end = next.end;
    else
      all.push_back(next);
  return all;
}

// A message is a row of lists, each after its length.
void put_list(const auto &list, Vector &message) {
  message.push_back(to_real(list.size()));
  message.insert(message.end(), list.begin(), list.end());
}

ConstView take_list(ConstView &message) {
  const ConstView list = message.subspan(1, static_cast<size_t>(message[0]));
  message = message.subspan(1 + list.size());
  return list;
}

void put_path(const CellPath &path, Vector &message) {
  put_list(std::array{to_real(path.coarse)}, message);
  put_list(path.children, message);
}

CellPath take_path(ConstView &message) {
  CellPath path{static_cast<size_t>(take_list(message)[0])};
  for (const double child : take_list(message))
    path.children += static_cast<char>(child);
  return path;
}

// In their order along the curve.
std::vector<CellRange> stretches_of_all_ranks(const std::vector<CellRange> &own) {
  Vector told;
  for (const auto &stretch : own) {
    put_path(stretch.begin, told);
    put_path(stretch.end, told);
  }
  const auto heard = parallel::all_to_all(std::vector(parallel::size(), told));
  std::vector<CellRange> all;
  for (size_t rank = 0; rank < heard.size(); ++rank)
    for (ConstView message = heard[rank]; !message.empty();)
      all.push_back({take_path(message), take_path(message), rank});
  std::ranges::sort(all, {}, &CellRange::begin);
  return all;
}

// The parts of a halved cell may go to several.
std::vector<size_t> owners_of(const CellRange &cell, const std::vector<CellRange> &owned) {
  std::vector<size_t> ranks;
  for (auto stretch = std::ranges::upper_bound(owned, cell.begin, {}, &CellRange::end);
       stretch != owned.end() && stretch->begin < cell.end; ++stretch)
    if (std::ranges::count(ranks, stretch->rank) == 0)
      ranks.push_back(stretch->rank);
  return ranks;
}

} // namespace

std::vector<CellValues> migrated(std::vector<CellValues> old_cells, std::vector<CellPath> new_cells,
                                 size_t children) {
  const auto owned = stretches_of_all_ranks(stretches_of(std::move(new_cells), children));
  std::vector<CellValues> here;
  std::vector<Vector> sent(parallel::size());
  for (auto &cell : old_cells) {
    auto owners = owners_of(stretch_of(cell.path, children), owned);
    const bool stays = std::erase(owners, parallel::rank()) > 0;
    for (const size_t rank : owners) {
      put_path(cell.path, sent[rank]);
      put_list(cell.values, sent[rank]);
    }
    if (stays)
      here.push_back(std::move(cell));
  }
  for (const Vector &received : parallel::all_to_all(sent))
    for (ConstView message = received; !message.empty();) {
      CellValues &cell = here.emplace_back(CellValues{take_path(message), {}});
      const ConstView values = take_list(message);
      cell.values.assign(values.begin(), values.end());
    }
  std::ranges::sort(here, {}, &CellValues::path);
  return here;
}

} // namespace galerkit
