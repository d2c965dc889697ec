#include <galerkit/base/solvers_used.h>

namespace galerkit {

SolversUsed &solvers_used() {
  static SolversUsed all;
  return all;
}

} // namespace galerkit
