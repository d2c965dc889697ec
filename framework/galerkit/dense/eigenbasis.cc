#include <galerkit/dense/eigenbasis.h>

#include <galerkit/base/errors.h>
#include <galerkit/dense/lapack.h>

#include <cmath>

namespace galerkit {
namespace {

void require(bool is_sound) {
  if (!is_sound)
    throw ComputationError("the eigenvectors of a matrix could not be found");
}

} // namespace

Eigenbasis::Eigenbasis(DenseMatrix matrix) : vectors(matrix.size()) {
  require(std::isfinite(max_norm(matrix.entries)));
  // LAPACK needs 4 numbers for each row. With more it can work in blocks.
  constexpr size_t room_per_row = 200, spare_room = 5000;
  Vector real(matrix.size()), imaginary(matrix.size()), room(room_per_row * matrix.size() + spare_room);
  const int n = static_cast<int>(matrix.size()), room_size = static_cast<int>(room.size());
  int info = 0;
  dgeev_("N", "V", &n, matrix.entries.data(), &n, real.data(), imaginary.data(), nullptr, &n,
         vectors.entries.data(), &n, room.data(), &room_size, &info, 1, 1);
  require(info == 0);
  // A pair comes as its real and its imaginary part: A [x, y] = [x, y] [a, b; -b, a].
  for (size_t k = 0; k < real.size(); k += modes.back().count)
    modes.push_back({k, imaginary[k] == 0 ? 1U : 2U, {real[k], -imaginary[k]}});
}

SymmetricEigenbasis::SymmetricEigenbasis(DenseMatrix A, DenseMatrix B)
    : vectors(std::move(A)), values(B.size()) {
  require(std::isfinite(max_norm(vectors.entries) + max_norm(B.entries)));
  Vector room(1 + 6 * B.size() + 2 * B.entries.size());
  std::vector<int> whole_room(3 + 5 * B.size());
  const int kind = 1, n = static_cast<int>(B.size()), room_size = static_cast<int>(room.size()),
            whole_size = 3 + 5 * n;
  int info = 0;
  dsygvd_(&kind, "V", "L", &n, vectors.entries.data(), &n, B.entries.data(), &n, values.data(), room.data(),
          &room_size, whole_room.data(), &whole_size, &info, 1, 1);
  require(info == 0);
}

} // namespace galerkit
