#include <galerkit/data/sources.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/limits.h>
#include <galerkit/data/stored_field.h>
#include <galerkit/data/table.h>
#include <galerkit/data/vtu_reader.h>
#include <galerkit/input/text_file.h>

#include <fmt/format.h>

namespace galerkit {

DataSource read_data(const Names &arguments, const std::filesystem::path &folder, const Names &variables) {
  if (arguments.size() != 2 || unquoted(arguments[0]).empty() || unquoted(arguments[0]) == arguments[0])
    throw InputError(
        R"(data takes a file and a name in it, in quotes as in data("profile.csv", "temperature"))");
  const std::string column = unquoted(arguments[1]);
  DataSource source{arguments[0], std::filesystem::absolute(folder / unquoted(arguments[0])), {}, 0, 0};
  const auto content = [&](const std::filesystem::path &file) {
    std::string bytes = read_bytes(source.files.emplace_back(file), limits::data_file_bytes);
    source.checksum = checksum_of(bytes, source.checksum);
    return bytes;
  };

  std::shared_ptr<Lookup> lookup;
  if (names_a_frame(source.path)) {
    StoredFrame frame;
    for (const auto &file : pieces_of_frame(source.path))
      parse_vtu(content(file), file.string(), column, frame);
    if (frame.cells.empty())
      throw InputError(source.path.string() +
                       " has no lines or faces; name the whole frame, or the run's folder");
    const bool in_time = frame.second_axis_is_time.value_or(!contains(variables, "y") ||
                                                            source.path.filename() == "surface.vtu");
    lookup = field_of(std::move(frame), in_time ? "t" : "y");
  } else {
    lookup = table_of(parse_csv(content(source.path), source.path.string(), column), source.path.string());
  }
  lookup->name = fmt::format(R"(data("{}", "{}"))", unquoted(arguments[0]), column);
  for (const auto &coordinate : lookup->coordinates)
    if (!contains(variables, coordinate))
      throw InputError(fmt::format("{} depends on {}, which this formula cannot use; it has: {}",
                                   lookup->name, coordinate, joined(variables)));
  source.value = looked_up(lookup);
  return source;
}

Surface::Surface(const std::string &physical_name) : wanted(physical_name) {
  name = "inside(" + physical_name + ")";
  coordinates = {"x", "y"};
  is_piecewise_constant = true;
}

double Surface::at(const Place &place, const std::array<size_t, 3> & /*orders*/) const {
  return !holds ? not_a_number : holds({place[0], place[1]}) ? 1 : 0;
}

} // namespace galerkit
