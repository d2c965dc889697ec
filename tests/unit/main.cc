#include <galerkit/base/parallel.h>

#include <gtest/gtest.h>

int main(int count, char **arguments) {
  testing::InitGoogleTest(&count, arguments);
  const int code = RUN_ALL_TESTS();
  galerkit::parallel::finish();
  return code;
}
