#include "lapack/hermitian.h"

namespace eigenpack::lapack {

template <class T>
using Latrd = void(Char uplo, Int n, Int nb, T* a, Int lda, double* e, T* tau, T* w, Int ldw, Length);
template <class T>
using Syr2k = void(Char uplo, Char trans, Int n, Int k, const T& alpha, const T* a, Int lda, const T* b, Int ldb,
                   const double& beta, T* c, Int ldc, Length, Length);
template <class T>
using Sygst = void(Int itype, Char uplo, Int n, T* a, Int lda, const T* b, Int ldb, int& info, Length);
template <class T>
using Trsm = void(Char side, Char uplo, Char trans, Char diag, Int m, Int n, const T& alpha, const T* a, Int lda, T* b,
                  Int ldb, Length, Length, Length, Length);

extern "C" {
Latrd<double> dlatrd_;
Latrd<Complex> zlatrd_;
Syr2k<double> dsyr2k_;
Syr2k<Complex> zher2k_;
Sygst<double> dsygst_;
Sygst<Complex> zhegst_;
Trsm<double> dtrsm_;
Trsm<Complex> ztrsm_;
void dsterf_(Int n, double* d, double* e, int& info);
void dsteqr_(Char compz, Int n, double* d, double* e, double* z, Int ldz, double* work, int& info, Length);
}

bool tridiagonalQl(std::span<double> d, std::span<double> e, vectors::Columns<double> Z) {
  const int n = narrow(d.size());
  require(std::ssize(e) >= n - 1 && (Z.cols == 0 || (Z.rows == n && Z.cols == n)), "a tridiagonal matrix's sizes");
  int info = 0;
  if (Z.cols == 0) {
    dsterf_(n, d.data(), e.data(), info);
  } else {
    dsteqr_('I', n, d.data(), e.data(), Z.data, narrow(Z.stride), Buffer<double>(size_t{2} * n).data(), info, 1);
  }
  return info == 0;
}

template <class T>
void reduceLeadingColumns(DenseView<T> A, std::span<double> e, std::span<T> tau) {
  const int n = orderOf(A), count = narrow(e.size()), width = kReductionBlock;
  require(count % width == 0 && count < n && tau.size() == e.size(), "whole blocks of columns");
  Buffer<T> W(size_t{1} * n * width);
  for (int j = 0; j < count; j += width) {
    const int next = j + width;
    forScalar<T>(dlatrd_, zlatrd_)('L', n - j, width, &A(j, j), n, &e[j], &tau[j], W.data(), n, 1);
    forScalar<T>(dsyr2k_, zher2k_)('L', 'N', n - next, width, T(-1), &A(next, j), n, &W[width], n, 1, &A(next, next), n,
                                   1, 1);
  }
}

template <class T>
void reduceDefinitePencil(DenseView<T> A, ConstView<T> L) {
  require(orderOf(A) == orderOf(L), "a factor of the matrix's order");
  int info = 0;
  forScalar<T>(dsygst_, zhegst_)(1, 'L', A.rows, A.data, ld(A), L.data, ld(L), info, 1);
}

template <class T>
void solveAdjointFactor(ConstView<T> L, DenseView<T> X) {
  if (!isWanted(X)) return;
  require(X.rows == orderOf(L), "vectors of the factor's order");
  forScalar<T>(dtrsm_, ztrsm_)('L', 'L', 'C', 'N', X.rows, X.cols, T(1), L.data, X.rows, X.data, X.rows, 1, 1, 1, 1);
}

#define INSTANTIATE(T)                                                               \
  template void reduceLeadingColumns(DenseView<T>, std::span<double>, std::span<T>); \
  template void reduceDefinitePencil(DenseView<T>, ConstView<T>);                    \
  template void solveAdjointFactor(ConstView<T>, DenseView<T>);
INSTANTIATE(double)
INSTANTIATE(Complex)

}  // namespace eigenpack::lapack
