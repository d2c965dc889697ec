#include <galerkit/base/assertions.h>

#include <cstdio>
#include <cstdlib>

namespace galerkit {

void fail_assertion(const char *file, int line, const char *expected) {
  std::fprintf(stderr, "%s:%d: expected %s\n", file, line, expected);
  std::abort();
}

} // namespace galerkit
