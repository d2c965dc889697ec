#include <galerkit/data/csv.h>

#include <galerkit/base/errors.h>
#include <galerkit/input/text_file.h>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>

namespace galerkit {
namespace {

constexpr auto nowhere = std::string::npos;

// Without empty cells at the end. A run of spaces is one separator.
Names cells_of(std::string_view line, char separator) {
  Names cells{""};
  bool is_quoted = false;
  for (size_t at = 0; at < line.size(); ++at)
    if (is_quoted && line.substr(at, 2) == "\"\"")
      cells.back() += line[++at];
    else if (line[at] == '"')
      is_quoted = !is_quoted;
    else if (is_quoted || (line[at] != separator && (separator != ' ' || line[at] != '\t')))
      cells.back() += line[at];
    else if (separator != ' ' || !cells.back().empty())
      cells.emplace_back();
  std::ranges::transform(cells, cells.begin(), trimmed);
  while (!cells.empty() && cells.back().empty())
    cells.pop_back();
  return cells;
}

// "x (m)", "x [m]" and "x/m" are all x.
std::string without_unit(const std::string &head) {
  return trimmed(head.substr(0, head.find_first_of("([/")));
}

// A capital T is more often a temperature than the time.
std::string coordinate_named(const std::string &head) {
  const std::string name = without_unit(head), small = lowercase(name);
  return small == "x" || small == "y" ? small : name == "t" || small == "time" ? "t" : "";
}

std::vector<size_t> places_of(const std::string &column, const Names &heads) {
  Names bare(heads.size());
  std::ranges::transform(heads, bare.begin(), without_unit);
  const Names &searched =
      matches_of(column, heads).empty() || (!contains(heads, column) && contains(bare, column)) ? bare
                                                                                                : heads;
  const Names found = matches_of(column, searched);
  std::vector<size_t> places;
  for (size_t k = 0; k < searched.size(); ++k)
    if (contains(found, searched[k]))
      places.push_back(k);
  return places;
}

// Whether the sign cuts the whole part of a number into thousands, as in 12,345,678.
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

// The decimal sign, if the number leaves no doubt of it.
char evident_decimal_sign(const std::string &cell) {
  const size_t last = cell.find_last_of(".,");
  if (last == nowhere || cell.find_first_not_of("0123456789+-.,eEdD '") != nowhere)
    return 0;
  if (!groups_thousands(cell, cell[last]))
    return cell[last];
  return cell.find(cell[last]) == last ? '\0' : cell[last] == ',' ? '.' : ',';
}

std::optional<double> number_in(std::string cell, char decimal_sign) {
  for (const char sign : {decimal_sign == '.' ? ',' : '.', ' ', '\''})
    if (groups_thousands(cell.substr(0, cell.find(decimal_sign)), sign))
      std::erase(cell, sign);
  if (decimal_sign == ',' && cell.find('.') != nowhere)
    return {};
  cell = replaced(replaced(lowercase(cell.substr(cell.starts_with('+') ? 1 : 0)), {&decimal_sign, 1}, "."),
                  "d", "e");
  double value = 0;
  const auto read = std::from_chars(cell.data(), cell.data() + cell.size(), value);
  return read.ec == std::errc() && read.ptr == cell.data() + cell.size() && std::abs(value) < 1e300
             ? std::optional(value)
             : std::nullopt;
}

class CsvReader {
public:
  CsvReader(const std::string &bytes, std::string name)
      : text(replaced(decoded(bytes, true), "\u2212", "-")), file(std::move(name)) {
    if (text.find('\0') != nowhere || text.starts_with("PK\3\4"))
      throw InputError(file + " is no text table; save it as CSV");
    for (size_t at = 0; at < text.size(); at += lines.back().size() + 1)
      lines.push_back(std::string_view(text).substr(at, text.find('\n', at) - at));
  }

