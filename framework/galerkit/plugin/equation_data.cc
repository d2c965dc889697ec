#include <galerkit/plugin/equation_data.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

const std::string dirichlet_key = "Boundary/Dirichlet";

std::vector<BoundaryEntry> read_boundary(Reading &reading, const Names &variables) {
  std::vector<BoundaryEntry> entries;
  for (std::string piece : split(reading.text, ';')) {
    if (const auto colon = colon_after_sides(piece); colon != std::string::npos) {
      entries.emplace_back().sides = reading.sides(piece.substr(0, colon));
      piece = trimmed(piece.substr(colon + 1));
    } else if (entries.empty()) {
      throw InputError(
          fmt::format("expected SIDE: VALUE, as in 'left: 1; right: exact', but found '{}'", piece));
    } else if (piece.empty()) {
      continue;
    }
    if (const Names parts = split(piece, ',');
        parts.size() > 1 && colon_after_sides(parts.back()) != std::string::npos)
      throw InputError("entries are separated by ;, as in 'left: 1; right: 0'");
    BoundaryEntry &entry = entries.back();
    const bool is_exact = lowercase(piece) == "exact";
    if (entry.is_exact || (is_exact && !entry.parts.empty()))
      throw InputError("'exact' stands for all values of a side, so it must stand alone");
    if (is_exact)
      entry.is_exact = true;
    else
      entry.parts.push_back(lowercase(piece) == "free" ? std::nullopt
                                                       : std::optional(reading.formula(piece, variables)));
  }
  return entries;
}

// A part that is free is read as NaN.
Pattern<Formulas> parts_of(const EquationData &data, bool may_be_free = false, const Vocabulary &words = {}) {
  const std::string each = data.fields != nullptr ? "one formula for each field, separated by ;"
                                                  : formulas(data.space_time).description;
  return {each + (may_be_free ? "; free for a field that needs none" : ""),
          [&data, may_be_free, words, variables = data.space_time](Reading &reading) {
            Formulas parts;
            for (const auto &part : split(reading.text, ';'))
              if (may_be_free && lowercase(part) == "free" && !reading.constants.contains(part))
                parts.emplace_back(not_a_number, reading.key);
              else
                parts.push_back(data.read_part ? data.read_part(reading, part)
                                               : reading.formula(part, variables, words));
            const bool is_counted_later = data.scalars != nullptr && !data.scalars->empty() &&
                                          contains({"Equation/Exact", "Equation/Source"}, reading.key);
            if (data.fields != nullptr && parts.size() != data.fields->size() && !is_counted_later)
              throw InputError(fmt::format(
                  "expected one formula for each of {}, separated by ;, but found {}. A complex value is "
                  "written with i",
                  joined(*data.fields), parts.size()));
            return parts;
          }};
}

std::optional<Formula> unless_free(const Formulas &parts, size_t k) {
  return parts.empty() || std::isnan(parts[k]->value) ? std::nullopt : std::optional(parts[k]);
}

template <class Part>
void require_parts(std::vector<Part> &given, size_t parts, bool complex, const std::string &key) {
  if (complex && 2 * given.size() == parts)
    for (size_t k = 1; k < parts;
         k += 2) // A real value has the imaginary part 0, and a free one is free in both.
      given.insert(given.begin() + static_cast<std::ptrdiff_t>(k),
                   std::optional<Formula>(given[k - 1]) ? Part(Formula(0, key)) : Part());
  if (given.size() != parts)
    throw InputError(
        key, fmt::format("expected {} but found {}",
                         complex ? std::string("'real; imaginary'") + (parts > 2 ? " for each field" : "")
                         : parts == 1 ? "one formula"
                                      : fmt::format("{} formulas separated by ;", parts),
                         given.size()));
}

} // namespace

BoundaryResolver resolver_of(const std::vector<BoundaryEntry> &entries, const NamedSides &sides) {
  std::vector<BoundaryClaim> claims(entries.size());
  for (size_t k = 0; k < entries.size(); ++k)
    claims[k] = {entries[k].sides, k};
  return {sides, std::move(claims), dirichlet_key};
}

InputError unread_source(const std::string &field) {
  return {"Equation/Source", "this plugin never reads the source of " + field +
                                 "; give 0 for it, or have the weak form use source(...)"};
}

void EquationData::declare_initial(Parameters &parameters, const std::string &example) {
  parameters
      .add("Equation/Initial", initial, parts_of(*this, allows_free_initial),
           "The solution at t = 0, interpolated at the nodes.")
      .required(example)
      .elsewhere_called({"Initial condition", "Initial value", "Initial guess", "IC", "u0"});
}

