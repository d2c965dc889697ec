#include <galerkit/data/stored_run.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/limits.h>
#include <galerkit/data/stored_field.h>
#include <galerkit/data/vtu_reader.h>
#include <galerkit/input/text_file.h>

#include <cmath>

namespace galerkit {
namespace {

Region region_of(const StoredFrame &frame) {
  const auto [left, right] = min_and_max(frame.points.x);
  const auto [bottom, top] = min_and_max(frame.points.y);
  return {frame.cells.begin()->first.corners == 2 ? 1U : 2U,
          {left, bottom},
          {right, top},
          {"x", frame.second_axis_is_time == true ? "t" : "y"}};
}

} // namespace

StoredFields::StoredFields(const std::filesystem::path &folder, double time, bool has_errors) {
  constexpr double reach =
      0.02; // Beyond a cell, as a share of it. Its edge only approaches a curved boundary.
  const auto files = pieces_of_frame(folder, time);
  Names contents;
  for (const auto &file : files)
    contents.push_back(read_bytes(file, limits::data_file_bytes));
  const Names stored = arrays_in_vtu(contents[0], files[0].string());
  std::map<std::string, std::shared_ptr<const Lookup>> lookups;
  const auto lookup_of = [&](const std::string &array) {
    if (!lookups.contains(array)) {
      StoredFrame frame;
      for (size_t k = 0; k < files.size(); ++k)
        parse_vtu(contents[k], files[k].string(), array, frame);
      if (frame.cells.empty())
        throw InputError(files[0].string() + " has no lines or faces");
      region = region_of(frame);
      lookups[array] = field_of(std::move(frame), region.axes[1], reach);
    }
    return lookups[array];
  };
  for (const auto &array : stored) {
    const std::string name = array.substr(0, array.find(':'));
    if (contains(names, name) || (has_errors && name.ends_with("_error")))
      continue;
    names.push_back(name);
    auto &own = parts.emplace_back();
    for (const auto &part : name != array ? Names{name + ":0", name + ":1"}
                            : contains(stored, name + "_real") && contains(stored, name + "_imag")
                                ? Names{name + "_real", name + "_imag"}
                                : Names{name})
      own.push_back(lookup_of(part));
  }
}

Vector StoredFields::at(const Point &place) const {
  Vector values;
  for (const auto &own : parts) {
    const auto part = [&](size_t k) { return own[k]->at({place[0], place[1], 0}, {}); };
    values.push_back(own.size() == 1 ? part(0) : std::hypot(part(0), part(1)));
  }
  return values;
}

} // namespace galerkit
