#include <galerkit/output/checkpoint.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/parallel.h>
#include <galerkit/output/history.h>

#include <fmt/format.h>

#include <bit>
#include <cstring>
#include <fstream>

namespace galerkit {
namespace {

namespace fs = std::filesystem;
using Word = std::uint64_t;
static_assert(std::endian::native == std::endian::little, "checkpoints are little-endian");

constexpr Word format = 1;
const std::string magic = "GALERKIT", newest = "checkpoint.bin", previous = "checkpoint.previous.bin";

std::string bytes_of(Word word) { return {reinterpret_cast<const char *>(&word), sizeof word}; }
std::string counted(std::string_view bytes) { return bytes_of(bytes.size()).append(bytes); }
std::string sealed(const std::string &bytes) { return bytes_of(checksum_of(bytes)) + counted(bytes); }

class Cursor {
public:
  explicit Cursor(std::string_view bytes) : rest(bytes) {}

  std::string_view take(size_t count) {
    is_sound = is_sound && count <= rest.size();
    const std::string_view taken = rest.substr(0, is_sound ? count : 0);
    rest.remove_prefix(taken.size());
    return taken;
  }
  Word word() {
    Word value = 0;
    if (const auto bytes = take(sizeof value); is_sound)
      std::memcpy(&value, bytes.data(), sizeof value);
    return value;
  }
  std::string_view text() { return take(word()); }

  std::string_view rest;
  bool is_sound = true;
};

// The next record of a file, or no bytes if it is damaged.
std::string read_sealed(std::istream &stream, size_t file_size) {
  std::array<Word, 2> head{};
  if (!stream.read(reinterpret_cast<char *>(head.data()), sizeof head) || head[1] > file_size)
    return {};
  std::string bytes(head[1], '\0');
  return stream.read(bytes.data(), std::ssize(bytes)) && checksum_of(bytes) == head[0] ? bytes
                                                                                       : std::string();
}

// The first rank reads, and all get the record.
class Records {
public:
  explicit Records(const fs::path &file)
      : stream(file, std::ios::binary), size(fs::file_size(file, unreadable)) {}
  std::string operator()() {
    return parallel::broadcast(parallel::is_root() && !unreadable ? read_sealed(stream, size) : "");
  }

private:
  std::ifstream stream;
  std::error_code unreadable;
  size_t size;
};

} // namespace

std::string encode_part(const Checkpoint &checkpoint) {
  std::string bytes = bytes_of(checkpoint.ranks) + bytes_of(checkpoint.notes.size());
  for (const auto &[name, text] : checkpoint.notes)
    bytes += counted(name) + counted(text);
  bytes += bytes_of(checkpoint.state.arrays.size());
  for (const auto &[name, values] : checkpoint.state.arrays)
    bytes += counted(name) +
             counted({reinterpret_cast<const char *>(values.data()), values.size() * sizeof(double)});
  return bytes;
}

std::optional<Checkpoint> decode_part(std::string_view bytes) {
  Cursor cursor(bytes);
  Checkpoint checkpoint{cursor.word(), {}, {State::Direction::restore, {}}};
  for (Word left = cursor.word(); left > 0 && cursor.is_sound; --left) {
    const std::string name(cursor.text());
    checkpoint.notes[name] = cursor.text();
  }
  for (Word left = cursor.word(); left > 0 && cursor.is_sound; --left) {
    Vector &values = checkpoint.state.arrays[std::string(cursor.text())];
    const std::string_view raw = cursor.text();
    if (raw.size() % sizeof(double) != 0)
      return {};
    values.resize(raw.size() / sizeof(double));
    raw.copy(reinterpret_cast<char *>(values.data()), raw.size());
  }
  return cursor.is_sound && cursor.rest.empty() && checkpoint.ranks > 0 ? std::optional(std::move(checkpoint))
                                                                        : std::nullopt;
}

// The ranks' parts pass through the first rank one at a time.
void write_checkpoint(const OutputFolder &folder, const Checkpoint &checkpoint) {
  std::optional<AtomicFile> file;
  parallel::on_root([&] { file.emplace(folder / newest).write(sealed(magic + bytes_of(format))); });
  for (size_t rank = 0; rank < parallel::size(); ++rank) {
    const std::string part =
        parallel::broadcast(rank == parallel::rank() ? encode_part(checkpoint) : "", rank);
    parallel::on_root([&] { file->write(sealed(part)); });
  }
  parallel::on_root([&] {
    file->sync();
    file->close();
    std::error_code none_yet;
    fs::rename(folder / newest, folder / previous, none_yet);
    file->commit();
    sync_folder(folder.path);
  });
}

std::vector<fs::path> checkpoint_files(const fs::path &folder) {
  std::vector<fs::path> files;
  for (const auto &name : {newest, previous})
    if (std::error_code ignored; parallel::any(parallel::is_root() && fs::exists(folder / name, ignored)))
      files.push_back(folder / name);
  return files;
}

std::optional<Checkpoint> read_checkpoint(const fs::path &file) {
  Records next_record(file);
  const std::string heading = next_record();
  Cursor cursor(heading);
  if (cursor.take(magic.size()) != magic)
    return {};
  if (const Word found = cursor.word(); found != format)
    throw InputError(
        fmt::format("{} has format {}, and this release reads format {}; use a later release of Galerkit",
                    file.string(), found, format));
  auto own = decode_part(next_record());
  if (!own || own->ranks != parallel::size())
    return own;
  for (size_t rank = 1; rank < parallel::size(); ++rank)
    if (const std::string part = next_record(); rank == parallel::rank())
      own = decode_part(part);
  return parallel::any(!own) ? std::nullopt : own;
}

StoredParts parts_of_checkpoint(const fs::path &file) {
  return [file](const std::function<void(const State &)> &visit) {
    Records next_record(file);
    next_record();
    for (size_t rank = 0, ranks = 1; rank < ranks; ++rank) {
      const auto part = decode_part(next_record());
      if (!part)
        throw InputError(file.string() + " is damaged; remove it to go back to the previous checkpoint");
      ranks = part->ranks;
      visit(part->state);
    }
  };
}

} // namespace galerkit
