// The part of VtkFile that decodes an array.
#include <galerkit/base/packing.h>
#include <galerkit/data/vtk_file.h>

#include <galerkit/base/limits.h>

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cstdint>

namespace galerkit {
namespace {

constexpr std::string_view xml_blanks = " \t\r\n";

template <class Number> Vector numbers_of(std::string_view bytes, bool is_swapped) {
  Vector numbers(bytes.size() / sizeof(Number));
  for (size_t k = 0; k < numbers.size(); ++k) {
    std::array<char, sizeof(Number)> one{};
    bytes.copy(one.data(), one.size(), k * one.size());
    if (is_swapped)
      std::ranges::reverse(one);
    numbers[k] = static_cast<double>(std::bit_cast<Number>(one));
  }
  return numbers;
}

const std::map<std::string, Vector (*)(std::string_view, bool)> number_types{
    {"Int8", numbers_of<std::int8_t>},   {"UInt8", numbers_of<std::uint8_t>},
    {"Int16", numbers_of<std::int16_t>}, {"UInt16", numbers_of<std::uint16_t>},
    {"Int32", numbers_of<std::int32_t>}, {"UInt32", numbers_of<std::uint32_t>},
    {"Int64", numbers_of<std::int64_t>}, {"UInt64", numbers_of<std::uint64_t>},
    {"Float32", numbers_of<float>},      {"Float64", numbers_of<double>}};

int base64_digit(char c) {
  return c >= 'A' && c <= 'Z'   ? c - 'A'
         : c >= 'a' && c <= 'z' ? c - 'a' + 26
         : c >= '0' && c <= '9' ? c - '0' + 52
         : c == '+'             ? 62
         : c == '/'             ? 63
                                : -1;
}

// A header with the size, then the bytes. If they are packed, the header has the number of zlib blocks, their
// size, that of the last, and each packed size.
class BinaryArray {
public:
  BinaryArray(const VtkFile &source, std::string_view from, bool raw)
      : file(source), rest(from), is_raw(raw),
        is_swapped((file.root()["byte_order"] == "BigEndian") != (std::endian::native == std::endian::big)) {}

  Vector numbers(const std::string &type) {
    const std::string compressor = file.root()["compressor"];
    if (!compressor.empty() && compressor != "vtkZLibDataCompressor")
      file.fail(fmt::format("is packed by {}, which is not read; save it with the compressor ZLib or None",
                            compressor.substr(0, longest_quoted_word)));
    return number_types.at(type)(compressor.empty() ? take(size()) : unpacked(), is_swapped);
  }

private:
  std::string take(size_t count) {
    file.require(count <= rest.size());
    if (!is_raw)
      return take_base64(count);
    std::string bytes(rest.substr(0, count));
    rest.remove_prefix(count);
    return bytes;
  }

  // Some programs encode the header on its own, so padding may stand in the middle.
  std::string take_base64(size_t count) {
    std::string bytes;
    bytes.reserve(count);
    for (; bytes.size() < count; rest.remove_prefix(1)) {
      file.require(!rest.empty());
      if (const int digit = base64_digit(rest[0]); digit >= 0) {
        bits = (bits & 255U) << 6U | static_cast<unsigned>(digit);
        if (bit_count += 6; bit_count >= 8)
          bytes += static_cast<char>(bits >> (bit_count -= 8));
      } else if (rest[0] == '=') {
        bit_count = 0;
      } else {
        file.require(xml_blanks.find(rest[0]) != std::string_view::npos);
      }
    }
    return bytes;
  }

  size_t size() {
    const double value = file.root()["header_type"] == "UInt64"
                             ? numbers_of<std::uint64_t>(take(8), is_swapped)[0]
                             : numbers_of<std::uint32_t>(take(4), is_swapped)[0];
    file.require(value <= to_real(limits::data_file_bytes));
    return static_cast<size_t>(value);
  }

  std::string unpacked() {
    constexpr size_t best_packing = 1040; // That zlib can reach.
    const size_t blocks = size(), block_size = size();
    size();
    std::vector<size_t> packed_sizes;
    while (packed_sizes.size() < blocks)
      packed_sizes.push_back(size());
    std::string bytes;
    for (const size_t packed_size : packed_sizes) {
      const std::string packed = take(packed_size);
      const size_t length = std::min(block_size, best_packing * packed_size);
      if (bytes.size() + length > limits::data_file_bytes)
        file.fail(fmt::format("has an array above the limit of {} MB; save a coarser field",
                              limits::data_file_bytes >> 20U));
      file.require(append_unpacked(bytes, packed, length));
    }
    return bytes;
  }

  const VtkFile &file;
  std::string_view rest;
  bool is_raw, is_swapped;
  unsigned bits = 0, bit_count = 0;
};

Vector ascii_numbers(const VtkFile &file, std::string_view text) {
  Vector numbers;
  for (size_t at = 0; (at = text.find_first_not_of(xml_blanks, at)) < text.size();) {
    const std::string_view word = text.substr(at, text.find_first_of(xml_blanks, at) - at);
    const auto read = std::from_chars(word.data(), word.data() + word.size(), numbers.emplace_back());
    if (read.ec != std::errc() || read.ptr != word.data() + word.size())
      file.fail(fmt::format("has '{}' where a number should be; save it again",
                            word.substr(0, longest_quoted_word)));
    at += word.size();
  }
  return numbers;
}

} // namespace

Vector VtkFile::numbers(const XmlElement &array) const {
  const std::string type = array["type"], format = array["format"], offset = array["offset"];
  if (!number_types.contains(type))
    fail(fmt::format("has the array {} of type '{}'; save it as Float64", array["Name"],
                     type.substr(0, longest_quoted_word)));
  if (format == "ascii")
    return ascii_numbers(*this, array.text);
  if (format == "binary")
    return BinaryArray(*this, array.text, false).numbers(type);
  const Vector start = ascii_numbers(*this, offset);
  require(format == "appended" && start.size() == 1 && start[0] >= 0 && start[0] <= to_real(appended.size()));
  return BinaryArray(*this, appended.substr(static_cast<size_t>(start[0])), is_appended_raw).numbers(type);
}

} // namespace galerkit
