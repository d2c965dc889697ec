#include <galerkit/output/folder.h>

#include <galerkit/base/errors.h>
#include <galerkit/base/parallel.h>
#include <galerkit/output/files.h>

#include <fcntl.h>
#include <fmt/format.h>
#include <fnmatch.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <fstream>

namespace galerkit {
namespace {

namespace fs = std::filesystem;

bool starts_with_heading(const fs::path &file) {
  std::string line;
  std::getline(std::ifstream(file), line);
  return line + '\n' == parameters_heading;
}

} // namespace

bool OutputFolder::is_own(const std::string &name) {
  return fnmatch("@(solution.pvd|solution-[0-9][0-9][0-9][0-9][0-9]+([0-9])?(.+([0-9])).?(p)vtu|surface.vtu|"
                 "history.csv|branch.csv|shape-mesh.msh|"
                 "summary.json|report.html|study.csv|checkpoint.bin|checkpoint.previous.bin)?(.part)",
                 name.c_str(), FNM_EXTMATCH) == 0;
}

OutputFolder::OutputFolder(fs::path folder) : path(std::move(folder)) {
  parallel::on_root([&] {
    const auto refuse = [&](const std::string &cause) {
      throw InputError(fmt::format("cannot write to the folder {}: {}; choose another with --output",
                                   path.string(), cause));
    };
    std::error_code error;
    fs::create_directories(path, error);
    if (error || access(path.c_str(), W_OK | X_OK) != 0)
      refuse(error ? error.message() : std::strerror(errno));
    // The lock ends with the process, so a killed run leaves none behind.
    lock = open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (flock(lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
      close(lock);
      refuse("another run is using it");
    }
  });
}

OutputFolder::~OutputFolder() {
  if (lock >= 0)
    close(lock);
}

void OutputFolder::prepare(const std::string &parameters,
                           const std::function<bool(const std::string &)> &keep) const {
  parallel::on_root([&] {
    // A run that keeps files has read a sound checkpoint here, which marks the folder just as well.
    const bool marked = keep || starts_with_heading(path / "parameters.prm");
    std::vector<fs::path> stale;
    for (const auto &entry : fs::directory_iterator(path)) {
      const std::string name = entry.path().filename();
      if (!marked && (is_own(name) || name == "parameters.prm"))
        throw InputError(fmt::format("{} would be replaced, and this is no output folder of galerkit's; move "
                                     "it or choose another folder with --output",
                                     entry.path().string()));
      if (is_own(name) && !(keep && keep(name)))
        stale.push_back(entry.path());
    }
    // Checkpoints go first: after a kill in between, none must refer to files that are gone.
    std::stable_partition(stale.begin(), stale.end(),
                          [](const fs::path &file) { return file.extension() == ".bin"; });
    for (const auto &file : stale)
      if (std::error_code error; !fs::remove(file, error) && error)
        throw OutputError(fmt::format("cannot remove {}: {}", file.string(), error.message()));
    // Its heading marks the folder as ours, so it must outlast a power cut as the checkpoints do.
    AtomicFile file(path / "parameters.prm");
    file.write(parameters_heading + parameters);
    file.sync();
    file.commit();
    sync_folder(path);
    sync_folder(path / "..");
  });
}

void OutputFolder::remove(const fs::path &folder) {
  if (!parallel::any(parallel::is_root() && starts_with_heading(folder / "parameters.prm")))
    return;
  OutputFolder(folder).prepare("");
  parallel::on_root([&] {
    std::error_code holds_other_files;
    fs::remove(folder / "parameters.prm", holds_other_files);
    fs::remove(folder, holds_other_files);
  });
}

void OutputFolder::write(const std::string &name, const std::string &content) const {
  parallel::on_root([&] { write_file(path / name, content); });
}

} // namespace galerkit
