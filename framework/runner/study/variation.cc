#include "study/variation.h"

#include <galerkit/base/errors.h>
#include <galerkit/formula/parser.h>
#include <galerkit/input/parameter_file.h>
#include <galerkit/input/text_file.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace galerkit::runner {
namespace {

const std::string forms_of_range = "'1 to 5 step 0.5', '8 to 64 factor 2' or '0 to 1 count 11'";

// Both ends belong to it, so no rule for a last partial step has to be known.
Names values_in_range(double from, double to, const std::string &word, double size) {
  constexpr double most_runs = 10'000, round_off = 1e-9;
  const bool is_geometric = word == "factor";
  const double intervals = word == "count" ? size - 1
                           : is_geometric  ? std::abs(std::log(to / from) / std::log(size))
                                           : std::abs((to - from) / size);
  const double whole = std::round(intervals);
  if (!(whole >= 1 && whole < most_runs && from != to))
    throw InputError(fmt::format("a range must give from 2 to {} different values", most_runs));
  if (std::abs(intervals - whole) > round_off * whole)
    throw InputError(word == "count"
                         ? "the count must be a whole number"
                         : fmt::format("the {} {} does not lead from {} to {} exactly; change the "
                                       "end, or give a count",
                                       word, size, from, to));
  Names values;
  for (size_t k = 0; to_real(k) <= whole; ++k) {
    const double share = to_real(k) / whole,
                 value = is_geometric ? from * std::pow(to / from, share) : std::lerp(from, to, share);
    const bool is_zero = !is_geometric && std::abs(value) < round_off * std::abs(to - from) / whole;
    values.push_back(fmt::format("{:.14g}", is_zero ? 0 : value));
  }
  return values;
}

Names values_in(const std::string &text) {
  const size_t to = text.find(" to ");
  for (const std::string word : {"step", "factor", "count"})
    if (const size_t last = text.find(" " + word + " ");
        to < last && last < text.size() && unquoted(text) == text)
      return values_in_range(parse_number(text.substr(0, to)),
                             parse_number(text.substr(to + 3, last - to - 3)), word,
                             parse_number(text.substr(last + word.size() + 1)));
  return {unquoted(text)};
}

} // namespace

Variation parse_variation(const std::string &text) {
  // The end keeps quotes round the whole in place.
  const Setting whole = parse_assignment(text + " ;", "--vary");
  Variation variation{whole.key, {}};
  std::string entry;
  bool quoted = false;
  try {
    for (const char letter : whole.value) {
      quoted = quoted != (letter == '"');
      if (letter == ';' && !quoted)
        std::ranges::copy(values_in(trimmed(std::exchange(entry, ""))), std::back_inserter(variation.values));
      else
        entry += letter;
    }
    if (variation.values.size() < 2 || contains(variation.values, ""))
      throw InputError("give two or more values, none empty, separated by ; and in quotes as in --vary "
                       "'Mesh/Cells=16;32;64'; or a range such as " +
                       forms_of_range);
  } catch (const InputError &error) {
    throw InputError("--vary: " + whole.key + ": " + error.what());
  }
  return variation;
}

} // namespace galerkit::runner
