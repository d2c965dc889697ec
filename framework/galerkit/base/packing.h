// The zlib format, in which VTU files and PNG pictures hold their data.
#pragma once

#include <string>

namespace galerkit {

enum class Packing { stored, quick };

void append_packed(std::string &target, std::string_view bytes, Packing packing);
/// False if the bytes are damaged, or would give more than `most_bytes`.
bool append_unpacked(std::string &target, std::string_view packed, std::size_t most_bytes);

} // namespace galerkit
