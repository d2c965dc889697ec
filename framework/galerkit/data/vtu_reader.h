// Reads a field from VTK's unstructured grids, as Galerkit and other programs write them.
#pragma once

#include <galerkit/base/text.h>
#include <galerkit/data/stored_frame.h>

#include <filesystem>

namespace galerkit {

/// Whether the path is a folder or has the ending of one of VTK's formats.
bool names_a_frame(const std::filesystem::path &path);
/// The .vtu files of a frame: of the latest or of the one at `time`, if the path is a run's folder or a .pvd
/// file.
std::vector<std::filesystem::path> pieces_of_frame(std::filesystem::path path,
                                                   std::optional<double> time = {});
/// Of the frames in a run's folder.
Vector stored_times(const std::filesystem::path &folder);
/// Their names, as parse_vtu() takes them.
Names arrays_in_vtu(const std::string &bytes, const std::string &file);
/// Adds one such file's part of an array, or with "NAME:K" of its component K. Throws an InputError.
void parse_vtu(const std::string &bytes, const std::string &file, const std::string &array,
               StoredFrame &frame);

} // namespace galerkit
