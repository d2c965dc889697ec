#include <galerkit/input/text_file.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/text.h>

#include <fmt/format.h>
#include <iconv.h>
#include <libdeflate.h>

#include <array>
#include <cstdint>
#include <cstring>
#include <fstream>
#include <optional>

namespace galerkit {
namespace {

std::optional<std::string> converted(std::string bytes, const char *encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    return {};
  std::string text(3 * bytes.size(), '\0');
  char *from = bytes.data(), *to = text.data();
  std::size_t unread = bytes.size(), room = text.size();
  iconv(converter, &from, &unread, &to, &room);
  iconv_close(converter);
  text.resize(text.size() - room);
  return unread == 0 ? std::optional(text) : std::nullopt;
}

Names likely_encodings(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xff\xfe\0\0"sv) || bytes.starts_with("\0\0\xfe\xff"sv))
    return {"UTF-32"};
  if (bytes.starts_with("\xff\xfe") || (bytes.size() > 1 && bytes[0] != 0 && bytes[1] == 0))
    return {"UTF-16LE"};
  if (bytes.starts_with("\xfe\xff") || (bytes.size() > 1 && bytes[0] == 0 && bytes[1] != 0))
    return {"UTF-16BE"};
  return {"UTF-8", "WINDOWS-1252", "ISO-8859-1"};
}

} // namespace

std::string read_bytes(const std::filesystem::path &file, std::size_t limit) {
  if (std::error_code ignored; std::filesystem::is_directory(file, ignored))
    throw InputError(fmt::format("{} is a folder; name a file", file.string()));
  std::ifstream stream(file, std::ios::binary);
  if (!stream)
    throw InputError(fmt::format("cannot read {}: {}", file.string(), std::strerror(errno)));
  std::error_code unknown;
  const auto size = std::filesystem::file_size(file, unknown);
  std::string bytes;
  std::array<char, 65536> piece{};
  const auto too_long = [&] { return bytes.size() > limit || (!unknown && size > limit); };
  while (!too_long() && stream.read(piece.data(), piece.size()).gcount() > 0)
    bytes.append(piece.data(), stream.gcount());
  if (too_long())
    throw InputError(fmt::format("{} is larger than the limit of {} MB; is it the right file?", file.string(),
                                 limit >> 20U));
  return bytes;
}

std::size_t checksum_of(std::string_view bytes, std::size_t before) {
  return bytes.empty() ? before
                       : libdeflate_crc32(static_cast<std::uint32_t>(before), bytes.data(), bytes.size());
}

std::string decoded(std::string bytes, bool keeps_tabs) {
  if (bytes.starts_with("\xef\xbb\xbf"))
    bytes.erase(0, 3);
  for (const auto &encoding : likely_encodings(bytes))
    if (auto text = converted(bytes, encoding.c_str())) {
      bytes = std::move(*text);
      break;
    }
  for (const auto &[from, to] : {std::pair<const char *, const char *>{"\r\r\n", "\n"},
                                 {"\r\n", "\n"},
                                 {"\r", "\n"},
                                 {"\t", keeps_tabs ? "\t" : " "},
                                 {"\f", " "},
                                 {"\u00a0", " "},
                                 {"\u202f", " "},
                                 {"\u2009", " "},
                                 {"\u3000", " "},
                                 {"\u200b", ""},
                                 {"\ufeff", ""},
                                 {"\x1a", ""}})
    bytes = replaced(std::move(bytes), from, to);
  return bytes;
}

std::string unquoted(const std::string &text) {
  using Quotes = std::pair<std::string_view, std::string_view>;
  for (const auto &[open, close] :
       {Quotes{"\"", "\""}, {"'", "'"}, {"\u201c", "\u201d"}, {"\u2018", "\u2019"}})
    if (text.starts_with(open) && text.size() >= open.size() + close.size() &&
        text.find(close, open.size()) == text.size() - close.size())
      return trimmed(text.substr(open.size(), text.size() - open.size() - close.size()));
  return text;
}

} // namespace galerkit
