#include "case/constants.h"

#include <algorithm>
#include <cctype>

namespace galerkit::runner {

Settings with_constants_set(const Settings &settings) {
  const Setting *given = find_setting(settings, "Constants");
  if (given == nullptr)
    return settings;
  Setting constants = *given;
  Names definitions = split(constants.value, ',');
  Settings others;
  for (const auto &setting : settings) {
    const auto defined = std::ranges::find(definitions, setting.key, [](const std::string &text) {
      return trimmed(text.substr(0, text.find('=')));
    });
    if (defined == definitions.end() || !setting.origin.starts_with("--") ||
        contains({"plugin", "constants"}, lowercase(setting.key))) {
      others.push_back(setting);
      continue;
    }
    if (split(setting.value, ',').size() > 1 || setting.value.empty())
      throw InputError(setting.origin + ": " + setting.key +
                       ": a constant takes one number, and a decimal number takes a point");
    *defined = setting.key + " = " + setting.value;
    constants.value = joined(definitions);
    constants.origin = given->origin + " with " + setting.origin;
  }
  others.push_back(constants);
  return others;
}

bool mentions(const std::string &text, const std::string &name) {
  std::string words = text;
  std::ranges::replace_if(
      words, [](unsigned char letter) { return std::isalnum(letter) == 0 && letter != '_'; }, ' ');
  return contains(split(words, ' '), name);
}

} // namespace galerkit::runner
