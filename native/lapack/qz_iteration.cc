// The QZ iteration, by the blocked ?laqz0 where the library has it and it pays, and otherwise by ?hgeqz.
#include "core/owned_matrix.h"
#include "lapack/library.h"
#include "lapack/qz.h"
#include "lapack/scaling.h"
#include "platform/libraries.h"

namespace eigenpack::lapack {

extern "C" {
void dhgeqz_(Char job, Char compq, Char compz, Int n, Int ilo, Int ihi, double* h, Int ldh, double* t, Int ldt,
             double* alphar, double* alphai, double* beta, double* q, Int ldq, double* z, Int ldz, double* work,
             Int lwork, int& info, Length, Length, Length);
void zhgeqz_(Char job, Char compq, Char compz, Int n, Int ilo, Int ihi, Complex* h, Int ldh, Complex* t, Int ldt,
             Complex* alpha, Complex* beta, Complex* q, Int ldq, Complex* z, Int ldz, Complex* work, Int lwork,
             double* rwork, int& info, Length, Length, Length);
using Dlaqz0 = void(Char job, Char compq, Char compz, Int n, Int ilo, Int ihi, double* h, Int ldh, double* t, Int ldt,
                    double* alphar, double* alphai, double* beta, double* q, Int ldq, double* z, Int ldz, double* work,
                    Int lwork, Int depth, int& info, Length, Length, Length);
using Zlaqz0 = void(Char job, Char compq, Char compz, Int n, Int ilo, Int ihi, Complex* h, Int ldh, Complex* t, Int ldt,
                    Complex* alpha, Complex* beta, Complex* q, Int ldq, Complex* z, Int ldz, Complex* work, Int lwork,
                    double* rwork, Int depth, int& info, Length, Length, Length);
}

namespace {

// The order from which the blocked iteration is the faster.
constexpr int kBlockedOrder = 150;

// Null before LAPACK 3.10.
template <class T>
auto blockedRoutine() {
  static const auto routine = reinterpret_cast<std::conditional_t<kIsComplex<T>, Zlaqz0, Dlaqz0>*>(
      platform::findSymbol(kIsComplex<T> ? "zlaqz0_" : "dlaqz0_"));
  return routine;
}

// Returns whether the iteration converged.
template <class T>
bool iterate(Pencil<T> pencil, Quotients values, Range active, bool wantForm, bool blocked) {
  const DenseView<T> A = pencil.A, B = pencil.B, Q = pencil.Q, Z = pencil.Z;
  const int n = A.rows, ilo = active.begin + 1, ihi = active.end;
  const char job = wantForm ? 'S' : 'E', compq = updateJob(Q), compz = updateJob(Z);
  // ?laqz0 of LAPACK 3.11 looks for shifts too far back: in entries that it has not set, and even before the arrays. So
  // they start as zero, with a margin in front.
  const OwnedMatrix<T> parts(2 * n, 3);
  T *const alpha = &parts(n, 0), *const imaginary = &parts(n, 1), *const beta = &parts(n, 2);
  Buffer<double> rwork(kIsComplex<T> ? n : 0);
  int info = 0;
  const auto run = [&](auto* routine, T* work, int lwork, auto... depth) {
    if constexpr (kIsComplex<T>) {
      routine(job, compq, compz, n, ilo, ihi, A.data, n, B.data, n, alpha, beta, Q.data, ld(Q), Z.data, ld(Z), work,
              lwork, rwork.data(), depth..., info, 1, 1, 1);
    } else {
      routine(job, compq, compz, n, ilo, ihi, A.data, n, B.data, n, alpha, imaginary, beta, Q.data, ld(Q), Z.data,
              ld(Z), work, lwork, depth..., info, 1, 1, 1);
    }
  };
  if (blocked) {
    withWorkspace<T>([&](T* work, int lwork) { run(blockedRoutine<T>(), work, lwork, 0); });
  } else {
    run(forScalar<T>(dhgeqz_, zhgeqz_), Buffer<T>(n).data(), n);
  }

  for (int j = 0; j < n; ++j) {
    values.alpha[j] = alpha[j] + Complex(0, 1) * imaginary[j];
    values.beta[j] = std::real(beta[j]);
    if (!isFinite(values.alpha[j]) || !isFinite(values.beta[j])) return false;
    if (imaginary[j] == 0.0 || j + 1 == n) continue;
    // The two quotients that LAPACK gives for a pair are conjugate only up to rounding.
    values.alpha[j + 1] = std::conj(values.alpha[j]);
    values.beta[j + 1] = values.beta[j];
    ++j;
  }
  return info == 0;
}

// Returns false, with the pencil as it was, if the iteration failed or visibly was not unitary.
template <class T>
bool tryBlocked(Pencil<T> pencil, Quotients values, Range active, bool wantForm) {
  const OwnedMatrix<T> A(pencil.A), B(pencil.B), Q(pencil.Q), Z(pencil.Z);
  const auto keepsNorm = [&](DenseView<T> before, DenseView<T> after) {
    const double norm = frobeniusNorm(before);
    return !wantForm || std::abs(frobeniusNorm(after) - norm) <= 1e-11 * norm;
  };
  if (iterate(pencil, values, active, wantForm, true) && keepsNorm(A, pencil.A) && keepsNorm(B, pencil.B) &&
      takeRejection().position == 0) {
    return true;
  }
  takeRejection();
  for (const auto& [saved, M] : {std::pair{A.view(), pencil.A}, {B, pencil.B}, {Q, pencil.Q}, {Z, pencil.Z}}) {
    std::copy_n(saved.data, saved.size(), M.data);
  }
  return false;
}

// Whether any block is larger than 2×2.
template <class T>
bool needsIteration(DenseView<T> H) {
  for (int j = 0; j + 2 < H.rows; ++j) {
    if (H(j + 1, j) != 0.0 && H(j + 2, j + 1) != 0.0) return true;
  }
  return false;
}

}  // namespace

template <class T>
void hessenbergQz(Pencil<T> pencil, Quotients values, Range active, bool wantForm) {
  const int n = pencil.order();
  requireRange(active, n);
  require(std::ssize(values.alpha) == n && std::ssize(values.beta) == n, "one value a row");
  if (n == 0) return;
  const bool blocked = active.size() >= kBlockedOrder && blockedRoutine<T>() && needsIteration(pencil.A);
  if (blocked && tryBlocked(pencil, values, active, wantForm)) return;
  ensureConverged(iterate(pencil, values, active, wantForm, false) ? 0 : 1, "the QZ algorithm");
}

template void hessenbergQz(Pencil<double>, Quotients, Range, bool);
template void hessenbergQz(Pencil<Complex>, Quotients, Range, bool);

}  // namespace eigenpack::lapack
