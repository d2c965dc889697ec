#include <galerkit/data/table_rows.h>

#include <galerkit/data/table_numbers.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit {
namespace {

// What a spreadsheet shows for a formula that failed, in any language: #DIV/0!, #N/A, #WERT!.
bool is_failed_formula(const std::string &cell) {
  return cell.starts_with('#') && cell.find_first_of("abcdefghijklmnopqrstuvwxyz ") == std::string::npos &&
         (cell.ends_with('!') || cell.ends_with('?') || cell.starts_with("#N"));
}

// What it shows for a number that is wider than its column.
bool is_hashes(const std::string &cell) {
  return cell.size() > 1 && cell.find_first_not_of('#') == std::string::npos;
}

// A dash stands for no unit.
bool could_be_unit(const std::string &cell) {
  return cell.find_first_of("0123456789+-.,") != 0 || cell.find_first_not_of('-') == std::string::npos ||
         (cell.starts_with("1/") && cell.find_first_of("0123456789", 2) != 2) || cell.starts_with("10^");
}

std::vector<size_t> places_of_numbers(const Names &cells) {
  std::vector<size_t> places;
  for (size_t k = 0; k < cells.size(); ++k)
    if (is_number(cells[k]))
      places.push_back(k);
  return places;
}

class RowReader {
public:
  RowReader(const TableHeader &found, const TableText &source)
      : header(found), text(source), width(header.heads.cells.size()) {}

  std::vector<TableRow> read() {
    for (size_t line = header.heads.next_line; line < text.line_count();)
      line = read_line(line);
    settle_marked_rows();
    if (rows.empty())
      text.fail(header.heads.line, "no rows follow the header");
    for (const auto &row : rows)
      if (row.cells.size() > width)
        refuse_width(row, header.separator == ','
                              ? "with decimal commas, separate the cells by ; or put them in quotes"
                              : "name every column, or in pandas pass index=False");
    header.separator == ' ' ? require_no_shift() : warn_of_cut_names();
    if (header.separator == ',')
      warn_of_cut_numbers();
    for (auto &row : rows)
      row.cells.resize(width);
    return std::move(rows);
  }

private:
  [[noreturn]] void refuse_width(const TableRow &row, const std::string &remedy) const {
    text.fail(row.line, fmt::format("the row has {} cells and the header {} (line {}); {}", row.cells.size(),
                                    width, header.heads.line + 1, remedy));
  }

  bool is_marked(size_t line) const {
    return text.line(line).starts_with('#') ||
           (header.comment_mark == '%' && text.line(line).starts_with('%'));
  }

  bool is_row_of_units(const Names &cells) const {
    return std::ranges::all_of(header.used,
                               [&](size_t k) { return k >= cells.size() || could_be_unit(cells[k]); });
  }

  // Gives the next line to read.
  size_t read_line(size_t line) {
    TableRow row = header.row_in(text, line);
    const size_t next = row.next_line;
    if (row.cells.empty())
      return next;
    if (is_marked(line) && !has_failed_formula(row.cells) && !has_hidden_number(row.cells)) {
      if (could_be_labelled(row))
        marked_rows.push_back(std::move(row));
      return line + 1;
    }
    if (rows.empty() && !is_marked(line) && is_row_of_units(row.cells))
      return next;
    warn_of_rows_in_quotes(row);
    rows.push_back(std::move(row));
    return next;
  }

  // At its start, and nothing but numbers or more of them where it matters.
  bool has_failed_formula(const Names &cells) const {
    const auto first = std::ranges::find_if_not(cells, &std::string::empty);
    return is_failed_formula(*first) && cells.size() > 1 && std::ranges::all_of(header.used, [&](size_t k) {
             return k >= cells.size() || cells[k].empty() || is_number(cells[k]) ||
                    is_failed_formula(cells[k]);
           });
  }

  // Hashes in a column in use, in a line that is otherwise a row.
  // A rule has no number, and "### 2 runs" is a heading.
  bool has_hidden_number(Names cells) const {
    if (!is_hashes(*std::ranges::find_if_not(cells, &std::string::empty)) ||
        std::ranges::none_of(cells, is_number) || header.has_numbers_where_used(cells))
      return false;
    std::ranges::replace_if(
        cells, [](const auto &cell) { return is_hashes(cell) || is_failed_formula(cell); }, "0");
    return header.can_name(cells) && (header.separator != ' ' || std::ranges::all_of(cells, is_number));
  }

  // Whether the mark could belong to a label such as #2. A blank after it makes a comment.
  bool could_be_labelled(const TableRow &row) const {
    const std::string_view line = text.line(row.line);
    return line.find(' ') != 1 && !(header.separator == ' ' && line.find('\t') == 1) &&
           header.can_name(row.cells);
  }

