#include <galerkit/eigen/named.h>

#include <galerkit/base/parallel.h>
#include <galerkit/eigen/rightmost.h>
#include <galerkit/formula/jets.h>
#include <galerkit/plugin/question.h>
#include <galerkit/typed/language.h>

#include <algorithm>
#include <cmath>

namespace galerkit {
namespace {

BlockMatrix combined(const std::vector<std::pair<double, const BlockMatrix *>> &terms) {
  BlockMatrix sum = terms[0].second->tiled(1);
  for (const auto &[factor, matrix] : terms)
    sum.add(0, 0, Vector(sum.fields(), factor), *matrix);
  return sum;
}

// The largest share that the entries of a block of one matrix have in those of another.
double largest_share(const BlockMatrix &part, const BlockMatrix &whole) {
  double share = 0;
  for (size_t f = 0; f < part.fields(); ++f)
    for (size_t g = 0; g < part.fields(); ++g)
      if (const double size = parallel::max(max_norm(part.block(f, g))); size > 0)
        share = std::max(share, size / std::max(size, parallel::max(max_norm(whole.block(f, g)))));
  return share;
}

void require_homogeneous(DiscreteSystem &system) {
  const Vector zero(system.layout.size());
  Vector given = zero, residual = zero;
  system.dirichlet.impose(given, 0);
  system.residual({0, zero, {}, zero, zero}, residual);
  if (!system.is_linear() || parallel::max(max_norm(given) + max_norm(residual)) != 0)
    throw InputError(
        eigenvalue_name_key,
        std::string(system.is_linear() ? "the equations or conditions have a term without a field"
                                       : "the equations or conditions are not linear in the fields") +
            ", so this is no eigenproblem. For the stability of a steady state remove this key, and "
            "for a nonlinear one use Equation/Scalars");
}

ComplexVector shown_part(ComplexVector z, const DiscreteSystem &system) {
  z.resize(system.layout.offset(system.shown_fields));
  return z;
}

} // namespace

void require_complex_linear(const Parameters &parameters) {
  for (const auto &entry : parameters.all())
    for (const Expression part : entry.key.starts_with("Output/")
                                     ? Expressions()
                                     : in_order({entry.formulas.begin(), entry.formulas.end()}))
      if ((is_operator(part, "conj") || is_operator(part, "real") || is_operator(part, "imag")) &&
          !jet_variables(part).empty())
        throw InputError(entry.key, "an eigenproblem may not take conj, real or imag of a field; make the "
                                    "field and its conjugate two fields");
}

// For u = a + i b, a true eigenvector has the parts u/2 and -i u/2.
ComplexVector without_mirror_part(ComplexVector z, const FieldLayout &layout, const ComplexFields &complex) {
  const ComplexNumber i(0, 1);
  for (const size_t real : complex)
    for (size_t a = layout.offset(real), b = layout.offset(real + 1); a < layout.offset(real + 1); ++a, ++b) {
      z[a] = (z[a] + i * z[b]) / 2.0;
      z[b] = -i * z[a];
    }
  return z;
}

Pencil pencil_in(Expression symbol, DiscreteSystem &system, LinearChoice linear_choice) {
  constexpr double round_off = 1e-10, elsewhere = 0.37;
  constexpr double fair_share = 1e-2, blind_growth = 1e8, largest_scale = 1e100;
  const Vector zero(system.layout.size());
  const auto at = [&](double value) {
    set_constant(symbol, value);
    return system.jacobian({0, zero, {}, zero, zero}, {.of_u = 1});
  };
  set_constant(symbol, elsewhere);
  require_homogeneous(system);
  std::vector<BlockMatrix> K{at(0)};
  // The differences keep their digits at a value where the symbol's terms are as large as the others.
  double scale = 1;
  BlockMatrix above = at(scale);
  for (double share = 0;
       (share = largest_share(combined({{1, &above}, {-1, K.data()}}), above)) < fair_share;) {
    scale *= share > 0 ? 1 / std::sqrt(share) : blind_growth;
    if (scale > largest_scale)
      throw InputError(eigenvalue_name_key, name_of_constant(symbol) + " occurs in no equation or condition");
    above = at(scale);
  }
  const BlockMatrix below = at(-scale), between = at(elsewhere * scale);
  const BlockMatrix even = combined({{0.5, &above}, {0.5, &below}, {-1, K.data()}}),
                    odd = combined({{0.5, &above}, {-0.5, &below}});
  if (!(largest_share(
            combined({{1, K.data()}, {elsewhere, &odd}, {elsewhere * elsewhere, &even}, {-1, &between}}),
            between) < round_off))
    throw InputError(eigenvalue_name_key, "the equations and conditions must be of degree 1 or 2 in " +
                                              name_of_constant(symbol) +
                                              "; multiply them out, or add a field. If it is a factor of "
                                              "u_n, set Equation/Method = collocation");
  K.push_back(combined({{1 / scale, &odd}}));
  if (largest_share(even, above) > machine_epsilon * 100)
    K.push_back(combined({{1 / (scale * scale), &even}}));
  return {system, std::move(K), linear_choice};
}

Eigenpairs nearest_pairs(const Pencil &pencil, const DiscreteSystem &system, const ComplexFields &complex,
                         ComplexNumber near, size_t count) {
  constexpr double same = 1e-8;
  for (size_t size = (complex.empty() ? count : 2 * count);; size += size / 2 + 1) {
    Disk disk = pencil.nearest(near, size);
    const double covered = disk.radius * (1 + same) - std::abs(disk.centre - near);
    std::erase_if(disk.pairs, [&](const Eigenpair &pair) { return std::abs(pair.value - near) > covered; });
    if (!complex.empty())
      disk.pairs = without_mirror_images(
          std::move(disk.pairs),
          [&](const ComplexVector &z) {
            return shown_part(without_mirror_part(z, system.layout, complex), system);
          },
          [&](const ComplexVector &z) { return length_of(shown_part(z, system)); });
    if (disk.pairs.size() < count && std::isfinite(covered))
      continue;
    sort_with_ties(
        disk.pairs, [&](ComplexNumber value) { return std::abs(value - near); },
        [&](ComplexNumber value) { return same * std::abs(value - near); });
    return std::move(disk.pairs);
  }
}

} // namespace galerkit
