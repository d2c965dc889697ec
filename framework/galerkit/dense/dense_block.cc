#include <galerkit/dense/dense_block.h>

#include <galerkit/dense/lapack.h>

#include <utility>

namespace galerkit {
namespace {

template <class Number> struct Routines;
template <> struct Routines<double> {
  static constexpr auto getrf = dgetrf_;

  static constexpr auto trsm = dtrsm_;

  static constexpr auto gemm = dgemm_;
};
template <> struct Routines<std::complex<double>> {
  static constexpr auto getrf = zgetrf_;

  static constexpr auto trsm = ztrsm_;

  static constexpr auto gemm = zgemm_;
};

// A size, as Fortran takes it.
struct ByAddress {
  explicit ByAddress(std::size_t size) : value(static_cast<int>(size)) {}
  operator const int *() const { return &value; } // NOLINT(google-explicit-constructor)
  int value;
};

} // namespace

template <class Number> bool DenseBlock<Number>::factor(int *swaps) const {
  int failure = 0;
  Routines<Number>::getrf(ByAddress(rows), ByAddress(columns), data, ByAddress(stride), swaps, &failure);
  return failure == 0;
}

template <class Number>
void DenseBlock<Number>::divide_by_lower(const int *swaps, const DenseBlock &B) const {
  const Number one = 1;
  for (std::size_t j = 0; j < B.columns; ++j)
    for (std::size_t i = 0; i < rows; ++i)
      std::swap(B.data[j * B.stride + i], B.data[j * B.stride + swaps[i] - 1]);
  Routines<Number>::trsm("L", "L", "N", "U", ByAddress(rows), ByAddress(B.columns), &one, data,
                         ByAddress(stride), B.data, ByAddress(B.stride), 1, 1, 1, 1);
}

template <class Number> void DenseBlock<Number>::divide_from_right_by_upper(const DenseBlock &B) const {
  const Number one = 1;
  Routines<Number>::trsm("R", "U", "N", "N", ByAddress(B.rows), ByAddress(rows), &one, data,
                         ByAddress(stride), B.data, ByAddress(B.stride), 1, 1, 1, 1);
}

template <class Number>
void DenseBlock<Number>::subtract_product(const DenseBlock &A, const DenseBlock &B) const {
  const Number one = 1, minus_one = -1;
  Routines<Number>::gemm("N", "N", ByAddress(rows), ByAddress(columns), ByAddress(A.columns), &minus_one,
                         A.data, ByAddress(A.stride), B.data, ByAddress(B.stride), &one, data,
                         ByAddress(stride), 1, 1);
}

template struct DenseBlock<double>;
template struct DenseBlock<std::complex<double>>;

} // namespace galerkit
