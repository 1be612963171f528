#include "dense/hermitian/hermitian.h"

#include "core/pages.h"
#include "dense/hermitian/divide_conquer.h"
#include "dense/hermitian/tridiagonalization.h"
#include "dense/matrices.h"
#include "lapack/hermitian.h"

namespace eigenpack::dense {

template <class T>
void hermitianEig(DenseView<T> A, std::span<double> values, bool wantVectors) {
  const int n = orderOf(A);
  require(std::ssize(values) == n, "one value a row");
  for (int j = 1; j < n; ++j) std::fill_n(&A(0, j), j, T(0));
  const int exponent = scaleIntoRange(A.entries());
  Tridiagonalization<T> reduced(A);
  reducedEig(reduced, wantVectors ? A : DenseView<T>());
  std::ranges::copy(reduced.diagonal, values.begin());
  scaleByPowerOfTwo(values, exponent);
}

template <class T>
void reducedEig(Tridiagonalization<T>& reduced, DenseView<T> X) {
  if constexpr (kIsComplex<T>) {
    const OwnedMatrix<double> Z(X.rows, X.cols);
    mapPagesOnTeam(Z.data, Z.bytes());
    tridiagonalEig(reduced.diagonal, reduced.offDiagonal, Z);
    reduced.Q.apply(Z, X);
  } else {
    tridiagonalEig(reduced.diagonal, reduced.offDiagonal, X);
    reduced.Q.apply(X, X);
  }
}

void tridiagonalEig(std::span<double> d, std::span<double> e, DenseView<double> vectors) {
  const int n = narrow(d.size());
  if (n == 0) return;
  require(std::ssize(e) >= n - 1 && (!isWanted(vectors) || orderOf(vectors) == n), "a tridiagonal matrix's sizes");
  if (isWanted(vectors)) {
    const std::vector<double> diagonal(d.begin(), d.end()), offDiagonal(e.begin(), e.end());
    if (divideAndConquer(d, e, vectors)) return;
    // The slower QL algorithm may still succeed.
    std::ranges::copy(diagonal, d.begin());
    std::ranges::copy(offDiagonal, e.begin());
  }
  ensureConverged(!tridiagonalQl(d, e, vectors), "the tridiagonal QL algorithm");
}

#define INSTANTIATE(T)                                               \
  template void hermitianEig(DenseView<T>, std::span<double>, bool); \
  template void reducedEig(Tridiagonalization<T>&, DenseView<T>);
INSTANTIATE(double)
INSTANTIATE(Complex)

}  // namespace eigenpack::dense
