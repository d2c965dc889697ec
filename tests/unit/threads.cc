#include "support.h"

#include <galerkit/base/threads.h>

#include <numeric>
#include <thread>

namespace galerkit {
namespace {

TEST(Threads, LongVectorsLoseNoEntryBetweenParts) {
  for (const size_t n : {entries_per_part, entries_per_part + 1, 3 * entries_per_part, size_t{100'003}}) {
    Vector counted(n), odd(n, -0.5);
    std::iota(counted.begin(), counted.end(), 1);
    scale_by(odd, 2);
    add_scaled(odd, 2, counted);
    // The sum of k (2 k - 1), which is exact in doubles.
    EXPECT_EQ(dot(counted, odd), to_real(n * (n + 1) * (4 * n - 1) / 6));
  }
}

TEST(Threads, PartsWithinAPartStayOnItsThread) {
  for_each_part(2, [](size_t outer) {
    const auto own = std::this_thread::get_id();
    for_each_part(outer * 50, [own](size_t) {
      std::this_thread::sleep_for(std::chrono::microseconds(200));
      EXPECT_EQ(std::this_thread::get_id(), own);
    });
  });
}

} // namespace
} // namespace galerkit
