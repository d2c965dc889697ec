#include "support.h"

#include <galerkit/input/parameter_file.h>

namespace galerkit {
namespace {

std::string value_of(const std::string &bytes, const std::string &key) {
  const Settings settings = parse_parameters(bytes, "a.prm");
  const Setting *setting = find_setting(settings, key);
  return setting == nullptr ? "(none)" : setting->value;
}

std::string in_utf16(const std::string &ascii, bool little_endian) {
  std::string bytes = little_endian ? "\xff\xfe" : "\xfe\xff";
  for (const char letter : ascii)
    bytes += little_endian ? std::string{letter, 0} : std::string{0, letter};
  return bytes;
}

TEST(ParameterFile, ACommentMayStandAnywhereInAContinuedLine) {
  EXPECT_EQ(value_of("set A = 1 \\\n# + 2 \\\n + 3\n", "A"), "1 + 3");
  EXPECT_EQ(value_of("set A = 1 \\\n# + 2\n", "A"), "1");
  for (const auto *key : {"A", "B"})
    EXPECT_EQ(value_of("set A = 1 \\\n# + 2\nset B = 1\n", key), "1");
}

TEST(ParameterFile, RandomSpellingsGiveTheSameSettings) {
  Dice dice;
  for (int trial = 0; trial < 500; ++trial) {
    const bool wide = trial % 4 == 0;
    const std::string line_end = dice.one_of({"\n", "\r\n", "\r"});
    const auto gap = [&] {
      return dice.one_of({" ", "\t", "   ", wide ? " " : trial % 2 == 0 ? "\xa0" : "\u00a0"});
    };
    const auto line = [&](const Names &words) {
      std::string text;
      for (const auto &word : words)
        text += gap() + word;
      text += dice.one_of({"", gap(), " # note", " # ends in \\", trial % 4 == 2 ? " # caf\xe9" : ""});
      text += line_end;
      return text += dice.one_of({"", line_end});
    };
    std::string text = line({dice.one_of({"subsection", "SubSection"}), dice.one_of({"Solver", "SOLVER"})});
    text += line({dice.one_of({"set", "Set"}), dice.one_of({"Max", "max"}), "iterations", "=",
                  dice.one_of({"12", "\"12\"", "'12'", replaced("1\\\n    2", "\n", line_end)})});
    text += dice.one_of({"end", "END" + line_end});
    const std::string bytes =
        wide ? in_utf16(text, trial % 8 == 0) : (trial % 4 == 1 ? "\xef\xbb\xbf" : "") + text;
    ASSERT_EQ(value_of(bytes, "Solver/Max iterations"), "12") << text;
  }
}

TEST(ParameterFile, WrittenValuesReadBack) {
  for (const std::string value : {"a#b", "C:\\", "x + 1", "/a b/c"})
    EXPECT_EQ(value_of("set A = " + escaped_value(value), "A"), value);
}

TEST(ParameterFile, RefusesWithTheLine) {
  EXPECT_REFUSED(value_of("# nothing\n", "A"), "a.prm:1: the file is empty");
  EXPECT_REFUSED(value_of("\nsubsection Mesh\nset A = 1\n", "A"), "a.prm:2: this subsection is never closed");
  EXPECT_REFUSED(value_of("set A = 1\rend\r", "A"), "a.prm:2: this 'end' closes no subsection");
  EXPECT_REFUSED(value_of("set A = 1\nCells = 2", "A"), "a.prm:2: expected 'set KEY = VALUE'");
  EXPECT_REFUSED(value_of("set A = 1 \\", "A"), "a.prm:1: the file ends after a backslash");
}

TEST(Text, StaysTextInOtherFormats) {
  EXPECT_EQ(xml_escaped("<a & \"b\">"), "&lt;a &amp; &quot;b&quot;&gt;");
  EXPECT_EQ(csv_escaped("4, \"2\""), "\"4, \"\"2\"\"\"");
  EXPECT_EQ(csv_escaped("=1+x"), "'=1+x");
  EXPECT_EQ(csv_escaped("-1e-3"), "-1e-3");
}

} // namespace
} // namespace galerkit
