#include <galerkit/plugin/question.h>

#include <algorithm>

namespace galerkit {

void require_steady_data(const Parameters &parameters, EquationData &data, bool conditions_use_exact) {
  const bool exact_is_data = conditions_use_exact || data.manufactured ||
                             std::ranges::any_of(data.dirichlet, &BoundaryEntry::is_exact);
  const auto changes = [](const Formulas &formulas) {
    return std::ranges::any_of(formulas, [](const Formula &formula) { return formula.depends_on("t"); });
  };
  // A definition counts where it is used.
  Names harmless{"Equation/Initial", "Equation/Initial rate", final_key, first_guess_key,
                 "Equation/Definitions"};
  if (!exact_is_data)
    harmless.emplace_back("Equation/Exact");
  for (const auto &entry : parameters.all())
    if (!contains(harmless, entry.key) && changes(entry.formulas))
      throw InputError(entry.key,
                       std::string(entry.key == "Equation/Exact"
                                       ? "a boundary value or the source is taken from this, and it"
                                       : "this") +
                           " depends on t, which a steady state does not have; write the value that it "
                           "settles to, or remove '" +
                           question_key + "'");
  if (changes(data.exact))
    data.exact.clear();
}

} // namespace galerkit
