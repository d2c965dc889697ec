#include <galerkit/data/csv.h>

#include <galerkit/base/errors.h>
#include <galerkit/data/table_numbers.h>
#include <galerkit/data/table_rows.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit {
namespace {

// Its zones may list one variable after the other, or cells below the nodes, which would pass for rows.
void refuse_tecplot(const TableText &text) {
  bool has_variables = false;
  for (size_t line = 0; line < text.line_count(); ++line) {
    const std::string start = lowercase(std::string(text.line(line)));
    has_variables = has_variables || start.starts_with("variables");
    if (has_variables && start.starts_with("zone"))
      text.fail(line,
                "this ZONE line is of Tecplot's format, which is not read. If each line below it is one "
                "point, put the names of the columns in place of the lines from VARIABLES to here");
  }
}

class CsvReader {
public:
  CsvReader(const std::string &bytes, const std::string &file, const std::string &column)
      : text(bytes, file) {
    try {
      header = find_header(text, column);
      rows = rows_below(header, text);
    } catch (const InputError &) {
      refuse_tecplot(text);
      throw;
    }
  }

  Columns read() const {
    refuse_masked_rows();
    Columns result{header.coordinates, {}, {}};
    const char sign = decimal_sign();
    for (const size_t place : header.used)
      result.numbers.push_back(numbers_under(place, sign));
    for (const auto &row : rows)
      result.lines.push_back(row.line + 1);
    return result;
  }

private:
  Vector numbers_under(size_t place, char sign) const {
    Vector numbers;
    for (const auto &row : rows)
      if (const auto number = number_in(row.cells[place], sign))
        numbers.push_back(*number);
      else
        text.fail(row.line,
                  fmt::format("expected a number under {} but found '{}'; mend or remove the row",
                              header.heads.cells[place], row.cells[place].substr(0, longest_quoted_word)));
    return numbers;
  }

  // ParaView may write 0 for a point at which it found no value.
  void refuse_masked_rows() const {
    const Names &heads = header.heads.cells;
    const auto mask = static_cast<size_t>(std::ranges::find(heads, "vtkValidPointMask") - heads.begin());
    for (const auto &row : rows)
      if (mask < heads.size() && mask != header.used.back() && row.cells[mask] == "0")
        text.fail(row.line, "vtkValidPointMask is 0, so ParaView found no value here; remove the row, or "
                            "sample within the domain");
  }

  char decimal_sign() const {
    char found = 0;
    for (const auto &row : rows)
      for (const size_t place : header.used) {
        const char own = evident_decimal_sign(row.cells[place]);
        if (own != 0 && found != 0 && own != found)
          text.fail(row.line, "the table has both decimal points and decimal commas; use one of them");
        found = own != 0 ? own : found;
      }
    if (found == 0)
      report_doubtful_signs();
    return found != 0 ? found : '.';
  }

  // No number in use shows the decimal sign. It is taken to be the point.
  void report_doubtful_signs() const {
    for (const size_t place : header.used)
      if (const TableRow *row = first_in_thousands(place, ','))
        text.fail(row->line,
                  "a comma before three digits could be a decimal sign or mark thousands; write decimal "
                  "points, and no separator of thousands");
    // Spreadsheets separate by semicolons where the comma is the decimal sign.
    const bool has_decimal_commas = any_cell_shows(',') || (header.separator == ';' && !any_cell_shows('.'));
    for (const size_t place : header.used)
      if (const TableRow *row = first_in_thousands(place, '.');
          row && (has_decimal_commas || has_points_only_in_some(place)))
        text.warn_of("thousands", row->line,
                     fmt::format("{0} is read with a decimal point, but could mean {1}; write {0}0 or {1}",
                                 row->cells[place], replaced(row->cells[place], ".", "")));
  }

  // The first row whose cell the sign could cut into thousands, if there is one.
  const TableRow *first_in_thousands(size_t place, char sign) const {
    const auto found = std::ranges::find_if(
        rows, [&](const TableRow &row) { return groups_thousands(row.cells[place], sign); });
    return found == rows.end() ? nullptr : &*found;
  }

  // As in 950 and 1.000: a format with three decimals would give each number a point. One that drops zeros
  // writes 1 and 1.125, which is the likely source where commas separate the cells.
  bool has_points_only_in_some(size_t place) const {
    bool has_whole_number = false, has_last_zero = false;
    for (const auto &row : rows)
      if (const std::string &cell = row.cells[place]; groups_thousands(cell, '.'))
        has_last_zero = has_last_zero || cell.ends_with('0');
      else
        has_whole_number = has_whole_number || cell.find_first_not_of("+-0123456789") == std::string::npos;
    return has_whole_number && (has_last_zero || header.separator != ',');
  }

  bool any_cell_shows(char sign) const {
    return std::ranges::any_of(rows, [&](const TableRow &row) {
      return std::ranges::any_of(row.cells, [&](const std::string &cell) {
        return evident_decimal_sign(cell) == sign && number_in(cell, sign);
      });
    });
  }

  TableText text;
  TableHeader header;
  std::vector<TableRow> rows;
};

} // namespace

Columns parse_csv(const std::string &bytes, const std::string &file, const std::string &column) {
  return CsvReader(bytes, file, column).read();
}

} // namespace galerkit
