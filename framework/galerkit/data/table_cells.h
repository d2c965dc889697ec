// Cuts the text of a table into lines and cells.
#pragma once

#include <galerkit/base/text.h>

namespace galerkit {

/// The cells of a line, or of several if a cell in quotes has line breaks. It has no empty cells at its end.
struct TableRow {
  Names cells;
  std::size_t line = 0, next_line = 0; ///< From 0.
  std::size_t written = 0;             ///< The number of cells with those empty ones.
};

class TableText {
public:
  /// Throws an InputError if the bytes are no text.
  TableText(const std::string &bytes, std::string file_name);

  std::size_t line_count() const { return starts.size() - 1; }
  /// Without the blanks that it starts with.
  std::string_view line(std::size_t number) const;
  /// A run of spaces and tabs is one separator ' '. `skipped` counts from the start of line(number).
  TableRow row(std::size_t number, char separator, std::size_t skipped = 0) const;

  [[noreturn]] void fail(std::size_t number, const std::string &cause) const;
  /// Once for each file and topic.
  void warn_of(const std::string &topic, std::size_t number, const std::string &doubt) const;

private:
  std::string text, file;
  std::vector<std::size_t> starts; // Of each line, and of one more.
};

} // namespace galerkit
