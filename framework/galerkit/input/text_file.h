// The one place where input files become text, however an editor saved them.
#pragma once

#include <filesystem>
#include <string>

namespace galerkit {

/// The bytes of a file. Throws an InputError if it is missing, a folder or longer than `limit`.
std::string read_bytes(const std::filesystem::path &file, std::size_t limit);

/// CRC-32, continued from that of the bytes before.
std::size_t checksum_of(std::string_view bytes, std::size_t before = 0);

/// UTF-8 with \n for line ends and plain spaces, from UTF-8, UTF-16 or Windows-1252.
std::string decoded(std::string bytes, bool keeps_tabs = false);

/// The text without the straight or typographic quotes that enclose it, if any do.
std::string unquoted(const std::string &text);

} // namespace galerkit
