#include "lapack/split_blas.h"

#include <algorithm>
#include <bit>
#include <functional>
#include <utility>

#include "core/scalar.h"
#include "core/team.h"
#include "lapack/interruption.h"
#include "lapack/overrides.h"
#include "vectors/tiles.h"

namespace eigenpack::lapack {
namespace {

thread_local bool splitting = false;

// What makes a block worth handing to another thread: its rows or columns, and its real multiplications.
struct Grain {
  int width;
  double work;
};

// Each block of a matrix product packs the shared factor again, so narrow ones waste time.
constexpr Grain kMatrixGrain{64, 4e5}, kVectorGrain{16, 1.5e4}, kTriangleGrain{64, 2e4};
constexpr int kMostBlocks = 16, kStrip = 16;
// A block cannot be interrupted, so a huge product gets more of them, of about a twentieth of a second each.
constexpr double kLongestBlock = 1e9;

// Larger problems get both more blocks and larger ones.
template <class T>
int blockCount(int length, double area, Grain grain) {
  const double work = length * area * (kIsComplex<T> ? 4 : 1), widest = length / grain.width;
  interruptionPoint(work);
  const double most = std::min(widest, work / grain.work);
  if (!splitting || most < 2) return 1;
  const int usual = std::min<int>(kMostBlocks, std::bit_floor(static_cast<unsigned>(std::sqrt(2 * most))));
  return std::max(usual, static_cast<int>(std::min(widest, work / kLongestBlock)));
}

// Calls block(first, count) over ranges that cover `length`. `area` is the multiplications for each index.
template <class T, class Block>
void inBlocks(int length, double area, Grain grain, const Block& block) {
  const int blocks = blockCount<T>(length, area, grain);
  if (blocks == 1) return block(0, length);
  const auto start = [&](int b) { return b == blocks ? length : static_cast<int>(int64_t{length} * b / blocks) & ~7; };
  parallelFor(blocks, [&](int b) {
    interruptionPoint(area * length / blocks);
    block(start(b), start(b + 1) - start(b));
  });
}

// Calls block(b, first, count) over ranges of columns that hold equal shares of a lower triangle.
template <class Block>
void inTrapezoids(int n, int blocks, const Block& block) {
  const auto start = [&](int b) {
    return b == blocks ? n : static_cast<int>(n * (1 - std::sqrt(1 - 1.0 * b / blocks))) & ~7;
  };
  parallelFor(blocks, [&](int b) { block(b, start(b), start(b + 1) - start(b)); });
}

bool is(const char* option, char letter) { return *option == letter || *option == letter + ('a' - 'A'); }
bool isOperation(const char* op) { return is(op, 'N') || is(op, 'T') || is(op, 'C'); }

template <class T>
auto libraryGemm() {
  static const auto call =
      replaced<void(const char*, const char*, const int*, const int*, const int*, const T*, const T*, const int*,
                    const T*, const int*, const T*, T*, const int*, size_t, size_t)>(kIsComplex<T> ? "zgemm_"
                                                                                                   : "dgemm_");
  return call;
}

// A matrix or its transpose, conjugated or not.
template <class T>
struct Factor {
  Factor(const char* op, const T* data, int ld) : data(data), rowStep(1), colStep(ld), conjugated(is(op, 'C')) {
    if (!is(op, 'N')) std::swap(rowStep, colStep);
  }
  T operator()(int i, int j) const {
    const T entry = data[i * rowStep + j * colStep];
    return conjugated ? conjugate(entry) : entry;
  }

