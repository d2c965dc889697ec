#include <galerkit/energy/laplacians.h>

#include <galerkit/energy/schemes.h>

#include <algorithm>

namespace galerkit {

Laplacians::Laplacians(const GradientFlow &flow, const std::shared_ptr<const Space> &space) {
  const Names names = flow.unknowns();
  for (size_t k = 0; k < flow.fields.size(); ++k)
    if (flow.has_laplacian(flow.fields[k]))
      pairs.emplace_back(k, index_in(names, laplacian_of(flow.fields[k].name)));
  if (pairs.empty())
    return;
  // u comes in as the old value.
  const FieldSymbol w("w"), u("w_old"), v = test_function("w");
  system.emplace(Names{"w"}, FieldLayout(space, 1), scheme_quadrature_degree(flow, *space), 1);
  system->add_on_cells(w * v + dot_gradients(u, v));
  equations.emplace(*system, direct_solver(*space));
  const Vector zero(space->size());
  equations->linearize({zero, zero});
}

void Laplacians::settle(View values) {
  for (const auto &[u, w] : pairs) {
    const Space &space = system->layout.space(0);
    Vector update(space.size());
    equations->correction({space.field(values, w), space.field(values, u)}, update);
    add_scaled(space.field(values, w), -1, update);
  }
}

} // namespace galerkit
