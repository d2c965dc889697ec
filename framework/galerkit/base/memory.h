// Some libraries end the process with a text of their own if they cannot get memory.
#pragma once

#include <cstddef>
#include <new>

namespace galerkit {

/// Throws std::bad_alloc unless that much can be had now. Call it before such a library. No page is touched.
inline void require_memory(std::size_t bytes) {
  void *volatile room = ::operator new(bytes);
  ::operator delete(room);
}

} // namespace galerkit
