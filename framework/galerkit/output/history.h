// history.csv: a header, then a row for each step, with every digit.
#pragma once

#include <galerkit/input/text_file.h>
#include <galerkit/output/files.h>
#include <galerkit/plugin/problem.h>

#include <optional>

namespace galerkit {

class History {
public:
  /// Goes on after the first `kept_bytes` of the file, whose CRC-32 is `kept_checksum`.
  explicit History(const std::filesystem::path &path, size_t kept_bytes = 0, size_t kept_checksum = 0);

  void add(size_t step, double time, const Numbers &numbers);
  /// Hands the rows so far to the system, and with `to_disk` waits until they are stored.
  void flush(bool to_disk = false);
  void close();
  bool wants_flush() const {
    constexpr size_t most_waiting = 1000; // Writes stay rare, and the file does not lag far behind.
    return waiting > most_waiting;
  }

  /// Of what has been flushed. Known on the first rank only.
  size_t bytes() const { return file ? file->size() : 0; }
  size_t checksum() const { return crc; }

private:
  std::optional<File> file;
  std::string rows;
  size_t waiting = 0, crc;
};

} // namespace galerkit
