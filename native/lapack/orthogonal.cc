#include "lapack/orthogonal.h"

#include "core/owned_matrix.h"

namespace eigenpack::lapack {

template <class T>
using Geqrf = void(Int m, Int n, T* a, Int lda, T* tau, T* work, Int lwork, int& info);
template <class T>
using Orgqr = void(Int m, Int n, Int k, T* a, Int lda, const T* tau, T* work, Int lwork, int& info);

extern "C" {
Geqrf<double> dgeqrf_;
Geqrf<Complex> zgeqrf_;
Orgqr<double> dorgqr_;
Orgqr<Complex> zungqr_;
void dgeqp3_(Int m, Int n, double* a, Int lda, int* jpvt, double* tau, double* work, Int lwork, int& info);
void zgeqp3_(Int m, Int n, Complex* a, Int lda, int* jpvt, Complex* tau, Complex* work, Int lwork, double* rwork,
             int& info);
void dgesvd_(Char jobu, Char jobvt, Int m, Int n, double* a, Int lda, double* s, double* u, Int ldu, double* vt,
             Int ldvt, double* work, Int lwork, int& info, Length, Length);
void zgesvd_(Char jobu, Char jobvt, Int m, Int n, Complex* a, Int lda, double* s, Complex* u, Int ldu, Complex* vt,
             Int ldvt, Complex* work, Int lwork, double* rwork, int& info, Length, Length);
void dgesvj_(Char joba, Char jobu, Char jobv, Int m, Int n, double* a, Int lda, double* sva, Int mv, double* v, Int ldv,
             double* work, Int lwork, int& info, Length, Length, Length);
void zgesvj_(Char joba, Char jobu, Char jobv, Int m, Int n, Complex* a, Int lda, double* sva, Int mv, Complex* v,
             Int ldv, Complex* cwork, Int lwork, double* rwork, Int lrwork, int& info, Length, Length, Length);
void dgesdd_(Char jobz, Int m, Int n, double* a, Int lda, double* s, double* u, Int ldu, double* vt, Int ldvt,
             double* work, Int lwork, int* iwork, int& info, Length);
void zgesdd_(Char jobz, Int m, Int n, Complex* a, Int lda, double* s, Complex* u, Int ldu, Complex* vt, Int ldvt,
             Complex* work, Int lwork, double* rwork, int* iwork, int& info, Length);
}

namespace {

// Leaves R and the reflectors in A.
template <class T>
void reflectColumns(DenseView<T> A, T* tau, std::span<int> pivots) {
  const int m = A.rows, n = A.cols;
  int info = 0;
  std::fill(pivots.begin(), pivots.end(), 0);
  withWorkspace<T>([&](T* work, int lwork) {
    if (pivots.empty()) {
      forScalar<T>(dgeqrf_, zgeqrf_)(m, n, A.data, m, tau, work, lwork, info);
    } else if constexpr (kIsComplex<T>) {
      zgeqp3_(m, n, A.data, m, pivots.data(), tau, work, lwork, Buffer<double>(size_t{2} * n).data(), info);
    } else {
      dgeqp3_(m, n, A.data, m, pivots.data(), tau, work, lwork, info);
    }
  });
  for (int& pivot : pivots) --pivot;
}

template <class T>
int svdByQr(DenseView<T> A, double* values, DenseView<T> U, DenseView<T> Vh) {
  const int m = A.rows, n = A.cols;
  const char jobu = isWanted(U) ? 'S' : 'N', jobvt = isWanted(Vh) ? 'S' : 'N';
  int info = 0;
  withWorkspace<T>([&](T* work, int lwork) {
    if constexpr (kIsComplex<T>) {
      Buffer<double> rwork(size_t{5} * std::min(m, n));
      zgesvd_(jobu, jobvt, m, n, A.data, m, values, U.data, ld(U), Vh.data, ld(Vh), work, lwork, rwork.data(), info, 1,
              1);
    } else {
      dgesvd_(jobu, jobvt, m, n, A.data, m, values, U.data, ld(U), Vh.data, ld(Vh), work, lwork, info, 1, 1);
    }
  });
  return info;
}

template <class T>
int svdByDivideAndConquer(DenseView<T> A, double* values, DenseView<T> U, DenseView<T> Vh) {
  const int m = A.rows, n = A.cols, k = std::min(m, n);
  const int realLength = narrow(k * std::max(5.0 * k + 7, 2.0 * std::max(m, n) + 2.0 * k + 1));
  Buffer<int> iwork(size_t{8} * k);
  Buffer<double> rwork(kIsComplex<T> ? realLength : 0);
  int info = 0;
  withWorkspace<T>([&](T* work, int lwork) {
    if constexpr (kIsComplex<T>) {
      zgesdd_('S', m, n, A.data, m, values, U.data, m, Vh.data, k, work, lwork, rwork.data(), iwork.data(), info, 1);
    } else {
      dgesdd_('S', m, n, A.data, m, values, U.data, m, Vh.data, k, work, lwork, iwork.data(), info, 1);
    }
  });
  return info;
}

}  // namespace

template <class T>
void qr(DenseView<T> A, DenseView<T> Q, DenseView<T> R, std::span<int> pivots) {
  const int m = A.rows, n = A.cols, k = std::min(m, n);
  require(!isWanted(Q) || (Q.rows == m && k <= Q.cols && Q.cols <= m), "Q has k to m columns");
  require(!isWanted(R) || (R.cols == n && k <= R.rows), "R has at least k rows");
  require(pivots.empty() || std::ssize(pivots) == n, "one pivot a column");
  if (k == 0) return setIdentity(Q);
  Buffer<T> tau(k);
  reflectColumns(A, tau.data(), pivots);
  for (int j = 0; j < R.cols; ++j) {
    for (int i = 0; i < R.rows; ++i) R(i, j) = i <= j && i < k ? A(i, j) : T(0);
  }
  if (!isWanted(Q)) return;
  std::copy_n(A.data, static_cast<size_t>(m) * k, Q.data);
  int info = 0;
  withWorkspace<T>([&](T* work, int lwork) {
    forScalar<T>(dorgqr_, zungqr_)(m, Q.cols, k, Q.data, m, tau.data(), work, lwork, info);
  });
}

template <class T>
void svd(DenseView<T> A, std::span<double> values, DenseView<T> U, DenseView<T> V) {
  const int m = A.rows, n = A.cols, k = std::min(m, n);
  require(std::ssize(values) == k, "k singular values");
  require(!isWanted(U) || (U.rows == m && U.cols == k), "U is m×k");
  require(!isWanted(V) || (V.rows == n && V.cols == k), "V is n×k");
  if (k == 0) return;
  const OwnedMatrix<T> Vh(isWanted(V) ? k : 0, n);
  // Divide and conquer is much the faster for many vectors, but on rare inputs it fails where the QR algorithm works.
  const bool divide = isWanted(U) && isWanted(V) && k > 25;
  if (!divide || svdByDivideAndConquer(OwnedMatrix<T>(A), values.data(), U, Vh) != 0) {
    ensureConverged(svdByQr(A, values.data(), U, Vh), "the singular value decomposition");
  }
  for (int j = 0; j < Vh.rows; ++j) {
    for (int i = 0; i < n; ++i) V(i, j) = conjugate(Vh(j, i));
  }
}

template <class T>
bool jacobiSvd(DenseView<T> L, std::span<double> values, DenseView<T> V) {
  const int n = orderOf(L, V), length = narrow(2.0 * n + 6);
  require(std::ssize(values) == n, "one value a column");
  const char jobu = isWanted(V) ? 'U' : 'N', jobv = updateJob(V);
  Buffer<double> work(length);
  int info = 0;
  if constexpr (kIsComplex<T>) {
    zgesvj_('L', jobu, jobv, n, n, L.data, ld(L), values.data(), 0, V.data, ld(V), Buffer<T>(length).data(), length,
            work.data(), length, info, 1, 1, 1);
  } else {
    dgesvj_('L', jobu, jobv, n, n, L.data, ld(L), values.data(), 0, V.data, ld(V), work.data(), length, info, 1, 1, 1);
  }
  for (double& value : values) value *= work[0];
  return info == 0;
}

#define INSTANTIATE(T)                                                        \
  template bool jacobiSvd(DenseView<T>, std::span<double>, DenseView<T>);     \
  template void qr(DenseView<T>, DenseView<T>, DenseView<T>, std::span<int>); \
  template void svd(DenseView<T>, std::span<double>, DenseView<T>, DenseView<T>);
INSTANTIATE(double)
INSTANTIATE(Complex)

}  // namespace eigenpack::lapack
