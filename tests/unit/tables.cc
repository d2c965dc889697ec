#include <galerkit/base/errors.h>
#include <galerkit/data/table.h>

#include <gtest/gtest.h>

#include <cmath>
#include <utility>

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

// The value at x = 0.5, and the warnings on the way.
std::pair<double, std::string> middle_of(const std::string &text) {
  warnings().by_topic.clear();
  const double value = value_at(text, {0.5, 0.5});
  std::string said;
  for (const auto &warning : std::exchange(warnings().by_topic, {}))
    said += warning.second;
  return {value, said};
}

TEST(Tables, EachCellIsReadUnderItsOwnName) {
  for (const std::string &text :
       Names{"x [m] T [K] w [K]\n0 10 1\n0.5 20 2\n1 90 3",
             "x / mm k (W / (m K)) T / K\n0 1 10\n0.5 2 20\n1 3 90",
             "x    heat flux    T    w\n0 1 10 4\n0.5 2 20 5\n1 3 90 6",
             "x \"heat flux\" T w\n0 1 10 4\n0.5 \"\" 20 5\n1 3 90 6",
             "x [m] T [K]\n0 m 10 K\n0.5 m 20 K\n1 m 90 K", "x,w,T,remark\n0,1,10,\n1,2,30,",
             "x T remark\n0 10 first\n0.5 20\n1 90", "x,T\n-,K\n0,10\n0.5,20\n1,90",
             "x T\n1/m --\n0 10\n0.5 20\n1 90",
             "\"x\n(mm)\",T,note\n0,10,\"a \"\"b\"\",\n\n# c\"\n0.5,20\n1,90",
             "Pipe of 3\" bore\nx,note,T\n0,2\" nail,10\n0.5,3\" nail,20\n1,,90",
             "x,T\n# T is given at x\n0,10\n0.5,20\n1,90",
             "name,x,T\na,0,10\nb,0.5,20\n# T at x was measured again\nc,1,90\nd,2,0",
             "x,T\n0,10\n0.5,20\n0.5,20.000000000000004\n1,90",
             "x,y,T\n0,0,0\n1,1e-13,20\n0,1,20\n0.9999999999999,1,40"}) {
    const auto [value, said] = middle_of(text);
    EXPECT_NEAR(value, 20, 1e-9) << text;
    EXPECT_EQ(said, "") << text;
  }
}

TEST(Tables, AsComsolExportsThem) {
  const std::string head = "% Model:              rod.mph\n% Dimension:          1\n% Nodes:              3\n"
                           "% Description:        Temperature T along x\n% Length unit:        m\n";
  for (const std::string &text : Names{
           head +
               "% x                       V (V)     T (K)\n0     1     10\n0.5   2     20\n1     3     90\n",
           head + "% X   V (V) @ t=1, a=2 T (K) @ t=1, a=2 w @ t=1, a=2\n0 1 10 4\n0.5 2 20 5\n1 3 90 6\n",
           "% Model,rod.mph\n% Date,\"May 1 2024, 10:00\"\n% x,T (K)\n0,10\n0.5,20\n1,90\n"})
    EXPECT_EQ(middle_of(text), std::pair(20.0, std::string())) << text;
  EXPECT_EQ(parse_csv("% x T (K) @ t=0 T (K) @ t=1\n0 1 2\n1 3 4", "a.txt", "T (K) @ t=1").numbers[1],
            Vector({2, 4}));
}

TEST(Tables, AMarkStartsACommentOrALabel) {
  for (const std::string &text : Names{
           "id,x,T\n#1,0,10\n#2,0.5,20\n#3,1,90", "id,x,T\na,0,10\n#2,0.5,20\nc,1,90",
           "id,x,T\n1,0,10\n\"#2\",0.5,20\n3,1,90", "ratio,x,T\n1,0,10\n#DIV/0!,0.5,20\n3,1,90",
           "x,T\n0,10\n#0.5,99\n# 0.5,98\n#TODO\n#####\n0.5,20\n1,90", "id,x,T\n1,0,10\n# 2,0.5,99\n3,1,30"})
    EXPECT_EQ(middle_of(text), std::pair(20.0, std::string())) << text;
}

TEST(Tables, TheHeaderIsTheLineThatFitsTheRows) {
  for (const std::string &text : Names{
           "# x,p,T\n# T against x\n0,5,10\n1,5,30", "# x\tp\tT\n# T against x\n0\t5\t10\n1\t5\t30",
           "# x,p,T,note\n# T against x\n0,5,10,\n1,5,30,a", "# x p T\n# x and T measured\n0 5 10\n1 5 30",
           "# x,T\n# x in m, T in K\n0,10\n1,30", "# x T\n# x in m, T in K\n0 10\n1 30",
           "# T,x\n# x in m, T in K\n10,0\n30,1", "# x T\n# T is the temperature at x\n0 10\n1 30",
           "# x,T\n# measured along x at noon, gives T\n0,10\n1,30", "# T against x\n# x p T\n0 5 10\n1 5 30",
           "T against x\nx p T\n0 5 10\n1 5 30", "# id,x,T\n# T is given at x\na,0,10\nb,1,30"})
    EXPECT_EQ(middle_of(text), std::pair(20.0, std::string())) << text;
}

TEST(Tables, ARowMayEndWithAComment) {
  for (const std::string &text : Names{
           "x,T\n0,10\n0.5,20 # peak\n1,90", "x T\n0 10 #first\n0.5 20 # peak\n1 90# last",
           "x,T\n0,10#a\n0.5,20 # was 3, then 4\n1,90,# b", "x\tT\n0\t10\t#a\n0.5\t20 # b\n1\t90",
           "x id T\n0 #1 10\n0.5 #2 20 # peak\n1 #3 90", "id,x,T\nrun # 1,0,10\n7 #2,0.5,20 # peak\nc,1,90"})
    EXPECT_EQ(middle_of(text), std::pair(20.0, std::string())) << text;
}

