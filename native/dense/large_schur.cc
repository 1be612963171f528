#include "dense/large_schur.h"

#include <optional>
#include <vector>

#include "core/job.h"
#include "dense/francis.h"
#include "dense/schur.h"
#include "vectors/vectors.h"

namespace eigenpack::dense {
namespace {

// These sizes were found by timing. Up to this order, single double steps are the faster.
template <class T>
constexpr int kSmallOrder = kIsComplex<T> ? 64 : 128;
constexpr int kRowsPerBulge = 40, kFewestBulges = 10, kMostBulges = 32, kWidestWindow = 4 * kMostBulges + 1;
// The QR algorithm leaves a window's converged values near its bottom, so the search ends after so many others in a
// row.
constexpr int kMostMisses = 4;

// A double step on its way down the diagonal. It leaves the last row of each reflection until its next move, which
// lets bulges travel only two rows apart (Karlsson, Kressner and Lang, 2014).
template <class T>
struct Bulge {
  Shifts shifts;
  std::optional<Reflector<T, 3>> last;
};

// Moves a chain of bulges by its own length, within a window W of H that starts at row `first`. U collects the
// reflections.
struct MoveChain {
  template <int, class T>
  EIGENPACK_INLINE static void run(std::vector<Bulge<T>>& bulges, DenseView<T> W, DenseView<T> U, int first, int lead,
                                   Range block) {
    const int length = 2 * static_cast<int>(bulges.size());
    for (int b = 0; b < length / 2; ++b) {
      const int from = std::max(lead - 2 * b, block.begin), to = std::min(lead - 2 * b + length, block.end - 1);
      for (int k = from - first; k < to - first; ++k) {
        Bulge<T>& bulge = bulges[b];
        const int left = block.end - first - k;
        // The rows of U's columns that are not zero.
        const Range filled{from - first, std::min(W.rows, k + 2 * b + 3)};
        std::array<T, 3> start;
        if (!bulge.last) start = firstColumn(W, k, bulge.shifts);
        if (bulge.last && left > 2) bulge.last->applyToColumns(W, k - 1, {k + 2, k + 3});
        T* const x = bulge.last ? &W(k, k - 1) : start.data();
        if (left > 2) {
          bulge.last = reflect<3>(x, W, U, k, filled);
        } else {
          reflect<2>(x, W, U, k, filled);
        }
      }
    }
  }

  template <int Length, class T>
  EIGENPACK_INLINE static Reflector<T, Length> reflect(T* x, DenseView<T> W, DenseView<T> U, int k, Range filled) {
    const Reflector<T, Length> reflector(x);
    reflector.reduce(x);
    reflector.applyToRows(W, k, {k, W.cols});
    reflector.applyToColumns(W, k, {0, k + Length});
    reflector.applyToColumns(U, k, filled);
    return reflector;
  }
};

// Pairs the values of a Schur form as shifts, the smallest first.
template <class T>
std::vector<Bulge<T>> bulgesOf(DenseView<T> form) {
  std::vector<Complex> values(form.rows);
  schurValues(form, values);
  std::ranges::stable_sort(values, {}, [](Complex z) { return magnitude(z); });
  std::vector<Bulge<T>> bulges;
  std::optional<Complex> single;
  for (const Complex value : values) {
    if (!kIsComplex<T> && value.imag() != 0) {
      if (value.imag() > 0) bulges.push_back({{value, std::conj(value)}, {}});
    } else if (single) {
      bulges.push_back({{value, *std::exchange(single, std::nullopt)}, {}});
    } else {
      single = value;
    }
  }
  return bulges;
}

// The window's Schur form S = Uᴴ W U is tied to the rows above it by a spike, `link` times U's first row. Leaves at its
// bottom the values whose part of the spike is negligible, and returns the number of the others.
template <class T>
int countUnconverged(DenseView<T> S, DenseView<T> U, T link) {
  int end = S.rows;
  for (int kept = 0, misses = 0; kept < end && misses < kMostMisses;) {
    const int last = end - 1, first = last > 0 && S(last, last - 1) != 0.0 ? last - 1 : last;
    double size = magnitude(S(last, last));
    if (first < last) size += std::sqrt(magnitude(S(last, first))) * std::sqrt(magnitude(S(first, last)));
    const double spike = magnitude(link) * std::max(magnitude(U(0, first)), magnitude(U(0, last)));
    if (spike <= std::max(kNegligible, kEpsilon * (size > 0 ? size : magnitude(link)))) {
      end = first;
      misses = 0;
    } else {
      if (!moveSchurBlock(S, U, first, kept)) break;
      kept += end - first;
      ++misses;
    }
  }
  return end;
}

template <class T>
class LargeQr {
  using Matrix = DenseView<T>;

 public:
  LargeQr(Matrix H, Matrix Z, Range active, bool wantForm) : H_(H), Z_(Z), active_(active), wantForm_(wantForm) {}

