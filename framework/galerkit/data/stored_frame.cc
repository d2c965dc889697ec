#include <galerkit/data/stored_frame.h>

namespace galerkit {

std::vector<StoredShape::Node> StoredShape::nodes() const {
  std::vector<Node> all;
  for (size_t i = 0; i <= degree; ++i)
    for (size_t j = 0; j <= (corners == 2 ? 0 : corners == 3 ? degree - i : degree); ++j)
      all.push_back({i, j});
  return all;
}

} // namespace galerkit
