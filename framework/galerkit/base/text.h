// String helpers. None depends on the locale.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace galerkit {

using Names = std::vector<std::string>;

/// How much of a faulty input a message repeats. A wrong file may be one endless word.
constexpr std::size_t longest_quoted_word = 40, longest_quoted_line = 80;

std::string trimmed(std::string_view text);
std::string lowercase(std::string_view text);
std::string replaced(std::string text, std::string_view from, std::string_view to);
std::string joined(const Names &parts, std::string_view separator = ", ");
bool contains(const Names &names, std::string_view name);
/// The number of names, if it is none of them.
std::size_t index_in(const Names &names, std::string_view name);

/// The text with an underscore for each byte between two quotes,
/// so that a search for a sign passes over names.
std::string with_quotes_masked(std::string_view text);
/// The trimmed pieces between those separators that stand outside parentheses and quotes.
Names split(std::string_view text, char separator);

/// The candidate that takes the fewest edits to reach, ignoring letter case. Empty if each would change more
/// than a third of the name.
std::string nearest(std::string_view name, const Names &candidates);
/// "; the nearest is ..." for a message, or nothing.
std::string hint_at_nearest(std::string_view name, const Names &candidates);

/// The candidates that are the name, or if none is, those that are but for letter case. Each comes once.
Names matches_of(std::string_view name, const Names &candidates);

std::string xml_escaped(std::string text);
std::string csv_escaped(const std::string &text);

} // namespace galerkit
