// Reads back the VTK files that Galerkit writes.
#pragma once

#include <galerkit/base/canvas.h>
#include <galerkit/base/text.h>

#include <filesystem>
#include <optional>

namespace galerkit {

struct StoredFrame {
  Canvas canvas;
  Vector values;
  std::optional<bool> second_axis_is_time; ///< The first release does not say.
};

/// The .vtu files of a frame: of the last one, if the path is a run's folder or its .pvd file.
std::vector<std::filesystem::path> pieces_of_frame(std::filesystem::path path);
/// Adds one such file's part of an array. Throws an InputError.
void parse_vtu(const std::string &bytes, const std::string &file, const std::string &array,
               StoredFrame &frame);

} // namespace galerkit
