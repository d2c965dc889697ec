#include "process/failure.h"

#include <galerkit/base/errors.h>
#include <galerkit/base/parallel.h>
#include <galerkit/base/text.h>

#include <deal.II/base/exceptions.h>

#include <atomic>
#include <csignal>
#include <ctime>
#include <sstream>

namespace galerkit::runner {
namespace {

std::atomic<int> noted_signal = 0;
std::atomic<std::time_t> noted_at = 0;

// Tools such as timeout send one signal twice in a row, which must not count as insisting.
void note(int signal) {
  if (noted_signal.exchange(signal) == 0) {
    noted_at = std::time(nullptr);
  } else if (std::time(nullptr) > noted_at + 1) {
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  }
}

} // namespace

DeferredSignals::DeferredSignals() {
  for (const int signal : {SIGINT, SIGTERM})
    if (struct sigaction inherited{};
        sigaction(signal, nullptr, &inherited) == 0 && inherited.sa_handler != SIG_IGN) {
      std::signal(signal, note);
      deferred.push_back(signal);
    }
}

DeferredSignals::~DeferredSignals() {
  for (const int signal : deferred)
    std::signal(signal, SIG_DFL);
}

void DeferredSignals::raise_if_received() {
  if (noted_signal != 0)
    std::raise(noted_signal);
}

int DeferredSignals::received() { return static_cast<int>(parallel::max(noted_signal)); }

void with_deferred_errors(const std::function<void()> &work) {
  try {
    work();
  } catch (...) {
    throw_deferred();
    throw;
  }
  throw_deferred();
}

std::string current_error_message() {
  const char *const no_memory = "out of memory; use fewer cells, a lower degree or more ranks";
  try {
    throw;
  } catch (const std::bad_alloc &) {
    return no_memory;
  } catch (const dealii::StandardExceptions::ExcOutOfMemory &) {
    return no_memory;
  } catch (const dealii::ExceptionBase &error) {
    std::ostringstream text;
    error.print_info(text);
    return "deal.II reports: " + trimmed(text.str());
  } catch (const std::exception &error) {
    return error.what();
  } catch (...) {
    return "a library failed without giving a cause; it may have run out of memory";
  }
}

} // namespace galerkit::runner
