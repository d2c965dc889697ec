// What the highest derivatives of an equation tell before it is solved. The results are formulas in the
// fields, which a method evaluates on its solution.
#pragma once

#include <galerkit/equation/equation.h>

namespace galerkit {

class PrincipalPart {
public:
  PrincipalPart(const Equation &system, bool is_in_time);

  struct Leading {
    std::string term;
    Expression damping; ///< Of the shortest waves. Negative where the equation is ill-posed.
  };
  struct Transport {
    std::string field;
    std::array<Expression, 2> velocity; ///< Times the size of the mass.
    Expression diffusion;
    /// No other term has a derivative in space, so the velocity tells where values are needed.
    bool is_alone;
  };

  std::vector<Leading> leading;
  std::vector<Transport> transports;

private:
  void find_leading_terms(Expression real, Expression imaginary, const Names &parts);
  void find_transport(Expression equation, const std::string &field);

  bool in_time;
  size_t dimension;
};

} // namespace galerkit
