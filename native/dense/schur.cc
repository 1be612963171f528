#include "dense/schur.h"

#include <numbers>

#include "dense/large_schur.h"
#include "dense/small_schur.h"
#include "lapack/blocks.h"

namespace eigenpack::dense {

template <class T>
using Gehrd = void(Int n, Int ilo, Int ihi, T* a, Int lda, T* tau, T* work, Int lwork, int& info);

extern "C" {
Gehrd<double> dgehrd_, dorghr_;
Gehrd<Complex> zgehrd_, zunghr_;
void dhseqr_(Char job, Char compz, Int n, Int ilo, Int ihi, double* h, Int ldh, double* wr, double* wi, double* z,
             Int ldz, double* work, Int lwork, int& info, Length, Length);
void zhseqr_(Char job, Char compz, Int n, Int ilo, Int ihi, Complex* h, Int ldh, Complex* w, Complex* z, Int ldz,
             Complex* work, Int lwork, int& info, Length, Length);
void dtrexc_(Char compq, Int n, double* t, Int ldt, double* q, Int ldq, int& ifst, int& ilst, double* work, int& info,
             Length);
void ztrexc_(Char compq, Int n, Complex* t, Int ldt, Complex* q, Int ldq, Int ifst, Int ilst, int& info, Length);
}

template <class T>
void hessenberg(DenseView<T> A, DenseView<T> Q, Range active) {
  const int n = orderOf(A, Q);
  requireRange(active, n);
  if (active.size() < 2) return setIdentity(Q);
  if constexpr (!kIsComplex<T>) {
    if (n <= kSmallHessenbergOrder) return smallHessenberg(A, Q, active);
  }
  Buffer<T> tau(n);
  const auto run = [&](Gehrd<T>* routine, T* a) {
    int info = 0;
    withWorkspace<T>(
        [&](T* work, int lwork) { routine(n, active.begin + 1, active.end, a, n, tau.data(), work, lwork, info); });
  };
  run(forScalar<T>(dgehrd_, zgehrd_), A.data);
  if (isWanted(Q)) {
    std::copy_n(A.data, A.size(), Q.data);
    run(forScalar<T>(dorghr_, zunghr_), Q.data);
  }
  for (int j = 0; j + 2 < n; ++j) std::fill_n(&A(j + 2, j), n - j - 2, T(0));
}

namespace {

// On entries of vastly different sizes the QR algorithm can stall, and zhseqr can divide 0 by 0. This evens out those
// of a block of a Hessenberg matrix, by a similarity that has nothing to do with them.
template <class T>
void mix(DenseView<T> H, DenseView<T> Z, Range block) {
  const int m = block.size();
  const OwnedMatrix<T> U(m, m), Q(H.rows, H.rows);
  // The discrete sine transform is orthogonal.
  const double angle = std::numbers::pi / (m + 1), length = std::sqrt((m + 1) / 2.0);
  for (int64_t j = 1; j <= m; ++j) {
    for (int64_t i = 1; i <= m; ++i) U(i - 1, j - 1) = std::sin(angle * (i * j % (2 * m + 2))) / length;
  }
  transformRows(H, block.begin, U);
  for (const DenseView<T> M : {H, Z}) transformColumns(M, block.begin, U);
  hessenberg(H, Q, block);
  transformColumns(Z, 0, Q);
}

}  // namespace

template <class T>
void hessenbergQr(DenseView<T> H, DenseView<T> Z, std::span<Complex> values, Range active, bool wantForm) {
  const int n = orderOf(H, Z);
  requireRange(active, n);
  require(std::ssize(values) == n, "one value a row");
  if (active.size() == 0) return schurValues(H, values);
  if (largeHessenbergQr(H, Z, active, wantForm)) return schurValues(H, values);
  // LAPACK takes over where that is slow to converge.
  const char job = wantForm ? 'S' : 'E', compz = updateJob(Z);
  const int ilo = active.begin + 1, ihi = active.end;
  OwnedMatrix<double> parts(n, 2);
  const auto iterate = [&] {
    int info = 0;
    withWorkspace<T>([&](T* work, int lwork) {
      if constexpr (kIsComplex<T>) {
        zhseqr_(job, compz, n, ilo, ihi, H.data, n, values.data(), Z.data, ld(Z), work, lwork, info, 1, 1);
      } else {
        dhseqr_(job, compz, n, ilo, ihi, H.data, n, &parts(0, 0), &parts(0, 1), Z.data, ld(Z), work, lwork, info, 1, 1);
        for (int j = 0; j < n; ++j) values[j] = {parts(j, 0), parts(j, 1)};
      }
    });
    return allFinite(values) ? info : 1;
  };
  const OwnedMatrix<T> savedH(H), savedZ(Z);
  if (iterate() == 0) return;
  std::copy_n(savedH.data, H.size(), H.data);
  std::copy_n(savedZ.data, Z.size(), Z.data);
  mix(H, Z, active);
  ensureConverged(iterate(), "the QR algorithm");
}

template <class T>
void schur(DenseView<T> A, DenseView<T> Z, std::span<Complex> values, bool wantForm) {
  const Range all{0, A.rows};
  const int exponent = scaleIntoRange(A.entries());
  hessenberg(A, Z, all);
  checkpoint();
  hessenbergQr(A, Z, values, all, wantForm);
  scaleByPowerOfTwo(A.entries(), exponent);
  scaleByPowerOfTwo(values, exponent);
}

template <class T>
void schurValues(DenseView<T> form, std::span<Complex> values) {
  const int n = orderOf(form);
  require(std::ssize(values) == n, "one value a row");
  for (int j = 0; j < n; ++j) {
    values[j] = form(j, j);
    if (kIsComplex<T> || j == 0 || form(j, j - 1) == T(0)) continue;
    const double imaginary = std::sqrt(std::abs(form(j, j - 1))) * std::sqrt(std::abs(form(j - 1, j)));
    values[j - 1].imag(imaginary);
    values[j] = std::conj(values[j - 1]);
  }
}

template <class T>
bool moveSchurBlock(DenseView<T> form, DenseView<T> Z, int from, int to) {
  const int n = orderOf(form, Z);
  require(0 <= std::min(from, to) && std::max(from, to) < n, "rows within the Schur form");
  const char compq = updateJob(Z);
  int first = from + 1, last = to + 1, info = 0;
  if constexpr (kIsComplex<T>) {
    ztrexc_(compq, n, form.data, n, Z.data, ld(Z), first, last, info, 1);
  } else {
    dtrexc_(compq, n, form.data, n, Z.data, ld(Z), first, last, Buffer<double>(n).data(), info, 1);
  }
  return info == 0;
}

template <class T>
bool reorderSchur(DenseView<T> form, DenseView<T> Z, std::span<const int> select, std::span<Complex> values) {
  const bool moved = moveSelectedUp(form, select, [&](int from, int to) { return moveSchurBlock(form, Z, from, to); });
  schurValues(form, values);
  return moved;
}

#define INSTANTIATE(T)                                                                     \
  template void hessenberg(DenseView<T>, DenseView<T>, Range);                             \
  template void hessenbergQr(DenseView<T>, DenseView<T>, std::span<Complex>, Range, bool); \
  template void schur(DenseView<T>, DenseView<T>, std::span<Complex>, bool);               \
  template void schurValues(DenseView<T>, std::span<Complex>);                             \
  template bool moveSchurBlock(DenseView<T>, DenseView<T>, int, int);                      \
  template bool reorderSchur(DenseView<T>, DenseView<T>, std::span<const int>, std::span<Complex>);
INSTANTIATE(double)
INSTANTIATE(Complex)

}  // namespace eigenpack::dense
