#include "lapack/overrides.h"

#include <algorithm>
#include <cctype>
#include <complex>
#include <string>
#include <utility>

#include "lapack/library.h"

namespace eigenpack::lapack {

// A Fortran COMPLEX function's result.
template <class Real>
struct Returned {
  Real re, im;
};
template struct Returned<float>;
template struct Returned<double>;

namespace {

thread_local Rejection pending;

// The complex dot products read one stride too far as well. The library is given all but the last term, which is then
// what it reads.
template <bool Conjugate, class Real>
Returned<Real> shortenedDot(const char* name, const int* n, const std::complex<Real>* x, const int* incx,
                            const std::complex<Real>* y, const int* incy) {
  using Dot = Returned<Real>(const int*, const void*, const int*, const void*, const int*);
  static const auto dot = replaced<Dot>(name);
  if (*n < 1 || (*incx == 1 && *incy == 1)) return dot(n, x, incx, y, incy);
  const int rest = *n - 1;
  // A vector with a negative stride ends at its lowest address.
  const auto last = [rest](const std::complex<Real>* v, ptrdiff_t step) { return step > 0 ? v[rest * step] : *v; };
  const Returned<Real> sum = dot(&rest, x - std::min(*incx, 0), incx, y - std::min(*incy, 0), incy);
  const std::complex<Real> term = (Conjugate ? std::conj(last(x, *incx)) : last(x, *incx)) * last(y, *incy);
  return {sum.re + term.real(), sum.im + term.imag()};
}

// OpenBLAS's kernels for x86-64 processors without AVX2, some of which load up to four elements past A and past y.
bool hasOldKernels() {
#ifdef __x86_64__
  const std::string kernel = libraryInfo().kernel;
  for (const char* sound : {"generic", "Haswell", "Zen", "SkylakeX", "Cooperlake", "SapphireRapids"}) {
    if (kernel == sound) return false;
  }
  return true;
#else
  return false;
#endif
}

}  // namespace

// An old kernel is given all but the last four rows and columns, which are then what it reads.
template <class Real>
void librarySymv(const char* uplo, const int* n, const Real* alpha, const Real* a, const int* lda, const Real* x,
                 const int* incx, const Real* beta, Real* y, const int* incy) {
  static const auto symv =
      replaced<void(const char*, const int*, const Real*, const Real*, const int*, const Real*, const int*, const Real*,
                    Real*, const int*, size_t)>(std::is_same_v<Real, float> ? "ssymv_" : "dsymv_");
  static const bool overreads = hasOldKernels();
  const bool legal = *n > 0 && *lda >= *n && *incx != 0 && *incy != 0;
  if (!overreads || !legal || *alpha == 0) return symv(uplo, n, alpha, a, lda, x, incx, beta, y, incy, 1);

  const int last = std::min(*n, 4), rest = *n - last;
  // A vector with a negative stride ends at its lowest address.
  const auto at = [n](auto* v, ptrdiff_t step, ptrdiff_t i) { return v + (step > 0 ? i : i + 1 - *n) * step; };
  const auto leading = [last](auto* v, ptrdiff_t step) { return step > 0 ? v : v - last * step; };
  symv(uplo, &rest, alpha, a, lda, leading(x, *incx), incx, beta, leading(y, *incy), incy, 1);
  const bool upper = std::toupper(*uplo) == 'U';
  for (ptrdiff_t j = rest; j < *n; ++j) {
    const Real xj = *at(x, *incx, j);
    Real sum = a[j + j * *lda] * xj;
    for (ptrdiff_t i = 0; i < j; ++i) {
      const Real entry = upper ? a[i + j * *lda] : a[j + i * *lda];
      sum += entry * *at(x, *incx, i);
      *at(y, *incy, i) += *alpha * xj * entry;
    }
    Real& yj = *at(y, *incy, j);
    yj = *alpha * sum + (*beta == 0 ? 0 : *beta * yj);
  }
}

template void librarySymv(const char*, const int*, const double*, const double*, const int*, const double*, const int*,
                          const double*, double*, const int*);

Rejection takeRejection() { return pending.position ? std::exchange(pending, {}) : Rejection{}; }

}  // namespace eigenpack::lapack

using namespace eigenpack::lapack;
using Single = std::complex<float>;
using Double = std::complex<double>;

#pragma GCC visibility push(default)
extern "C" {

// The reference handler prints and stops the process; OpenBLAS's prints.
void xerbla_(const char* routine, const int* position, size_t length) {
  if (pending.position) return;
  pending.position = *position;
  for (size_t i = 0; i < length && i < 32 && (std::isalnum(routine[i]) || routine[i] == '_'); ++i) {
    pending.routine += static_cast<char>(std::tolower(routine[i]));
  }
}

// OpenBLAS would stop its threads before every fork, which hangs a solve that is using them while the server spawns a
// child process. Node's children exec at once, so they need no such care.
void openblas_fork_handler() {}

// OpenBLAS would unmap its buffers at exit, under any job that is still running.
void gotoblas_quit() {}

void cgemv_(const char* op, const int* m, const int* n, const Single* alpha, const Single* a, const int* lda,
            const Single* x, const int* incx, const Single* beta, Single* y, const int* incy, size_t) {
  libraryGemv(op, m, n, alpha, a, lda, x, incx, beta, y, incy);
}

void ssymv_(const char* uplo, const int* n, const float* alpha, const float* a, const int* lda, const float* x,
            const int* incx, const float* beta, float* y, const int* incy, size_t) {
  librarySymv(uplo, n, alpha, a, lda, x, incx, beta, y, incy);
}

Returned<float> cdotu_(const int* n, const Single* x, const int* incx, const Single* y, const int* incy) {
  return shortenedDot<false>("cdotu_", n, x, incx, y, incy);
}

Returned<float> cdotc_(const int* n, const Single* x, const int* incx, const Single* y, const int* incy) {
  return shortenedDot<true>("cdotc_", n, x, incx, y, incy);
}

Returned<double> zdotu_(const int* n, const Double* x, const int* incx, const Double* y, const int* incy) {
  return shortenedDot<false>("zdotu_", n, x, incx, y, incy);
}

Returned<double> zdotc_(const int* n, const Double* x, const int* incx, const Double* y, const int* incy) {
  return shortenedDot<true>("zdotc_", n, x, incx, y, incy);
}
}
#pragma GCC visibility pop