TEST(Tables, RulesAndShortRowsRaiseNoDoubt) {
  for (const std::string &text : Names{"T,x\n########\n10,0\n####,\n30,1",
                                       "x T w\n### ### ###\n0 10 1\n### 2 runs\n## 0.5 99 1\n1 30 1",
                                       "x,T,note\n0,10\n0.5,20\n1,100,hot", "x,T,n\n0,10,\n0.5,20,100\n1,90,",
                                       "x,T\n0,19\n1,21\n2,21.125", "x\tT\n0\t10.000\n1\t30.000\n2\t950.000"})
    EXPECT_EQ(middle_of(text), std::pair(20.0, std::string())) << text;
}

TEST(Tables, APointBeforeThreeDigitsIsInDoubtOnlyWhereCommasAreDecimal) {
  for (const std::string &text : Names{"x,T\n0,1.000\n1,2.000", "x T\n0 1.000\n1 2.000",
                                       "x;T\n0.000;1.000\n1.000;2.000", "x;T;w\n0;1.000;0.5\n1;2.000;7"})
    EXPECT_EQ(middle_of(text), std::pair(1.5, std::string())) << text;
}

TEST(Tables, WhatHasAUsualReadingAndAnotherGetsAWarning) {
  for (const auto &[text, value, words] : std::vector<std::tuple<std::string, double, std::string>>{
           {"x;T\n0;1.000\n1;2.000", 1.5, "a.csv:2: 1.000 is read with a decimal point, but could mean 1000"},
           {"x\tT\tw\n0\t1.000\t0,5\n1\t2.000\t7", 1.5, "a.csv:2: 1.000"},
           {"id,x,T\n1,0,10\n#2,0.5,99\n3,1,30", 20, "a.csv:3: the line that starts with #2"},
           {"x,T,note\n0,10,\"\n0.5,99,\"\n1,30", 20, "a.csv:3: the line is read as part of a cell"},
           {"x,k (W/m,K),T,w\n0,1,2,10\n1,3,4,30", 20, "a.csv:1: the header has more cells than any row"},
           {"x T heat flux\n0 10 1\n1 30 2", 20, "a.csv:1: the header has more words"},
           {"x\tT\n0\t950\n1\t1.000\n2\t1.050", 475.5, "a.csv:3: 1.000 is read with a decimal point"},
           {"x;T;Datum\n0;950;24.12\n1;1.000;25.12", 475.5, "a.csv:3: 1.000 is read with a decimal point"},
           {"x,T,note\n0,950\n0.5,1,000\n1,1,050", 1, "a.csv:3: 1,000 is read as two cells"},
           {"# x p T\n# T against x\n0 5 10\n1 5 30", 20,
            "a.csv:1: this comment is read as the header, though line 2"},
           {"# x [m] p [Pa] T [K]\n# T vs x\n0 5 10\n1 5 30", 20, "a.csv:1: this comment is read"},
           {"# x T p\n# columns: x T\n0 10 5\n1 30 5", 20, "a.csv:1: this comment is read"},
           {"# x p T note\n# T against x\n0 5 10\n1 5 30 a", 20, "a.csv:1: this comment is read"},
           {"# x T p\n# x p T\n0 5 10\n1 5 30", 20,
            "a.csv:2: this comment is read as the header, though line 1"},
           {"x p T\n# T against x\n0 5 10\n1 5 30", 20,
            "a.csv:1: this line is read as the header, though line 2"},
           {"T against x\n# x T w\n0 10 1\n1 30 2", 20, "a.csv:2: this comment is read as the header"}}) {
    const auto [found, said] = middle_of(text);
    EXPECT_EQ(found, value) << text;
    EXPECT_NE(said.find(words), std::string::npos) << said;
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
           {"T,x\n0,0\n#DIV/0!,0.5\n0,1", "a.csv:3: expected a number under T but found '#DIV/0!'"},
           {"x;T\n#NV;#WERT!\n0;1\n1;2", "a.csv:2: expected a number under x"},
           {"x a T w\n0 1 10 7\n0.5  20 8\n1 3 30 9", "a.csv:3: the row has 3 cells and the header 4"},
           {"x T w note\n0 10 7 a\n0.5 8 b\n1 30 9 c", "a.csv:3: the row has 3 cells"},
           {"x heat flux T w\n0 1 10 7\n1 3 30 9", "a name of several words"},
           {"x [m] T [K]\n0 1 2 3\n1 4 5 6", "name every column"},
           {"x,T\n0,1\n-,-\n1,2", "a.csv:3: expected a number under x"},
           {"% x T (K) @ t=0 T (K) @ t=1\n0 1 2\n1 3 4", "give one of them in full"},
           {"T,x\n10,0\n########,0.5\n30,1", "a.csv:3: expected a number under T but found '########'"},
           {"T;x\n#####;0\n20;0,5\n30;1", "a.csv:2: expected a number under T"},
           {"day,T,x\n1,10,0\n####,####,0.5\n3,30,1", "a.csv:3: expected a number under T"},
           {"x,T,id\n0,10,#1\n0,5,20,#2", "a.csv:3: the row has 4 cells and the header 3 (line 1)"},
           {"# x p T\n# T against x\n0,5,10\n1,5,30", "a.csv:1: both this line and line 2"},
           {"x,T\n# T against x\n0,0,10\n1,1,30", "a.csv:2: both this line and line 1"},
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
