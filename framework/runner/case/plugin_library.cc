#include "case/plugin_library.h"

#include <galerkit/base/parallel.h>
#include <galerkit/input/text_file.h>

#include <dlfcn.h>
#include <elf.h>
#include <fmt/format.h>

#include <cstring>

namespace galerkit::runner {
namespace {

namespace fs = std::filesystem;

// dlopen would die of a bus error on a library that was copied only in part.
bool is_cut_short(const std::string &bytes) {
  Elf64_Ehdr header{};
  std::memcpy(&header, bytes.data(), std::min(sizeof header, bytes.size()));
  return header.e_shoff + size_t{header.e_shnum} * header.e_shentsize > bytes.size();
}

PluginFile inspect(const std::string &name, const fs::path &path) {
  constexpr size_t largest_library = size_t{1} << 31U; // Room for one with all its debugging symbols.
  const std::string bytes = read_bytes(path, largest_library), mark = "galerkit plugin stamp\n";
  const auto at = bytes.find(mark);
  if (at == std::string::npos)
    return {name, "", path, "is not a Galerkit plugin; its source must end with GALERKIT_PLUGIN(...)"};
  const std::string text(&bytes[at + mark.size()]), stamp = text.substr(0, text.find('\n'));
  PluginFile file{name, trimmed(text.substr(stamp.size())), path, "",
                  bytes.find("TrilinosWrappers") != std::string::npos};
  if (stamp != GALERKIT_BUILD_STAMP)
    file.objection =
        fmt::format("was built for '{}' but this runner is '{}'; rebuild the plugin against this Galerkit",
                    stamp, GALERKIT_BUILD_STAMP);
  else if (is_cut_short(bytes))
    file.objection = "is cut short; build or copy it again";
  return file;
}

} // namespace

fs::path installation() { return fs::canonical("/proc/self/exe").parent_path().parent_path(); }

PluginLibrary::PluginLibrary(Paths first) : folders(std::move(first)) {
  if (const char *list = std::getenv("GALERKIT_PLUGIN_PATH"))
    for (const auto &folder : split(list, ':'))
      if (!folder.empty())
        folders.emplace_back(folder);
  folders.push_back(installation() / "lib/galerkit/plugins");
  for (const auto &folder : folders) {
    std::error_code missing;
    for (const auto &entry : fs::directory_iterator(folder, missing))
      if (entry.path().extension() == ".so")
        files.emplace(entry.path().stem(), entry.path());
  }
}

Names PluginLibrary::names() const {
  Names result;
  for (const auto &file : files)
    result.push_back(file.first);
  return result;
}

PluginFile PluginLibrary::find(const std::string &name) const {
  if (files.contains(name))
    return inspect(name, files.at(name));
  for (const auto &[known, path] : files)
    if (lowercase(known) == lowercase(name))
      return inspect(known, path);
  throw InputError(
      "Plugin", fmt::format("there is no plugin {}{}. Searched: {}. Add a folder with --plugin-path", name,
                            hint_at_nearest(name, names()), joined(Names(folders.begin(), folders.end()))));
}

std::unique_ptr<Plugin> load(const PluginFile &file) {
  if (!file.objection.empty())
    throw InputError("Plugin", fmt::format("{} {}", file.path.string(), file.objection));
  // Never closed: exceptions and problems that it made may outlive any owner.
  void *library = dlopen(fs::absolute(file.path).c_str(), RTLD_NOW | RTLD_LOCAL);
  void *factory = library == nullptr ? nullptr : dlsym(library, "galerkit_make_plugin");
  if (factory == nullptr)
    throw InputError("Plugin",
                     fmt::format("cannot load the plugin: {}; rebuild it against this Galerkit", dlerror()));
  // A plugin that links Trilinos's wrappers itself would abort the process without MPI.
  if (file.uses_trilinos)
    parallel::start();
  return std::unique_ptr<Plugin>(reinterpret_cast<Plugin *(*)()>(factory)());
}

} // namespace galerkit::runner
