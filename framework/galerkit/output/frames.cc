#include <galerkit/output/frames.h>

#include <galerkit/base/parallel.h>
#include <galerkit/output/files.h>
#include <galerkit/output/results.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

const std::string frame_prefix = "solution-";

std::string stem(size_t frame) { return fmt::format("{}{:06}", frame_prefix, frame); }
std::string entry_file(size_t frame, bool has_pieces = parallel::size() > 1) {
  return stem(frame) + (has_pieces ? ".pvtu" : ".vtu");
}

VtuWriter writer_for(const Field &field) { return {field.canvas(), field.region().is_space_time()}; }

// ParaView gets a vector as one array of three components, in place of its length.
Arrays with_vectors(const Arrays &drawn, const Fields &fields) {
  Arrays arrays = drawn;
  for (const auto &field : fields)
    if (!field->arrow.empty()) {
      NamedArray &whole = *std::ranges::find(arrays, field->name, &NamedArray::name);
      whole = {field->name, Vector(3 * whole.values.size()), 3};
      for (size_t k = 0; k < field->arrow.size(); ++k)
        for (size_t i = 0;
             const double value : std::ranges::find(drawn, field->arrow[k], &NamedArray::name)->values)
          whole.values[3 * i++ + k] = value;
    }
  return arrays;
}

} // namespace

Vector drawn_error(const Field &field, double time) {
  return value_or_modulus(field, [&](size_t k) {
    Vector error = field.on_canvas(k);
    add_scaled(error, -1, Tabulator(field.exact[k], field.region()).with_limits(field.canvas().points, time));
    return error;
  });
}

std::string error_title(const Field &field) { return shown_title(field, field.name + " − exact"); }

std::vector<std::pair<std::string, std::string>> drawn_names(const Fields &fields) {
  std::vector<std::pair<std::string, std::string>> names;
  for (const auto &field : fields) {
    names.emplace_back(field->name, field->is_estimate ? field->name + ", the estimated error"
                                                       : shown_title(*field, field->name));
    if (field->components == 2)
      names.insert(names.end(), {{field->name + "_real", "Re " + field->name},
                                 {field->name + "_imag", "Im " + field->name}});
  }
  return names;
}

Arrays drawn_arrays(const Fields &fields) {
  Arrays arrays;
  const auto names = drawn_names(fields);
  for (const auto &field : fields) {
    arrays.push_back({names[arrays.size()].first,
                      value_or_modulus(*field, [&](size_t k) { return field->on_canvas(k); })});
    for (size_t k = 0; field->components == 2 && k < 2; ++k)
      arrays.push_back({names[arrays.size()].first, field->on_canvas(k)});
  }
  return arrays;
}

Frames::Frames(const OutputFolder &output, Fields shown)
    : folder(output), fields(std::move(shown)), writer(writer_for(*fields.front())) {}

void Frames::show(Fields shown) {
  fields = std::move(shown);
  writer = writer_for(*fields.front());
}

Arrays Frames::write(double time, double clock) {
  Arrays arrays = drawn_arrays(fields);
  for (const auto &field : fields)
    if (!field->exact.empty())
      arrays.push_back({field->name + "_error", drawn_error(*field, clock)});
  const bool has_vectors = std::ranges::any_of(fields, &Field::is_in_arrow);
  const Arrays regrouped = has_vectors ? with_vectors(arrays, fields) : Arrays(),
               &written = has_vectors ? regrouped : arrays;
  const size_t frame = times.size();
  if (parallel::size() == 1) {
    write_file(folder / entry_file(frame), writer.piece(written, time));
  } else {
    Names pieces;
    for (size_t rank = 0; rank < parallel::size(); ++rank)
      pieces.push_back(fmt::format("{}.{}.vtu", stem(frame), rank));
    parallel::together([&] { write_file(folder / pieces[parallel::rank()], writer.piece(written, time)); });
    folder.write(entry_file(frame), pvtu_text(written, pieces));
  }
  times.push_back(time);
  // Rewriting a long list after every frame would cost the square of its length.
  constexpr size_t listed_per_unlisted = 100;
  if (times.size() > listed + listed / listed_per_unlisted) {
    write_list();
    listed = times.size();
  }
  return arrays;
}

// A resumed run may have written its earlier frames on another number of ranks.
const Names &Frames::entry_files() {
  while (entries.size() < times.size()) {
    std::error_code missing;
    const bool has_pieces = std::filesystem::exists(folder / entry_file(entries.size(), true), missing);
    entries.push_back(entry_file(entries.size(), has_pieces));
  }
  return entries;
}

void Frames::write_list() {
  parallel::on_root([&] { write_file(folder / "solution.pvd", pvd_text(entry_files(), times)); });
}

size_t Frames::count_lost() {
  return std::ranges::count_if(entry_files(), [&](const std::string &file) {
    std::error_code missing;
    return std::filesystem::file_size(folder / file, missing) == 0 || missing;
  });
}

bool Frames::holds(const std::string &file) const {
  return file.starts_with(frame_prefix) && file.ends_with("vtu") &&
         std::strtoull(&file[frame_prefix.size()], nullptr, 10) < times.size();
}

} // namespace galerkit
