#include <galerkit/output/files.h>

#include <galerkit/base/errors.h>

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cstring>
#include <utility>

namespace galerkit {
namespace {

std::filesystem::path draft_of(const std::filesystem::path &file) { return file.string() + ".part"; }

} // namespace

File::File(std::filesystem::path file, std::size_t kept_bytes)
    : path(std::move(file)), descriptor(open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666)),
      written(kept_bytes) {
  if (descriptor < 0)
    fail(errno);
  if (ftruncate(descriptor, static_cast<off_t>(kept_bytes)) != 0) {
    const int error = errno;
    ::close(descriptor);
    fail(error);
  }
}

File::~File() {
  if (descriptor >= 0)
    ::close(descriptor);
}

void File::close() {
  if (descriptor >= 0 && ::close(std::exchange(descriptor, -1)) != 0 && errno != EINTR)
    fail(errno);
}

void File::fail(int error) const {
  throw OutputError(fmt::format("cannot write {}: {}; make room or choose another folder with --output",
                                path.string(), std::strerror(error)));
}

void File::write(std::string_view bytes) {
  for (std::string_view left = bytes; !left.empty();) {
    const auto count = ::write(descriptor, left.data(), left.size());
    if (const int error = errno; count < 0 && error != EINTR) {
      std::ignore = ftruncate(descriptor, static_cast<off_t>(written));
      fail(error);
    }
    left.remove_prefix(std::max<ssize_t>(count, 0));
  }
  written += bytes.size();
}

void File::sync() {
  if (fdatasync(descriptor) != 0 && errno != EINVAL)
    fail(errno);
}

AtomicFile::AtomicFile(const std::filesystem::path &file) : File(draft_of(file)), target(file) {}

AtomicFile::~AtomicFile() {
  std::error_code ignored;
  std::filesystem::remove(draft_of(target), ignored);
}

void AtomicFile::commit() {
  close();
  std::error_code error;
  std::filesystem::rename(draft_of(target), target, error);
  if (error)
    throw OutputError(fmt::format("cannot write {}: {}", target.string(), error.message()));
}

void write_file(const std::filesystem::path &file, std::string_view bytes) {
  AtomicFile draft(file);
  draft.write(bytes);
  draft.commit();
}

void sync_folder(const std::filesystem::path &folder) {
  const int descriptor = open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0)
    return; // A folder may be writable and yet not readable.
  const int error = fsync(descriptor) == 0 ? 0 : errno;
  close(descriptor);
  if (error != 0 && error != EINVAL)
    throw OutputError(
        fmt::format("cannot write to the folder {}: {}", folder.string(), std::strerror(error)));
}

} // namespace galerkit
