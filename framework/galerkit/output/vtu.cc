#include <galerkit/base/packing.h>
#include <galerkit/output/vtu.h>

#include <fmt/format.h>

#include <bit>

namespace galerkit {
namespace {

template <class Number> std::string_view bytes_of(const std::vector<Number> &values) {
  return {reinterpret_cast<const char *>(values.data()), values.size() * sizeof(Number)};
}

// VTK's layout: a header with the sizes of the zlib blocks, then the blocks, each part in base 64.
template <class Number>
std::string data_array(const std::string &attributes, const std::vector<Number> &values, Packing packing) {
  constexpr size_t block = 1U << 20U;
  const std::string_view bytes = bytes_of(values);
  std::vector<std::uint64_t> header{(bytes.size() + block - 1) / block, block, bytes.size() % block};
  std::string packed;
  packed.reserve(bytes.size() + bytes.size() / 100 + 1000);
  for (size_t at = 0; at < bytes.size(); at += block) {
    const size_t start = packed.size();
    append_packed(packed, bytes.substr(at, block), packing);
    header.push_back(packed.size() - start);
  }
  return fmt::format("<DataArray {} format=\"binary\">{}{}</DataArray>\n", attributes,
                     base64(bytes_of(header)), base64(packed));
}

std::string file_opening(const std::string &type) {
  return fmt::format("<?xml version=\"1.0\"?>\n<VTKFile type=\"{0}\" version=\"1.0\" "
                     "byte_order=\"{1}Endian\" header_type=\"UInt64\" "
                     "compressor=\"vtkZLibDataCompressor\">\n<{0}>\n",
                     type, std::endian::native == std::endian::little ? "Little" : "Big");
}

std::string note(const std::string &name, double value) {
  return fmt::format(
      R"(<DataArray type="Float64" Name="{}" NumberOfTuples="1" format="ascii">{}</DataArray>)", name, value);
}

std::string attributes_of(const NamedArray &array) {
  return fmt::format(R"(type="Float64" Name="{}")", xml_escaped(array.name)) +
         (array.components > 1 ? fmt::format(R"( NumberOfComponents="{}")", array.components) : "");
}

} // namespace

std::string base64(std::string_view bytes) {
  constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text((bytes.size() + 2) / 3 * 4, '=');
  const auto byte = [bytes](size_t i) -> unsigned {
    return i < bytes.size() ? static_cast<unsigned char>(bytes[i]) : 0;
  };
  char *out = text.data();
  for (size_t i = 0; i < bytes.size(); i += 3) {
    const unsigned group = byte(i) << 16U | byte(i + 1) << 8U | byte(i + 2);
    for (const unsigned shift : {18U, 12U, 6U, 0U})
      *out++ = digits[group >> shift & 63U];
  }
  std::fill(out - (3 - bytes.size() % 3) % 3, out, '=');
  return text;
}

VtuWriter::VtuWriter(const Canvas &canvas, bool second_axis_is_time)
    : notes(note("CellDegree", to_real(canvas.degree)) +
            note("SecondAxisIsTime", second_axis_is_time ? 1 : 0)) {
  const size_t count = canvas.pieces.size() / canvas.corners;
  opening = fmt::format("<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n", canvas.points.size(), count);
  Vector points;
  points.reserve(3 * canvas.points.size());
  for (size_t i = 0; i < canvas.points.size(); ++i)
    points.insert(points.end(), {canvas.points.x[i], canvas.points.y[i], 0});
  std::vector<std::int32_t> offsets(count);
  for (size_t i = 0; i < count; ++i)
    offsets[i] = static_cast<std::int32_t>((i + 1) * canvas.corners);
  constexpr std::array<std::uint8_t, 5> vtk_type_by_corners{0, 0, 3, 5, 9};
  geometry = "<Points>\n" + data_array(R"(type="Float64" NumberOfComponents="3")", points, Packing::quick) +
             "</Points>\n<Cells>\n" +
             data_array(R"(type="Int32" Name="connectivity")", canvas.pieces, Packing::quick) +
             data_array(R"(type="Int32" Name="offsets")", offsets, Packing::quick) +
             data_array(R"(type="UInt8" Name="types")",
                        std::vector(count, vtk_type_by_corners.at(canvas.corners)), Packing::quick) +
             "</Cells>\n";
}

std::string VtuWriter::piece(const Arrays &arrays, double time) const {
  std::string text = file_opening("UnstructuredGrid");
  constexpr size_t letters_per_value = 11, for_tags = 1000; // Base 64 makes 8 bytes into 10.7 letters.
  text.reserve(geometry.size() +
               arrays.size() * (letters_per_value * arrays.front().values.size() + for_tags) + for_tags);
  text += "<FieldData>" + note("TimeValue", time) + notes + "</FieldData>\n";
  text.append(opening).append(geometry) +=
      fmt::format("<PointData Scalars=\"{}\">\n", xml_escaped(arrays.front().name));
  for (const auto &array : arrays) // A solution's digits do not pack.
    text += data_array(attributes_of(array), array.values, Packing::stored);
  text += "</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
  return text;
}

std::string pvtu_text(const Arrays &arrays, const Names &pieces) {
  std::string text = file_opening("PUnstructuredGrid") +
                     fmt::format("<PPointData Scalars=\"{}\">\n", xml_escaped(arrays.front().name));
  for (const auto &array : arrays)
    text += fmt::format("<PDataArray {}/>\n", attributes_of(array));
  text += "</PPointData>\n<PPoints><PDataArray type=\"Float64\" NumberOfComponents=\"3\"/></PPoints>\n";
  for (const auto &piece : pieces)
    text += fmt::format("<Piece Source=\"{}\"/>\n", xml_escaped(piece));
  return text + "</PUnstructuredGrid>\n</VTKFile>\n";
}

std::string pvd_text(const Names &frames, const Vector &times) {
  std::string text = "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
  for (size_t i = 0; i < frames.size(); ++i)
    text +=
        fmt::format("<DataSet timestep=\"{}\" part=\"0\" file=\"{}\"/>\n", times[i], xml_escaped(frames[i]));
  return text + "</Collection>\n</VTKFile>\n";
}

} // namespace galerkit
