// The series of VTU frames of one run, and solution.pvd, which lists them.
#pragma once

#include <galerkit/output/folder.h>
#include <galerkit/output/vtu.h>

namespace galerkit {

/// What is drawn of the fields. A complex field gives its modulus, NAME_real and NAME_imag.
Arrays drawn_arrays(const Fields &fields);
/// Their names, each with its title for people.
std::vector<std::pair<std::string, std::string>> drawn_names(const Fields &fields);
/// The field less the exact solution, or the modulus of that. Not a number where the exact solution is none.
Vector drawn_error(const Field &field, double time);
std::string error_title(const Field &field);

class Frames {
public:
  Frames(const OutputFolder &output, Fields shown);

  /// Takes the fields of a new mesh.
  void show(Fields shown);
  /// Writes the fields as they are now, and NAME_error for those with an exact solution. Gives what it wrote.
  /// `clock` is the time as the problem counts it.
  Arrays write(double time, double clock);
  void write_list();
  /// Whether a file belongs to one of the frames in `times`.
  bool holds(const std::string &file) const;

  /// How many of those frames are no longer in the folder.
  size_t count_lost();

  Vector times;

private:
  const Names &entry_files();

  const OutputFolder &folder;
  Fields fields;
  VtuWriter writer;
  Names entries;
  size_t listed = 0;
};

} // namespace galerkit
