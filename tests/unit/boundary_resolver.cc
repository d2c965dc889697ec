#include "support.h"

#include <galerkit/boundary/resolver.h>
#include <galerkit/plugin/equation_data.h>

namespace galerkit {
namespace {

using ClaimChoices = std::vector<BoundaryResolver::Choice>;

ClaimChoices choices_on_the_left(const std::vector<BoundaryClaim> &claims) {
  return BoundaryResolver(NamedSides::of_box(2), claims, "").choices_on(0);
}

TEST(BoundaryResolver, TheLastValueOnASideCountsWhateverItCallsTheSide) {
  const NamedSides sides{{{"all", "left", "inlet"}, {"all", "wall"}, {}, {"wire"}}};
  const BoundaryResolver resolver(sides, {{{"left"}, 0}, {{"ALL"}, 1}, {{"Inlet"}, 2}}, "");
  EXPECT_EQ(resolver.last_on(0), 2U);
  EXPECT_EQ(resolver.last_on(1), 1U);
  EXPECT_FALSE(resolver.last_on(2));
  EXPECT_FALSE(resolver.last_on(3));
}

TEST(BoundaryResolver, AConditionGivesWayToAnotherOnItsFieldThatLeavesItASide) {
  const BoundaryClaim everywhere{{"all"}, 1, {"u"}};
  EXPECT_EQ(choices_on_the_left({everywhere, {{"left"}, 2, {"u"}}}), (ClaimChoices{{0, 1}, {1}}));
  EXPECT_EQ(choices_on_the_left({{{"left", "top"}, 1, {"u"}}, {{"left", "right"}, 2, {"u"}}}),
            (ClaimChoices{{0, 1}, {1}}));
  EXPECT_EQ(choices_on_the_left({everywhere, {{"left"}, 2, {"v"}}}), (ClaimChoices{{0, 1}}));
  EXPECT_EQ(choices_on_the_left({{{"left"}, 0, {"u"}}, everywhere}), (ClaimChoices{{0, 1}, {0}}));
  EXPECT_EQ(choices_on_the_left({{{"all"}, 0, {"u"}}, everywhere}), (ClaimChoices{{0, 1}}));
}

TEST(BoundaryResolver, OneConditionGivesWayBeforeAllDo) {
  EXPECT_EQ(choices_on_the_left({{{"all"}, 1, {"u"}}, {{"all"}, 1, {"u"}}, {{"left"}, 2, {"u"}}}),
            (ClaimChoices{{0, 1, 2}, {1, 2}, {0, 2}, {2}}));
}

TEST(BoundaryResolver, APluginThatAsksForOneSideLearnsOfAMisspeltOther) {
  EquationData data;
  data.dirichlet = {{{"left"}, true, {}}, {{"rihgt"}, true, {}}};
  EXPECT_REFUSED(data.entry_for("left"), "no side rihgt; it has: all, left, right, bottom, top");
  data.dirichlet[1].sides = {"top"};
  EXPECT_EQ(data.entry_for("left"), data.dirichlet.data());
  EXPECT_REFUSED(data.entry_for("left", 1), "no side top");
}

} // namespace
} // namespace galerkit
