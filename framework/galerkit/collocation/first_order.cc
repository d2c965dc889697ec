#include <galerkit/collocation/first_order.h>

#include <galerkit/collocation/fluxes.h>
#include <galerkit/formula/notation.h>
#include <galerkit/formula/printer.h>

#include <algorithm>
#include <utility>

namespace galerkit {
namespace {

std::string hidden_name(const JetVariable &jet) { return "{" + printed(jet.expression()) + "}"; }
std::string rate_name(const std::string &field) { return hidden_name({field, 0, 0, 1}); }

// Of the derivatives that are of this order in time.
Expression with_rates_named(Expression f, const Names &fields, size_t order = 2) {
  std::map<std::string, Expression> values;
  for (const auto &jet : jet_variables(f))
    if (jet.t == order && contains(fields, rate_name(jet.function)))
      values[jet.name()] = JetVariable{rate_name(jet.function), jet.x, 0, order - 1}.expression();
  return substitute(f, values);
}

// A node has no side, and an end may be singular.
bool can_hold_at_nodes(Expression equation) {
  const auto is_position = [](const std::string &name) { return name == "x"; };
  return !may_jump(equation, is_position) && std::ranges::none_of(in_order({equation}), [](Expression part) {
    const bool may_be_singular = part->operation == Operation::divide ||
                                 part->operation == Operation::power ||
                                 (part->operation == Operation::call &&
                                  contains({"log", "ln", "log2", "log10"}, part->function->name));
    return may_be_singular && part->arguments[part->operation == Operation::divide ? 1 : 0].depends_on("x");
  });
}

} // namespace

// The first two steps: rates and fluxes.
struct FirstOrderSystem::Lowered {
  Lowered(const Equation &equation, Smoothness &smoothness, Fluxes fluxes) : fields(equation.names()) {
    for (size_t k = 0; k < fields.size(); ++k) {
      meanings.push_back(variable(fields[k]));
      unstored.push_back(equation.equations[k] - equation.sources[k]);
    }
    for (const auto &field : equation.names())
      if (equation.orders_of(field).in_time == 2)
        add(rate_name(field), FieldSymbol(field).t);
    first_flux = fields.size();
    for (size_t k = 0; k < unstored.size(); ++k) {
      const std::string name = "{flux" + std::to_string(fields.size() - first_flux + 1) + "}";
      const auto [rest, flux] = fluxes == Fluxes::named
                                    ? with_flux_named(unstored[k], name, smoothness)
                                    : WithFlux{multiplied_out(unstored[k], smoothness), {}};
      unstored[k] = with_cancelled_dropped(with_rates_named(rest, fields));
      if (flux)
        add(name, *flux);
    }
    for (size_t k = 0; k < unstored.size(); ++k)
      whole.push_back(unstored[k] +
                      (k < equation.stored.size() ? total_derivative(equation.stored[k], "t") : 0));
  }

  void add(const std::string &name, Expression meaning) {
    fields.push_back(name);
    meanings.push_back(expanded(meaning));
    unstored.push_back(meaning - variable(name));
  }

