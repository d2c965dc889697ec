#include <galerkit/base/canvas.h>

namespace galerkit {

std::vector<std::array<size_t, 2>> pieces_of_cell(size_t corners, size_t degree) {
  std::vector<std::array<size_t, 2>> all;
  for (size_t i = 0; corners == 2 && i < (degree == 1 ? 1 : 2 * degree); ++i)
    all.insert(all.end(), {{i, 0}, {i + 1, 0}});
  for (size_t j = 0; corners > 2 && j < degree; ++j)
    for (size_t i = 0; i < degree; ++i) {
      if (corners == 4)
        all.insert(all.end(), {{i, j}, {i + 1, j}, {i + 1, j + 1}, {i, j + 1}});
      if (corners == 3 && i + j < degree)
        all.insert(all.end(), {{i, j}, {i + 1, j}, {i, j + 1}});
      if (corners == 3 && i + j + 1 < degree)
        all.insert(all.end(), {{i + 1, j}, {i + 1, j + 1}, {i, j + 1}});
    }
  return all;
}

} // namespace galerkit
