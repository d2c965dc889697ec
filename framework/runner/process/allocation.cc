// Large arrays start on a cache line, so that no SIMD load straddles two, and huge ones ask for huge pages,
// since page faults are slow on some virtual machines. doc/architecture.md has the measurement.
#include <malloc.h>
#include <sys/mman.h>

#include <cstdint>
#include <cstdlib>
#include <new>

namespace {

constexpr std::size_t huge_page = 2U << 20U;
// Otherwise glibc raises this limit as arrays are freed, and the gaps in its heap add a third to the memory.
[[maybe_unused]] const int maps_huge_arrays =
    mallopt(M_MMAP_THRESHOLD, 8 * huge_page) + mallopt(M_TRIM_THRESHOLD, 16 * huge_page);

} // namespace

[[gnu::noinline]] void *operator new(std::size_t bytes) {
  constexpr std::size_t cache_line = 64;
  constexpr std::size_t least_aligned = 2048; // Aligning costs more than it gains on a short array.
  void *memory = nullptr;
  if (bytes < least_aligned)
    memory = std::malloc(bytes > 0 ? bytes : 1);
  else if (posix_memalign(&memory, cache_line, bytes) == 0 && bytes >= 2 * huge_page) {
    const std::size_t to_page = -reinterpret_cast<std::uintptr_t>(memory) % huge_page;
    madvise(static_cast<char *>(memory) + to_page, (bytes - to_page) / huge_page * huge_page, MADV_HUGEPAGE);
  }
  if (memory == nullptr)
    throw std::bad_alloc();
  return memory;
}

[[gnu::noinline]] void operator delete(void *memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void *memory, std::size_t /*bytes*/) noexcept { std::free(memory); }
