// Checks of what the library promises itself. Only a Debug build makes them, so a user's input or a plugin's
// slip needs a real error instead.
#pragma once

namespace galerkit {

/// Names the place and what was expected there, and aborts.
[[noreturn]] void fail_assertion(const char *file, int line, const char *expected);

} // namespace galerkit

#ifdef NDEBUG
// The condition is still compiled, so that it cannot go stale.
#define GALERKIT_ASSERT(condition, expected) static_cast<void>(sizeof(!(condition)))
#else
#define GALERKIT_ASSERT(condition, expected)                                                                 \
  ((condition) ? static_cast<void>(0) : galerkit::fail_assertion(__FILE__, __LINE__, expected))
#endif