  bool run() {
    constexpr int kMostStalls = 5;
    for (int end = active_.end, stalls = 0; end > active_.begin;) {
      checkpoint();
      const int begin = startOfBlock(H_, end, active_), order = end - begin;
      if (order <= kSmallOrder<T>) {
        if (order > 1 && !finish({begin, end})) return false;
        end = begin;
        continue;
      }
      if (stalls == kMostStalls) return false;
      const int count = std::clamp(order / kRowsPerBulge, kFewestBulges, kMostBulges), window = 3 * count;
      std::vector<Bulge<T>> bulges;
      const int deflated = deflateEarly({begin, end}, window, bulges);
      end -= deflated;
      stalls = deflated > 0 ? 0 : stalls + 1;
      if (4 * deflated > window || bulges.empty()) continue;  // Another deflation is likely to succeed, and is cheaper.
      bulges.resize(std::min<size_t>(bulges.size(), count));
      sweep({begin, end}, bulges);
    }
    return true;
  }

 private:
  // Calls work(W, U) on a copy W of a diagonal block within `block`. It turns W into Uᴴ W U, and unless it returns
  // false, the rest of H and Z follow by matrix products.
  template <class Work>
  bool inWindow(Range window, Range block, const Work& work) {
    const int first = window.begin, order = window.size();
    const Matrix W{local_.data(), order, order}, U{local_.data() + W.size(), order, order};
    for (int j = 0; j < order; ++j) std::copy_n(&H_(first, first + j), order, &W(0, j));
    setIdentity(U);
    if (!work(W, U)) return false;
    setBlock(H_, first, first, W);
    transformOutside(U, first, block);
    return true;
  }

  bool finish(Range block) {
    return inWindow(block, block, [](Matrix W, Matrix U) { return smallHessenbergQr(W, U, {0, W.rows}); });
  }

  // Returns how many values of the trailing window have converged. The others become shifts.
  int deflateEarly(Range block, int window, std::vector<Bulge<T>>& bulges) {
    const int first = block.end - window;
    T& link = H_(first, first - 1);
    int rest = window;
    inWindow({first, block.end}, block, [&](Matrix W, Matrix U) {
      if (!smallHessenbergQr(W, U, {0, window})) return false;
      rest = countUnconverged(W, U, link);
      bulges = bulgesOf<T>(blockOf(W, {0, rest}, {0, rest}));
      if (rest == window) return false;
      // Back to Hessenberg form, with what is left of the spike as a first column.
      const OwnedMatrix<T> bordered(window + 1, window + 1), Q(window + 1, window + 1);
      for (int i = 0; i < rest; ++i) bordered(i + 1, 0) = times(link, conjugate(U(0, i)));
      setBlock(bordered, 1, 1, W);
      hessenberg(bordered, Q, {0, rest + 1});
      link = bordered(1, 0);
      setBlock(W, 0, 0, blockOf(bordered, {1, window + 1}, {1, window + 1}));
      transformColumns(U, 0, blockOf(Q, {1, rest + 1}, {1, rest + 1}));
      return true;
    });
    return window - rest;
  }

  void sweep(Range block, std::vector<Bulge<T>>& bulges) {
    const int length = 2 * static_cast<int>(bulges.size());
    for (int lead = block.begin; lead - length + 2 <= block.end - 2; lead += length) {
      const int first = std::max(block.begin, lead - length + 1);
      inWindow({first, std::min(block.end, lead + length + 2)}, block, [&](Matrix W, Matrix U) {
        vectors::vectorized<MoveChain, kAvx2>(bulges, W, U, first, lead, block);
        return true;
      });
    }
  }

  void transformOutside(Matrix U, int first, Range block) {
    const int n = H_.rows, order = U.rows, next = first + order;
    const int top = wantForm_ ? 0 : block.begin, right = (wantForm_ ? n : block.end) - next;
    if (first > top) vectors::multiplyInPlace<T>({&H_(top, first), first - top, order, size_t(n)}, U);
    if (isWanted(Z_)) vectors::multiplyInPlace<T>({&Z_(active_.begin, first), active_.size(), order, size_t(n)}, U);
    if (right == 0) return;
    const Matrix rows{scratch_.data, order, right};
    gemm<T>('C', 'N', order, right, order, 1, U.data, order, &H_(first, next), n, 0, rows.data, order);
    setBlock(H_, first, next, rows);
  }

  Matrix H_, Z_;
  Range active_;
  bool wantForm_;
  OwnedMatrix<T> scratch_{kWidestWindow, H_.rows};
  Buffer<T> local_{2 * kWidestWindow * kWidestWindow};
};

}  // namespace

template <class T>
bool largeHessenbergQr(DenseView<T> H, DenseView<T> Z, Range active, bool wantForm) {
  return H.rows <= kSmallOrder<T> ? smallHessenbergQr(H, Z, active) : LargeQr<T>(H, Z, active, wantForm).run();
}

template bool largeHessenbergQr(DenseView<double>, DenseView<double>, Range, bool);
template bool largeHessenbergQr(DenseView<Complex>, DenseView<Complex>, Range, bool);

}  // namespace eigenpack::dense