void EquationData::declare_first_guess(Parameters &parameters) {
  parameters.add("Equation/Initial", initial, parts_of(*this),
                 "The first guess for Newton's method, 0 if not set.");
}

void EquationData::declare_initial_rate(Parameters &parameters) {
  parameters
      .add("Equation/Initial rate", initial_rate, parts_of(*this, allows_free_initial),
           "u_t at t = 0, for a field with u_tt.")
      .elsewhere_called({"Initial velocity"});
}

void EquationData::declare_for_space_time(Parameters &parameters) {
  parameters
      .add(final_key, at_end, parts_of(*this, true),
           "Like Initial, at Time/End. Each of the two holds where information enters, and may then use the "
           "fields.")
      .elsewhere_called({"Terminal condition", "Final condition", "Final value", "Terminal"});
  parameters
      .add(first_guess_key, guess, parts_of(*this, true),
           "For space_time: where Newton's method starts, in x and t. If not set, it is made from the data.")
      .must_be_resolved = false;
}

void EquationData::declare_exact(Parameters &parameters) {
  Parameter &key = parameters.add("Equation/Exact", exact, parts_of(*this),
                                  "The exact solution, if known. It gives the errors.");
  key.elsewhere_called({"Exact solution", "Analytic solution", "Reference solution"});
  key.must_be_resolved = false; // The errors show what the mesh misses of it.
}

void EquationData::declare_source(Parameters &parameters) {
  const Pattern<Formulas> pattern{
      parts_of(*this).description + ", or manufactured", [this](Reading &reading) {
        manufactured = lowercase(reading.text) == "manufactured";
        return manufactured ? Formulas() : parts_of(*this, false, words_of_source()).read(reading);
      }};
  parameters
      .add("Equation/Source", source, pattern,
           "The source f, 0 if not set. 'manufactured' derives it from Exact.")
      .elsewhere_called({"Source term", "Right hand side", "RHS", "Forcing", "Forcing term", "f"});
}

void EquationData::declare_dirichlet(Parameters &parameters, const std::string &help) {
  const Pattern<std::vector<BoundaryEntry>> pattern{
      "a list such as left: 1; right: exact, with formulas in " + joined(space_time),
      [this](Reading &reading) { return read_boundary(reading, space_time); }};
  parameters.add(dirichlet_key, dirichlet, pattern, help)
      .elsewhere_called({"Boundary values", "Dirichlet boundary conditions"});
}

void EquationData::complete_interior(size_t parts, bool complex) {
  for (auto *given : {&initial, &exact, &source})
    if (!given->empty())
      require_parts(*given, parts, complex, std::string(given->front().key));
  source.resize(parts);
  if (manufactured && exact.empty())
    throw InputError("Equation/Source",
                     "'manufactured' needs Equation/Exact; set that, or give a formula here");
  if (exact.empty() && std::ranges::any_of(dirichlet, &BoundaryEntry::is_exact))
    throw InputError(dirichlet_key, "'exact' needs Equation/Exact; set that, or give a formula here");
}

void EquationData::complete(size_t parts, bool complex) {
  complete_interior(parts, complex);
  for (auto &entry : dirichlet) {
    if (entry.is_exact)
      entry.parts.assign(exact.begin(), exact.end());
    require_parts(entry.parts, parts, complex, dirichlet_key);
    for (size_t k = 0; complex && k < parts; k += 2)
      if (entry.parts[k].has_value() != entry.parts[k + 1].has_value())
        throw InputError(dirichlet_key, "the two parts of a complex value must be both given or both free");
  }
}

void EquationData::manufacture(const std::function<Expressions(const Formulas &)> &left_side) {
  if (!manufactured)
    return;
  source.clear();
  for (const auto &part : left_side(exact))
    source.emplace_back(part, "Equation/Exact");
}

const BoundaryEntry *EquationData::entry_for(const std::string &side, size_t dimension) const {
  const NamedSides box = NamedSides::of_box(dimension);
  const auto entry = resolver_of(dirichlet, box).last_on(box.id_of(side));
  return entry ? &dirichlet[*entry] : nullptr;
}

std::optional<Formula> EquationData::initial_of(size_t part) const { return unless_free(initial, part); }

std::optional<Formula> EquationData::initial_rate_of(size_t part) const {
  return unless_free(initial_rate, part);
}

std::optional<Formula> EquationData::final_of(size_t part) const { return unless_free(at_end, part); }

std::optional<Formula> EquationData::guess_of(size_t part) const { return unless_free(guess, part); }

bool EquationData::has_source() const {
  return std::ranges::any_of(source, [](const Formula &part) { return part.constant() != 0.0; });
}

} // namespace galerkit
