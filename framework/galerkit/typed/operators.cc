#include <galerkit/typed/operators.h>

#include <galerkit/formula/notation.h>
#include <galerkit/typed/derivatives.h>
#include <galerkit/typed/nonlocal.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit {
namespace {

constexpr size_t highest_rank = 4;

std::string kinds_of(const std::vector<Tensor> &of) {
  Names kinds(of.size());
  std::ranges::transform(of, kinds.begin(), &Tensor::kind);
  return joined(kinds, " and ");
}

void require_ranks(const std::string &name, const std::vector<Tensor> &of, Point ranks,
                   const std::string &wanted) {
  if (std::ranges::any_of(
          of, [&](const Tensor &a) { return to_real(a.rank) < ranks[0] || to_real(a.rank) > ranks[1]; }))
    throw InputError(fmt::format("{} takes {}, but gets {}", name, wanted, kinds_of(of)));
}

// The component round the axis may be left out. On a sphere there is none, by symmetry.
Tensor vector_of(const std::vector<Tensor> &of, const VectorCalculus &calculus) {
  require_ranks("vector", of, {0, 0}, "numbers");
  const size_t most = calculus.hoops == 1 ? calculus.extent() : calculus.dimension;
  if (of.size() < calculus.dimension || of.size() > most)
    throw InputError(fmt::format("on this {0}D mesh a vector has {0} component(s){1}", calculus.dimension,
                                 most > calculus.dimension ? ", and may have one more round the axis" : ""));
  Tensor result(1, calculus.extent());
  for (size_t k = 0; k < of.size(); ++k)
    result.entries[k] = of[k].entries[0];
  return result;
}

Tensor matrix_of(const std::vector<Tensor> &of, const VectorCalculus &calculus) {
  const size_t n = calculus.dimension, extent = calculus.extent();
  Tensor result(2, extent);
  if (std::ranges::count(of, 1, &Tensor::rank) == std::ssize(of) && (of.size() == n || of.size() == extent)) {
    for (size_t k = 0; k < of.size() * extent; ++k)
      result.entries[k] = of[k / extent].entries[k % extent];
    return result;
  }
  const size_t rows = of.size() == n * n ? n : extent;
  if (std::ranges::count(of, 0, &Tensor::rank) < std::ssize(of) || of.size() != rows * rows)
    throw InputError(fmt::format("on this mesh matrix takes {}{} numbers row by row, or its rows as vectors",
                                 n * n, extent > n ? fmt::format(" or {}", extent * extent) : ""));
  for (size_t k = 0; k < of.size(); ++k)
    result.entries[k / rows * extent + k % rows] = of[k].entries[0];
  return result;
}

Tensor of_matrix(const std::string &name, const Tensor &a) {
  require_ranks(name, {a}, {2, 2}, "a matrix");
  if (name == "trace" || name == "det")
    return name == "trace" ? trace_of(a) : determinant_of(a);
  Tensor result = name == "inverse" ? inverse_of(a) : transposed(a);
  for (size_t k = 0; name == "sym" && k < a.entries.size(); ++k) {
    // Both places get the same sum.
    const auto [i, j] = std::minmax({k / a.extent, k % a.extent});
    result.entries[k] = i == j ? a(i, i) : Complex{0.5} * (a(i, j) + a(j, i));
  }
  return result;
}

Tensor of_two(const std::string &name, const std::vector<Tensor> &of) {
  if (name == "ddot")
    require_ranks(name, of, {2, 2}, "two matrices");
  require_ranks(name, of, {1, name == "outer" ? 2.0 : highest_rank - 1.0},
                "vectors or matrices, such as grad(u) or vector(a, b)");
  return name == "outer" ? outer_product(of[0], of[1]) : contracted(of[0], of[1], name == "dot" ? 1 : 2);
}

Tensor differentiated(const std::string &name, const Tensor &a, const VectorCalculus &calculus) {
  if (calculus.dimension == 1 && (name == "dy" || name == "curl"))
    throw InputError(
        name + " has no meaning on a 1D mesh; write the term with dx, or give Mesh/Domain a second interval");
  if (name == "div") {
    require_ranks(name, {a}, {1, highest_rank}, "vectors or matrices, such as grad(u) or vector(a, b)");
    return calculus.divergence(a);
  }
  if (name == "curl") {
    require_ranks(name, {a}, {0, 1}, "a number or a vector");
    return calculus.curl(a);
  }
  if (name == "grad" || name == "laplace") {
    require_ranks(name, {a}, {0, 2}, "a number, a vector or a matrix");
    return name == "grad" ? calculus.gradient(a) : calculus.divergence(calculus.gradient(a));
  }
  return a.mapped([axis = name.substr(1)](const Complex &f) {
    const bool is_flux = axis != "t" && highest_derivative(expanded(f.real) + expanded(f.imaginary)) > 0;
    return Complex{derivative_along(f.real, axis, is_flux), derivative_along(f.imaginary, axis, is_flux)};
  });
}

Tensor nonlocal_of(const std::vector<Tensor> &of) {
  std::optional<double> power;
  if (of.size() == 2 &&
      (of[1].rank > 0 || !is_real(of[1].entries[0]) || !(power = of[1].entries[0].real.constant())))
    throw InputError("the power must be a fixed real number");
  return of[0].mapped([&](const Complex &z) {
    return Complex{nonlocal({z.real, power}), nonlocal({z.imaginary, power})};
  });
}

// The rank of the result, if those of the arguments fit.
std::optional<size_t> rank_of(Operation operation, const std::vector<Tensor> &of) {
  const Tensor &a = of[of.size() == 3 ? 1 : 0], &b = of.back();
  const bool are_alike = a.rank == b.rank || a.is_plain_zero() || b.is_plain_zero();
  const bool fits = operation == Operation::add || operation == Operation::subtract ? are_alike
                    : operation == Operation::select   ? are_alike && of[0].rank == 0
                    : operation == Operation::multiply ? a.rank == 0 || b.rank == 0
                    : operation == Operation::divide   ? b.rank == 0
                                                       : std::ranges::max(of, {}, &Tensor::rank).rank == 0;
  return fits ? std::optional(std::max(a.rank, b.rank)) : std::nullopt;
}

} // namespace