  Names fields;
  Expressions meanings, unstored, whole;
  size_t first_flux;
};

FirstOrderSystem::FirstOrderSystem(const Equation &equation, Smoothness &smoothness, Fluxes fluxes) try
    : FirstOrderSystem(equation, Lowered(equation, smoothness, fluxes), smoothness) {
} catch (const InputError &error) {
  throw InputError(equations_key, error.what());
}

FirstOrderSystem::FirstOrderSystem(const Equation &equation, const Lowered &lowered, Smoothness &smoothness)
    : fields(lowered.fields), equations(lowered.whole), structure(equations, fields),
      unstored(lowered.unstored), first_flux(lowered.first_flux) {
  add_chains(lowered.meanings);
  choose_nodal_fields(equation.fields.size());
  place_equations(equation, smoothness);
}

void FirstOrderSystem::add_chains(const Expressions &meanings) {
  for (size_t f = 0; f < fields.size(); ++f) {
    unknowns.push_back(
        {fields[f], meanings[f], structure.field_orders[f] > 0 ? Kind::with_slope : Kind::discontinuous});
    chains.push_back({f});
  }
  for (size_t f = 0; f < fields.size(); ++f)
    for (size_t order = 1; order < structure.field_orders[f]; ++order) {
      const Expression meaning = total_derivative(unknowns[chains[f].back()].meaning, "x");
      chains[f].push_back(unknowns.size());
      unknowns.push_back({hidden_name({fields[f], order}), meaning, Kind::with_slope});
    }
}

// A field of the user's without a derivative in x keeps the full degree, if its equation has values at the
// nodes.
void FirstOrderSystem::choose_nodal_fields(size_t typed_fields) {
  const Pairing &own = structure.matched;
  for (size_t k = 0; k < own.size(); ++k)
    if (own[k] < typed_fields && structure.field_orders[own[k]] == 0 && can_hold_at_nodes(equations[k]))
      unknowns[own[k]].kind = Kind::at_nodes;
  const auto has_no_nodal_value = [&](const JetVariable &jet) {
    return jet.x > 0 || unknowns[index_in(names(), jet.function)].kind == Kind::discontinuous;
  };
  for (bool has_changed = true; std::exchange(has_changed, false);)
    for (size_t k = 0; k < own.size(); ++k)
      if (Kind &kind = unknowns[own[k]].kind;
          kind == Kind::at_nodes &&
          std::ranges::any_of(jet_variables(in_unknowns(equations[k])), has_no_nodal_value)) {
        kind = Kind::discontinuous;
        has_changed = true;
      }
}

// An equation whose derivative the others need, as w = u^2 beside u_t = w_xx, holds at the nodes. So do those
// of its derivatives that have no slope. Each gives one link of a chain, which then needs no equation z_x =
// next.
void FirstOrderSystem::place_equations(const Equation &equation, Smoothness &smoothness) {
  const auto stored_in = [&](size_t k) {
    return k < equation.stored.size() ? in_unknowns(equation.stored[k]) : 0;
  };
  std::vector<bool> is_filled(unknowns.size());
  const auto place = [&](size_t unknown, Expression left, Expression stored) {
    unknowns[unknown].equation = left;
    unknowns[unknown].stored = stored;
    is_filled[unknown] = true;
  };
  std::vector<size_t> at_gauss_points;
  Expressions links;
  for (size_t k = 0; k < equations.size(); ++k) {
    const auto &chain = chains[structure.matched[k]];
    const size_t times = structure.differentiations[k], first_nodal = chain.size() - times;
    for (size_t link = 0; link + 1 < chain.size() && link < first_nodal; ++link)
      links.push_back(FieldSymbol(unknowns[chain[link]].name).x - variable(unknowns[chain[link + 1]].name));
    if (times == 0 && unknowns[chain[0]].kind != Kind::at_nodes) {
      at_gauss_points.push_back(k);
      continue;
    }
    Expression derived = equations[k];
    for (size_t link = std::min(first_nodal, chain.size() - 1), done = 0; link < chain.size();
         ++link, ++done) {
      unknowns[chain[link]].kind = Kind::at_nodes;
      place(chain[link], in_unknowns(done == 0 ? unstored[k] : derived), done == 0 ? stored_in(k) : 0);
      derived = times > 0 ? smooth_derivative(derived, smoothness) : 0;
    }
  }
  // Any rows would do for the others. A zero mean needs a typed equation in those of its field.
  const Pairing typed = Structure(equation.multiplied_out, equation.names()).matched;
  const auto free_rows = [&] {
    return static_cast<size_t>(std::ranges::find(is_filled, false) - is_filled.begin());
  };
  for (const size_t k : at_gauss_points)
    place(k < typed.size() && !is_filled[typed[k]] ? typed[k] : free_rows(), in_chains(unstored[k], true),
          stored_in(k));
  for (const Expression link : links)
    place(free_rows(), link, 0);
}

// As the rate of a slope, u_xt needs no start but that of u.
Expression FirstOrderSystem::in_chains(Expression f, bool takes_rates_of_slopes) const {
  std::map<std::string, Expression> values;
  for (const auto &jet : jet_variables(f)) {
    const auto &chain = chains[index_in(fields, jet.function)];
    const size_t link =
        std::min(jet.x - (takes_rates_of_slopes && jet.t > 0 && jet.x > 0 ? 1 : 0), chain.size() - 1);
    values[jet.name()] = JetVariable{unknowns[chain[link]].name, jet.x - link, 0, jet.t}.expression();
  }
  return substitute(f, values);
}

Expression FirstOrderSystem::with_hidden_rates(Expression f) const { return with_rates_named(f, fields); }

Expression FirstOrderSystem::with_rates_as_fields(Expression f) const {
  return with_rates_named(f, fields, 1);
}

Expression FirstOrderSystem::in_unknowns(Expression f) const {
  return in_chains(with_hidden_rates(f), false);
}

Names FirstOrderSystem::names() const {
  Names all;
  for (const auto &unknown : unknowns)
    all.push_back(unknown.name);
  return all;
}

} // namespace galerkit
