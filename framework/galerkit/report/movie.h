// Pictures of a 2D solution at some of its times, within a bounded size.
#pragma once

#include <galerkit/output/vtu.h>
#include <galerkit/plugin/state.h>
#include <galerkit/report/painter.h>

#include <map>
#include <optional>

namespace galerkit {

struct Film {
  std::string title; ///< Empty for the mesh.
  Region region;
  std::vector<Picture> pictures;
};

class Movie {
public:
  Movie(const Fields &fields, bool mesh_adapts);

  /// Takes the fields of a new mesh.
  void show(const Fields &fields);
  /// From the arrays of a frame. On all ranks together.
  void record(double time, const Arrays &arrays);
  void exchange(State &state);

  std::vector<Film> films;
  Vector times;

private:
  void thin_out();

  Names names;                         // Of the array of each film.
  std::map<std::string, Names> arrows; // The arrays of the components, by that of the length.
  std::shared_ptr<const Field> field;
  std::optional<Painter> painter;
};

} // namespace galerkit
