#include "operators/product.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "core/job.h"
#include "core/team.h"
#include "vectors/layout.h"
#include "vectors/simd.h"
#include "vectors/tiles.h"

namespace eigenpack::operators {
namespace {

using vectors::Columns;

// The entries that are worth handing to another thread.
constexpr size_t kGrain = 12000;

typedef double Pair __attribute__((vector_size(16), aligned(8), may_alias));

// Asks for the entries that lie some way ahead. Among scattered reads of x, the processor's own prefetching lags.
template <class T>
EIGENPACK_INLINE void fetchAhead(const T* value, const int* index) {
  constexpr size_t kEntries = 256;
  __builtin_prefetch(reinterpret_cast<void*>(reinterpret_cast<uintptr_t>(value) + kEntries * sizeof(T)));
  __builtin_prefetch(reinterpret_cast<void*>(reinterpret_cast<uintptr_t>(index) + kEntries * sizeof(int)));
}

// A sum of products a·x. A complex x is one vector, which is scaled by each part of a; the two sums meet at the end.
template <class T, class V>
class Sum {
 public:
  Sum(T a, const V& x) : byReal_(load(x) * std::real(a)), byImaginary_(load(x) * std::imag(a)) {}

  void add(const Sum& other) {
    byReal_ += other.byReal_;
    byImaginary_ += other.byImaginary_;
  }

  V value() const {
    if constexpr (kIsComplex<T>) {
      return {byReal_[0] - byImaginary_[1], byReal_[1] + byImaginary_[0]};
    } else if constexpr (kIsComplex<V>) {
      return {byReal_[0], byReal_[1]};
    } else {
      return byReal_;
    }
  }

 private:
  static double load(const double& x) { return x; }
  static Pair load(const Complex& x) { return *reinterpret_cast<const Pair*>(&x); }

  decltype(load(V{})) byReal_, byImaginary_;
};

template <class T, class V>
struct RowProducts {
  const int* indptr;
  const int* indices;
  const T* values;
  const V* x;
  V* y;

  template <int Length>
  Sum<T, V> terms(int p) const {
    Sum<T, V> sum(values[p], x[indices[p]]);
    for (int k = 1; k < Length; ++k) sum.add({values[p + k], x[indices[p + k]]});
    return sum;
  }

  // Each takes row i and the like rows after it, and returns the next. A stencil has long runs of rows of one length,
  // and a loop that is unrolled for it takes a third less time.
  template <int Length>
  int shortRows(int i, int end) const {
    for (int p = indptr[i]; i < end && indptr[i + 1] - p == Length; p += Length) {
      if constexpr (Length > 5) fetchAhead(values + p, indices + p);
      y[i++] = Length == 0 ? V{} : terms<Length>(p).value();
    }
    return i;
  }

  int longRow(int i) const {
    int p = indptr[i];
    fetchAhead(values + p, indices + p);
    Sum<T, V> sum = terms<4>(p);
    for (p += 4; p <= indptr[i + 1] - 4; p += 4) {
      fetchAhead(values + p, indices + p);
      sum.add(terms<4>(p));
    }
    for (; p < indptr[i + 1]; ++p) sum.add(terms<1>(p));
    y[i] = sum.value();
    return i + 1;
  }

  template <int... Lengths>
  void run(int i, int end, std::integer_sequence<int, Lengths...>) const {
    while (i < end) {
      const int length = indptr[i + 1] - indptr[i];
      if (!((length == Lengths && (i = shortRows<Lengths>(i, end), true)) || ...)) i = longRow(i);
    }
  }
};

// Some rows of a product with a block that is stored by rows, of `width` doubles each. y is the first of those rows.
template <class T>
struct BlockProducts {
  // The doubles of a row from `offset` on, C at a time and then fewer.
  template <int W, int C = 2 * W>
  EIGENPACK_INLINE static void run(const Csr<T>& a, int first, int end, size_t width, const double* x, double* y,
                                   size_t offset = 0) {
    constexpr int kLanes = std::min(W, C);
    for (; offset + C <= width; offset += C) strip<kLanes, C / kLanes>(a, first, end, width, x + offset, y + offset);
    if constexpr (C > (kIsComplex<T> ? 2 : 1)) run<W, C / 2>(a, first, end, width, x, y, offset);
  }

