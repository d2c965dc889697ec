#include <galerkit/eigen/settings.h>

#include <galerkit/plugin/question.h>
#include <galerkit/typed/evaluation.h>

namespace galerkit {
namespace {

Pattern<std::complex<double>> complex_number() {
  return {"a number such as 0.2 + 3*i", [](Reading &reading) {
            const Vocabulary words{.name =
                                       [](const std::string &name) {
                                         return name == "i" ? std::optional(imaginary_unit()) : std::nullopt;
                                       },
                                   .examples = {"i"}};
            const auto [real, imaginary] =
                Evaluator(1)(Formula(parse_formula(reading.text, {}, reading.constants, 0, words)));
            const std::complex value(real.constant().value_or(not_a_number),
                                     imaginary.constant().value_or(not_a_number));
            if (!std::isfinite(std::abs(value)))
              throw InputError("expected a finite number but found " + reading.text);
            return value;
          }};
}

} // namespace

void EigenvalueSettings::declare(Parameters &parameters) {
  constexpr size_t most_eigenvalues = 1000; // Each is a frame, and the work grows with their square.
  parameters.add(
      eigenvalue_name_key, name, identifier(),
      "The eigenvalue's name in linear equations. If not set, the eigenvalues are the growth rates of "
      "perturbations of the steady state.");
  parameters.add("Eigenvalues/Count", count, integer(1, most_eigenvalues), "How many eigenvalues to give.")
      .by_default("6")
      .elsewhere_called({"Number of eigenvalues", "nev", "Modes"});
  parameters
      .add("Eigenvalues/Near", near, complex_number(),
           "With Name, the eigenvalues nearest to this are given. Without, the search for the rightmost "
           "starts here.")
      .by_default("0")
      .elsewhere_called({"Shift", "Target", "Sigma"});
}

} // namespace galerkit