  const T* data;
  ptrdiff_t rowStep, colStep;
  bool conjugated;
};

// Whether a plain loop is done before OpenBLAS has locked a buffer and packed the factors. The library keeps the cases
// in which it must not read them, and those that it refuses.
template <class T>
bool isTiny(int m, int n, int k, T alpha) {
  constexpr double kMostMultiplications = kIsComplex<T> ? 32 : 128;
  return 1.0 * m * n * k <= kMostMultiplications && std::min({m, n, k}) > 0 && alpha != T();
}

// C = alpha A B + beta C, where A has k columns.
template <class T>
void tinyProduct(int k, T alpha, Factor<T> A, Factor<T> B, T beta, vectors::Columns<T> C) {
  const int m = C.rows, n = C.cols;
  for (int j = 0; j < n; ++j) {
    // Two rows at once; an odd one out is done twice.
    for (int i = 0; i < m; i += 2) {
      const int next = std::min(i + 1, m - 1);
      T first = 0, second = 0;
      for (int l = 0; l < k; ++l) {
        first += times(A(i, l), B(l, j));
        second += times(A(next, l), B(l, j));
      }
      first = times(alpha, first), second = times(alpha, second);
      if (beta != T()) first += times(beta, C(i, j)), second += times(beta, C(next, j));
      C(i, j) = first, C(next, j) = second;
    }
  }
}

template <class T>
void gemm(const char* opA, const char* opB, const int* m, const int* n, const int* k, const T* alpha, const T* a,
          const int* lda, const T* b, const int* ldb, const T* beta, T* c, const int* ldc) {
  if (isTiny(*m, *n, *k, *alpha) && isOperation(opA) && isOperation(opB) && *lda >= (is(opA, 'N') ? *m : *k) &&
      *ldb >= (is(opB, 'N') ? *k : *n) && *ldc >= *m) {
    return tinyProduct<T>(*k, *alpha, {opA, a, *lda}, {opB, b, *ldb}, *beta, {c, *m, *n, size_t(*ldc)});
  }
  const auto call = libraryGemm<T>();
  if (*m >= *n) {
    inBlocks<T>(*m, 1.0 * *n * *k, kMatrixGrain, [&](ptrdiff_t i, int rows) {
      call(opA, opB, &rows, n, k, alpha, a + (is(opA, 'N') ? i : i * *lda), lda, b, ldb, beta, c + i, ldc, 1, 1);
    });
  } else {
    inBlocks<T>(*n, 1.0 * *m * *k, kMatrixGrain, [&](ptrdiff_t j, int cols) {
      call(opA, opB, m, &cols, k, alpha, a, lda, b + (is(opB, 'N') ? j * *ldb : j), ldb, beta, c + j * *ldc, ldc, 1, 1);
    });
  }
}

template <class T>
void gemv(const char* op, const int* m, const int* n, const T* alpha, const T* a, const int* lda, const T* x,
          const int* incx, const T* beta, T* y, const int* incy) {
  if (isTiny(*m, *n, 1, *alpha) && isOperation(op) && *lda >= *m && *incx > 0 && *incy == 1) {
    const auto [rows, cols] = is(op, 'N') ? std::pair{*m, *n} : std::pair{*n, *m};
    return tinyProduct<T>(cols, *alpha, {op, a, *lda}, {"T", x, *incx}, *beta, {y, rows});
  }
  interruptionPoint(1.0 * *m * *n);
  if (*incy != 1) return libraryGemv(op, m, n, alpha, a, lda, x, incx, beta, y, incy);
  if (is(op, 'N')) {
    inBlocks<T>(*m, *n, kVectorGrain, [&](ptrdiff_t i, int rows) {
      libraryGemv(op, &rows, n, alpha, a + i, lda, x, incx, beta, y + i, incy);
    });
  } else {
    inBlocks<T>(*n, *m, kVectorGrain, [&](ptrdiff_t j, int cols) {
      libraryGemv(op, m, &cols, alpha, a + j * *lda, lda, x, incx, beta, y + j, incy);
    });
  }
}

// A product with a triangular matrix, or a solve with it.
template <bool Solve, class T>
void triangular(const char* side, const char* uplo, const char* op, const char* diag, const int* m, const int* n,
                const T* alpha, const T* a, const int* lda, T* b, const int* ldb) {
  static const auto call =
      replaced<void(const char*, const char*, const char*, const char*, const int*, const int*, const T*, const T*,
                    const int*, T*, const int*, size_t, size_t, size_t, size_t)>(
          Solve ? (kIsComplex<T> ? "ztrsm_" : "dtrsm_") : (kIsComplex<T> ? "ztrmm_" : "dtrmm_"));
  if (is(side, 'R')) {
    inBlocks<T>(*m, 1.0 * *n * *n, kMatrixGrain, [&](ptrdiff_t i, int rows) {
      call(side, uplo, op, diag, &rows, n, alpha, a, lda, b + i, ldb, 1, 1, 1, 1);
    });
  } else {
    inBlocks<T>(*n, 1.0 * *m * *m, kMatrixGrain, [&](ptrdiff_t j, int cols) {
      call(side, uplo, op, diag, m, &cols, alpha, a, lda, b + j * *ldb, ldb, 1, 1, 1, 1);
    });
  }
}

// Adds to y what some columns of a Hermitian matrix, from the diagonal down, and their mirror image make of x. They
// are few, so the second product finds them in the cache. OpenBLAS's gemv would take a global lock for each.
template <class T>
void addStrip(vectors::In<T> strip, const T* x, T* y) {
  const int width = strip.cols, below = strip.rows - width;
  T negated[kStrip];
  for (int j = 0; j < width; ++j) {
    negated[j] = -x[j];
    y[j] += std::real(strip(j, j)) * x[j];
    for (int i = j + 1; i < width; ++i) {
      y[i] += times(strip(i, j), x[j]);
      y[j] += times(conjugate(strip(i, j)), x[i]);
    }
  }
  vectors::addBlockProducts<T>(strip.rowRange(width, below), {x + width, below}, {y, width});
  vectors::combineBlock<T>(strip.rowRange(width, below), {negated, width}, {y + width, below},
                           vectors::Update::kSubtract);
}

// y = alpha A x for Hermitian A. Each block sums into a vector of its own, and these are added in order.
template <class T>
void hemv(const char* uplo, const int* n, const T* alpha, const T* a, const int* lda, const T* x, const int* incx,
          const T* beta, T* y, const int* incy) {
  const bool suits = is(uplo, 'L') && *incx == 1 && *incy == 1 && *beta == T();
  const int blocks = suits ? blockCount<T>(*n, *n / 2.0, kTriangleGrain) : 1;
  void* memory = blocks > 1 ? std::calloc(static_cast<size_t>(blocks) * *n, sizeof(T)) : nullptr;
  const std::unique_ptr<T, decltype(&std::free)> sums(static_cast<T*>(memory), std::free);
  if (!sums) {
    if constexpr (kIsComplex<T>) {
      static const auto call = replaced<void(const char*, const int*, const T*, const T*, const int*, const T*,
                                             const int*, const T*, T*, const int*, size_t)>("zhemv_");
      return call(uplo, n, alpha, a, lda, x, incx, beta, y, incy, 1);
    } else {
      return librarySymv(uplo, n, alpha, a, lda, x, incx, beta, y, incy);
    }
  }

  inTrapezoids(*n, blocks, [&](ptrdiff_t b, int first, int count) {
    for (ptrdiff_t j = first; j < first + count; j += kStrip) {
      const int width = std::min<int>(kStrip, first + count - j);
      addStrip<T>({a + j + j * *lda, static_cast<int>(*n - j), width, static_cast<size_t>(*lda)}, x + j,
                  sums.get() + b * *n + j);
    }
  });
  for (ptrdiff_t b = 1; b < blocks; ++b)
    std::transform(sums.get(), sums.get() + *n, sums.get() + b * *n, sums.get(), std::plus());
  std::transform(sums.get(), sums.get() + *n, y, [alpha](T sum) { return times(*alpha, sum); });
}

// C = alpha A Bᴴ + conj(alpha) B Aᴴ + beta C for Hermitian C.
template <class T>
void her2k(const char* uplo, const char* op, const int* n, const int* k, const T* alpha, const T* a, const int* lda,
           const T* b, const int* ldb, const double* beta, T* c, const int* ldc) {
  static const auto call =
      replaced<void(const char*, const char*, const int*, const int*, const T*, const T*, const int*, const T*,
                    const int*, const double*, T*, const int*, size_t, size_t)>(kIsComplex<T> ? "zher2k_" : "dsyr2k_");
  const int blocks = is(uplo, 'L') && is(op, 'N') ? blockCount<T>(*n, 1.0 * *n * *k, kMatrixGrain) : 1;
  if (blocks == 1) return call(uplo, op, n, k, alpha, a, lda, b, ldb, beta, c, ldc, 1, 1);

  const T one = 1, scale = *beta, conjugated = conjugate(*alpha);
  inTrapezoids(*n, blocks, [&](int, ptrdiff_t j, int width) {
    interruptionPoint(1.0 * *n * *n * *k / blocks);
    const int below = *n - j - width;
    T* corner = c + j + j * *ldc;
    call(uplo, op, &width, k, alpha, a + j, lda, b + j, ldb, beta, corner, ldc, 1, 1);
    libraryGemm<T>()("N", "C", &below, &width, k, alpha, a + j + width, lda, b + j, ldb, &scale, corner + width, ldc, 1,
                     1);
    libraryGemm<T>()("N", "C", &below, &width, k, &conjugated, b + j + width, ldb, a + j, lda, &one, corner + width,
                     ldc, 1, 1);
  });
}

}  // namespace

SplitBlas::SplitBlas(bool split) : outer_(std::exchange(splitting, split)) {}

SplitBlas::~SplitBlas() { splitting = outer_; }

}  // namespace eigenpack::lapack

