#include "support.h"

#include <galerkit/formula/notation.h>

namespace galerkit {
namespace {

TEST(SymbolRoles, AFunctionGivesItsRoleAndItsFieldToAllItsDerivatives) {
  for (const std::string field : {"u", "rho_gas", "testing", "old"})
    for (const auto role : {SymbolRole::field, SymbolRole::test, SymbolRole::old, SymbolRole::next}) {
      const FieldSymbol f(function_in_role(role, field));
      for (const Expression symbol : {Expression(f), f.x, f.xy, f.t, f.yyt, dx(f.xxt)}) {
        EXPECT_EQ(symbol->role, role) << symbol->name;
        EXPECT_EQ(jet_variables(symbol).at(0).field(), field) << symbol->name;
      }
    }
}

TEST(SymbolRoles, CoordinatesAndTheLibrarysOwnNamesAreNoFields) {
  for (const Expression symbol : {variable("x"), variable("y"), variable("t"), variable("dt"), cell_size(0)})
    EXPECT_EQ(symbol->role, SymbolRole::plain) << symbol->name;
  EXPECT_EQ(normal(1)->role, SymbolRole::normal);
  EXPECT_EQ(normal_derivative("u")->role, SymbolRole::normal_derivative);
  EXPECT_EQ(field_behind(normal_derivative("u")->name), "u");
}

TEST(SymbolRoles, AConstantIsOneWhateverItIsCalled) {
  for (const char *name : {"c", "u_x", "test_u", "u_old"}) {
    const Expression symbol = constant_symbol(name, 1);
    EXPECT_EQ(symbol->role, SymbolRole::constant) << name;
    EXPECT_TRUE(jet_variables(symbol).empty()) << name;
    EXPECT_EQ(dx(symbol).constant(), 0.0) << name;
  }
}

TEST(SymbolRoles, AreFoundAnywhereInAnExpression) {
  const FieldSymbol u("u"), v = test_function("u");
  const Expression in_cells = sin(u.x * variable("x")) * v.y + u.next;
  EXPECT_EQ(symbols_in(in_cells, SymbolRole::field), Expressions{u.x});
  EXPECT_EQ(symbols_in(in_cells, SymbolRole::test), Expressions{v.y});
  EXPECT_EQ(symbols_in(in_cells, SymbolRole::next), Expressions{u.next});
  EXPECT_FALSE(has_symbol(in_cells, SymbolRole::old));
  EXPECT_FALSE(needs_normal(in_cells));
  EXPECT_TRUE(needs_normal(in_cells * normal(0)));
  EXPECT_TRUE(needs_normal(exp(normal_derivative("u"))));
}

} // namespace
} // namespace galerkit
