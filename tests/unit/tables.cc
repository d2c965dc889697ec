#include <galerkit/base/errors.h>
#include <galerkit/data/table.h>

#include <gtest/gtest.h>

#include <cmath>

namespace galerkit {
namespace {

double value_at(const std::string &text, const Place &place, const std::array<size_t, 3> &orders = {}) {
  return table_of(parse_csv(text, "a.csv", "T"), "a.csv")->at(place, orders);
}

TEST(Tables, EveryWayToSaveOneGivesTheSameFunction) {
  std::string wide = "\xff\xfe";
  for (const char letter : std::string("x\tT\r\n0\t1000\r\n0,25\t1200,5\r\n1\t-3\r\n"))
    wide += {letter, '\0'};
  for (const std::string &text :
       Names{"x,T\n0,1000\n0.25,1200.5\n1,-3", wide, "\xef\xbb\xbfx;T\r\n0;1000\r\n0,25;1200,5\r\n1;-3\r\n",
             ("sep=;\nT against x, run 7;;\n;;\nX (m);T "
              "[\xb0K];note\nm;K\n1;-3;last\n;;\n0,25;1.200,5\n0;1.000\n\n"),
             "\"x\",\"T\"\r\"0\",\"1000\"\r\"0,25\",\"1200,5\"\r\"1\",\"-3\"\r",
             "# x T\n  0  1e3\n .25 1.2005D+03\n +1 -3\n",
             "x,T,,\n0,\"1,000\",,\n0.25,\"1,200.5\",,\n1,-3,,\n0.25,1200.5\n",
             "x|T|t\n0|1 000|5\n0,25|1 200,5|5\n1|\u22123|5"}) {

    EXPECT_DOUBLE_EQ(value_at(text, {0.125}), 1100.25) << text;
    EXPECT_DOUBLE_EQ(value_at(text, {1}), -3) << text;
    EXPECT_TRUE(std::isnan(value_at(text, {1.001}))) << text;
  }
}

TEST(Tables, AGridIsBilinear) {
  const std::string text = "time,x,T\n2,0,0\n0,0,0\n0,3,3\n2,3,9\n"; // T = x (1 + t)
  EXPECT_DOUBLE_EQ(value_at(text, {0.5, 2}), 3);
  EXPECT_DOUBLE_EQ(value_at(text, {0.5, 2}, {1, 0, 0}), 2);
  EXPECT_DOUBLE_EQ(value_at(text, {0.5, 2}, {0, 1, 0}), 1.5);
}

TEST(Tables, WhatIsInDoubtIsRefusedWithItsLine) {
  for (const auto &[text, words] : std::vector<std::pair<std::string, std::string>>{
           {"x;T\n0;1,000\n1;2,500", "a.csv:2: a comma before three digits"},
           {"x,T\n0,1\n0,5,2", "a.csv:3: the row has 3 cells"},
           {"x;T\n0;1,5\n0.5;2", "a.csv:3: the table has both"},
           {"x,T\n0,1\n1,\n2,3", "a.csv:3: expected a number under T"},
           {"x,T\n0,1\n1,2\n0,3", "a.csv:4: an earlier row"},
           {"x,T (K),T (C)\n0,1,2\n1,2,3", "a.csv:1: the name fits both"},
           {"depth,T\n0,1\n1,2", "named x, y or t, but has: depth, T"},
           {"x,y,T\n0,0,1\n1,1,2", "do not fill a grid"},
           {"0,1\n1,2", "no header"}})
    try {
      value_at(text, {0});
      ADD_FAILURE() << text;
    } catch (const InputError &error) {
      EXPECT_NE(std::string(error.what()).find(words), std::string::npos) << error.what();
    }
}

} // namespace
} // namespace galerkit