using namespace eigenpack::lapack;
using eigenpack::Complex;
using Option = const char*;
using Size = const int*;

#pragma GCC visibility push(default)
extern "C" {

#define EXPORT(T, GEMM, GEMV, TRMM, TRSM, HEMV, HER2K)                                                              \
  void GEMM(Option opA, Option opB, Size m, Size n, Size k, const T* alpha, const T* a, Size lda, const T* b,       \
            Size ldb, const T* beta, T* c, Size ldc, size_t, size_t) {                                              \
    gemm(opA, opB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc);                                                   \
  }                                                                                                                 \
  void GEMV(Option op, Size m, Size n, const T* alpha, const T* a, Size lda, const T* x, Size incx, const T* beta,  \
            T* y, Size incy, size_t) {                                                                              \
    gemv(op, m, n, alpha, a, lda, x, incx, beta, y, incy);                                                          \
  }                                                                                                                 \
  void TRMM(Option side, Option uplo, Option op, Option diag, Size m, Size n, const T* alpha, const T* a, Size lda, \
            T* b, Size ldb, size_t, size_t, size_t, size_t) {                                                       \
    triangular<false>(side, uplo, op, diag, m, n, alpha, a, lda, b, ldb);                                           \
  }                                                                                                                 \
  void TRSM(Option side, Option uplo, Option op, Option diag, Size m, Size n, const T* alpha, const T* a, Size lda, \
            T* b, Size ldb, size_t, size_t, size_t, size_t) {                                                       \
    triangular<true>(side, uplo, op, diag, m, n, alpha, a, lda, b, ldb);                                            \
  }                                                                                                                 \
  void HEMV(Option uplo, Size n, const T* alpha, const T* a, Size lda, const T* x, Size incx, const T* beta, T* y,  \
            Size incy, size_t) {                                                                                    \
    hemv(uplo, n, alpha, a, lda, x, incx, beta, y, incy);                                                           \
  }                                                                                                                 \
  void HER2K(Option uplo, Option op, Size n, Size k, const T* alpha, const T* a, Size lda, const T* b, Size ldb,    \
             const double* beta, T* c, Size ldc, size_t, size_t) {                                                  \
    her2k(uplo, op, n, k, alpha, a, lda, b, ldb, beta, c, ldc);                                                     \
  }
EXPORT(double, dgemm_, dgemv_, dtrmm_, dtrsm_, dsymv_, dsyr2k_)
EXPORT(Complex, zgemm_, zgemv_, ztrmm_, ztrsm_, zhemv_, zher2k_)
}
#pragma GCC visibility pop
