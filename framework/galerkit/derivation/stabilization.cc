#include <galerkit/derivation/stabilization.h>

#include <galerkit/assembly/integrands.h>
#include <galerkit/equation/transport.h>
#include <galerkit/formula/linear.h>
#include <galerkit/formula/notation.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit {
namespace {

using Group = std::vector<size_t>; // Of equations.

// A factor that is taken as frozen needs no rate and no second derivative.
Expression frozen(Expression factor) {
  std::map<std::string, Expression> zeros;
  for (const auto &jet : jet_variables(factor))
    if (jet.t > 0 || jet.order_in_space() > 1)
      zeros[jet.name()] = 0;
  factor = substitute(factor, zeros);
  return is_zero(factor) ? 0 : factor;
}

// About the square of the largest eigenvalue. The waves of a system come in pairs.
Expression squared_size(const ExpressionRows &matrix) {
  Expression trace = 0;
  for (size_t k = 0; k < matrix.size(); ++k)
    for (size_t j = 0; j < matrix.size(); ++j)
      trace += matrix[k][j] * matrix[j][k];
  return matrix.size() == 1 ? trace : abs(trace) / 2;
}

class Stabilizer {
public:
  Stabilizer(VariationalProblem &of_form, const Equation &given, const Pairing &of_equations)
      : form(of_form), equation(given), pairing(of_equations) {}

  // Sets of equations in which each feels the slopes or rates of all the others' fields, by some path.
  std::vector<Group> groups() const {
    const size_t n = pairing.size();
    std::vector feels(n, std::vector<bool>(n));
    for (size_t k = 0; k < n; ++k)
      for (size_t j = 0; j < n; ++j)
        feels[k][j] = k == j || (has_own_rate(k) && has_own_rate(j) &&
                                 std::ranges::any_of(jet_variables(left(k)), [&](const JetVariable &jet) {
                                   return jet.function == field(j)->name && jet.order_in_space() + jet.t > 0;
                                 }));
    std::vector<Group> all = strong_components(feels);
    std::erase_if(all, [&](const Group &group) { return !is_carried(group); });
    return all;
  }

  void add(const Group &group, const Expressions &sources) {
    require_covered(group);
    const ExpressionRows M = masses(group);
    const auto degree = to_real(form.unknowns[pairing[group[0]]].degree);
    Expressions residuals;
    for (const size_t k : group)
      residuals.push_back(left(k) - sources[k]);
    residuals = solution_of(M, residuals);

    std::vector<ExpressionRows> A, B;
    CarriedFields tracked;
    const std::string number = std::to_string(form.tracked_waves.size());
    Expression crossing = 0, spreading = 0; // The squares of two rates.
    for (size_t axis = 0; axis < equation.dimension(); ++axis) {
      const Expression h = cell_size(axis) / degree;
      A.push_back(factors(group, [&](size_t k, size_t j) {
        return factor_of_slope(left(k), field(j)->name, axis, equation.hoops());
      }));
      Expression squared_speed = squared_size(B.emplace_back(over(M, A.back())));
      tracked.speed += squared_speed;
      tracked.cells_per_time += squared_speed / pow(cell_size(axis), 2);
      if (!jet_variables(squared_speed).empty()) {
        const Expression nearby = variable(fmt::format("speed {} along {}", number, axis));
        tracked.speeds_nearby.emplace_back(nearby, with_scalars_as_fields(sqrt(squared_speed)));
        squared_speed = max(nearby * nearby, squared_speed);
      }
      crossing += squared_speed / (h * h);

      spreading += squared_size(over(M, diffusion(group, axis))) / pow(h, 4);
    }
    // h/(2 speed) where convection rules. The second term keeps tau within the inverse estimate of the
    // degree.
    const Expression reaction = group.size() == 1
                                    ? frozen(derivative(left(group[0]), field(group[0])->name)) / M[0][0]
                                    : 0,
                     rate = 4 * crossing + pow(12 * std::max(1.0, degree / 3), 2) * spreading +
                            reaction * reaction,

                     tau = select(0 < rate, pow(rate, -0.5), 0);
    for (size_t axis = 0; axis < A.size(); ++axis)
      for (size_t k = 0; k < group.size(); ++k) {
        Expression flux = 0;
        for (size_t j = 0; j < group.size(); ++j)
          flux += A[axis][k][j] * residuals[j];
        form.stabilizing += tau * flux * slope(test_function(field(group[k])->name), axis);
      }
    if (equation.stabilization == Stabilization::shocks)
      add_viscosity(group, M, sqrt(crossing),
                    tracked.switch_variable.emplace(variable("shock switch " + number)));
    if (tracked.switch_variable || !tracked.speeds_nearby.empty())
      track(group, B, tracked);
  }

  FieldSymbol field(size_t k) const { return FieldSymbol(equation.fields[pairing[k]].name); }

private:
  Expression left(size_t k) const { return equation.multiplied_out[k]; }
  bool has_own_rate(size_t k) const {
    return left(k).depends_on(field(k).t->name) ||
           left(k).depends_on(total_derivative(field(k).t, "t")->name);
  }
  static Expression slope(const FieldSymbol &u, size_t axis) { return axis == 0 ? u.x : u.y; }

  static ExpressionRows factors(const Group &group, const std::function<Expression(size_t, size_t)> &factor) {
    ExpressionRows matrix(group.size());
    for (size_t k = 0; k < group.size(); ++k)
      for (const size_t j : group)
        matrix[k].push_back(frozen(factor(group[k], j)));
    return matrix;
  }

