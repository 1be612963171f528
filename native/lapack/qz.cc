#include "lapack/qz.h"

#include "core/owned_matrix.h"
#include "lapack/scaling.h"

namespace eigenpack::lapack {

template <class T>
using Geqrf = void(Int m, Int n, T* a, Int lda, T* tau, T* work, Int lwork, int& info);
template <class T>
using Ormqr = void(Char side, Char trans, Int m, Int n, Int k, T* a, Int lda, const T* tau, T* c, Int ldc, T* work,
                   Int lwork, int& info, Length, Length);
template <class T>
using Gghd3 = void(Char compq, Char compz, Int n, Int ilo, Int ihi, T* a, Int lda, T* b, Int ldb, T* q, Int ldq, T* z,
                   Int ldz, T* work, Int lwork, int& info, Length, Length);

extern "C" {
Geqrf<double> dgeqrf_;
Geqrf<Complex> zgeqrf_;
Ormqr<double> dormqr_;
Ormqr<Complex> zunmqr_;
Gghd3<double> dgghd3_;
Gghd3<Complex> zgghd3_;
void dtgexc_(Int wantq, Int wantz, Int n, double* a, Int lda, double* b, Int ldb, double* q, Int ldq, double* z,
             Int ldz, int& ifst, int& ilst, double* work, Int lwork, int& info);
void ztgexc_(Int wantq, Int wantz, Int n, Complex* a, Int lda, Complex* b, Int ldb, Complex* q, Int ldq, Complex* z,
             Int ldz, Int ifst, int& ilst, int& info);
}

template <class T>
void triangularizeB(Pencil<T> pencil, Range active) {
  const auto [A, B, Q, Z] = pencil;
  const int n = pencil.order(), first = active.begin, m = active.size();
  requireRange(active, n);
  if (m < 2) return;
  T* const reflectors = &B(first, first);
  Buffer<T> tau(m);
  int info = 0;
  withWorkspace<T>([&](T* work, int lwork) {
    forScalar<T>(dgeqrf_, zgeqrf_)(m, n - first, reflectors, n, tau.data(), work, lwork, info);
  });
  const auto reflect = [&](char side, char op, int rows, int cols, T* c) {
    withWorkspace<T>([&](T* work, int lwork) {
      forScalar<T>(dormqr_, zunmqr_)(side, op, rows, cols, m, reflectors, n, tau.data(), c, n, work, lwork, info, 1, 1);
    });
  };
  reflect('L', kIsComplex<T> ? 'C' : 'T', m, n - first, &A(first, first));
  if (isWanted(Q)) reflect('R', 'N', n, m, &Q(0, first));
  for (int j = first; j + 1 < active.end; ++j) std::fill_n(&B(j + 1, j), active.end - j - 1, T(0));
}

template <class T>
void hessenbergTriangular(Pencil<T> pencil, Range active) {
  const int n = pencil.order();
  requireRange(active, n);
  if (active.size() < 3) return;
  int info = 0;
  withWorkspace<T>([&](T* work, int lwork) {
    const auto [A, B, Q, Z] = pencil;
    forScalar<T>(dgghd3_, zgghd3_)(updateJob(Q), updateJob(Z), n, active.begin + 1, active.end, A.data, n, B.data, n,
                                   Q.data, ld(Q), Z.data, ld(Z), work, lwork, info, 1, 1);
  });
}

template <class T>
void qz(Pencil<T> pencil, Quotients values) {
  const Range all{0, pencil.order()};
  const int exponentA = scaleIntoRange(pencil.A.entries()), exponentB = scaleIntoRange(pencil.B.entries());
  setIdentity(pencil.Q);
  setIdentity(pencil.Z);
  triangularizeB(pencil, all);
  hessenbergTriangular(pencil, all);
  hessenbergQz(pencil, values, all, true);
  scaleByPowerOfTwo(pencil.A.entries(), exponentA);
  scaleByPowerOfTwo(values.alpha, exponentA);
  scaleByPowerOfTwo(pencil.B.entries(), exponentB);
  scaleByPowerOfTwo(values.beta, exponentB);
}

template <class T>
bool moveQzBlock(Pencil<T> form, int from, int to) {
  const auto [A, B, Q, Z] = form;
  const int n = form.order();
  require(0 <= std::min(from, to) && std::max(from, to) < n, "rows within the Schur form");
  int first = from + 1, last = to + 1, info = 0;
  if constexpr (kIsComplex<T>) {
    ztgexc_(isWanted(Q), isWanted(Z), n, A.data, n, B.data, n, Q.data, ld(Q), Z.data, ld(Z), first, last, info);
  } else {
    const int lwork = narrow(4.0 * n + 32);
    dtgexc_(isWanted(Q), isWanted(Z), n, A.data, n, B.data, n, Q.data, ld(Q), Z.data, ld(Z), first, last,
            Buffer<double>(lwork).data(), lwork, info);
  }
  return info == 0;
}

#define INSTANTIATE(T)                                  \
  template void triangularizeB(Pencil<T>, Range);       \
  template void hessenbergTriangular(Pencil<T>, Range); \
  template void qz(Pencil<T>, Quotients);               \
  template bool moveQzBlock(Pencil<T>, int, int);
INSTANTIATE(double)
INSTANTIATE(Complex)

}  // namespace eigenpack::lapack
