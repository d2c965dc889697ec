// The space of a single number.
#include <galerkit/space/space.h>

#include <galerkit/base/parallel.h>

#include <stdexcept>

namespace galerkit {
namespace {

class ScalarBackend final : public SpaceBackend {
public:
  explicit ScalarBackend(bool owns_node) : is_owner(owns_node) {}

  Rule rule(size_t /*degree*/) const override { throw std::logic_error(no_rule); }
  std::vector<Rule> face_rules(size_t /*degree*/) const override { throw std::logic_error(no_rule); }
  double shape(size_t /*i*/, Slot slot, const Point & /*unit*/) const override {
    return slot == value_slot ? 1 : 0;
  }
  void copy_to_ghosts(View values) const override { values[0] = parallel::sum(is_owner ? values[0] : 0); }
  void add_to_owners(View values) const override { values[0] = parallel::sum(values[0]); }

private:
  static constexpr const char *no_rule = "a quadrature needs the space of a field";
  bool is_owner;
};

} // namespace

std::shared_ptr<const Space> Space::of_scalar(const Space &beside) {
  const bool has_cells = beside.cell_count() > 0,
             is_owner = parallel::sum_below(has_cells ? 1 : 0) == 0 && has_cells;
  Space space(beside.mesh);
  space.cells = beside.cells;
  space.per_cell = space.owned_and_ghosts = space.global_size = 1;
  space.owned = is_owner ? 1 : 0;
  space.support.add({0, 0});
  space.nodes.add(beside.region().lower);
  space.is_slope = {false};
  space.global_number = {0};
  space.cell_nodes.resize(space.cells);
  space.backend = std::make_unique<ScalarBackend>(is_owner);
  return std::make_shared<const Space>(std::move(space));
}

} // namespace galerkit
