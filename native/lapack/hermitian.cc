#include "lapack/hermitian.h"

#include <vector>

#include "core/owned_matrix.h"
#include "lapack/divide_conquer.h"
#include "lapack/scaling.h"

namespace eigenpack::lapack {

template <class T>
using Sytrd = void(Char uplo, Int n, T* a, Int lda, double* d, double* e, T* tau, T* work, Int lwork, int& info,
                   Length);
template <class T>
using Ormtr = void(Char side, Char uplo, Char trans, Int m, Int n, T* a, Int lda, const T* tau, T* c, Int ldc, T* work,
                   Int lwork, int& info, Length, Length, Length);
template <class T>
using Sygst = void(Int itype, Char uplo, Int n, T* a, Int lda, const T* b, Int ldb, int& info, Length);
template <class T>
using Trsm = void(Char side, Char uplo, Char trans, Char diag, Int m, Int n, const T& alpha, const T* a, Int lda, T* b,
                  Int ldb, Length, Length, Length, Length);

extern "C" {
Sytrd<double> dsytrd_;
Sytrd<Complex> zhetrd_;
Ormtr<double> dormtr_;
Ormtr<Complex> zunmtr_;
Sygst<double> dsygst_;
Sygst<Complex> zhegst_;
Trsm<double> dtrsm_;
Trsm<Complex> ztrsm_;
void dsterf_(Int n, double* d, double* e, int& info);
void dsteqr_(Char compz, Int n, double* d, double* e, double* z, Int ldz, double* work, int& info, Length);
}

namespace {

template <class T>
bool isRealTridiagonal(DenseView<T> A) {
  for (int j = 0; j < A.cols; ++j) {
    for (int i = j + 1; i < A.rows; ++i) {
      if (i == j + 1 ? std::imag(A(i, j)) != 0 : A(i, j) != 0.0) return false;
    }
  }
  return true;
}

}  // namespace

template <class T>
void hermitianEig(DenseView<T> A, std::span<double> values, bool wantVectors) {
  const int n = orderOf(A);
  require(std::ssize(values) == n, "one value a row");
  for (int j = 1; j < n; ++j) std::fill_n(&A(0, j), j, T(0));
  const int exponent = scaleIntoRange(A.entries());
  Tridiagonalization<T> reduced(A);
  OwnedMatrix<double> tridiagonalVectors(wantVectors ? n : 0, n);
  tridiagonalEig(reduced.diagonal(), reduced.offDiagonal(), tridiagonalVectors);
  std::copy_n(reduced.diagonal().data(), n, values.data());
  scaleByPowerOfTwo(values, exponent);
  if (!wantVectors) return;
  const OwnedMatrix<T> vectors(std::move(tridiagonalVectors));
  reduced.applyQ(vectors);
  std::copy_n(vectors.data, vectors.size(), A.data);
}

void tridiagonalEig(std::span<double> d, std::span<double> e, DenseView<double> vectors) {
  const int n = narrow(d.size());
  if (n == 0) return;
  require(std::ssize(e) >= n - 1 && (!isWanted(vectors) || orderOf(vectors) == n), "a tridiagonal matrix's sizes");
  int info = 0;
  if (isWanted(vectors)) {
    const std::vector<double> diagonal(d.begin(), d.end()), offDiagonal(e.begin(), e.end());
    if (divideAndConquer(d, e, vectors)) return;
    // Divide and conquer fails on rare inputs, where the slower QL algorithm does not.
    std::copy(diagonal.begin(), diagonal.end(), d.begin());
    std::copy(offDiagonal.begin(), offDiagonal.end(), e.begin());
    dsteqr_('I', n, d.data(), e.data(), vectors.data, n, Buffer<double>(size_t{2} * n).data(), info, 1);
  } else {
    dsterf_(n, d.data(), e.data(), info);
  }
  ensureConverged(info, "the tridiagonal QL algorithm");
}

template <class T>
Tridiagonalization<T>::Tridiagonalization(DenseView<T> A)
    : reflectors_(A), d_(orderOf(A)), e_(std::max(A.rows - 1, 0)), tau_(A.rows) {
  if (isRealTridiagonal(A)) {
    for (int j = 0; j < A.rows; ++j) d_[j] = std::real(A(j, j));
    for (int j = 0; j + 1 < A.rows; ++j) e_[j] = std::real(A(j + 1, j));
    reflectors_ = {};
    return;
  }
  int info = 0;
  withWorkspace<T>([&](T* work, int lwork) {
    forScalar<T>(dsytrd_, zhetrd_)('L', A.rows, A.data, ld(A), d_.data(), e_.data(), tau_.data(), work, lwork, info, 1);
  });
}

template <class T>
void Tridiagonalization<T>::applyQ(DenseView<T> X) const {
  if (!isWanted(X) || !isWanted(reflectors_)) return;
  const int n = reflectors_.rows;
  require(X.rows == n, "vectors of the matrix's order");
  // The routine's own query leaves out the 65×64 triangular factor, without which it falls back to tiny blocks.
  const int lwork = narrow(n < 32 ? X.cols : 64.0 * (X.cols + 65));
  int info = 0;
  forScalar<T>(dormtr_, zunmtr_)('L', 'L', 'N', n, X.cols, reflectors_.data, n, tau_.data(), X.data, n,
                                 Buffer<T>(lwork).data(), lwork, info, 1, 1, 1);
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

#define INSTANTIATE(T)                                               \
  template void hermitianEig(DenseView<T>, std::span<double>, bool); \
  template class Tridiagonalization<T>;                              \
  template void reduceDefinitePencil(DenseView<T>, ConstView<T>);    \
  template void solveAdjointFactor(ConstView<T>, DenseView<T>);
INSTANTIATE(double)
INSTANTIATE(Complex)

}  // namespace eigenpack::lapack
