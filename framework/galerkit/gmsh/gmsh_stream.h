// The words and numbers of a Gmsh file, as text or in binary.
#pragma once

#include <galerkit/base/numerics.h>

#include <string>

namespace galerkit {

class GmshStream {
public:
  GmshStream(const std::string &bytes, std::string file_name);

  /// "FILE:LINE", or the file alone if it is binary.
  std::string place() const;
  [[noreturn]] void fail(const std::string &cause) const;

  bool ended();
  /// Text in either kind of file.
  std::string word(const char *separators = " \n");
  bool is_next(const std::string &start) { return !ended() && text.compare(at, start.size(), start) == 0; }
  void skip_past(const std::string &marker);

  /// Numbers are binary from the next line on, if the file is, until end_numbers().
  void begin_numbers();
  void end_numbers() { reads_binary = false; }
  long integer();
  /// A count or a tag, which format 4.1 stores in more bytes than an integer.
  long size();
  double real();
  /// For a number that a mesh can do without. NaN if it is none.
  double any_real();

  bool is_binary = false;
  size_t bytes_of_size = 4;

private:
  template <class Number> Number from_text();
  template <class Number> Number from_bytes();

  std::string text, file;
  size_t at = 0, line = 1;
  bool reads_binary = false;
};

} // namespace galerkit
