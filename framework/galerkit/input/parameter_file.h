// Reads deal.II's .prm syntax into a list of settings, each with its origin. ParameterHandler is not
// used: it must know the keys before it reads Plugin, and it misreads some files in silence.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace galerkit {

struct Setting {
  std::string key; ///< With its subsections, as in "Mesh/Cells", in the user's letter case.
  std::string value;
  std::string origin;           ///< "FILE:LINE", or the option that gave it.
  std::filesystem::path folder; ///< What a path in the value is relative to.
};

/// In the order read: of two settings of one key, the later counts.
using Settings = std::vector<Setting>;

Settings read_parameter_file(const std::filesystem::path &file);

/// Reads bytes as if they were the content of `file`.
Settings parse_parameters(const std::string &bytes, const std::filesystem::path &file);

/// Reads "KEY=VALUE" as given to a command-line option.
Setting parse_assignment(const std::string &text, const std::string &option);

/// The form in which keys and choices are compared: letter case and spacing do not count.
std::string folded(const std::string &key);

/// The setting that counts for a key, or null.
const Setting *find_setting(const Settings &settings, const std::string &key);

/// A value written so that reading it gives the value back.
std::string escaped_value(const std::string &value);

} // namespace galerkit
