// Checkpoint files. doc/output.md gives format 1.
#pragma once

#include <galerkit/output/folder.h>
#include <galerkit/plugin/state.h>

#include <optional>

namespace galerkit {

struct Checkpoint {
  size_t ranks = 1;
  std::map<std::string, std::string> notes; ///< Text about the run, the same on all ranks.
  State state;                              ///< One rank's.
};

/// One rank's part of a file, and back. Decoding gives nothing if the bytes are malformed.
std::string encode_part(const Checkpoint &checkpoint);
std::optional<Checkpoint> decode_part(std::string_view bytes);

/// Replaces checkpoint.bin atomically, and keeps the one before as checkpoint.previous.bin.
void write_checkpoint(const OutputFolder &folder, const Checkpoint &checkpoint);

/// The folder's checkpoint files, the newest first. On all ranks.
std::vector<std::filesystem::path> checkpoint_files(const std::filesystem::path &folder);

/// This rank's part, or the first part if the file is for another number of ranks. Nothing if the file is
/// damaged; an InputError if it is of a later format. On all ranks.
std::optional<Checkpoint> read_checkpoint(const std::filesystem::path &file);

/// Of a file that read_checkpoint() has found sound in its first part.
/// Throws an InputError if another is damaged.
StoredParts parts_of_checkpoint(const std::filesystem::path &file);

} // namespace galerkit
