#include <galerkit/formula/notation.h>

namespace galerkit {

FieldSymbol::FieldSymbol(const std::string &name)
    : Expression(variable(name)), x(dx(*this)), y(dy(*this)), xx(dx(x)), xy(dy(x)), yy(dy(y)),
      t(total_derivative(*this, "t")), xt(dx(t)), yt(dy(t)), xxt(dx(xt)), xyt(dy(xt)), yyt(dy(yt)),
      next(variable(next_name(name))) {}

} // namespace galerkit
