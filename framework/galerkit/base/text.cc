#include <galerkit/base/text.h>

#include <algorithm>

namespace galerkit {
namespace {

// Insertions, deletions, replacements, and swaps of neighbours.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector edits(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i)
    for (std::size_t j = 0; j <= b.size(); ++j) {
      edits[i][j] = i == 0 || j == 0 ? i + j
                                     : std::min({edits[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1),
                                                 edits[i - 1][j] + 1, edits[i][j - 1] + 1});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        edits[i][j] = std::min(edits[i][j], edits[i - 2][j - 2] + 1);
    }
  return edits.back().back();
}

} // namespace

std::string trimmed(std::string_view text) {
  constexpr std::string_view blanks = " \t\r\n";
  const auto first = text.find_first_not_of(blanks);
  if (first == std::string_view::npos)
    return {};
  return std::string(text.substr(first, text.find_last_not_of(blanks) - first + 1));
}

std::string lowercase(std::string_view text) {
  std::string result(text);
  for (char &letter : result)
    if (letter >= 'A' && letter <= 'Z')
      letter = static_cast<char>(letter - 'A' + 'a');
  return result;
}

std::string replaced(std::string text, std::string_view from, std::string_view to) {
  std::string result;
  std::size_t done = 0;
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, done)) {
    result.append(text, done, at - done).append(to);
    done = at + from.size();
  }
  if (done == 0)
    return text;
  return result.append(text, done);
}

std::string joined(const Names &parts, std::string_view separator) {
  std::string result;
  for (std::size_t i = 0; i < parts.size(); ++i)
    result.append(i > 0 ? separator : "").append(parts[i]);
  return result;
}

std::size_t index_in(const Names &names, std::string_view name) {
  return static_cast<std::size_t>(std::ranges::find(names, name) - names.begin());
}

bool contains(const Names &names, std::string_view name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

std::string with_quotes_masked(std::string_view text) {
  using Quotes = std::pair<std::string_view, std::string_view>;
  std::string masked(text);
  for (std::size_t at = 0; at < text.size(); ++at) {
    // Within a word, as in "Newton's", a quote opens nothing.
    if (at > 0 && std::string_view(" \t(,;:=").find(text[at - 1]) == std::string_view::npos)
      continue;
    for (const auto &[open, close] :
         {Quotes{"\"", "\""}, {"'", "'"}, {"\u201c", "\u201d"}, {"\u2018", "\u2019"}})
      if (const auto end =
              text.substr(at).starts_with(open) ? text.find(close, at + open.size()) : std::string_view::npos;
          end != std::string_view::npos) {
        std::fill(&masked[at + open.size()], &masked[end], '_');
        at = end;
        break;
      }
  }
  return masked;
}

Names split(std::string_view text, char separator) {
  const std::string signs = with_quotes_masked(text);
  Names pieces;
  std::size_t start = 0;
  int depth = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    depth += static_cast<int>(signs[i] == '(') - static_cast<int>(signs[i] == ')');
    if (signs[i] == separator && depth <= 0) {
      pieces.push_back(trimmed(text.substr(start, i - start)));
      start = i + 1;
    }
  }
  pieces.push_back(trimmed(text.substr(start)));
  return pieces;
}

std::string nearest(std::string_view name, const Names &candidates) {
  constexpr std::size_t longest_compared = 100; // The work grows with the product of the two lengths.
  const std::string wanted = lowercase(name.substr(0, longest_compared));
  std::string best;
  std::size_t fewest = (wanted.size() + 1) / 3 + 1;
  for (const auto &candidate : candidates)
    if (const auto edits = edit_distance(wanted, lowercase(candidate)); edits < fewest) {
      fewest = edits;
      best = candidate;
    }
  return best;
}

std::string hint_at_nearest(std::string_view name, const Names &candidates) {
  const std::string close = nearest(name, candidates);
  return close.empty() ? "" : "; the nearest is " + close;
}

Names matches_of(std::string_view name, const Names &candidates) {
  if (contains(candidates, name))
    return {std::string(name)};
  Names found;
  for (const auto &candidate : candidates)
    if (lowercase(candidate) == lowercase(name) && !contains(found, candidate))
      found.push_back(candidate);
  return found;
}

std::string xml_escaped(std::string text) {
  for (const auto &[from, to] :
       {std::pair{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}})
    text = replaced(std::move(text), from, to);
  return text;
}

std::string csv_escaped(const std::string &text) {
  // A spreadsheet would run text that starts like a formula. A plain negative number is safe.
  const bool runs =
      text.find_first_of("=+-@") == 0 && text.find_first_not_of("+-.0123456789e") != std::string::npos;
  std::string safe = runs ? "'" + text : text;
  if (safe.find_first_of(",\"\r\n") == std::string::npos)
    return safe;
  return '"' + replaced(safe, "\"", "\"\"") + '"';
}

} // namespace galerkit
