#include <galerkit/data/vtu_reader.h>

#include <galerkit/base/canvas.h>
#include <galerkit/base/limits.h>
#include <galerkit/data/table_numbers.h>
#include <galerkit/data/vtk_cells.h>
#include <galerkit/data/vtu_piece.h>
#include <galerkit/input/text_file.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

// As a share of the largest coordinate. Text may have fewer digits than its type.
constexpr double single_round_off = 1e-6, double_round_off = 1e-11;

std::optional<double> note(const VtkFile &file, const std::string &name) {
  for (const auto *array : file.below(file.root(), {"UnstructuredGrid", "FieldData", "DataArray"}))
    if (const Vector numbers = (*array)["Name"] == name ? file.numbers(*array) : Vector();
        numbers.size() == 1)
      return numbers[0];
  return {};
}

// Other programs do not put a note as text beside packed arrays.
bool could_be_of_first_release(const VtkFile &file) {
  const auto notes = file.below(file.root(), {"UnstructuredGrid", "FieldData", "DataArray"});
  return file.root()["header_type"] == "UInt64" && !file.root()["compressor"].empty() && notes.size() == 1 &&
         (*notes[0])["Name"] == "TimeValue" && (*notes[0])["format"] == "ascii";
}

class PieceAdder {
public:
  PieceAdder(const VtkFile &source, const VtuPiece &added, StoredFrame &target)
      : file(source), piece(added), frame(target), first_point(frame.values.size()),
        dimension(dimension_of_vtk_type(std::ranges::max(piece.types, {}, dimension_of_vtk_type))),
        round_off((piece.has_single_precision ? single_round_off : double_round_off) *
                  max_norm(piece.places)) {}

  void add() {
    require_flat();
    frame.round_off = std::max(frame.round_off, round_off);
    for (size_t point = 0; point < piece.values.size() && !piece.has_values_by_cell; ++point)
      add_point(place_of(point), piece.values[point]);
    const auto degree = note(file, "CellDegree");
    frame.is_smooth = degree == 0 && !piece.has_values_by_cell;
    if (degree > 1 && degree <= limits::element_degree + 1 &&
        has_cells_in_pieces(static_cast<size_t>(*degree)))
      add_cells_in_pieces(static_cast<size_t>(*degree));
    else
      add_cells();
    if (!frame.cells.empty() &&
        (frame.cells.begin()->first.corners == 2) != (frame.cells.rbegin()->first.corners == 2))
      file.fail("has lines, and faces in another piece of the frame; save only one kind");
  }

private:
  Point place_of(size_t point) const { return {piece.places[3 * point], piece.places[3 * point + 1]}; }

  size_t add_point(const Point &place, double value) {
    frame.points.add(place);
    frame.values.push_back(value);
    return frame.values.size() - 1;
  }

  void require_flat() const {
    if (dimension == 3)
      file.fail("has 3D cells; save a slice in the x-y plane");
    for (const size_t point : piece.connectivity)
      for (size_t axis = dimension; axis < 3 && dimension > 0; ++axis)
        if (std::abs(piece.places[3 * point + axis] - piece.places[3 * piece.connectivity[0] + axis]) >
            round_off)
          file.fail(dimension == 1 ? "has lines that do not run along x; move them there, or save a CSV table"
                                   : "does not lie in a plane z = constant; save it flat, in the x-y plane");
  }

  // Another program may have cut or sorted the pieces, and kept the note of their degree.
  bool has_cells_in_pieces(size_t degree) const {
    const size_t corners = piece.starts[1];
    if (piece.has_values_by_cell || corners < 2 || corners > 4 ||
        dimension != std::min<size_t>(corners - 1, 2) ||
        piece.connectivity.size() != corners * piece.types.size())
      return false;
    const auto nodes = pieces_of_cell(corners, degree);
    if (piece.connectivity.size() % nodes.size() != 0)
      return false;
    for (size_t k = 0; k < nodes.size(); ++k) {
      const auto same = static_cast<size_t>(std::ranges::find(nodes, nodes[k]) - nodes.begin());
      for (size_t first = 0; first < piece.connectivity.size(); first += nodes.size())
        if (place_of(piece.connectivity[first + k]) != place_of(piece.connectivity[first + same]))
          return false;
    }
    return true;
  }

  void add_cells_in_pieces(size_t degree) {
    const VtkCell cell = cell_of_pieces(piece.starts[1], degree);
    const size_t count = pieces_of_cell(cell.shape.corners, degree).size();
    for (size_t first = 0; first < piece.connectivity.size(); first += count)
      for (const size_t k : cell.order)
        frame.cells[cell.shape].push_back(first_point + piece.connectivity[first + k]);
  }

  // Vertices, and lines beside faces, only mark parts of the mesh.
  void add_cells() {
    for (size_t cell = 0; cell < piece.types.size() && dimension > 0; ++cell) {
      if (dimension_of_vtk_type(piece.types[cell]) < dimension)
        continue;
      const VtkCell &kind = kind_of(cell);
      std::vector<size_t> points;
      for (const size_t point : piece.points_of(cell))
        points.push_back(piece.has_values_by_cell ? add_point(place_of(point), piece.values[cell])
                                                  : first_point + point);
      if (points.size() < kind.order.size())
        points.push_back(add_centre(points));
      for (const size_t k : kind.order)
        frame.cells[kind.shape].push_back(points[k]);
    }
  }

