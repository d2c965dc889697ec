#include <galerkit/derivation/assumptions.h>

#include <galerkit/formula/printer.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit {
namespace {

bool assumes_no_flux(const PairedForm &paired, const SideReport &side, size_t equation) {
  return side.fates[paired.field_of(equation)] == SideReport::Fate::no_flux;
}

void add_once(Names &names, const std::string &name) {
  if (!contains(names, name))
    names.push_back(name);
}

bool has_typed_term(const Equation &equation, const PairedForm &paired, size_t id, size_t k) {
  return std::ranges::any_of(equation.boundary_weak_form, [&](const auto &term) {
    return paired.form.mesh->sides(term.first, term.second.key)[id] &&
           term.second.depends_on(test_name(equation.fields[paired.field_of(k)].name));
  });
}

// `own` has the field by which each equation is called.
std::string assumed_on(const SideReport &side, const Equation &equation, const Unfolding &unfolding,
                       const PairedForm &paired, const Pairing &own) {
  const auto as_typed = [&](size_t field) { return equation.typed_fields[equation.fields[field].typed]; };
  Names without_flux, without_slope, parts;
  for (size_t k = 0; k < own.size(); ++k)
    if (assumes_no_flux(paired, side, k) && !has_typed_term(equation, paired, side.id, k))
      add_once(without_flux, as_typed(own[k]));
  for (size_t k = 0; k < unfolding.hidden.size(); ++k)
    if (const size_t parent = index_in(equation.names(), unfolding.hidden[k].parent);
        parent < own.size() && assumes_no_flux(paired, side, own.size() + k))
      add_once(without_slope, as_typed(parent));
  if (!without_flux.empty())
    parts.push_back(fmt::format("no flux in the equation{} of {}", without_flux.size() > 1 ? "s" : "",
                                joined(without_flux)));
  if (!without_slope.empty())
    parts.push_back("no slope of " + joined(without_slope) + " across the side");
  if (!side.without_flux_along.empty())
    return joined(parts, ", and ") + (parts.empty() ? "" : ", and ") +
           "no flux along the side in the equations of " + joined(side.without_flux_along);
  return joined(parts, ", and ") +
         (parts.size() > 1 ? ". A beam or a plate is then guided there, and not free" : "");
}

} // namespace

Names assumptions_in_words(const Equation &equation, const Unfolding &unfolding, const PairedForm &paired) {
  const Pairing own = closest_pairing(affinities(equation.multiplied_out, equation.names()));
  std::map<std::string, Names> sides_by_text;
  for (const auto &side : paired.sides)
    if (const std::string text = assumed_on(side, equation, unfolding, paired, own);
        !text.empty() && !paired.form.mesh->is_axis(side.id))
      add_once(sides_by_text[text], paired.form.mesh->name_of_side(side.id));
  Names sentences;
  for (const auto &[text, sides] : sides_by_text)
    sentences.push_back(fmt::format("Assumed on {}: {}.", joined(sides), text));
  return sentences;
}

std::string ambiguity_between(const PairedForm &chosen, const PairedForm &rival, const Unfolding &unfolding) {
  for (size_t s = 0; s < chosen.sides.size(); ++s) {
    const auto only_in = [&](const PairedForm &one, const PairedForm &other) {
      Names conditions;
      for (size_t k = 0; k < one.sides[s].fates.size(); ++k)
        if (assumes_no_flux(one, one.sides[s], k) && !assumes_no_flux(other, other.sides[s], k))
          conditions.push_back(printed(unfolding.in_typed_terms(one.sides[s].fluxes[one.field_of(k)])) +
                               " = 0");
      return joined(conditions);
    };
    if (const std::string taken = only_in(chosen, rival), other = only_in(rival, chosen); taken != other)
      return fmt::format(
          "the conditions on {} are ambiguous: they leave open which flux vanishes there. By the order of "
          "the equations it is '{}', and in another order it would be '{}'. Add the one that you mean to {}",
          chosen.form.mesh->name_of_side(chosen.sides[s].id), taken, other, conditions_key);
  }
  return "";
}

} // namespace galerkit
