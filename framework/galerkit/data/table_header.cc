#include <galerkit/data/table_header.h>

#include <galerkit/data/table_numbers.h>

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <tuple>

namespace galerkit {
namespace {

constexpr size_t most_lines_above_rows = 200;
constexpr std::string_view separators = "\t;,| "; // A line that has two of them is cut by the earlier.

// "x (m)", "x [m]", "x/m" and COMSOL's "x @ t=1" are all x.
std::string without_unit(const std::string &head) {
  return trimmed(head.substr(0, head.find_first_of("([/@")));
}

// A capital T is more often a temperature than the time.
std::string coordinate_named(const std::string &head) {
  const std::string name = without_unit(head), small = lowercase(name);
  return small == "x" || small == "y" ? small : name == "t" || small == "time" ? "t" : "";
}

// For each head x, y, t or nothing. ParaView's names count where the table has no x or y.
Names coordinates_among(const Names &heads) {
  Names names(heads.size());
  std::ranges::transform(heads, names.begin(), coordinate_named);
  if (!contains(names, "x") && !contains(names, "y"))
    for (size_t k = 0; k < heads.size(); ++k)
      if (const std::string head = replaced(heads[k], "_", ":"); head == "Points:0" || head == "Points:1")
        names[k] = head == "Points:0" ? "x" : "y";
  return names;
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

// Among spaces, a name keeps what qualifies it: "k [W / m K]", "x / mm", or "T (K) @ t=1, a=2".
Names with_units_joined(const Names &words) {
  Names heads;
  long open_brackets = 0;
  bool goes_on = false, has_parameters = false;
  for (const auto &word : words) {
    if (!heads.empty() && (open_brackets > 0 || goes_on || word.find_first_of("([/@") == 0)) {
      heads.back() += " " + word;
    } else {
      heads.push_back(word);
      open_brackets = 0;
      has_parameters = false;
    }
    for (const char sign : word)
      open_brackets += sign == '(' || sign == '[' ? 1 : sign == ')' || sign == ']' ? -1 : 0;
    has_parameters = has_parameters || word == "@";
    goes_on = word == "/" || word == "@" || (has_parameters && word.ends_with(','));
  }
  return heads;
}

// In columns that are lined up, a name may have single spaces.
Names between_wide_gaps(std::string_view line) {
  Names heads;
  for (size_t at = 0; (at = line.find_first_not_of(' ', at)) < line.size();) {
    const size_t gap = line.find("  ", at);
    heads.push_back(trimmed(line.substr(at, gap - at)));
    at = gap;
  }
  return heads;
}

// As "T against x" and "columns: x T" do. Such words as "in" and "a" also name columns.
bool reads_as_prose(const Names &heads) {
  static const Names links{"against", "along", "and",  "are", "as",     "at", "by",  "for",  "from",
                           "is",      "of",    "over", "the", "versus", "vs", "vs.", "with", "="};
  return std::any_of(heads.begin(), heads.end() - 1, [](const std::string &head) {
    return head.ends_with(':') || contains(links, lowercase(head));
  });
}

// A line that could be the header, and what speaks for it.
struct Reading {
  TableHeader header;
  bool can_name_row = false, has_names = false, has_width = false, has_separator = false, is_plain = false;

  auto fit() const { return std::tuple(can_name_row, has_width, has_separator); }
  // Prose has the width of the rows only by chance, while a row may lack its last cells.
  auto rank() const { return std::tuple(can_name_row, has_names, fit(), is_plain, header.heads.line); }

  // The rows rule the other out, or it stands above as a title does. Prose wins only where a row is at fault.
  bool leaves_no_doubt_beside(const Reading &other) const {
    if (header.used == other.header.used && header.coordinates == other.header.coordinates)
      return true;
    if (other.has_names && !has_names)
      return false;
    return !other.can_name_row || fit() > other.fit() ||
           (other.header.heads.line < header.heads.line &&
            (is_plain || !(other.is_plain || other.has_names)));
  }
};

class HeaderSearch {
public:
  HeaderSearch(const TableText &searched, std::string name) : text(searched), column(std::move(name)) {}

  TableHeader find() {
    size_t line = 0;
    const size_t end = std::min(text.line_count(), most_lines_above_rows);
    while (line < end && !starts_rows(line))
      line = look_at(line);
    if (candidates.empty())
      refuse();
    if (line >= end)
      line = candidates.back().heads.next_line; // Rows with words may fit only another cut of the header.
    TableHeader header = line < text.line_count() ? best_for(line) : candidates.back();
    require_distinct_names(header);
    return header;
  }

private:
  char mark_of(size_t line) const {
    return text.line(line).find_first_of("#%") == 0 ? text.line(line)[0] : '\0';
  }

  size_t length_of_mark(size_t line) const {
    return std::min(text.line(line).find_first_not_of(mark_of(line)), text.line(line).size());
  }

  bool starts_rows(size_t line) const {
    if (candidates.empty() || mark_of(line) != 0)
      return false;
    const std::string_view signs = text.line(line);
    return (signs.find_first_of("0123456789") < signs.size() &&
            signs.find_first_not_of("0123456789+-.,eE \t;|\"") >= signs.size()) ||
           std::ranges::any_of(candidates, [&](const TableHeader &header) {
             return header.has_numbers_where_used(header.row_in(text, line).cells);
           });
  }

  // A header has the column and a coordinate.
  std::optional<TableHeader> as_header(const TableRow &heads, char separator) const {
    const auto named = places_of(column, heads.cells);
    const Names coordinates = coordinates_among(heads.cells);
    TableHeader header{heads, separator, mark_of(heads.line), {}, {}};
    for (size_t k = 0; k < coordinates.size() && !named.empty(); ++k)
      if (!coordinates[k].empty() && k != named[0]) {
        header.coordinates.push_back(coordinates[k]);
        header.used.push_back(k);
      }
    if (header.used.empty())
      return {};
    header.used.push_back(named[0]);
    return header;
  }

  // Gives the next line to look at.
  size_t look_at(size_t line) {
    for (const char separator : separators) {
      TableRow heads = text.row(line, separator, length_of_mark(line));
      if (separator == ' ')
        heads.cells = with_units_joined(heads.cells);
      if (const auto header = as_header(heads, separator))
        return candidates.emplace_back(*header).heads.next_line;
      if (is_half_a_header(heads.cells) && (!likely || (separator != ' ' && likely->line < line)))
        likely = heads;
    }
    return line + 1;
  }

  bool is_half_a_header(const Names &heads) const {
    return heads.size() > 1 &&
           (!joined(coordinates_among(heads), "").empty() || !places_of(column, heads).empty());
  }

  bool fits(const TableHeader &header, size_t first_row) const {
    const Names cells = header.row_in(text, first_row).cells;
    return cells.size() == header.heads.cells.size() && header.has_numbers_where_used(cells);
  }

  // Of a header among spaces: at wide gaps, and word by word if the row repeats the units.
  std::vector<Names> other_cuts(size_t line, size_t first_row) const {
    std::vector<Names> cuts{between_wide_gaps(text.line(line).substr(length_of_mark(line)))};
    const Names words = text.row(line, ' ', length_of_mark(line)).cells;
    if (std::ranges::count_if(text.row(first_row, ' ').cells, is_number) <=
        std::ssize(with_units_joined(words)))
      cuts.push_back(words);
    return cuts;
  }

  // The reading of a header that gives a name to each cell of the row, if there is one.
  std::optional<TableHeader> fitted(TableHeader header, size_t first_row) const {
    if (fits(header, first_row))
      return header;
    if (header.separator == ' ')
      for (const Names &names : other_cuts(header.heads.line, first_row))
        if (auto other = as_header({names, header.heads.line, header.heads.next_line}, ' ');
            other && fits(*other, first_row))
          return other;
    // A header in a comment is free text, as in numpy.savetxt, and need not have the separator of the rows.
    if (header.comment_mark == 0 || header.has_numbers_where_used(header.row_in(text, first_row).cells))
      return {};
    for (const char separator : separators)
      if (header.separator = separator; fits(header, first_row))
        return header;
    return {};
  }

  Reading reading_of(const TableHeader &candidate, size_t first_row) const {
    const auto fitting = fitted(candidate, first_row);
    const TableHeader &header = fitting ? *fitting : candidate;
    const TableRow row = header.row_in(text, first_row);
    const bool can_name_row = header.can_name(row.cells),
               has_tabs = text.line(first_row).find('\t') != std::string::npos;
    return {.header = header,
            .can_name_row = can_name_row,
            .has_names = !reads_as_prose(header.heads.cells),
            .has_width = fitting || (can_name_row && row.written == header.heads.cells.size()),
            .has_separator =
                header.separator == candidate.separator && !(header.separator == ' ' && has_tabs),
            .is_plain = header.comment_mark == 0};
  }

  // A title above the header and a comment on either side of it may have its words too.
  TableHeader best_for(size_t first_row) const {
    std::vector<Reading> readings;
    readings.reserve(candidates.size());
    for (const auto &candidate : candidates)
      readings.push_back(reading_of(candidate, first_row));
    const auto best = std::ranges::max_element(readings, {}, &Reading::rank);
    for (const auto &other : readings)
      if (!best->leaves_no_doubt_beside(other))
        report_two_headers(best->header, candidates[best - readings.begin()].separator,
                           other.header.heads.line);
    return best->header;
  }

  // The first release knew no header with % or with another separator than the rows, so those may be refused.
  void report_two_headers(const TableHeader &taken, char own_separator, size_t other_line) const {
    if (taken.comment_mark == '%' || taken.separator != own_separator)
      text.fail(taken.heads.line,
                fmt::format("both this line and line {} could be the header; remove the one that is not",
                            other_line + 1));
    text.warn_of(
        "two headers", taken.heads.line,
        fmt::format("this {} is read as the header, though line {} could be one; remove the line that is not",
                    taken.comment_mark == 0 ? "line" : "comment", other_line + 1));
  }

  void require_distinct_names(const TableHeader &header) const {
    const Names &heads = header.heads.cells;
    if (const auto named = places_of(column, heads); named.size() > 1)
      text.fail(header.heads.line,
                fmt::format("the name fits both {} and {}; {}", heads[named[0]], heads[named[1]],
                            heads[named[0]] == heads[named[1]] ? "rename one" : "give one of them in full"));
    for (const auto &name : header.coordinates)
      if (std::ranges::count(header.coordinates, name) > 1)
        text.fail(header.heads.line, fmt::format("two columns stand for {}; rename one", name));
  }

  [[noreturn]] void refuse() const {
    constexpr size_t longest_quoted_header = 200;
    if (likely)
      text.fail(likely->line,
                fmt::format("the header must have the column {} and one named x, y or t, but has: {}", column,
                            joined(likely->cells).substr(0, longest_quoted_header)));
    text.fail(0, fmt::format("no header is found; put a line such as 'x,{}' above the numbers", column));
  }

  const TableText &text;
  std::string column;
  std::vector<TableHeader> candidates;
  std::optional<TableRow> likely; // For the message, if there is no candidate.
};

// A cell such as #2 is a label, and shows that its row is too long. Among blanks, "#peak" is a comment.
bool is_label(const std::string &cell, char separator) {
  return cell.size() > 1 && cell[0] == '#' && cell[1] != ' ' &&
         ((separator != ' ' && separator != '\t') || (cell[1] >= '0' && cell[1] <= '9'));
}

} // namespace

bool TableHeader::has_numbers_where_used(const Names &cells) const {
  return std::ranges::all_of(used, [&](size_t k) { return k < cells.size() && is_number(cells[k]); });
}

bool TableHeader::can_name(const Names &cells) const {
  return cells.size() <= heads.cells.size() && has_numbers_where_used(cells);
}

// A # may be part of a cell, so it starts a comment only in a row that cannot be read with it.
TableRow TableHeader::row_in(const TableText &text, size_t line) const {
  TableRow row = text.row(line, separator);
  for (size_t k = 0; k < row.cells.size() && k <= heads.cells.size(); ++k) {
    const size_t mark = row.cells[k].find('#');
    if (mark == std::string::npos || is_label(row.cells[k], separator) || can_name(row.cells))
      continue;
    Names before(row.cells.begin(), row.cells.begin() + static_cast<long>(k));
    if (mark > 0)
      before.push_back(trimmed(row.cells[k].substr(0, mark)));
    if (can_name(before))
      return {before, row.line, row.next_line, before.size()};
  }
  return row;
}

TableHeader find_header(const TableText &text, const std::string &column) {
  return HeaderSearch(text, column).find();
}

} // namespace galerkit
