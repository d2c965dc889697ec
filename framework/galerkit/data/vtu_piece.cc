#include <galerkit/data/vtu_piece.h>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

namespace galerkit {
namespace {

// An array of a piece, or one component of it.
struct StoredColumn {
  std::string name;
  const XmlElement *array;
  size_t component, components;
  bool is_by_cell;
};

// Components are named as in ParaView's tables.
std::vector<StoredColumn> columns_of(const VtkFile &file, const XmlElement &piece) {
  constexpr size_t most_components = 81; // A tensor of rank 4.
  std::vector<StoredColumn> columns;
  for (const bool is_by_cell : {false, true})
    for (const auto *array : file.below(piece, {is_by_cell ? "CellData" : "PointData", "DataArray"})) {
      const std::string name = (*array)["Name"], digits = trimmed((*array)["NumberOfComponents"]);
      size_t count = 1;
      std::from_chars(digits.data(), digits.data() + digits.size(), count);
      for (size_t k = 0; k < std::min(count, most_components); ++k)
        columns.push_back({count == 1 ? name : fmt::format("{}:{}", name, k), array, k, count, is_by_cell});
    }
  return columns;
}

const StoredColumn &column_named(const VtkFile &file, const std::vector<StoredColumn> &columns,
                                 const std::string &name) {
  Names known(columns.size());
  std::ranges::transform(columns, known.begin(), &StoredColumn::name);
  if (!contains(known, name))
    file.fail(fmt::format("has no field {}; it has: {}", name, known.empty() ? "none" : joined(known)));
  if (std::ranges::count(known, name) > 1)
    file.fail(fmt::format("has two fields {}, as at the points and in the cells; save only one", name));
  return *std::ranges::find(columns, name, &StoredColumn::name);
}

Vector values_of(const VtkFile &file, const StoredColumn &column, size_t count) {
  const Vector all = file.numbers(*column.array);
  file.require(all.size() % column.components == 0 && all.size() / column.components == count);
  Vector values(count);
  for (size_t k = 0; k < count; ++k)
    values[k] = all[k * column.components + column.component];
  return values;
}

// The array with that name among the cells. Its numbers must be below the bound.
template <class Whole>
std::vector<Whole> cell_array(const VtkFile &file, const XmlElement &piece, const std::string &name,
                              size_t bound) {
  const auto arrays = file.below(piece, {"Cells", "DataArray"});
  const auto array = std::ranges::find(arrays, name, [](const XmlElement *each) { return (*each)["Name"]; });
  file.require(array != arrays.end());
  std::vector<Whole> wholes;
  for (const double number : file.numbers(**array)) {
    file.require(number >= 0 && number < to_real(bound));
    wholes.push_back(static_cast<Whole>(number));
  }
  return wholes;
}

// A quadrilateral may have another degree along each axis, which the number of its points does not show.
void require_equal_degrees(const VtkFile &file, const XmlElement &piece) {
  for (const auto *array : file.below(piece, {"CellData", "DataArray"})) {
    const Vector degrees = (*array)["Name"] == "HigherOrderDegrees" ? file.numbers(*array) : Vector();
    for (size_t k = 0; k + 1 < degrees.size(); k += 3)
      if (degrees[k + 1] > 0 && degrees[k] != degrees[k + 1])
        file.fail(
            "has cells whose degree differs between their axes; apply ParaView's Tessellate, and save again");
  }
}

} // namespace

Names arrays_of_piece(const VtkFile &file, const XmlElement &piece) {
  Names names;
  for (const auto &column : columns_of(file, piece))
    names.push_back(column.name);
  return names;
}

VtuPiece::VtuPiece(const VtkFile &file, const XmlElement &piece, const std::string &field) {
  const auto points = file.below(piece, {"Points", "DataArray"});
  file.require(points.size() == 1);
  places = file.numbers(*points[0]);
  has_single_precision = (*points[0])["type"] == "Float32";
  constexpr double largest_coordinate = 1e200; // Far from overflow, and from any real mesh.
  file.require((*points[0])["NumberOfComponents"] == "3" && places.size() % 3 == 0 &&
               max_norm(places) < largest_coordinate);

  connectivity = cell_array<size_t>(file, piece, "connectivity", places.size() / 3);
  std::ranges::copy(cell_array<size_t>(file, piece, "offsets", connectivity.size() + 1),
                    std::back_inserter(starts));
  types = cell_array<int>(file, piece, "types", 256);
  file.require(starts.size() == types.size() + 1 && std::ranges::is_sorted(starts));
  require_equal_degrees(file, piece);

  const auto columns = columns_of(file, piece);
  const StoredColumn &column = column_named(file, columns, field);
  has_values_by_cell = column.is_by_cell;
  values = values_of(file, column, has_values_by_cell ? types.size() : places.size() / 3);
  // ParaView writes 0 where it has sampled a field outside its domain.
  if (const auto mask = std::ranges::find(columns, "vtkValidPointMask", &StoredColumn::name);
      mask != columns.end() && mask->is_by_cell == has_values_by_cell && mask->name != field)
    std::ranges::transform(
        values, values_of(file, *mask, values.size()), values.begin(),
        [](double value, double is_valid) { return is_valid != 0 ? value : not_a_number; });
}

} // namespace galerkit
