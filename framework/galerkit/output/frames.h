// The series of VTU frames of one run, and solution.pvd, which lists them.
#pragma once

#include <galerkit/output/folder.h>
#include <galerkit/output/vtu.h>

namespace galerkit {

/// What is drawn of the fields. A complex field gives its modulus, NAME_real and NAME_imag.
Arrays drawn_arrays(const Fields &fields);

class Frames {
public:
  Frames(const OutputFolder &output, Fields shown);

  /// Takes the fields of a new mesh.
  void show(Fields shown);
  /// Writes the fields as they are now, and NAME_error for those with an exact solution.
  void write(double time);
  void write_list() const;
  /// Whether a file belongs to one of the frames in `times`.
  bool holds(const std::string &file) const;

  /// How many of those frames are no longer in the folder.
  size_t count_lost() const;

  Vector times;

private:
  const OutputFolder &folder;
  Fields fields;
  VtuWriter writer;
  size_t listed = 0;
};

} // namespace galerkit
