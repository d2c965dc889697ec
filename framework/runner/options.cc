#include "commands.h"

#include <galerkit/formula/parser.h>

namespace galerkit::runner {

Settings Options::settings() const {
  Settings all = read_parameter_file(argument);
  const size_t from_file = all.size();
  for (const auto &text : assignments) {
    const Setting setting = parse_assignment(text, "--set");
    for (size_t i = from_file; i < all.size(); ++i)
      if (is_identifier(setting.key) ? all[i].key == setting.key : folded(all[i].key) == folded(setting.key))
        warn("twice " + folded(setting.key),
             "--set: " + setting.key + " is set again; the later value counts");
    all.push_back(setting);
  }
  return all;
}

std::filesystem::path Options::folder(const std::filesystem::path &from_key,
                                      const std::string &suffix) const {
  if (!output.empty())
    return output;
  const auto base =
      from_key.empty() ? "output" / std::filesystem::path(argument).stem() : (from_key / "").parent_path();
  return base.string() + suffix;
}

} // namespace galerkit::runner
