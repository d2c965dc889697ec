#include <galerkit/branch/diagram.h>

#include <galerkit/output/distinct_names.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit {
namespace {

using SpecialKind = SpecialPoint::Kind;
constexpr std::array all_kinds{SpecialKind::fold, SpecialKind::branch_point, SpecialKind::hopf};

double number_of(std::optional<SpecialKind> kind) { return kind ? static_cast<int>(*kind) : -1; }
size_t as_count(double number) { return static_cast<size_t>(number); }

} // namespace

std::string name_of(SpecialKind kind) {
  return std::array{"fold", "branch_point", "hopf"}.at(static_cast<size_t>(kind));
}

// The second way of the first branch runs backward from the start, which both ways have.
std::vector<std::vector<size_t>> Diagram::branches() const {
  std::map<size_t, std::vector<size_t>> by_way;
  for (size_t k = 0; k < rows.size(); ++k)
    by_way[rows[k].way].push_back(k);
  if (const auto backward = by_way.extract(1))
    by_way[0].insert(by_way[0].begin(), backward.mapped().rbegin(), backward.mapped().rend() - 1);
  std::vector<std::vector<size_t>> all;
  all.reserve(by_way.size());
  for (const auto &way : by_way)
    all.push_back(way.second);
  return all;
}

std::vector<std::pair<std::string, const Diagram::Special *>> Diagram::named_specials() const {
  std::vector<std::pair<std::string, const Special *>> named;
  for (const SpecialKind kind : all_kinds) {
    std::vector<const Special *> sorted;
    for (const auto &special : specials)
      if (special.kind == kind)
        sorted.push_back(&special);
    std::ranges::stable_sort(sorted, {}, [](const Special *special) { return special->x.back(); });
    for (size_t k = 0; k < sorted.size(); ++k)
      named.emplace_back(name_of(kind) + std::to_string(k + 1), sorted[k]);
  }
  return named;
}

Numbers Diagram::results() const {
  const auto count = [&](SpecialKind kind) {
    return to_real(std::ranges::count(specials, kind, &Special::kind));
  };
  Numbers all{{"points", to_real(solutions)},
              {"branches", to_real(branches().size())},
              {"folds", count(SpecialKind::fold)},
              {"branch_points", count(SpecialKind::branch_point)}};
  if (has_stability)
    all.push_back({"hopf_points", count(SpecialKind::hopf)});
  for (const auto &[name, special] : named_specials()) {
    all.push_back({name + "." + parameter, special->x.back()});
    if (special->kind == SpecialKind::hopf)
      all.push_back({name + ".frequency", special->frequency});
    if (special->kind == SpecialKind::branch_point)
      all.push_back({name + ".multiplicity", to_real(special->multiplicity)});
    all.push_back({name + ".point", to_real(rows[special->row].solution)});
  }
  return all;
}

std::string Diagram::csv() const {
  DistinctNames distinct({"point", "branch", "special", "unstable"});
  std::string text =
      "point,branch,special," + csv_escaped(distinct(parameter)) + (has_stability ? ",unstable" : "");
  for (const auto &name : result_names)
    text += "," + csv_escaped(distinct(name));
  std::map<size_t, std::string> names;
  for (const auto &[name, special] : named_specials())
    names[rows[special->row].solution] = name;
  for (size_t branch = 0; const auto &indices : branches()) {
    ++branch;
    for (const size_t k : indices) {
      const Row &row = rows[k];
      text += fmt::format("\n{},{},{},{}", row.solution, branch, names[row.solution], row.parameter);
      if (has_stability)
        text += fmt::format(",{}", row.unstable);
      for (const double value : row.results)
        text += fmt::format(",{}", value);
    }
  }
  return text + "\n";
}

// Each row and each special point is one array: its numbers, and then its results or its solution.
void Diagram::exchange(State &state) {
  constexpr size_t of_row = 5, of_special = 4;
  std::vector<Vector> stored_rows, stored_specials;
  for (const auto &row : rows)
    std::ranges::copy(row.results, std::back_inserter(stored_rows.emplace_back(
                                       Vector{to_real(row.way), to_real(row.solution), number_of(row.kind),
                                              row.parameter, row.unstable})));
  for (const auto &special : specials)
    std::ranges::copy(special.x, std::back_inserter(stored_specials.emplace_back(
                                     Vector{number_of(special.kind), to_real(special.row),
                                            to_real(special.multiplicity), special.frequency})));
  state("branch.rows", stored_rows);
  state("branch.specials", stored_specials);
  state("branch.solutions", solutions);
  if (!state.restoring())
    return;
  rows.clear();
  specials.clear();
  for (const Vector &all : stored_rows)
    rows.push_back({as_count(all.at(0)), as_count(all.at(1)),
                    all.at(2) < 0 ? std::nullopt : std::optional(all_kinds.at(as_count(all[2]))), all.at(3),
                    all.at(4), Vector(all.begin() + of_row, all.end())});
  for (const Vector &all : stored_specials)
    specials.push_back({all_kinds.at(as_count(all.at(0))), as_count(all.at(1)), as_count(all.at(2)),
                        all.at(3), Vector(all.begin() + of_special, all.end())});
}

} // namespace galerkit
