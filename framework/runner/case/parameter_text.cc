#include "case/parameter_text.h"

#include <galerkit/output/json.h>

#include <fmt/format.h>

#include <algorithm>

namespace galerkit::runner {
namespace {

std::string section_of(const Parameter &entry) { return entry.key.substr(0, entry.key.rfind('/') + 1); }
std::string name_of(const Parameter &entry) { return entry.key.substr(section_of(entry).size()); }

struct ReadingRank {
  bool follows_plugin, is_output;
  std::ptrdiff_t among_first_sections;
  std::string section;

  auto operator<=>(const ReadingRank &) const = default; // NOLINT(modernize-use-nullptr)
};

std::vector<Parameter> in_reading_order(const Parameters &parameters) {
  std::vector<Parameter> entries(parameters.all().begin(), parameters.all().end());
  const Names first{"", "Mesh/", "Time/", "Equation/", "Boundary/", "Solver/"};
  std::ranges::stable_sort(entries, {}, [&](const Parameter &entry) {
    const std::string section = section_of(entry);
    return ReadingRank{.follows_plugin = entry.key != "Plugin",
                       .is_output = section == "Output/",
                       .among_first_sections = std::ranges::find(first, section) - first.begin(),
                       .section = section};
  });
  return entries;
}

std::string as_file(const Parameters &parameters, const std::function<Names(const Parameter &)> &lines_of) {
  std::string text, open;
  for (const auto &entry : in_reading_order(parameters)) {
    const Names lines = lines_of(entry);
    if (const std::string section = section_of(entry); !lines.empty() && section != open) {
      text += fmt::format("{}\nsubsection {}\n", open.empty() ? "" : "end\n",
                          section.substr(0, section.size() - 1));
      open = section;
    }
    for (const auto &line : lines)
      text += (open.empty() ? "" : "  ") + line + "\n";
  }
  return text + (open.empty() ? "" : "end\n");
}

void add_comment(Names &lines, const std::string &text) {
  constexpr size_t text_width = 96; // With the indent, a line stays within 100 columns.
  lines.emplace_back("#");
  for (const auto &word : split(replaced(text, "\n", " "), ' ')) {
    if (lines.back().size() + word.size() > text_width)
      lines.emplace_back("#");
    lines.back() += " " + word;
  }
}

std::string markdown_cell(const std::string &text) {
  return replaced(replaced(replaced(text, "|", "\\|"), "*", "\\*"), "<", "&lt;");
}

} // namespace

std::string used_parameters(const Parameters &parameters) {
  return as_file(parameters, [](const Parameter &entry) {
    return entry.text.empty() ? Names()
                              : Names{fmt::format("set {} = {}", name_of(entry), escaped_value(entry.text))};
  });
}

std::string example_file(const Case &described) {
  Names heading;
  add_comment(heading, described.file.summary);
  return joined(heading, "\n") + "\n\n" + as_file(described.parameters, [](const Parameter &entry) {
           Names lines;
           add_comment(lines, fmt::format("{} Takes {}.", entry.help, entry.accepts));
           lines.push_back(
               trimmed(entry.example.empty()
                           ? fmt::format("# set {} = {}", name_of(entry), entry.default_text)
                           : fmt::format("set {} = {}", name_of(entry), escaped_value(entry.example))));
           return lines;
         });
}

std::string markdown_reference(const Case &described) {
  std::string text = fmt::format("## {}\n\n{}\n\n| Key | Default | Takes | Meaning |\n|---|---|---|---|\n",
                                 described.file.name, markdown_cell(described.file.summary));
  for (const auto &entry : in_reading_order(described.parameters))
    text += fmt::format("| {} | {} | {} | {} |\n", entry.key,
                        entry.is_required ? "required" : markdown_cell(entry.default_text),
                        markdown_cell(entry.accepts), markdown_cell(entry.help));
  return text;
}

std::string json_reference(const Case &described) {
  Json entries = Json::array();
  for (const auto &entry : in_reading_order(described.parameters))
    entries.push_back({{"key", entry.key},
                       {"required", entry.is_required},
                       {"default", entry.default_text},
                       {"example", entry.example},
                       {"takes", entry.accepts},
                       {"help", entry.help}});
  return json_text({{"format", 1},
                    {"plugin", described.file.name},
                    {"summary", described.file.summary},
                    {"parameters", entries}},
                   2) +
         "\n";
}

} // namespace galerkit::runner
