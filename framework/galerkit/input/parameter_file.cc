#include <galerkit/input/parameter_file.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/limits.h>
#include <galerkit/base/text.h>
#include <galerkit/input/text_file.h>

#include <fmt/format.h>

#include <algorithm>
#include <sstream>

namespace galerkit {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail(const std::string &origin, const std::string &cause) {
  throw InputError(origin + ": " + cause);
}

std::string without_comment(const std::string &line) {
  const std::string signs = with_quotes_masked(line);
  auto hash = signs.find('#');
  while (hash != std::string::npos && hash > 0 && line[hash - 1] == '\\')
    hash = signs.find('#', hash + 1);
  return trimmed(replaced(line.substr(0, hash), "\\#", "#"));
}

struct Statement {
  std::string text, origin;
};

bool opens_statement(const std::string &content) {
  const std::string word = lowercase(content.substr(0, content.find(' ')));
  return contains({"set", "subsection", "end", "include"}, word);
}

// Comments go first, so a backslash that ends one continues nothing. A comment within a continued statement
// is skipped, and if it took the place of the last line, the statement ends there.
std::vector<Statement> statements(const std::string &bytes, const fs::path &file) {
  const std::string text = decoded(bytes);
  if (text.find('\0') != std::string::npos)
    fail(file.string(), "this is not a text file; name a .prm file");
  std::vector<Statement> result;
  std::istringstream lines(text);
  bool continues = false, follows_comment = false;
  std::size_t number = 0;
  for (std::string line; std::getline(lines, line);) {
    ++number;
    const std::string content = without_comment(line);
    if (content.empty() && (!continues || !trimmed(line).empty())) {
      follows_comment = true;
      continue;
    }
    if (!continues || (follows_comment && opens_statement(content)))
      result.push_back({"", fmt::format("{}:{}", file.string(), number)});
    follows_comment = false;
    continues = content.ends_with('\\');
    result.back().text += content.substr(0, content.size() - (continues ? 1 : 0));
  }
  if (continues && !follows_comment)
    fail(result.back().origin, "the file ends after a backslash; remove it or finish the line");
  return result;
}

Setting assignment(const std::string &text, const std::string &origin, const fs::path &folder) {
  const auto equals = text.find('=');
  if (equals == std::string::npos || trimmed(text.substr(0, equals)).empty())
    fail(origin, fmt::format("expected KEY = VALUE but found '{}'", text.substr(0, longest_quoted_line)));
  return {trimmed(text.substr(0, equals)), unquoted(trimmed(text.substr(equals + 1))), origin, folder};
}

class Reader {
public:
  Settings settings;

  void read(const std::string &bytes, const fs::path &file, const std::string &outer_prefix) {
    std::error_code ignored;
    open_files.push_back(fs::weakly_canonical(file, ignored));
    std::vector<Statement> sections; // The prefix that each gives its keys, and where it opens.
    std::map<std::string, std::string> set_at;
    for (const auto &[text, origin] : statements(bytes, file)) {
      const std::string word = text.substr(0, text.find(' ')), keyword = lowercase(word),
                        rest = trimmed(text.substr(word.size()));
      const std::string prefix = sections.empty() ? outer_prefix : sections.back().text;
      if (keyword == "set") {
        Setting &setting = settings.emplace_back(assignment(rest, origin, file.parent_path()));
        setting.key.insert(0, prefix);
        std::string &earlier = set_at[folded(setting.key)];
        if (!earlier.empty())
          warn("twice " + origin, fmt::format("{}: {} is set again after {}; the later value counts", origin,
                                              setting.key, earlier));
        earlier = origin;
      } else if (keyword == "subsection" && !rest.empty()) {
        constexpr size_t longest_prefix = 1000; // Each key gets a copy of it.
        if (prefix.size() + rest.size() > longest_prefix)
          fail(origin, "subsections are nested too deeply; close each with 'end'");
        sections.push_back({prefix + rest + "/", origin});
      } else if (keyword == "end" && rest.empty()) {
        if (sections.empty())
          fail(origin, "this 'end' closes no subsection; remove it");
        sections.pop_back();
      } else if (keyword == "include" && !rest.empty()) {
        include(file.parent_path() / unquoted(rest), origin, prefix);
      } else {
        fail(origin,
             fmt::format(
                 "expected 'set KEY = VALUE', 'subsection NAME', 'end' or 'include FILE' but found '{}'",
                 text.substr(0, longest_quoted_line)));
      }
    }
    if (!sections.empty())
      fail(sections.front().origin, "this subsection is never closed; add the missing 'end'");
    open_files.pop_back();
  }

private:
  void include(const fs::path &file, const std::string &origin, const std::string &prefix) {
    std::error_code ignored;
    if (std::ranges::count(open_files, fs::weakly_canonical(file, ignored)) > 0)
      fail(origin,
           fmt::format("include cycle: {} is being read already; remove this include", file.string()));
    if (open_files.size() > limits::include_depth || ++included > limits::included_files)
      fail(origin, fmt::format("includes may go {} deep and number {} in all; merge some files",
                               limits::include_depth, limits::included_files));
    std::string bytes;
    try {
      bytes = read_bytes(file, limits::parameter_file_bytes);
    } catch (const InputError &error) {
      fail(origin, fmt::format("include: {}", error.what()));
    }
    read(bytes, file, prefix);
  }

  std::vector<fs::path> open_files;
  std::size_t included = 0;
};

} // namespace

Settings read_parameter_file(const fs::path &file) {
  return parse_parameters(read_bytes(file, limits::parameter_file_bytes), file);
}

Settings parse_parameters(const std::string &bytes, const fs::path &file) {
  Reader reader;
  reader.read(bytes, file, "");
  if (reader.settings.empty())
    fail(file.string() + ":1",
         "the file is empty of settings; 'galerkit describe PLUGIN' prints one to start from");
  return reader.settings;
}

Setting parse_assignment(const std::string &text, const std::string &option) {
  return assignment(replaced(trimmed(decoded(text)), "\n", " "), option, {});
}

std::string folded(const std::string &key) { return replaced(lowercase(key), " ", ""); }

const Setting *find_setting(const Settings &settings, const std::string &key) {
  const auto found =
      std::find_if(settings.rbegin(), settings.rend(),
                   [wanted = folded(key)](const Setting &setting) { return folded(setting.key) == wanted; });
  return found == settings.rend() || found->value.empty() ? nullptr : &*found;
}

std::string escaped_value(const std::string &value) {
  const std::string text = replaced(value, "#", "\\#");
  return text.ends_with('\\') ? '"' + text + '"' : text;
}

} // namespace galerkit
