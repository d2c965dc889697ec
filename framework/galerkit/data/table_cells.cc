#include <galerkit/data/table_cells.h>

#include <galerkit/base/errors.h>
#include <galerkit/input/text_file.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit {
namespace {

// Takes cells off the front of a text that ends with a line break.
class CellCutter {
public:
  CellCutter(std::string_view from, char sign)
      : rest(from), separator(sign), ends(sign == ' ' ? " \t\n" : std::string{sign, '\n'}) {}

  Names cells() {
    Names all;
    do
      all.push_back(cell());
    while (take(1) != "\n");
    return all;
  }

  size_t line_breaks = 0; // Within cells.

private:
  std::string_view take(size_t count) {
    const std::string_view taken = rest.substr(0, count);
    rest.remove_prefix(taken.size());
    return taken;
  }

  // A quote within a cell is an ordinary sign, such as that for inches.
  std::string cell() {
    take(rest.find_first_not_of(separator == '\t' ? " " : " \t"));
    std::string content = rest.starts_with('"') ? quoted() : "";
    return trimmed(content.append(take(rest.find_first_of(ends))));
  }

  // A quote reaches into another line only if it is closed where a cell ends.
  std::string quoted() {
    take(1);
    size_t close = rest.find('"');
    while (close < rest.size() && rest[close + 1] == '"')
      close = rest.find('"', close + 2);
    const size_t line_end = rest.find('\n');
    if (close > line_end && !(close < rest.size() && is_end_of_cell(close + 1)))
      return std::string(take(line_end));
    const std::string content(take(close));
    take(1);
    line_breaks += static_cast<size_t>(std::ranges::count(content, '\n'));
    return replaced(replaced(content, "\"\"", "\""), "\n", " ");
  }

  bool is_end_of_cell(size_t at) const {
    return ends.find(rest[separator == ' ' ? at : rest.find_first_not_of(' ', at)]) != std::string::npos;
  }

  std::string_view rest;
  char separator;
  std::string ends;
};

} // namespace

TableText::TableText(const std::string &bytes, std::string file_name)
    : text(replaced(decoded(bytes, true), "\u2212", "-") + '\n'), file(std::move(file_name)), starts{0} {
  if (text.find('\0') != std::string::npos || text.starts_with("PK\3\4"))
    throw InputError(file + " is no text table; save it as CSV");
  while (starts.back() < text.size())
    starts.push_back(text.find('\n', starts.back()) + 1);
}

std::string_view TableText::line(size_t number) const {
  const size_t start = text.find_first_not_of(" \t", starts[number]);
  return std::string_view(text).substr(start, starts[number + 1] - 1 - start);
}

TableRow TableText::row(size_t number, char separator, size_t skipped) const {
  const size_t start = skipped == 0 ? starts[number] : starts[number + 1] - 1 - line(number).size() + skipped;
  CellCutter cutter(std::string_view(text).substr(start), separator);
  Names cells = cutter.cells();
  const size_t written = cells.size();
  while (!cells.empty() && cells.back().empty())
    cells.pop_back();
  return {std::move(cells), number, number + 1 + cutter.line_breaks, written};
}

void TableText::fail(size_t number, const std::string &cause) const {
  throw InputError(fmt::format("{}:{}: {}", file, number + 1, cause));
}

void TableText::warn_of(const std::string &topic, size_t number, const std::string &doubt) const {
  warn(topic + " in " + file, fmt::format("{}:{}: {}", file, number + 1, doubt));
}

} // namespace galerkit
