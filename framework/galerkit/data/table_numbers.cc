#include <galerkit/data/table_numbers.h>

#include <galerkit/base/text.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace galerkit {

bool groups_thousands(std::string_view whole, char sign) {
  whole.remove_prefix(std::min(whole.find_first_not_of("+-"), whole.size()));
  const size_t first = whole.find(sign);
  if (first == 0 || first > 3 || whole[0] == '0' || (whole.size() - first) % 4 != 0)
    return false;
  for (size_t at = 0; at < whole.size(); ++at)
    if (at >= first && (at - first) % 4 == 0 ? whole[at] != sign : whole[at] < '0' || whole[at] > '9')
      return false;
  return true;
}

char evident_decimal_sign(const std::string &cell) {
  const size_t last = cell.find_last_of(".,");
  if (last == std::string::npos || cell.find_first_not_of("0123456789+-.,eEdD '") != std::string::npos)
    return 0;
  if (!groups_thousands(cell, cell[last]))
    return cell[last];
  return cell.find(cell[last]) == last ? '\0' : cell[last] == ',' ? '.' : ',';
}

std::optional<double> number_in(std::string cell, char decimal_sign) {
  for (const char sign : {decimal_sign == '.' ? ',' : '.', ' ', '\''})
    if (groups_thousands(cell.substr(0, cell.find(decimal_sign)), sign))
      std::erase(cell, sign);
  if (decimal_sign == ',' && cell.find('.') != std::string::npos)
    return {};
  cell = replaced(replaced(lowercase(cell.substr(cell.starts_with('+') ? 1 : 0)), {&decimal_sign, 1}, "."),
                  "d", "e");
  constexpr double largest = 1e300; // Differences of two numbers must not overflow.
  double value = 0;
  const auto read = std::from_chars(cell.data(), cell.data() + cell.size(), value);
  return read.ec == std::errc() && read.ptr == cell.data() + cell.size() && std::abs(value) < largest
             ? std::optional(value)
             : std::nullopt;
}

bool is_number(const std::string &cell) { return number_in(cell, '.') || number_in(cell, ','); }

} // namespace galerkit