Tensor operator_applied(const std::string &name, const std::vector<Tensor> &of,
                        const VectorCalculus &calculus) {
  const Tensor &a = of[0];
  if (name == "vector" || name == "matrix")
    return name == "vector" ? vector_of(of, calculus) : matrix_of(of, calculus);
  if (name == "component")
    return a.is_plain_zero() ? a : a.entries.at(static_cast<size_t>(of[1].entries[0].real->value));
  if (name == "hilbert" || name == "fractional_laplace")
    return nonlocal_of(of);
  if (name != "inverse" && std::ranges::any_of(of, &Tensor::is_plain_zero))
    return {};
  if (name == "modulus")
    return Complex{a.rank == 0 && is_real(a.entries[0]) ? abs(a.entries[0].real)
                                                        : sqrt(squared_modulus(a.entries))};
  if (contains({"real", "imag", "conj"}, name))
    return a.mapped([&](const Complex &z) {
      return name == "conj" ? Complex{z.real, -z.imaginary} : Complex{name == "real" ? z.real : z.imaginary};
    });
  if (contains({"sym", "transpose", "trace", "det", "inverse"}, name))
    return of_matrix(name, a);
  return of.size() == 2 ? of_two(name, of) : differentiated(name, a, calculus);
}

Tensor applied_by_entries(const Node &part, const std::vector<Tensor> &of) {
  const auto rank = rank_of(part.operation, of);
  if (!rank)
    throw InputError(
        fmt::format("this mixes {}; {}", kinds_of(of),
                    part.operation == Operation::add || part.operation == Operation::subtract
                        ? "both sides of + - or = need one rank, and identity makes a number a matrix"
                        : "multiply vectors and matrices with dot(a, b), and take a length with abs"));
  Tensor result(*rank, std::ranges::max(of, {}, &Tensor::rank).extent);
  std::vector<Complex> arguments(of.size());
  for (size_t k = 0; k < result.entries.size(); ++k) {
    std::ranges::transform(of, arguments.begin(),
                           [k](const Tensor &a) { return a.entries[a.rank > 0 ? k : 0]; });
    result.entries[k] = complex_operation(part, arguments);
  }
  return result;
}

} // namespace galerkit
