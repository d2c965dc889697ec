#include <galerkit/energy/balances.h>

#include <algorithm>
#include <cmath>

namespace galerkit {

using Law = Balance::Law;

EnergyBalances::EnergyBalances(const GradientFlow &flow, WeakSystem &of_system, size_t quadrature_degree,
                               ConstView initial)
    : all{{"energy", 0, Law::none}}, system(of_system), densities{flow.energy_density()} {
  for (const auto &field : flow.fields) {
    all.push_back({flow.fields.size() == 1 ? "mass" : "mass." + field.name, 0, Law::none});
    densities.push_back(flow.mass_density(field));
  }
  const auto &space = system.layout.finest();
  const Functions start = system.layout.split(initial);
  Quadrature passing(space, quadrature_degree, 1, Quadrature::Use::once); // A fast path stores no geometry.
  Expressions sizes;
  for (const Expression density : densities)
    sizes.push_back(abs(density));
  const Vector scales = Integrands(passing, sizes, system.names).integrals(start);
  for (size_t k = 0; k < all.size(); ++k)
    all[k].scale = scales[k];
  for (const auto &[sides, density] : flow.on_boundary)
    for (const auto &face :
         Quadrature::on_boundary(space, space->mesh->sides(sides, density.key), quadrature_degree, 0)) {
      const Expression G = flow.in_unknowns(density);
      on_faces.push_back(
          std::make_unique<Integrands>(*faces.emplace_back(face), Expressions{G, abs(G)}, system.names));
      all[0].scale += on_faces.back()->integrals(start)[1];
    }
  if (!std::isfinite(all[0].scale))
    refuse_start(initial);
}

void EnergyBalances::refuse_start(ConstView initial) {
  std::string cause = "keep them inside the range of the energy's formula";
  try {
    system.require_in_range(initial, 0);
  } catch (const RangeError &error) {
    cause = error.what();
  }
  throw InputError("Equation/Initial", "the energy is not finite on these values; " + cause);
}

void EnergyBalances::find_laws(const GradientFlow &flow, const std::vector<BoundaryEntry> &dirichlet) {
  const auto has_source = [&](const GradientFlow::Field &field) {
    return std::ranges::any_of(flow.parts(field),
                               [&](const auto &part) { return flow.source.at(part).constant() != 0.0; });
  };
  const bool has_time =
      flow.energy.depends_on("t") || std::ranges::any_of(flow.on_boundary, [](const BoundaryEnergy &entry) {
        return entry.density.depends_on("t");
      });
  if (std::ranges::any_of(flow.fields, has_source))
    warn("law", "the source feeds energy and mass, so the discrete laws do not hold for this run");
  else if (system.dirichlet.depends_on_time())
    warn("law", "Dirichlet values that change in time feed energy through the boundary, so the discrete "
                "energy law does not hold for this run");
  else if (has_time)
    warn("law", "the energy depends on t, so the discrete energy law does not hold for this run");
  else
    all[0].law = flow.flow == Flow::dissipative ? Law::dissipated : Law::conserved;

  const bool zero_boundary = std::ranges::all_of(dirichlet, [](const BoundaryEntry &entry) {
    return std::ranges::all_of(entry.parts,
                               [](const auto &part) { return !part || part->constant() == 0.0; });
  });
  for (size_t k = 0; k < flow.fields.size(); ++k)
    if (!has_source(flow.fields[k]) && (flow.is_complex() ? zero_boundary : flow.fields[k].order > 0))
      all[1 + k].law = Law::conserved;
  if (flow.is_complex() && !zero_boundary && all[0].law != Law::none)
    warn("law",
         "Dirichlet values other than 0 let mass through the boundary, so only the energy is conserved");
}

void EnergyBalances::use(FastPath *path) {
  if (path != nullptr && !densities[0].depends_on("t"))
    quick = path->integrator(densities);
  if (!quick)
    on_cells.emplace(*system.quadrature, densities, system.names);
}

Numbers EnergyBalances::numbers(ConstView values, double time) {
  const auto integrals = [&](Integrands &of) {
    of.set("t", time);
    return of.integrals(system.layout.split(values));
  };
  Vector totals = quick ? quick(values) : integrals(*on_cells);
  for (const auto &face : on_faces)
    totals[0] += integrals(*face)[0];
  Numbers named;
  for (size_t k = 0; k < all.size(); ++k)
    named.push_back({all[k].name, totals[k]});
  return named;
}

} // namespace galerkit
