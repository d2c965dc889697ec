#include <galerkit/fourier/splitting.h>

#include <galerkit/formula/calculus.h>
#include <galerkit/formula/notation.h>
#include <galerkit/typed/nonlocal.h>

#include <algorithm>

namespace galerkit {
namespace {

bool is_spectral(Expression part) {
  return part->operation == Operation::variable
             ? part->role == SymbolRole::scalar || JetVariable::named(part->name).has_value()
             : axis_of(part).has_value();
}

// Derivatives in time, and those of mere data, are taken exactly.
Expression with_plain_derivatives_taken(Expression f) {
  return rewrite(f, [](Expression part, const Expressions &of) {
    if (const auto axis = axis_of(part))
      return axis == "t" || jet_variables(of[0]).empty() ? total_derivative(expanded(of[0]), *axis)
                                                         : unevaluated(*part->function, of);
    return of.empty() ? part : combine(part->operation, of, part->function);
  });
}

class Splitter {
public:
  Splitter(const Equation &given, double of_domain) : equation(given), measure(of_domain) {}

  void add(Expression f, double factor, const Multiplier &by) {
    const Outline outline = pointwise_outline(f);
    std::map<std::string, Expression> parts(outline.parts.begin(), outline.parts.end());
    Expression rest = 0;
    for (Expression term : terms_of(outline.rest)) {
      for (const auto &[name, part] : outline.parts) {
        const auto slope = derivative(term, name).constant();
        if (const Expression without = substitute(term, {{name, 0}});
            slope && *slope != 0 &&
            !may_jump(term, [&, varied = name](const std::string &other) { return other == varied; })) {
          add_part(part, factor * *slope, by);
          term = without;
        }
      }
      rest += term;
    }
    if (is_zero(rest))
      return;
    const auto same = std::ranges::find(products, by, &SplitTerm::by);
    (same == products.end() ? products.emplace_back(SplitTerm{1, by, 0}) : *same).of +=
        factor * substitute(rest, parts);
  }

  SplitTerms linear, products;

private:
  void add_part(Expression part, double factor, Multiplier by) {
    if (const auto axis = axis_of(part)) {
      ++(axis == "x" ? by.x : by.y);
      return add(part->arguments[0], factor, by);
    }
    const JetVariable jet = jet_variables(with_scalars_as_fields(part))[0];
    by.x += jet.x;
    by.y += jet.y;
    Expression inner;
    if (part->role == SymbolRole::scalar) {
      const Functional &functional =
          equation.scalars[index_in(names_of(equation.scalars), jet.function)].functional.value();
      inner = functional.density;
      factor *= functional.is_mean ? 1 : measure;
      by.takes_mean = true;
    } else if (const Nonlocal *term = nonlocal_named(jet.function)) {
      inner = term->of;
      by.hilberts += term->power ? 0 : 1;
      by.power += term->power.value_or(0);
    } else {
      return linear.push_back({factor, by, JetVariable{jet.function, 0, 0, jet.t}.expression()});
    }
    for (size_t k = 0; k < jet.t; ++k)
      inner = total_derivative(expanded(inner), "t");
    add(inner, factor, by);
  }

  const Equation &equation;
  double measure;
};

} // namespace

Amplitude Multiplier::operator()(const Point &k) const {
  const double square = k[0] * k[0] + k[1] * k[1];
  if (square == 0)
    return x + y + hilberts == 0 && power == 0 ? 1 : 0;
  Amplitude value = takes_mean ? 0 : power == 0 ? 1 : std::pow(square, power);
  for (size_t n = 0; n < x + y + hilberts; ++n)
    value *= Amplitude(0, n < x ? k[0] : n < x + y ? k[1] : k[0] == 0 ? 0 : -std::copysign(1, k[0]));
  return value;
}

std::optional<JetVariable> SplitTerm::field() const {
  return of->operation == Operation::variable ? JetVariable::named(of->name) : std::nullopt;
}

SplitTerms split_terms(Expression f, const Equation &equation, double measure) {
  Splitter splitter(equation, measure);
  splitter.add(f, 1, {});
  std::ranges::copy(splitter.products, std::back_inserter(splitter.linear));
  return splitter.linear;
}

Outline pointwise_outline(Expression f) { return {with_plain_derivatives_taken(f), is_spectral}; }

} // namespace galerkit
