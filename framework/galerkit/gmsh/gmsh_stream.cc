#include <galerkit/gmsh/gmsh_stream.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/text.h>
#include <galerkit/input/text_file.h>

#include <fmt/format.h>

#include <charconv>
#include <cmath>
#include <cstring>

namespace galerkit {

GmshStream::GmshStream(const std::string &bytes, std::string file_name) : file(std::move(file_name)) {
  // Comments may stand before the format.
  const size_t start = bytes.starts_with("$MeshFormat") ? 0 : bytes.find("\n$MeshFormat") + 1;
  constexpr size_t head_bytes = 40; // Enough for the section's name, the version and the kind of file.
  const Names head = split(replaced(bytes.substr(start, head_bytes), "\n", " "), ' ');
  is_binary = head.size() > 2 && head[0] == "$MeshFormat" && head[2] == "1";
  text = is_binary ? bytes : replaced(decoded(bytes), "\u2212", "-");
}

std::string GmshStream::place() const { return is_binary ? file : file + ":" + std::to_string(line); }

void GmshStream::fail(const std::string &cause) const { throw InputError(place() + ": " + cause); }

bool GmshStream::ended() {
  for (; at < text.size() && (text[at] == ' ' || text[at] == '\n'); ++at)
    line += text[at] == '\n' ? 1 : 0;
  return at == text.size();
}

std::string GmshStream::word(const char *separators) {
  if (ended())
    fail("the file ends too early; save it again from Gmsh");
  const size_t start = at;
  at = std::min(text.find_first_of(separators, at), text.size());
  return text.substr(start, at - start);
}

void GmshStream::skip_past(const std::string &marker) {
  while (!lowercase(word()).ends_with(marker)) {
  }
}

void GmshStream::begin_numbers() {
  reads_binary = is_binary;
  at += is_binary && at < text.size() ? 1 : 0;
}

template <class Number> Number GmshStream::from_text() {
  const std::string given = word(),
                    digits = replaced(lowercase(given.substr(given[0] == '+' ? 1 : 0)), "d", "e");
  Number value{};
  const auto result = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (result.ec != std::errc() || result.ptr != digits.data() + digits.size())
    fail(fmt::format("expected a number but found '{}'{}", given.substr(0, longest_quoted_word),
                     given.find(',') < given.size() ? " (a decimal number takes a point)"
                                                    : "; save the file again from Gmsh"));
  return value;
}

template <class Number> Number GmshStream::from_bytes() {
  if (text.size() - at < sizeof(Number))
    fail("the file ends too early; save it again from Gmsh");
  Number value{};
  std::memcpy(&value, &text[at], sizeof value);
  at += sizeof value;
  return value;
}

long GmshStream::integer() { return reads_binary ? from_bytes<int>() : from_text<int>(); }

long GmshStream::size() {
  const long value = !reads_binary        ? from_text<long>()
                     : bytes_of_size == 8 ? from_bytes<long>()
                                          : from_bytes<int>();
  if (value < 0)
    fail("a count or a tag is negative; save the file again from Gmsh");
  return value;
}

double GmshStream::real() {
  const double value = reads_binary ? from_bytes<double>() : from_text<double>();
  constexpr double largest = 1e100; // Products of coordinates must not overflow.
  if (!(std::abs(value) < largest))
    fail("expected a number below 1e100; save the file again from Gmsh");
  return value;
}

double GmshStream::any_real() {
  if (reads_binary)
    return from_bytes<double>();
  const std::string digits = word();
  double value = not_a_number;
  std::from_chars(digits.data(), digits.data() + digits.size(), value);
  return value;
}

} // namespace galerkit
