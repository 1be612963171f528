// LAPACK's LU and Cholesky factorizations and the BLAS that go with them, for double and Complex alike.
#pragma once

#include "lapack/blas.h"

extern "C" {
void dgetrf2_(const int*, const int*, double*, const int*, int*, int*);
void zgetrf2_(const int*, const int*, eigenpack::Complex*, const int*, int*, int*);
void dgetrs_(const char*, const int*, const int*, const double*, const int*, const int*, double*, const int*, int*,
             size_t);
void zgetrs_(const char*, const int*, const int*, const eigenpack::Complex*, const int*, const int*,
             eigenpack::Complex*, const int*, int*, size_t);
void dgbtrf_(const int*, const int*, const int*, const int*, double*, const int*, int*, int*);
void zgbtrf_(const int*, const int*, const int*, const int*, eigenpack::Complex*, const int*, int*, int*);
void dpotrf_(const char*, const int*, double*, const int*, int*, size_t);
void zpotrf_(const char*, const int*, eigenpack::Complex*, const int*, int*, size_t);
void dsyrk_(const char*, const char*, const int*, const int*, const double*, const double*, const int*, const double*,
            double*, const int*, size_t, size_t);
void zherk_(const char*, const char*, const int*, const int*, const double*, const eigenpack::Complex*, const int*,
            const double*, eigenpack::Complex*, const int*, size_t, size_t);
void dtrsm_(const char*, const char*, const char*, const char*, const int*, const int*, const double*, const double*,
            const int*, double*, const int*, size_t, size_t, size_t, size_t);
void ztrsm_(const char*, const char*, const char*, const char*, const int*, const int*, const eigenpack::Complex*,
            const eigenpack::Complex*, const int*, eigenpack::Complex*, const int*, size_t, size_t, size_t, size_t);
}

namespace eigenpack::lapack {

// Each factorization returns false when it breaks down: at a zero pivot, or for Cholesky at one that is not positive.

template <class T>
bool getrf(int n, T* a, int* pivots) {
  int info = 0;
  // The recursive form does its work in BLAS calls that SplitBlas can share; OpenBLAS's ?getrf bypasses them.
  forScalar<T>(dgetrf2_, zgetrf2_)(&n, &n, a, &n, pivots, &info);
  return info == 0;
}

template <class T>
void getrs(int n, int count, const T* a, const int* pivots, T* x, int ldx) {
  int info = 0;
  forScalar<T>(dgetrs_, zgetrs_)("N", &n, &count, a, &n, pivots, x, &ldx, &info, 1);
}

template <class T>
bool gbtrf(int n, int kl, int ku, T* band, int ld, int* pivots) {
  int info = 0;
  forScalar<T>(dgbtrf_, zgbtrf_)(&n, &n, &kl, &ku, band, &ld, pivots, &info);
  return info == 0;
}

// OpenBLAS's ?potrf cannot be interrupted, so it gets only the diagonal blocks. The upper triangle is left alone.
template <class T>
bool potrf(int n, T* a) {
  constexpr int kPanel = 256;
  const double plus = 1, minus = -1;
  const T one = 1;
  for (int j = 0; j < n; j += kPanel) {
    const int width = std::min(kPanel, n - j), below = n - j - width;
    T* corner = a + j + static_cast<ptrdiff_t>(j) * n;
    int info = 0;
    if (j > 0) forScalar<T>(dsyrk_, zherk_)("L", "N", &width, &j, &minus, a + j, &n, &plus, corner, &n, 1, 1);
    forScalar<T>(dpotrf_, zpotrf_)("L", &width, corner, &n, &info, 1);
    if (info != 0) return false;
    if (below == 0) break;
    gemm('N', 'C', below, width, j, -one, a + j + width, n, a + j, n, one, corner + width, n);
    forScalar<T>(dtrsm_, ztrsm_)("R", "L", "C", "N", &below, &width, &one, corner, &n, corner + width, &n, 1, 1, 1, 1);
  }
  return true;
}

}  // namespace eigenpack::lapack
