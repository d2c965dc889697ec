#include <galerkit/base/parallel.h>
#include <galerkit/report/movie.h>

#include <galerkit/output/frames.h>

#include <algorithm>
#include <cstring>

namespace galerkit {
namespace {

constexpr size_t most_fields = 5, most_derived = 8, most_errors = 2, most_bytes = 2'400'000,
                 numbers_of_picture = 6;

Vector packed(const Picture &picture) {
  Vector all{picture.time,        picture.range[0],    picture.range[1],
             picture.extremes[0], picture.extremes[1], to_real(picture.png.size())};
  all.resize(numbers_of_picture + 1 + picture.png.size() / sizeof(double));
  std::memcpy(&all[numbers_of_picture], picture.png.data(), picture.png.size());
  all.insert(all.end(), picture.arrows.begin(), picture.arrows.end());
  return all;
}

Picture unpacked(const Vector &all) {
  const auto *bytes = reinterpret_cast<const char *>(&all.at(numbers_of_picture));
  const size_t size =
      std::min(static_cast<size_t>(all[5]), (all.size() - numbers_of_picture) * sizeof(double));
  const ConstView arrows =
      ConstView(all).subspan(std::min(all.size(), numbers_of_picture + 1 + size / sizeof(double)));
  return {all[0], {all[1], all[2]}, {all[3], all[4]}, {bytes, size}, {arrows.begin(), arrows.end()}};
}

template <class Item> void drop_every_second(std::vector<Item> &items) {
  std::vector<Item> kept;
  for (size_t k = 0; k < items.size(); ++k)
    if (k % 2 == 0 || k + 1 == items.size())
      kept.push_back(std::move(items[k]));
  items = std::move(kept);
}

} // namespace

Movie::Movie(const Fields &fields, bool mesh_adapts, Errors errors) : shown(fields) {
  const Field &first = *fields.front();
  if (first.region().dimension == 1)
    return;
  const auto add = [&](const std::string &name, const std::string &title, Subject subject) {
    names.push_back(name);
    films.push_back({title, first.region(), {}, title.substr(0, title.find(',')), subject});
  };
  Fields solved, derived;
  for (const auto &each : fields) {
    if (!each->is_in_arrow)
      (each->is_derived ? derived : solved).push_back(each);
    arrows[each->name] = each->arrow;
  }
  for (const auto &[name, title] : drawn_names(solved))
    if (films.size() < most_fields)
      add(name, title, Subject::solved_field);
  for (size_t count = 0; const auto &[name, title] : drawn_names(derived))
    if (++count <= most_derived)
      add(name, title, Subject::derived_field);
  for (size_t k = 0; k < std::min(fields.size(), most_errors); ++k)
    if (!fields[k]->exact.empty() && errors == Errors::shown)
      add(fields[k]->name + "_error", error_title(*fields[k]), Subject::derived_field);
  if (mesh_adapts || first.canvas().is_adapted)
    add("", "", Subject::other);
}

void Movie::show(const Fields &fields) {
  shown = fields;
  painters.clear();
}

const Painter &Movie::painter_of(double pixels) {
  return painters.try_emplace(pixels, shown.front()->canvas(), shown.front()->region(), pixels).first->second;
}

void Movie::record(double time, double clock, const Arrays &arrays) {
  add_pictures(time, clock, arrays, false);
}
void Movie::record_last(double time, double clock, const Arrays &arrays) {
  add_pictures(time, clock, arrays, true);
}

void Movie::add_pictures(double time, double clock, const Arrays &arrays, bool is_last) {
  if (films.empty() || (!times.empty() && times.back() == time))
    return;
  const Canvas &canvas = shown.front()->canvas();
  // A smooth picture can be enlarged later. An outline and a fine mesh cannot.
  constexpr double usual = Painter::usual_pixels, sharp = 4 * usual, quick = usual / 4;
  const double points = parallel::sum(to_real(canvas.points.size()));
  const bool is_sharp = is_last && (points > usual / 2 || !painter_of(usual).fills_picture());
  const bool shows_pieces = is_last && canvas.degree != 1 && points < quick;
  const Painter &painter = painter_of(is_sharp ? sharp : usual);
  const auto values_of = [&](const std::string &name) -> ConstView {
    return std::ranges::find(arrays, name, &NamedArray::name)->values;
  };
  const auto picture_of = [&](const std::string &name) {
    if (name.empty())
      return painter_of(is_last ? sharp : usual).paint_mesh();
    for (const auto &field : shown)
      if (name == field->name + "_error" && !field->exact.empty())
        return painter_of(is_last ? usual : quick).paint_error(*field, clock, values_of(name));
      else if (name == field->name && shows_pieces && field->components == 1 && !field->is_derived)
        return painter.paint_exactly(canvas, values_of(name));
    return painter.paint(values_of(name));
  };
  times.push_back(time);
  for (size_t k = 0; k < films.size(); ++k) {
    Picture &picture = films[k].pictures.emplace_back(picture_of(names[k]));
    picture.time = time;
    if (const Names &components = arrows[names[k]]; !components.empty())
      picture.arrows = painter.arrows(values_of(components[0]), values_of(components[1]));
  }
  thin_out();
}

void Movie::thin_out() {
  size_t bytes = 0;
  for (const auto &film : films)
    for (const auto &picture : film.pictures)
      bytes += picture.png.size() + picture.arrows.size() * sizeof(double);
  if (bytes < most_bytes)
    return;
  drop_every_second(times);
  for (auto &film : films)
    drop_every_second(film.pictures);
}

void Movie::exchange(State &state) {
  state("run.movie.times", times);
  for (size_t k = 0; k < films.size(); ++k) {
    std::vector<Vector> stored(films[k].pictures.size());
    std::ranges::transform(films[k].pictures, stored.begin(), packed);
    state("run.movie." + std::to_string(k), stored);
    films[k].pictures.resize(stored.size());
    std::ranges::transform(stored, films[k].pictures.begin(), unpacked);
  }
}

} // namespace galerkit
