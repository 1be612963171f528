// The addon replaces the parts of BLAS and LAPACK that could print, hang or crash: see platform/libraries.h.
#pragma once

#include <algorithm>
#include <cctype>
#include <cstddef>
#include <cstdlib>
#include <memory>
#include <type_traits>

#include "platform/libraries.h"

namespace eigenpack::lapack {

// The library's own form of a routine that the addon replaces.
template <class Function>
Function* replaced(const char* name) {
  return reinterpret_cast<Function*>(platform::findReplaced(name));
}

// The library's dgemv, cgemv or zgemv. OpenBLAS's complex y = A x reads one stride past the end of x. When x is a row
// of a matrix, as in the LQ factorization and the SVD, that is a whole column past the matrix, so it gets a padded
// copy.
template <class T>
void libraryGemv(const char* op, const int* m, const int* n, const T* alpha, const T* a, const int* lda, const T* x,
                 const int* incx, const T* beta, T* y, const int* incy) {
  constexpr bool kReal = std::is_same_v<T, double>;
  static const auto gemv = replaced<void(const char*, const int*, const int*, const T*, const T*, const int*, const T*,
                                         const int*, const T*, T*, const int*, size_t)>(kReal            ? "dgemv_"
                                                                                        : sizeof(T) == 8 ? "cgemv_"
                                                                                                         : "zgemv_");
  constexpr int kSpare = 4, kUnit = 1;
  const bool affected = !kReal && std::toupper(*op) == 'N' && *m > 0 && *n > 0 && *incx != 0;
  void* block = affected ? std::malloc((static_cast<size_t>(*n) + kSpare) * sizeof(T)) : nullptr;
  const std::unique_ptr<T, decltype(&std::free)> copy(static_cast<T*>(block), std::free);
  if (!copy) return gemv(op, m, n, alpha, a, lda, x, incx, beta, y, incy, 1);

  const ptrdiff_t step = *incx;
  const T* first = step > 0 ? x : x - (*n - 1) * step;
  for (int j = 0; j < *n; ++j) copy.get()[j] = first[j * step];
  std::fill_n(copy.get() + *n, kSpare, T());
  gemv(op, m, n, alpha, a, lda, copy.get(), &kUnit, beta, y, incy, 1);
}

// The library's ssymv or dsymv, kept within its arrays.
template <class Real>
void librarySymv(const char* uplo, const int* n, const Real* alpha, const Real* a, const int* lda, const Real* x,
                 const int* incx, const Real* beta, Real* y, const int* incy);

}  // namespace eigenpack::lapack