  // Such a line is either a row with a label, or a row that a mark has put out of use. It is the former if
  // all rows are marked, or if it is numbered while the others have names.
  void settle_marked_rows() {
    if (marked_rows.empty())
      return;
    const bool are_all_marked = rows.empty(),
               are_others_named =
                   std::ranges::none_of(rows, [](const auto &row) { return is_number(row.cells[0]); });
    for (auto &row : marked_rows)
      if (are_all_marked || (are_others_named && !row.cells[0].empty() && is_number(row.cells[0].substr(1))))
        rows.push_back(std::move(row));
      else
        text.warn_of(
            "marked rows", row.line,
            fmt::format("the line that starts with {} is left out as a comment, but could be a row; "
                        "put that cell in quotes to keep it, or a space after the {} to leave it out",
                        row.cells[0].substr(0, longest_quoted_word), text.line(row.line)[0]));
    std::ranges::sort(rows, {}, &TableRow::line);
  }

  bool is_another_row(const Names &cells, const TableRow &row) const {
    return header.has_numbers_where_used(cells) && header.has_numbers_where_used(row.cells) &&
           std::ranges::any_of(header.used, [&](size_t k) { return cells[k] != row.cells[k]; });
  }

  // Two stray quotes, such as ditto marks, would swallow the rows between them.
  void warn_of_rows_in_quotes(const TableRow &row) const {
    for (size_t line = row.line + 1; line < row.next_line; ++line)
      if (is_another_row(text.row(line, header.separator).cells, row))
        return text.warn_of(
            "rows in quotes", line,
            fmt::format("the line is read as part of a cell in quotes from line {}, but could "
                        "be a row; remove those quotes or the line break",
                        row.line + 1));
  }

  // Names that are cut in two move only the columns after them.
  bool uses_first_columns() const { return std::ranges::max(header.used) < header.used.size(); }

  // As by a comma within a unit, or by two tabs that line the names up.
  void warn_of_cut_names() const {
    if (!uses_first_columns() && std::ranges::max(rows, {}, &TableRow::written).written < width)
      text.warn_of("short rows", header.heads.line,
                   "the header has more cells than any row, so its names may stand above the wrong columns; "
                   "give it one cell for each column, with quotes round a name that holds the separator");
  }

  // Two cells that could be one number such as 1,000, so that a column in use would change. Or else empty.
  std::string cut_number_in(const Names &cells) const {
    for (size_t k = 0; k + 1 < cells.size() && k <= std::ranges::max(header.used); ++k) {
      std::string number = cells[k] + "," + cells[k + 1];
      if (!groups_thousands(number.substr(0, number.find('.')), ',') || !is_number(cells[k + 1]))
        continue;
      Names mended = cells;
      mended.erase(mended.begin() + static_cast<long>(k));
      if (header.has_numbers_where_used(mended))
        return number;
    }
    return "";
  }

  // Where rows may lack their last cells, a comma within a number does not make a row too long.
  void warn_of_cut_numbers() const {
    const size_t fewest = std::ranges::min_element(rows, {}, &TableRow::written)->written;
    for (const auto &row : rows)
      if (const std::string number = row.written > fewest ? cut_number_in(row.cells) : ""; !number.empty())
        return text.warn_of(
            "cut numbers", row.line,
            fmt::format("{} is read as two cells under the header in line {}, but could be one number, "
                        "since other rows are shorter; remove its comma, or give all rows as many commas",
                        number, header.heads.line + 1));
  }

  // Spaces leave no trace of an empty cell. So a row may lack only remarks at its end.
  void require_no_shift() const {
    const auto full = std::ranges::find(rows, width, [](const TableRow &row) { return row.cells.size(); });
    const auto wanted = places_of_numbers((full == rows.end() ? rows.front() : *full).cells);
    for (const auto &row : rows)
      if (row.cells.size() < width && places_of_numbers(row.cells) != wanted)
        refuse_width(row,
                     "spaces do not show which cell is empty, so fill it, or separate the cells by commas");
    if (full != rows.end())
      return;
    const std::string remedy = "put a name of several words in quotes, or separate the cells by commas";
    if (!uses_first_columns())
      refuse_width(rows.front(), remedy);
    text.warn_of(
        "short rows", header.heads.line,
        "the header has more words than any row has cells, and its first words are taken to name the "
        "first cells; " +
            remedy);
  }

  const TableHeader &header;
  const TableText &text;
  size_t width;
  std::vector<TableRow> rows, marked_rows;
};

} // namespace

std::vector<TableRow> rows_below(const TableHeader &header, const TableText &text) {
  return RowReader(header, text).read();
}

} // namespace galerkit