  // N vectors of L doubles. Two sums run side by side: of odd and even entries, or by real and imaginary parts.
  template <int L, int N>
  EIGENPACK_INLINE static void strip(const Csr<T>& a, int first, int end, size_t width, const double* x, double* y) {
    using Vector = std::conditional_t<L == 1, double, typename vectors::Lanes<L>::Vector>;
    using Loose = typename vectors::Lanes<L>::Unaligned;
    const int *indptr = a.pattern->indptr.data(), *indices = a.pattern->indices.data();
    const T* values = a.values.data();
    for (int i = first; i < end; ++i, y += width) {
      Vector one[N] = {}, other[N] = {};
      const auto add = [&](Vector * sum, double factor, int p) __attribute__((always_inline)) {
        const double* row = x + indices[p] * width;
        if constexpr (L == 1) {
          sum[0] += factor * row[0];
        } else {
          for (int v = 0; v < N; ++v) sum[v] += factor * *reinterpret_cast<const Loose*>(row + v * L);
        }
      };
      int p = indptr[i];
      const int stop = indptr[i + 1];
      fetchAhead(values + p, indices + p);
      if constexpr (kIsComplex<T>) {
        for (; p < stop; ++p) add(one, values[p].real(), p), add(other, values[p].imag(), p);
        for (int v = 0; v < N; ++v) {
          Vector turned;
          for (int l = 0; l < L; l += 2) turned[l] = -other[v][l + 1], turned[l + 1] = other[v][l];
          other[v] = turned;
        }
      } else {
        for (; p + 1 < stop; p += 2) add(one, values[p], p), add(other, values[p + 1], p + 1);
        if (p < stop) add(one, values[p], p);
      }
      for (int v = 0; v < N; ++v) {
        const Vector sum = one[v] + other[v];
        std::memcpy(y + v * L, &sum, sizeof sum);
      }
    }
  }
};

// The rows of a block product that are formed at a time, so that their entries stay in the cache from strip to strip.
constexpr int kTileRows = 64;

// The columns that are multiplied at a time: a row of them fills a cache line.
template <class V>
constexpr int kPanel = 64 / sizeof(V);

template <class T, class V>
void multiplyTile(const Csr<T>& a, int first, int end, int width, const V* x, V* y) {
  vectors::vectorized<BlockProducts<T>>(a, first, end, width * sizeof(V) / sizeof(double),
                                        reinterpret_cast<const double*>(x), reinterpret_cast<double*>(y));
}

// Calls body(first, end) on the team, for ranges of rows that have about as many entries each.
template <class Body>
void shareRows(const Pattern& at, const Body& body) {
  const int parts = static_cast<int>(std::clamp<size_t>(at.indices.size() / kGrain, 1, 128));
  const auto firstRow = [&](int part) {
    if (part == parts) return at.rows;
    const int entry = static_cast<int>(at.indices.size() * part / parts);
    return static_cast<int>(std::lower_bound(at.indptr.begin(), at.indptr.end(), entry) - at.indptr.begin());
  };
  parallelFor(parts, [&](int part) { body(firstRow(part), firstRow(part + 1)); });
}

template <class Body>
void shareTiles(const Pattern& at, const Body& body) {
  shareRows(at, [&](int first, int end) {
    for (int count; first < end; first += count) body(first, count = std::min(kTileRows, end - first));
  });
}

}  // namespace

template <class T, class V>
void multiply(const Csr<T>& a, const V* x, V* y) {
  const Pattern& at = *a.pattern;
  shareRows(at, [&](int first, int end) {
    const RowProducts<T, V> rows{at.indptr.data(), at.indices.data(), a.values.data(), x, y};
    rows.run(first, end, std::make_integer_sequence<int, 10>());
  });
}

template <class T, class V>
void multiplyByRows(const Csr<T>& a, int width, const V* x, V* y) {
  if (width == 1) return multiply(a, x, y);
  shareTiles(*a.pattern, [&](int first, int count) {
    multiplyTile(a, first, first + count, width, x, y + static_cast<size_t>(first) * width);
  });
}

template <class T, class V>
void multiply(const Csr<T>& a, Columns<const V> X, Columns<V> Y) {
  if (X.cols == 1) return multiply(a, X.data, Y.data);
  Buffer<V> panel(static_cast<size_t>(a.cols) * std::min(kPanel<V>, X.cols));
  for (int j = 0; j < X.cols; j += kPanel<V>) {
    checkpoint();
    const int width = std::min(kPanel<V>, X.cols - j);
    vectors::toRows<V>(X.columns(j, width), panel.data());
    shareTiles(*a.pattern, [&](int first, int count) {
      V tile[kTileRows * kPanel<V>];
      multiplyTile(a, first, first + count, width, panel.data(), tile);
      for (int c = 0; c < width; ++c) {
        for (int i = 0; i < count; ++i) Y(first + i, j + c) = tile[i * width + c];
      }
    });
  }
}

template <class T, class V>
void multiply(const OwnedMatrix<T>& A, Columns<const V> X, Columns<V> Y) {
  if constexpr (std::is_same_v<T, V>) {
    // Even a matrix of few rows is shared among threads, in strips of whole tiles.
    const int height = std::clamp(A.rows / 4 / kTileRows, 1, 16) * kTileRows;
    const int strips = A.size() < 4 * kGrain ? 1 : (A.rows - 1) / height + 1;
    parallelFor(strips, [&](int strip) {
      const int first = strip * height, count = strip + 1 == strips ? A.rows - first : height;
      vectors::combineBlock<T>(vectors::In<T>(A).rowRange(first, count), X, Y.rowRange(first, count),
                               vectors::Update::kAssign);
    });
  } else {
    // The real and the imaginary parts go through as columns of their own.
    OwnedMatrix<T> in(A.cols, 2 * X.cols), out(A.rows, 2 * X.cols);
    for (int c = 0; c < X.cols; ++c) {
      for (int j = 0; j < A.cols; ++j) in(j, 2 * c) = X(j, c).real(), in(j, 2 * c + 1) = X(j, c).imag();
    }
    multiply(A, Columns<const T>(in), Columns<T>(out));
    for (int c = 0; c < X.cols; ++c) {
      for (int i = 0; i < A.rows; ++i) Y(i, c) = {out(i, 2 * c), out(i, 2 * c + 1)};
    }
  }
}

template <class T, class V>
void multiply(const OwnedMatrix<T>& A, const V* x, V* y) {
  multiply(A, Columns<const V>(x, A.cols), Columns<V>(y, A.rows));
}

#define EIGENPACK_INSTANTIATE(T, V)                                            \
  template void multiply(const Csr<T>&, const V*, V*);                         \
  template void multiply(const OwnedMatrix<T>&, const V*, V*);                 \
  template void multiply(const Csr<T>&, Columns<const V>, Columns<V>);         \
  template void multiply(const OwnedMatrix<T>&, Columns<const V>, Columns<V>); \
  template void multiplyByRows(const Csr<T>&, int, const V*, V*)

EIGENPACK_INSTANTIATE(double, double);
EIGENPACK_INSTANTIATE(double, Complex);
EIGENPACK_INSTANTIATE(Complex, Complex);

}  // namespace eigenpack::operators
