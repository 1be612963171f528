#include "vectors/vectors.h"

#include <limits>

#include "core/error.h"
#include "vectors/rows.h"
#include "vectors/tiles.h"

namespace eigenpack::vectors {
namespace {

// Each part holds its own sums, so inner products with many columns are taken a panel at a time.
constexpr int kPanel = 32;
constexpr int kStripBytes = 64 << 10;

// Whether a sum of squares has lost nothing to overflow or underflow.
bool isSafeSquare(double square) { return square > 0x1p-900 && square < 0x1p1000; }

template <class T>
double scaledNorm(int n, const T* x, double scale) {
  T square;
  Rows<T>(n, 1).sum({&square, 1}, [&](int first, int count, Columns<T> sum) {
    for (int i = first; i < first + count; ++i) sum(0, 0) += absSquared(x[i] * scale);
  });
  return std::sqrt(std::real(square)) / scale;
}

// The norm of x, given its plain sum of squares.
template <class T>
double normFromSquare(int n, const T* x, T square) {
  const double sum = std::real(square);
  return isSafeSquare(sum) ? std::sqrt(sum) : scaledNorm(n, x, sum < 1 ? 0x1p600 : 0x1p-600);
}

template <class T>
void combine(In<T> V, In<T> C, Out<T> Y, Update update) {
  require(V.cols == C.rows && V.rows == Y.rows && C.cols == Y.cols, "the shapes of a product agree");
  Rows<T>(V.rows, V.cols + Y.cols).each([&](int first, int count) {
    combineBlock<T>(V.rowRange(first, count), C, Y.rowRange(first, count), update);
  });
}

// One sweep over V, each block of which is used twice while it is in the cache: w -= V c unless c is null, and then
// next = Vᴴ w unless next is null. Returns the norm of w.
template <class T>
double sweep(In<T> V, T* w, const T* c, T* next) {
  const int products = next ? V.cols : 0;
  std::vector<T> sums(products + 1);
  Rows<T>(V.rows, V.cols + 1).sum({sums.data(), products + 1}, [&](int first, int count, Columns<T> sum) {
    const Columns<T> x(w + first, count);
    if (c) combineBlock<T>(V.rowRange(first, count), {c, V.cols}, x, Update::kSubtract);
    addBlockProducts<T>(V.rowRange(first, count).columns(0, products), x, sum);
    addBlockProducts<T>(x, x, sum.rowRange(products, 1));
  });
  std::copy_n(sums.begin(), products, next);
  return normFromSquare(V.rows, w, sums.back());
}

// The finalizer of SplitMix64.
uint64_t mix(uint64_t z) {
  z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
  z = (z ^ z >> 27) * 0x94d049bb133111eb;
  return z ^ z >> 31;
}

}  // namespace

template <class T>
void innerProducts(In<T> V, In<T> X, Out<T> C) {
  require(V.rows == X.rows && V.cols == C.rows && X.cols == C.cols, "the shapes of inner products agree");
  for (int k = 0; k < X.cols; k += kPanel) {
    const In<T> panel = X.columns(k, std::min(kPanel, X.cols - k));
    Rows<T>(V.rows, V.cols + panel.cols).sum(C.columns(k, panel.cols), [&](int first, int count, Columns<T> sum) {
      addBlockProducts<T>(V.rowRange(first, count), panel.rowRange(first, count), sum);
    });
  }
}

template <class T>
void gramColumns(In<T> V, Out<T> C) {
  require(V.cols == C.rows && C.cols <= V.cols, "the shape of a Gram matrix");
  for (int k = 0; k < C.cols; k += kPanel) {
    const int width = std::min(kPanel, C.cols - k), start = V.cols - C.cols + k;
    const Columns<T> panel = C.columns(k, width).rowRange(0, start + width);
    Rows<T>(V.rows, panel.rows).sum(panel, [&](int first, int count, Columns<T> sum) {
      const In<T> block = V.rowRange(first, count);
      for (int j = 0; j < width; j += 4) {
        const int some = std::min(4, width - j);
        addBlockProducts<T>(block.columns(0, start + j + some), block.columns(start + j, some), sum.columns(j, some));
      }
    });
  }
}

template <class T>
T dot(int n, const T* x, const T* y) {
  T product;
  innerProducts<T>({x, n}, {y, n}, {&product, 1});
  return product;
}

template <class T>
double norm(int n, const T* x) {
  return normFromSquare(n, x, dot(n, x, x));
}

template <class T>
void divide(int n, const T* x, double divisor, T* y) {
  const double factor = 1 / divisor;
  Rows<T>(n, 2).each([=](int first, int count) {
    if (std::isnormal(factor)) {
      for (int i = first; i < first + count; ++i) y[i] = x[i] * factor;
    } else {
      for (int i = first; i < first + count; ++i) y[i] = x[i] / divisor;
    }
  });
}

template <class T>
void multiply(In<T> V, In<T> C, Out<T> Y) {
  combine<T>(V, C, Y, Update::kAssign);
}

template <class T>
void subtractProduct(In<T> V, In<T> C, Out<T> Y) {
  combine<T>(V, C, Y, Update::kSubtract);
}

template <class T>
void multiplyInPlace(Out<T> V, In<T> C, int target) {
  require(V.cols == C.rows && target + C.cols <= V.cols, "the shapes of a product in place agree");
  if (C.cols == 0) return;
  // A strip of the product waits on the stack until its rows of V have been read. Only a huge C needs the heap.
  constexpr int kRoom = kStripBytes / sizeof(T), kTile = 256 / sizeof(T);
  const auto transform = [&](int first, int count, T* room, int height) {
    for (int done = 0; done < count; done += height) {
      const Columns<T> rows = V.rowRange(first + done, std::min(height, count - done));
      const Columns<T> strip(room, rows.rows, C.cols, height);
      combineBlock<T>(rows, C, strip, Update::kAssign);
      for (int j = 0; j < C.cols; ++j) std::copy_n(strip.column(j), strip.rows, rows.column(target + j));
    }
  };
  if (const int height = kRoom / C.cols / kTile * kTile; height > 0) {
    Rows<T>(V.rows, V.cols).each([&](int first, int count) {
      alignas(64) std::byte room[kStripBytes];
      transform(first, count, reinterpret_cast<T*>(room), height);
    });
  } else {
    std::vector<T> room(static_cast<size_t>(kTile) * C.cols);
    transform(0, V.rows, room.data(), kTile);
  }
}

template <class T>
double project(In<T> V, T* w, T* h) {
  innerProducts<T>(V, {w, V.rows}, {h, V.cols});
  return sweep<T>(V, w, h, nullptr);
}

template <class T>
void projectWeighted(In<T> V, In<T> WV, T* w, std::type_identity_t<T>* h) {
  std::vector<T> own(h ? 0 : V.cols);
  const Columns<T> c(h ? h : own.data(), V.cols);
  innerProducts<T>(WV, {w, V.rows}, c);
  subtractProduct<T>(V, c, {w, V.rows});
}

template <class T>
double orthonormalize(In<T> V, T* w, std::type_identity_t<T>* h) {
  std::vector<T> c(V.cols);
  const double original = sweep<T>(V, w, nullptr, c.data());
  if (h) std::fill_n(h, V.cols, T(0));
  if (!std::isfinite(original)) return original;
  if (original > 0 && original < 0x1p-900) {
    // Near underflow, rounding errors are no longer relative to the size of w.
    divide(V.rows, w, 0x1p-900, w);
    const double beta = orthonormalize<T>(V, w, h);
    if (h) divide(V.cols, h, 0x1p900, h);
    return beta * 0x1p-900;
  }

  // What is left of a vector in the span is rounding error, of about this size.
  const double noise = std::numeric_limits<double>::epsilon() * original;
  double length = original;
  for (int pass = 0; pass < 4 && length > noise; ++pass) {
    // A pass that keeps 1/√2 of the length leaves w orthogonal (Daniel, Gragg, Kaufman and Stewart). By Pythagoras
    // that is known beforehand, so the last pass forms no inner products.
    const bool last = V.cols == 0 || norm(V.cols, c.data()) <= std::sqrt(0.5) * length;
    for (int j = 0; h && j < V.cols; ++j) h[j] += c[j];
    length = sweep<T>(V, w, c.data(), last ? nullptr : c.data());
    if (last && length > noise) {
      divide(V.rows, w, length, w);
      return length;
    }
  }
  return 0;
}

template <class T>
void fillRandom(int n, T* x, uint64_t seed, uint64_t stream) {
  constexpr uint64_t kGolden = 0x9e3779b97f4a7c15;
  const uint64_t key = mix(mix(seed + kGolden) + stream);
  const auto uniform = [key](uint64_t i) {
    return (static_cast<double>(mix(key + i * kGolden) >> 12) + 0.5) * 0x1p-51 - 1;
  };
  Rows<T>(n, 1).each([&](int first, int count) {
    for (int i = first; i < first + count; ++i) {
      if constexpr (kIsComplex<T>) {
        x[i] = {uniform(2 * uint64_t(i)), uniform(2 * uint64_t(i) + 1)};
      } else {
        x[i] = uniform(i);
      }
    }
  });
}

#define EIGENPACK_INSTANTIATE(T)                          \
  template void innerProducts<T>(In<T>, In<T>, Out<T>);   \
  template T dot(int, const T*, const T*);                \
  template double norm(int, const T*);                    \
  template void divide(int, const T*, double, T*);        \
  template void multiply<T>(In<T>, In<T>, Out<T>);        \
  template void subtractProduct<T>(In<T>, In<T>, Out<T>); \
  template void multiplyInPlace<T>(Out<T>, In<T>, int);   \
  template void gramColumns<T>(In<T>, Out<T>);            \
  template double project<T>(In<T>, T*, T*);              \
  template void projectWeighted<T>(In<T>, In<T>, T*, T*); \
  template double orthonormalize<T>(In<T>, T*, T*);       \
  template void fillRandom(int, T*, uint64_t, uint64_t)

EIGENPACK_INSTANTIATE(double);
EIGENPACK_INSTANTIATE(Complex);

}  // namespace eigenpack::vectors
