// Pictures of a 2D solution at some of its times, within a bounded size.
#pragma once

#include <galerkit/output/vtu.h>
#include <galerkit/plugin/state.h>
#include <galerkit/report/painter.h>

#include <map>
#include <optional>

namespace galerkit {

/// What a figure shows. A field that is all round-off beside the solved ones is drawn flat.
enum class Subject { other, solved_field, derived_field };

struct Film {
  std::string title; ///< Empty for the mesh.
  Region region;
  std::vector<Picture> pictures;
  std::string quantity{}; ///< For the colour bar.
  Subject subject = Subject::other;
  std::string remark{}; ///< For the caption.
};

class Movie {
public:
  enum class Errors { shown, left_out };
  Movie(const Fields &fields, bool mesh_adapts, Errors errors = Errors::shown);

  /// Takes the fields of a new mesh.
  void show(const Fields &fields);
  /// From the arrays of a frame, on all ranks together. `clock` is the time as the problem counts it.
  void record(double time, double clock, const Arrays &arrays);
  /// The same with more care, since this picture is the one most likely to be saved.
  void record_last(double time, double clock, const Arrays &arrays);
  void exchange(State &state);

  std::vector<Film> films;
  Vector times;

private:
  const Painter &painter_of(double pixels);
  void add_pictures(double time, double clock, const Arrays &arrays, bool is_last);
  void thin_out();

  Names names;                         // Of the array of each film.
  std::map<std::string, Names> arrows; // The arrays of the components, by that of the length.
  Fields shown;
  std::map<double, Painter> painters; // By their pixels.
};

} // namespace galerkit
