// The interface between the runner and a shared library. A plugin declares its parameters and, once
// they are read, makes a problem. GALERKIT_PLUGIN(Class, "summary") exports it under the file's name.
#pragma once

#include <galerkit/build.h>
#include <galerkit/plugin/parameters.h>
#include <galerkit/plugin/problem.h>

namespace galerkit {

class Plugin {
public:
  virtual ~Plugin() = default;
  virtual void declare(Parameters &parameters) = 0;
};

/// The plugin outlives its problem, which may refer to the plugin's members.
template <class Kind> class PluginFor : public Plugin {
public:
  virtual std::unique_ptr<Kind> make(Parameters &parameters) = 0;
};
using StationaryPlugin = PluginFor<StationaryProblem>;
using AdvancingPlugin = PluginFor<AdvancingProblem>;

/// For a plugin whose parameters decide which of the two it makes.
class StationaryOrAdvancingPlugin : public PluginFor<Problem> {
public:
  /// Asked when the parameters are read, before make().
  virtual bool is_advancing() const = 0;
};

} // namespace galerkit

// The runner finds the stamp and the summary in the file, before any of the library's code runs.
#define GALERKIT_PLUGIN(Class, summary)                                                                      \
  extern "C" {                                                                                               \
  extern const char galerkit_stamp[] = "galerkit plugin stamp\n" GALERKIT_BUILD_STAMP "\n" summary;          \
  galerkit::Plugin *galerkit_make_plugin() { return std::make_unique<Class>().release(); }                   \
  }
