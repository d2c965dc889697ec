// Writing files so that a full disk or a kill leaves the earlier content readable.
#pragma once

#include <filesystem>
#include <string_view>

namespace galerkit {

/// An open file. Every failure is an OutputError that names it.
class File {
public:
  /// Keeps the first `kept_bytes` of what the file holds, and writes after them.
  explicit File(std::filesystem::path file, std::size_t kept_bytes = 0);
  File(const File &) = delete;
  File &operator=(const File &) = delete;
  ~File();

  /// All of the bytes or none.
  void write(std::string_view bytes);
  /// Returns once the content is on the disk.
  void sync();
  /// Network file systems report a failed write only now. The destructor closes too, but cannot complain.
  void close();
  std::size_t size() const { return written; }

private:
  [[noreturn]] void fail(int error) const;

  std::filesystem::path path;
  int descriptor;
  std::size_t written;
};

/// A file that appears under its name whole, or not at all.
class AtomicFile : public File {
public:
  explicit AtomicFile(const std::filesystem::path &file);
  ~AtomicFile();
  void commit();

private:
  std::filesystem::path target;
};

void write_file(const std::filesystem::path &file, std::string_view bytes);

/// Returns once the names in a folder are on the disk, so that a power cut cannot undo a rename.
void sync_folder(const std::filesystem::path &folder);

} // namespace galerkit