  Columns read(const std::string &column) {
    find_header(column);
    std::vector<Names> rows;
    for (size_t line = header + 1; line < lines.size(); ++line) {
      Names cells = cells_of(lines[line], separator);
      if (cells.empty() || cells[0].starts_with('#') || (rows.empty() && is_row_of_units(cells)))
        continue;
      if (cells.size() > heads.size())
        fail(line, fmt::format("the row has {} cells and the header {}{}", cells.size(), heads.size(),
                               separator == ','
                                   ? "; with decimal commas, separate the cells by ; or put them in quotes"
                                   : "; name every column"));
      cells.resize(heads.size());
      rows.push_back(std::move(cells));
      result.lines.push_back(line + 1);
    }
    if (rows.empty())
      fail(header, "no rows follow the header");
    const char sign = decimal_sign(rows);
    for (const size_t place : used) {
      Vector &numbers = result.numbers.emplace_back();
      for (const auto &row : rows)
        if (const auto number = number_in(row[place], sign))
          numbers.push_back(*number);
        else
          fail(result.lines[numbers.size()] - 1,
               fmt::format("expected a number under {} but found '{}'; mend or remove the row", heads[place],
                           row[place].substr(0, 40)));
    }
    return result;
  }

private:
  [[noreturn]] void fail(size_t line, const std::string &cause) const {
    throw InputError(fmt::format("{}:{}: {}", file, line + 1, cause));
  }

  bool is_row_of_units(const Names &cells) const {
    return std::ranges::all_of(
        used, [&](size_t k) { return k >= cells.size() || cells[k].find_first_of("0123456789+-.,") != 0; });
  }

  // The header has the column and a coordinate. A title may have those words too, so the last such line
  // before
  // the numbers counts.
  void find_header(const std::string &column) {
    std::optional<std::pair<size_t, Names>> likely;
    const auto is_numbers = [&](size_t line) {
      return lines[line].find_first_of("0123456789") != nowhere &&
             lines[line].find_first_not_of("0123456789+-.,eE \t;|\"") == nowhere;
    };
    for (size_t line = 0; line < std::min<size_t>(lines.size(), 200) && (heads.empty() || !is_numbers(line));
         ++line)
      for (const char sign : {'\t', ';', ',', '|', ' '}) {
        const Names cells = cells_of(lines[line].substr(lines[line].starts_with('#') ? 1 : 0), sign);
        const auto named = places_of(column, cells);
        const auto coordinates =
            std::ranges::count_if(cells, [](const auto &cell) { return !coordinate_named(cell).empty(); });
        if (cells.size() > 1 && (coordinates > 0 || !named.empty()) &&
            (!likely || (sign != ' ' && likely->first < line)))
          likely = {line, cells};
        if (named.empty() || coordinates <= (coordinate_named(cells[named[0]]).empty() ? 0 : 1))
          continue;
        header = line;
        separator = sign;
        heads = cells;
        break;
      }
    if (heads.empty() && likely)
      fail(likely->first,
           fmt::format("the header must have the column {} and one named x, y or t, but has: {}", column,
                       joined(likely->second).substr(0, 200)));
    if (heads.empty())
      fail(0, fmt::format("no header is found; put a line such as 'x,{}' above the numbers", column));
    choose_columns(places_of(column, heads));
  }

  void choose_columns(const std::vector<size_t> &named) {
    if (named.size() > 1)
      fail(header, fmt::format("the name fits both {} and {}; rename one", heads[named[0]], heads[named[1]]));
    for (size_t k = 0; k < heads.size(); ++k)
      if (const std::string name = coordinate_named(heads[k]); !name.empty() && k != named[0]) {
        if (contains(result.coordinates, name))
          fail(header, fmt::format("two columns stand for {}; rename one", name));
        result.coordinates.push_back(name);
        used.push_back(k);
      }
    used.push_back(named[0]);
  }

  char decimal_sign(const std::vector<Names> &rows) const {
    char found = 0;
    std::optional<size_t> doubtful;
    for (size_t row = 0; row < rows.size(); ++row)
      for (const size_t place : used) {
        const char own = evident_decimal_sign(rows[row][place]);
        if (own != 0 && found != 0 && own != found)
          fail(result.lines[row] - 1,
               "the table has both decimal points and decimal commas; use one of them");
        found = own != 0 ? own : found;
        if (!doubtful && groups_thousands(rows[row][place], ','))
          doubtful = row;
      }
    if (found == 0 && doubtful)
      fail(result.lines[*doubtful] - 1, "a comma before three digits could be a decimal sign or mark "
                                        "thousands; write decimal points, and no separator of thousands");
    return found != 0 ? found : '.';
  }

  std::string text, file;
  std::vector<std::string_view> lines;
  size_t header = 0;
  char separator = ',';
  Names heads;
  std::vector<size_t> used; // The places of the columns of the result.
  Columns result;
};

} // namespace

Columns parse_csv(const std::string &bytes, const std::string &file, const std::string &column) {
  return CsvReader(bytes, file).read(column);
}

} // namespace galerkit
