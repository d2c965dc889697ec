#include <galerkit/data/vtu_reader.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/limits.h>
#include <galerkit/input/text_file.h>

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>

namespace galerkit {
namespace {

struct Damaged {};

void require(bool holds) {
  if (!holds)
    throw Damaged();
}

std::string_view between(std::string_view text, std::string_view open, std::string_view close) {
  const size_t start = text.find(open);
  return start == std::string_view::npos
             ? ""
             : text.substr(start + open.size(), text.find(close, start + open.size()) - start - open.size());
}

Names attributes(std::string_view text, const std::string &name) {
  Names values;
  for (size_t at = 0; (at = text.find(" " + name + "=\"", at)) != std::string_view::npos; ++at)
    values.emplace_back(between(text.substr(at), "\"", "\""));
  return values;
}

std::string from_base64(std::string_view text) {
  std::string bytes;
  unsigned bits = 0, count = 0;
  for (const char c : text.substr(0, text.find('='))) {
    const int digit = c >= 'A' && c <= 'Z'   ? c - 'A'
                      : c >= 'a' && c <= 'z' ? c - 'a' + 26
                      : c >= '0' && c <= '9' ? c - '0' + 52
                      : c == '+'             ? 62
                      : c == '/'             ? 63
                                             : -1;
    require(digit >= 0);
    bits = (bits & 255U) << 6U | static_cast<unsigned>(digit);
    if (count += 6; count >= 8)
      bytes += static_cast<char>(bits >> (count -= 8));
  }
  return bytes;
}

template <class Number> std::vector<Number> as(std::string_view bytes) {
  std::vector<Number> numbers(bytes.size() / sizeof(Number));
  bytes.copy(reinterpret_cast<char *>(numbers.data()), numbers.size() * sizeof(Number));
  return numbers;
}

// The first array from `text` on. Its header has the number of zlib blocks, their size, that of the last, and
// each packed size.
template <class Number> std::vector<Number> binary_array(std::string_view text) {
  const std::string_view coded = between(text, "format=\"binary\">", "<");
  const auto head = as<std::uint64_t>(from_base64(coded.substr(0, 32)));
  require(head.size() == 3 && head[0] < coded.size() && head[1] <= 1U << 20U);
  const size_t head_length = (8 * (3 + head[0]) + 2) / 3 * 4;
  require(head_length <= coded.size());
  const auto sizes = as<std::uint64_t>(from_base64(coded.substr(0, head_length)));
  const std::string packed = from_base64(coded.substr(head_length));
  std::string bytes;
  for (size_t k = 3, at = 0; k < sizes.size(); at += sizes[k++]) {
    const size_t start = bytes.size();
    uLongf size = head[1];
    require(sizes[k] <= packed.size() - at && start < limits::data_file_bytes);
    bytes.resize(start + size);
    require(uncompress(reinterpret_cast<Bytef *>(bytes.data() + start), &size,
                       reinterpret_cast<const Bytef *>(packed.data() + at), sizes[k]) == Z_OK);
    bytes.resize(start + size);
  }
  return as<Number>(bytes);
}

std::string_view from_array(std::string_view text, const std::string &name) {
  return text.substr(std::min(text.find("Name=\"" + xml_escaped(name) + "\""), text.size()));
}

std::optional<size_t> note(std::string_view text, const std::string &name) {
  const std::string_view digits =
      between(from_array(between(text, "<FieldData>", "</FieldData>"), name), ">", "<");
  size_t value = 0;
  return std::from_chars(digits.data(), digits.data() + digits.size(), value).ec == std::errc()
             ? std::optional(value)
             : std::nullopt;
}

void add_piece(std::string_view text, std::string_view array, StoredFrame &frame) {
  const Vector points = binary_array<double>(between(text, "<Points>", "</Points>")),
               values = binary_array<double>(array);
  const std::string_view cells = between(text, "<Cells>", "</Cells>");
  const auto pieces = binary_array<std::int32_t>(from_array(cells, "connectivity")),
             ends = binary_array<std::int32_t>(from_array(cells, "offsets"));
  require(points.size() == 3 * values.size() && max_norm(points) < 1e200);
  if (ends.empty())
    return; // A rank without cells.
  Canvas &canvas = frame.canvas;
  const size_t degree = note(text, "CellDegree").value_or(1), corners = ends[0];
  require(canvas.pieces.empty() || (canvas.degree == degree && canvas.corners == corners));
  require(corners >= 2 && corners <= 4 && pieces.size() == corners * ends.size() &&
          degree <= limits::element_degree + 1 &&
          (degree == 0 ? corners == 2 : pieces.size() % pieces_of_cell(corners, degree).size() == 0));
  canvas.degree = degree;
  canvas.corners = corners;
  for (const auto point : pieces) {
    require(point >= 0 && point < std::ssize(values));
    canvas.pieces.push_back(static_cast<std::int32_t>(point + frame.values.size()));
  }
  for (size_t k = 0; k < values.size(); ++k)
    canvas.points.add({points[3 * k], points[3 * k + 1]});
  frame.values.insert(frame.values.end(), values.begin(), values.end());
  if (const auto flag = note(text, "SecondAxisIsTime"))
    frame.second_axis_is_time = *flag == 1;
}

} // namespace

std::vector<std::filesystem::path> pieces_of_frame(std::filesystem::path path) {
  const auto listed = [&](const std::string &attribute) {
    std::vector<std::filesystem::path> files;
    for (const auto &name : attributes(read_bytes(path, limits::data_file_bytes), attribute))
      files.push_back(path.parent_path() / name);
    if (files.empty())
      throw InputError(path.string() + " lists no frame; name a run that wrote one");
    return files;
  };
  if (std::error_code ignored; std::filesystem::is_directory(path, ignored))
    path /= "solution.pvd";
  if (path.extension() == ".pvd")
    path = listed("file").back();
  return path.extension() == ".pvtu" ? listed("Source") : std::vector{path};
}

void parse_vtu(const std::string &bytes, const std::string &file, const std::string &array,
               StoredFrame &frame) {
  const std::string_view arrays = between(bytes, "<PointData", "</PointData>");
  try {
    require(
        between(bytes, "<VTKFile", ">").find(R"(header_type="UInt64" compressor="vtkZLibDataCompressor")") !=
            std::string_view::npos &&
        bytes.find("</VTKFile>") != std::string_view::npos &&
        bytes.find("Float32") == std::string_view::npos && bytes.find("\"Int64\"") == std::string_view::npos);
    if (from_array(arrays, array).empty())
      throw InputError(
          fmt::format("{} has no field {}; it has: {}", file, array, joined(attributes(arrays, "Name"))));
    add_piece(bytes, from_array(arrays, array), frame);
  } catch (const Damaged &) {
    throw InputError(file +
                     " is damaged, or was not written by Galerkit; name a frame of a run, or a CSV table");
  }
}

} // namespace galerkit
