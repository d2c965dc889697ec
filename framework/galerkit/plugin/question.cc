#include <galerkit/plugin/question.h>

#include <algorithm>

namespace galerkit {
namespace {

// A definition counts where it is used.
const Names keys_beside_equations{initial_key, "Equation/Initial rate", final_key, first_guess_key,
                                  "Equation/Definitions"};

} // namespace

bool equations_depend_on(const Parameters &parameters, const std::string &variable) {
  const bool exact_is_data = std::ranges::any_of(parameters.all(), [](const Parameter &entry) {
    const std::string text = lowercase(entry.text);
    return text == "manufactured" ||
           (entry.key.starts_with("Boundary/") && text.find("exact") != std::string::npos);
  });
  return std::ranges::any_of(parameters.all(), [&](const Parameter &entry) {
    return (entry.key.starts_with("Equation/") || entry.key.starts_with("Boundary/")) &&
           !contains(keys_beside_equations, entry.key) && (exact_is_data || entry.key != "Equation/Exact") &&
           std::ranges::any_of(entry.formulas,
                               [&](const Formula &formula) { return formula.depends_on(variable); });
  });
}

void require_steady_data(const Parameters &parameters, EquationData &data, bool conditions_use_exact) {
  const bool exact_is_data = conditions_use_exact || data.manufactured ||
                             std::ranges::any_of(data.dirichlet, &BoundaryEntry::is_exact);
  const auto changes = [](const Formulas &formulas) {
    return std::ranges::any_of(formulas, [](const Formula &formula) { return formula.depends_on("t"); });
  };
  Names harmless = keys_beside_equations;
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
