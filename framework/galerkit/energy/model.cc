#include <galerkit/energy/model.h>

#include <galerkit/formula/notation.h>

namespace galerkit {
namespace {

Expression divergence(Expression along_x, Expression along_y) {
  return derivative(along_x, "x") + derivative(along_y, "y");
}

Expression diffusion(Expression factor, Expression p) {
  return divergence(factor * derivative(p, "x"), factor * derivative(p, "y"));
}

} // namespace

Names EnergyModel::fields() const {
  Names names = components();
  for (size_t j = 1; j <= order; ++j)
    names.push_back("p" + std::to_string(j));
  return names;
}

Expression EnergyModel::density(size_t dimension) const {
  const FieldSymbol re("re"), im("im");
  const Expression in_plane =
      substitute(energy, {{"abs2_u", re * re + im * im},
                          {"abs2_grad", re.x * re.x + im.x * im.x + re.y * re.y + im.y * im.y}});
  return dimension == 2 ? in_plane : on_a_line(in_plane);
}

Expressions manufactured_source(const EnergyModel &model, size_t dimension, const Formulas &u) {
  const Names names = model.components();
  std::map<std::string, Expression> at_u;
  for (size_t k = 0; k < names.size(); ++k)
    at_u.insert({{names[k], u[k]},
                 {names[k] + "_x", derivative(u[k], "x")},
                 {names[k] + "_y", derivative(u[k], "y")}});
  const auto partial = [&](const std::string &name) {
    return substitute(derivative(model.density(dimension), name), at_u);
  };
  const auto variation = [&](const std::string &name) {
    return partial(name) - divergence(partial(name + "_x"), partial(name + "_y"));
  };
  const Expression m = substitute(model.mobility, at_u), u_t = derivative(u[0], "t");
  const size_t s = model.order;

  if (model.flow == Flow::schroedinger)
    return {m * variation("re") / 2 - derivative(u[1], "t"), m * variation("im") / 2 + u_t};
  Expression p = variation("u");
  if (model.flow == Flow::conservative)
    return {u_t - m * derivative(p, "x", 2 * s - 1)};
  for (size_t j = 0; j < s / 2; ++j)
    p = -diffusion(1, p);
  p = s % 2 == 0 ? m * p : -diffusion(m, p);
  for (size_t j = 0; j < s / 2; ++j)
    p = -diffusion(1, p);
  return {u_t + p};
}

} // namespace galerkit
