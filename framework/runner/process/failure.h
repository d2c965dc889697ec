// The ways in which a run ends early.
#pragma once

#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

namespace galerkit::runner {

class Interruption : public std::runtime_error {
public:
  Interruption(int number, const std::string &message) : std::runtime_error(message), signal(number) {}
  int signal;
};

/// While this lives, SIGINT and SIGTERM are noted rather than obeyed. The same signal again, a second
/// or more later, ends the process at once. A signal that the process was told to ignore stays ignored.
class DeferredSignals {
public:
  DeferredSignals();
  DeferredSignals(const DeferredSignals &) = delete;
  DeferredSignals &operator=(const DeferredSignals &) = delete;
  ~DeferredSignals();
  /// The signal that any rank has had, or 0.
  static int received();
  /// Dies of the signal that this rank has had. A shell stops its loop only for a child that ends so.
  static void raise_if_received();

private:
  std::vector<int> deferred;
};

/// Runs a part of a plugin. An error that it deferred goes before any that follows from it.
void with_deferred_errors(const std::function<void()> &work);

/// For use in a catch block: the exception in plain words, with no stack trace.
std::string current_error_message();

} // namespace galerkit::runner
