#include "run/modes.h"

#include <galerkit/report/plots.h>

#include <fmt/format.h>

namespace galerkit::runner {

void write_modes(Eigenproblem &problem, Frames &frames, Report &report) {
  constexpr double round_off = 1e-9; // Of the largest. It must not spread over a whole axis.
  const auto values = problem.eigenvalues();
  double largest = 0;
  for (const auto value : values)
    largest = std::max(largest, std::abs(value));
  const auto rounded = [&](double part) { return std::abs(part) > round_off * largest ? part : 0; };
  Plot::Curve spectrum{.label = "eigenvalues", .x = {}, .y = {}, .style = Plot::Curve::Style::dots};
  Names labels;
  for (size_t k = 0; k < values.size(); ++k) {
    const double real = spectrum.x.emplace_back(rounded(values[k].real())),
                 imaginary = spectrum.y.emplace_back(rounded(values[k].imag()));
    labels.push_back(fmt::format("mode {}: {:.5g}{}", k + 1, real,
                                 imaginary == 0 ? "" : fmt::format(" {:+.5g} i", imaginary)));
    problem.show_mode(k);
    frames.write(to_real(k + 1), 0);
  }
  report.add(Plot{"The eigenvalues", "real part", "imaginary part", {spectrum}});
  add_states(
      problem.fields(), labels, [&](size_t k) { problem.show_mode(k); }, report);
  problem.show_mode({});
}

} // namespace galerkit::runner
