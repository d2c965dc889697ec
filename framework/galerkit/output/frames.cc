#include <galerkit/output/frames.h>

#include <galerkit/base/parallel.h>
#include <galerkit/output/files.h>

#include <fmt/core.h>

#include <cmath>

namespace galerkit {
namespace {

const std::string prefix = "solution-";

std::string stem(size_t frame) { return fmt::format("{}{:06}", prefix, frame); }
std::string entry_file(size_t frame) { return stem(frame) + (parallel::size() > 1 ? ".pvtu" : ".vtu"); }

VtuWriter writer_for(const Field &field) { return {field.canvas(), field.region().axes[1] == "t"}; }

Vector modulus(const Vector &real, const Vector &imaginary) {
  Vector result(real.size());
  for (size_t i = 0; i < real.size(); ++i)
    result[i] = std::hypot(real[i], imaginary[i]);
  return result;
}

// Not a number where the exact solution is none, as a similarity solution may be at t = 0.
Vector drawn_error(const Field &field, double time) {
  std::vector<Vector> parts;
  for (size_t k = 0; k < field.components; ++k)
    add_scaled(parts.emplace_back(field.on_canvas(k)), -1,
               Tabulator(field.exact[k], field.region()).unchecked(field.canvas().points, time));
  return parts.size() == 1 ? parts[0] : modulus(parts[0], parts[1]);
}

} // namespace

Arrays drawn_arrays(const Fields &fields) {
  Arrays arrays;
  for (const auto &field : fields)
    if (field->components == 1) {
      arrays.push_back({field->name, field->on_canvas(0)});
    } else {
      const Vector real = field->on_canvas(0), imaginary = field->on_canvas(1);
      arrays.insert(arrays.end(), {{field->name, modulus(real, imaginary)},
                                   {field->name + "_real", real},
                                   {field->name + "_imag", imaginary}});
    }
  return arrays;
}

Frames::Frames(const OutputFolder &output, Fields shown)
    : folder(output), fields(std::move(shown)), writer(writer_for(*fields.front())) {}

void Frames::show(Fields shown) {
  fields = std::move(shown);
  writer = writer_for(*fields.front());
}

void Frames::write(double time) {
  Arrays arrays = drawn_arrays(fields);
  for (const auto &field : fields)
    if (!field->exact.empty())
      arrays.push_back({field->name + "_error", drawn_error(*field, time)});
  const size_t frame = times.size();
  if (parallel::size() == 1) {
    write_file(folder / entry_file(frame), writer.piece(arrays, time));
  } else {
    Names pieces;
    for (size_t rank = 0; rank < parallel::size(); ++rank)
      pieces.push_back(fmt::format("{}.{}.vtu", stem(frame), rank));
    parallel::together([&] { write_file(folder / pieces[parallel::rank()], writer.piece(arrays, time)); });
    folder.write(entry_file(frame), pvtu_text(arrays, pieces));
  }
  times.push_back(time);
  // Rewriting a long list after every frame would cost the square of its length.
  if (times.size() > listed + listed / 100) {
    write_list();
    listed = times.size();
  }
}

void Frames::write_list() const {
  Names files;
  for (size_t frame = 0; frame < times.size(); ++frame)
    files.push_back(entry_file(frame));
  folder.write("solution.pvd", pvd_text(files, times));
}

size_t Frames::count_lost() const {
  size_t lost = 0;
  for (size_t frame = 0; frame < times.size(); ++frame)
    if (std::error_code missing;
        std::filesystem::file_size(folder / entry_file(frame), missing) == 0 || missing)
      ++lost;
  return lost;
}

bool Frames::holds(const std::string &file) const {
  return file.starts_with(prefix) && file.ends_with("vtu") &&
         std::strtoull(&file[prefix.size()], nullptr, 10) < times.size();
}

} // namespace galerkit