  // M^-1 A
  static ExpressionRows over(const ExpressionRows &M, const ExpressionRows &A) {
    ExpressionRows result(M.size());
    for (size_t j = 0; j < M.size(); ++j) {
      Expressions column;
      for (const auto &row : A)
        column.push_back(row[j]);
      for (size_t k = 0; const Expression entry : solution_of(M, column))
        result[k++].push_back(entry);
    }
    return result;
  }

  ExpressionRows diffusion(const Group &group, size_t axis) const {
    return factors(group, [&](size_t k, size_t j) {
      return -derivative(left(k), (axis == 0 ? field(j).xx : field(j).yy)->name);
    });
  }

  bool is_carried(const Group &group) const {
    for (const size_t k : group)
      for (const size_t j : group)
        for (size_t axis = 0; axis < equation.dimension(); ++axis)
          if (!is_zero(frozen(factor_of_slope(left(k), field(j)->name, axis, equation.hoops()))))
            return true;
    return false;
  }

  void require_covered(const Group &group) const {
    for (const size_t k : group)
      if (std::ranges::any_of(jet_variables(left(k)),
                              [](const JetVariable &jet) { return jet.order_in_space() > 2 || jet.t > 1; }))
        throw InputError(
            stabilization_key,
            "this covers equations of first order in time and at most second order in space, and that of " +
                field(k)->name + " is of a higher one; remove the key, or add fields that lower the order");
  }

  // Without a rate, M is the sign that gives the flow its direction. Diffusion tells it, or else the flow
  // enters where values are given.
  ExpressionRows masses(const Group &group) const {
    const size_t first = group[0];
    if (has_own_rate(first))
      return factors(group, [&](size_t k, size_t j) { return derivative(left(k), field(j).t->name); });
    if (const Expression spread = diffusion(group, 0)[0][0] + diffusion(group, 1)[0][0]; !is_zero(spread))
      return {{select(spread < 0, -1, 1)}};
    Expression outward = 0;
    for (size_t axis = 0; axis < equation.dimension(); ++axis)
      outward +=
          frozen(factor_of_slope(left(first), field(first)->name, axis, equation.hoops())) * normal(axis);
    const auto linear = std::make_shared<const Space>(form.mesh, Element::lagrange, 1);
    double leaving = 0;
    for (const auto &given : form.boundary_values)
      if (const size_t side = std::ranges::find(given.where, true) - given.where.begin();
          given.field == pairing[first] && side < form.mesh->first_inner_id)
        for (const auto &points : Quadrature::on_boundary(linear, given.where, 3, 0))
          leaving +=
              Integrands(*points,
                         {equation.at_start(substitute(outward, {{field(first)->name, given.value}}))}, {})
                  .integrals({})[0];
    return {{leaving > 0 ? -1.0 : 1.0}};
  }

  void track(const Group &group, const std::vector<ExpressionRows> &B, CarriedFields carried) {
    carried.speed = with_scalars_as_fields(sqrt(carried.speed));
    carried.cells_per_time = with_scalars_as_fields(sqrt(carried.cells_per_time));
    carried.couplings.assign(group.size(), Expressions(group.size()));
    for (size_t k = 0; k < group.size(); ++k) {
      carried.fields.push_back(pairing[group[k]]);
      for (const auto &along_axis : B)
        for (size_t j = 0; j < group.size(); ++j)
          carried.couplings[k][j] += abs(with_scalars_as_fields(along_axis[k][j]));
    }
    form.tracked_waves.push_back(carried);
  }

  // `crossing` is in nodes per time, so a stretched cell gets the viscosity of a square one, stretched.
  // The term in the rate lumps the mass of linear elements, without which a viscosity does not bound them.
  void add_viscosity(const Group &group, const ExpressionRows &M, Expression crossing, Expression is_on) {
    for (size_t axis = 0; axis < equation.dimension(); ++axis) {
      const ExpressionRows own = over(M, diffusion(group, axis));
      const Expression h = cell_size(axis) / to_real(form.unknowns[pairing[group[0]]].degree);
      for (size_t k = 0; k < group.size(); ++k)
        for (size_t j = 0; j < group.size(); ++j) {
          const FieldSymbol u = field(group[j]);
          const Expression rate_of_slope = has_own_rate(group[0]) ? total_derivative(slope(u, axis), "t") : 0;
          form.stabilizing +=
              is_on * M[k][j] *
              (max(h * h * crossing / 2 - own[j][j], 0) * slope(u, axis) + h * h / 6 * rate_of_slope) *
              slope(test_function(field(group[k])->name), axis);
        }
    }
  }

  VariationalProblem &form;
  const Equation &equation;
  const Pairing &pairing;
};

} // namespace

std::string add_stabilization(VariationalProblem &form, const Equation &equation, const Pairing &pairing,
                              const Expressions &sources) {
  Stabilizer stabilizer(form, equation, pairing);
  Names fields;
  for (const auto &group : stabilizer.groups()) {
    stabilizer.add(group, sources);
    for (const size_t k : group)
      fields.push_back(stabilizer.field(k)->name);
  }
  return fields.empty() ? "Stabilization has no effect, since no equation has convection."
                        : fmt::format("Stabilized along streamlines{}: {}.",
                                      equation.stabilization == Stabilization::shocks ? " and at shocks" : "",
                                      joined(fields));
}

} // namespace galerkit