  const VtkCell &kind_of(size_t cell) {
    const std::pair key{piece.types[cell], piece.points_of(cell).size()};
    if (const auto known = kinds.find(key); known != kinds.end())
      return known->second;
    const auto kind = vtk_cell(key.first, key.second);
    if (!kind)
      file.fail(fmt::format("has cells of VTK's type {} with {} points, which are not read; apply ParaView's "
                            "Tetrahedralize, which cuts them into triangles or lines, and save again",
                            key.first, key.second));
    return kinds[key] = *kind;
  }

  // With it, a biquadratic cell has the polynomial of the four corners and the four middles.
  size_t add_centre(const std::vector<size_t> &points) {
    Point place{};
    double value = 0;
    for (size_t k = 0; k < points.size(); ++k) {
      const double weight = k < 4 ? -0.25 : 0.5;
      add_scaled(place, weight, frame.points[points[k]]);
      value += weight * frame.values[points[k]];
    }
    return add_point(place, value);
  }

  const VtkFile &file;
  const VtuPiece &piece;
  StoredFrame &frame;
  size_t first_point, dimension;
  double round_off;
  std::map<std::pair<int, size_t>, VtkCell> kinds;
};

// A frame without one comes before all others.
double time_of(const XmlElement &frame, const VtkFile &list) {
  const std::string written = trimmed(frame["timestep"]);
  const auto time = written.empty() ? -infinity : number_in(written, '.');
  if (!time)
    list.fail(fmt::format("has the timestep '{}', which is no number; mend it, or name one frame",
                          written.substr(0, longest_quoted_word)));
  return *time;
}

// The files that a .pvd lists for that time or its latest, or the pieces of a .pvtu.
std::vector<std::filesystem::path> files_listed_in(const std::filesystem::path &path,
                                                   std::optional<double> time) {
  const std::string bytes = read_bytes(path, limits::data_file_bytes);
  const VtkFile list(bytes, path.string());
  std::map<Names, std::string> by_part;
  const auto frames = list.below(list.root(), {"Collection", "DataSet"});
  double latest = -infinity;
  for (const auto *frame : frames)
    latest = std::max(latest, time_of(*frame, list));
  for (const auto *frame : frames)
    if (time_of(*frame, list) == time.value_or(latest))
      by_part[{(*frame)["group"], (*frame)["part"]}] = (*frame)["file"];
  std::vector<std::filesystem::path> files;
  files.reserve(by_part.size());
  for (const auto &part : by_part)
    files.push_back(path.parent_path() / part.second);
  for (const auto *piece : list.below(list.root(), {"PUnstructuredGrid", "Piece"}))
    files.push_back(path.parent_path() / (*piece)["Source"]);
  if (files.empty())
    list.fail("lists no frame; name a run that wrote one");
  return files;
}

} // namespace

bool names_a_frame(const std::filesystem::path &path) {
  std::error_code ignored;
  return std::filesystem::is_directory(path, ignored) ||
         contains({".vtu", ".pvtu", ".pvd", ".vtk", ".vtp", ".vti", ".vtr", ".vts", ".vtm"},
                  lowercase(path.extension().string()));
}

std::vector<std::filesystem::path> pieces_of_frame(std::filesystem::path path, std::optional<double> time) {
  if (std::error_code ignored; std::filesystem::is_directory(path, ignored))
    path /= "solution.pvd";
  const auto opened = [&](const std::filesystem::path &file, const std::string &ending) {
    return lowercase(file.extension().string()) == ending ? files_listed_in(file, time) : std::vector{file};
  };
  std::vector<std::filesystem::path> pieces;
  for (const auto &part : opened(path, ".pvd"))
    std::ranges::copy(opened(part, ".pvtu"), std::back_inserter(pieces));
  return pieces;
}

Vector stored_times(const std::filesystem::path &folder) {
  const std::string bytes = read_bytes(folder / "solution.pvd", limits::data_file_bytes);
  const VtkFile list(bytes, (folder / "solution.pvd").string());
  Vector times;
  for (const auto *frame : list.below(list.root(), {"Collection", "DataSet"}))
    times.push_back(time_of(*frame, list));
  if (times.empty())
    list.fail("lists no frame; name a run that wrote one");
  return times;
}

Names arrays_in_vtu(const std::string &bytes, const std::string &file) {
  const VtkFile grid(bytes, file);
  const auto pieces = grid.below(grid.root(), {"UnstructuredGrid", "Piece"});
  Names names = pieces.empty() ? Names() : arrays_of_piece(grid, *pieces[0]);
  grid.require(!names.empty());
  return names;
}

void parse_vtu(const std::string &bytes, const std::string &file, const std::string &array,
               StoredFrame &frame) {
  const VtkFile grid(bytes, file);
  if (grid.root()["type"] != "UnstructuredGrid")
    grid.fail(
        fmt::format("holds VTK's {}; save it as an unstructured grid (.vtu), in ParaView after Merge Blocks "
                    "or Append Datasets",
                    grid.root()["type"].substr(0, longest_quoted_word)));
  for (const auto *element : grid.below(grid.root(), {"UnstructuredGrid", "Piece"})) {
    if ((*element)["NumberOfCells"] == "0")
      continue; // A rank without cells.
    if (const VtuPiece piece(grid, *element, array); !piece.types.empty())
      PieceAdder(grid, piece, frame).add();
  }
  if (!could_be_of_first_release(grid))
    frame.second_axis_is_time = note(grid, "SecondAxisIsTime") == 1;
}

} // namespace galerkit
