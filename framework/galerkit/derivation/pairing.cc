#include <galerkit/derivation/pairing.h>

#include <algorithm>
#include <numeric>

namespace galerkit {
namespace {

using Fate = SideReport::Fate;

// For each side and each equation, whether the equation has one of these fates there.
std::vector<bool> where_fate_is(const PairedForm &paired, const std::vector<Fate> &fates) {
  std::vector<bool> marks;
  for (const auto &side : paired.sides)
    for (size_t k = 0; k < side.fates.size(); ++k)
      marks.push_back(std::ranges::count(fates, side.fates[paired.field_of(k)]) > 0);
  return marks;
}

// A slip wall takes the fluxes of its two equations in the order of their fields.
bool assume_alike(const PairedForm &a, const PairedForm &b) {
  for (const auto &constraint : a.form.side_constraints)
    for (size_t k = 0; k < a.pairing.size() && constraint.fields.size() == 2; ++k)
      if (a.pairing[k] != b.pairing[k] && std::ranges::count(constraint.fields, a.pairing[k]) > 0)
        return false;
  return where_fate_is(a, {Fate::no_flux}) == where_fate_is(b, {Fate::no_flux});
}

size_t inexact_fluxes(const PairedForm &paired) {
  size_t count = 0;
  for (const auto &side : paired.sides)
    count += side.normal_derivatives_from_solution;
  return count;
}

class Pairings {
public:
  explicit Pairings(const Equation &given)
      : equation(given), affinity(affinities(equation.multiplied_out, equation.names())),
        orders(Structure(equation.multiplied_out, equation.names()).orders) {
    // A tie goes to the field that is the same component of a vector as the equation is.
    for (size_t k = 0; k < affinity.size(); ++k)
      for (size_t f = 0; f < affinity.size(); ++f)
        affinity[k][f] =
            affinity[k][f] * to_real(affinity.size() + 1) +
            (contains(equation.origins[k].own_fields, equation.typed_fields[equation.fields[f].typed]) ? 1
                                                                                                       : 0);
    for (const auto &field : equation.names())
      has_condition.push_back(std::ranges::any_of(equation.conditions, [&](const RealCondition &condition) {
        return std::ranges::count(jet_variables(with_normal_derivatives(condition.equation, {field}, 1)),
                                  field, &JetVariable::function) > 0;
      }));
  }

  double score(const Pairing &pairing) const {
    return sum_over(pairing, [&](size_t k, size_t field) { return affinity[k][field]; });
  }

  // The best one, and those that exchanges lead to from there, with the better first.
  std::vector<Pairing> worth_trying() const {
    constexpr size_t most = 64;
    std::vector<Pairing> all{closest_pairing(affinity)};
    for (size_t next = 0; next < all.size(); ++next)
      for (size_t k = 0; k < orders.size(); ++k)
        for (size_t other = 0; other < k && all.size() < most; ++other) {
          Pairing exchanged = all[next];
          std::swap(exchanged[k], exchanged[other]);
          if (may_exchange(all[next], k, other) && std::ranges::count(all, exchanged) == 0)
            all.push_back(exchanged);
        }
    std::ranges::stable_sort(all, std::greater(), [&](const Pairing &pairing) { return score(pairing); });
    return all;
  }

  double absent_fields(const Pairing &pairing) const {
    return sum_over(pairing, [&](size_t k, size_t field) { return orders[k][field] < 0 ? 1 : 0; });
  }

  // Equations of first order make no flux, so the structure has no strong view on them. But if all that
  // differ have rates, they carry waves, which are stable only with each equation tested by the field of its
  // rate.
  bool differ_in_low_orders_only(const Pairing &a, const Pairing &b) const {
    bool has_relation = false;
    for (size_t k = 0; k < a.size(); ++k) {
      if (a[k] != b[k] && highest_derivative(equation.multiplied_out[k]) > 1)
        return false;
      has_relation = has_relation || (a[k] != b[k] && !holds_rate(equation.multiplied_out[k]));
    }
    return has_relation;
  }

private:
  static double sum_over(const Pairing &pairing, const std::function<double(size_t, size_t)> &term) {
    double sum = 0;
    for (size_t k = 0; k < pairing.size(); ++k)
      sum += term(k, pairing[k]);
    return sum;
  }

  // As w = -laplace(psi) does. Tested with w, it can take a second condition on psi.
  bool defines(size_t k, size_t field, size_t from_field) const {
    return orders[k][field] == 0 && orders[k][from_field] >= 2 && !holds_rate(equation.multiplied_out[k]);
  }

  bool may_exchange(const Pairing &pairing, size_t k, size_t other) const {
    const size_t f = pairing[k], g = pairing[other];
    const double new_order = orders[k][g] + orders[other][f];
    return (has_condition[f] || has_condition[g]) &&
           ((new_order >= 2 && new_order >= orders[k][f] + orders[other][g] && orders[k][g] != 1) ||
            defines(k, g, f) || defines(other, f, g));
  }

  const Equation &equation;
  std::vector<Vector> affinity, orders;
  std::vector<bool> has_condition;
};

// Where the listed order states the same problem no less exactly, it stays, and so do the numbers of earlier
// runs.
void prefer_listed(PairedForm &chosen, const Pairings &pairings,
                   const std::function<PairedForm(const Pairing &)> &attempt) {
  Pairing listed(chosen.pairing.size());
  std::iota(listed.begin(), listed.end(), 0);
  if (listed == chosen.pairing || pairings.absent_fields(listed) > pairings.absent_fields(chosen.pairing))
    return;
  // A value at a point takes the place of one equation there, and its reaction acts in that one.
  for (const auto &given : chosen.form.boundary_values)
    if (given.vertex && given.field < listed.size() && chosen.pairing[given.field] != given.field)
      return;
  try {
    PairedForm other = attempt(listed);
    const auto &unknowns = other.form.unknowns;
    const bool is_same_method =
        std::ranges::all_of(
            listed, [&](size_t k) { return unknowns[k].degree == unknowns[chosen.pairing[k]].degree; }) &&
        where_fate_is(other, {Fate::untouched}) == where_fate_is(chosen, {Fate::untouched});
    if (assume_alike(other, chosen) && inexact_fluxes(other) <= inexact_fluxes(chosen) &&
        (is_same_method || pairings.differ_in_low_orders_only(listed, chosen.pairing)))
      chosen = std::move(other);
  } catch (const Mismatch &) {
    return;
  }
}

} // namespace

PairingChoice choose_pairing(const Equation &equation,
                             const std::function<PairedForm(const Pairing &)> &attempt) {
  const Pairings pairings(equation);
  std::optional<PairingChoice> choice;
  std::exception_ptr first_mismatch;
  for (const Pairing &pairing : pairings.worth_trying()) {
    if (choice && pairings.score(pairing) < pairings.score(choice->chosen.pairing))
      break;
    try {
      PairedForm paired = attempt(pairing);
      if (!choice)
        choice = {std::move(paired), {}};
      else if (!assume_alike(paired, choice->chosen))
        choice->rival = std::move(paired);
      else if (inexact_fluxes(paired) < inexact_fluxes(choice->chosen))
        choice->chosen = std::move(paired);
    } catch (const Mismatch &) {
      first_mismatch = first_mismatch ? first_mismatch : std::current_exception();
    }
  }
  if (!choice)
    std::rethrow_exception(first_mismatch);
  prefer_listed(choice->chosen, pairings, attempt);
  return *choice;
}

} // namespace galerkit
