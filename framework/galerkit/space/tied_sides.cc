#include <galerkit/space/tied_sides.h>

#include <cmath>

namespace galerkit {
namespace {

// Unknowns that are one. The least stands for them all, so that every rank chooses alike.
class Classes {
public:
  size_t first_of(size_t unknown) const {
    return leader.contains(unknown) ? first_of(leader.at(unknown)) : unknown;
  }
  void join(size_t a, size_t b) {
    if (const size_t p = first_of(a), q = first_of(b); p != q)
      leader[std::max(p, q)] = std::min(p, q);
  }

  std::map<size_t, size_t> leader;
};

std::vector<std::pair<size_t, double>> weights_at(const BoundaryFace &face, double share) {
  constexpr double round_off = 1e-7; // Where two nodes meet, all weights but one are 0 but for this.
  std::vector<std::pair<size_t, double>> weights;
  for (size_t k = 0; k < face.shares.size(); ++k) {
    double weight = 1;
    for (size_t other = 0; other < face.shares.size(); ++other)
      weight *= other == k ? 1 : (share - face.shares[other]) / (face.shares[k] - face.shares[other]);
    if (std::abs(weight) > round_off)
      weights.emplace_back(face.unknowns[k], weight);
  }
  return weights;
}

} // namespace

TiedUnknowns tied_unknowns(const std::vector<PlaneCells::Tie> &ties, const std::vector<BoundaryFace> &faces) {
  constexpr double finer = 0.75; // Between the length of an equal face, 1, and that of a halved one, 1/2.
  // The faces of each coarse edge, by where they start.
  std::map<Edge, std::map<double, const BoundaryFace *>> on_edge;
  for (const auto &face : faces)
    on_edge[face.coarse_edge][std::ranges::min(face.shares)] = &face;
  Classes same;
  TiedUnknowns tied;
  for (const auto &tie : ties)
    for (const auto &[from, to] : {std::pair(tie.first, tie.second), {tie.second, tie.first}}) {
      const auto across = [flips = (from[0] < from[1]) != (to[0] < to[1])](double share) {
        return flips ? 1 - share : share;
      };
      const auto &opposite = on_edge[sorted_edge(to[0], to[1])];
      for (const auto &[start, face] : on_edge[sorted_edge(from[0], from[1])]) {
        const double length = std::ranges::max(face->shares) - start, middle = across(start + length / 2);
        auto after = opposite.upper_bound(middle);
        if (after == opposite.begin())
          continue;
        // The other face leads, unless it is finer or not on this rank.
        const auto [other_start, other] = *--after;
        if (const double end = std::ranges::max(other->shares);
            end < middle || end - other_start < finer * length)
          continue;
        for (size_t k = 0; k < face->shares.size(); ++k)
          if (const auto weights = weights_at(*other, across(face->shares[k])); weights.size() == 1)
            same.join(face->unknowns[k], weights[0].first);
          else
            tied[face->unknowns[k]] = weights;
      }
    }
  for (const auto &entry : same.leader)
    tied[entry.first] = {{same.first_of(entry.first), 1}};
  return tied;
}

} // namespace galerkit
