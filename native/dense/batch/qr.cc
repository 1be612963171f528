// General matrices, by the QR algorithm in lockstep: all lanes work on the same last row until each has deflated it. A
// matrix that needs balancing, or is Hermitian, or is slow to converge, is left to eig.
#include "dense/balance.h"
#include "dense/batch/batch.h"
#include "dense/batch/parts.h"
#include "dense/lanes.h"

namespace eigenpack::dense {
namespace {

// Beyond this order the lanes wait too long for each other. A complex matrix by itself is slow enough to move the
// limit.
template <class T>
constexpr int kLargestOrder = kIsComplex<T> ? 32 : 24;
constexpr int kMostSteps = 30;
// Each matrix is scaled so that its largest entry is about 1. Beside that, these are zero.
constexpr double kNegligible = kEpsilon * kEpsilon, kNegligibleSquare = 0x1p-900;

template <class T, int W>
class LockstepQr {
 public:
  using Real = RealLanes<W>;
  using Scalar = LanesOf<T, W>;

  // H ← a form with diagonal blocks of order 1, or 2 if it is real, where it converges. Z ← the factor, if it is
  // wanted.
  EIGENPACK_INLINE static void run(DenseView<Scalar> H, DenseView<Scalar> Z) {
    const int n = H.rows;
    for (int j = 0; j < n; ++j) {
      for (int i = 0; i < Z.rows; ++i) Z(i, j) = Scalar::all(i == j);
    }
    for (int k = 1; k + 1 < n; ++k) reflect(H, Z, k, n - k, &H(k, k - 1), n);
    for (int end = n; end > kShifts; --end) {
      for (int step = 1; step <= kMostSteps; ++step) {
        const Real begin = deflate(H, end);
        const Real active = isLess(begin, Real::all(end - kShifts));
        if (!any(active)) break;
        sweep(H, Z, select(active, begin, Real::all(n)), end, step % 10 == 0);
      }
    }
  }

 private:
  static constexpr int kShifts = kIsComplex<T> ? 1 : 2;

  // Applies the reflection that takes x to a multiple of its first axis, as it does, to the rows and columns from k on.
  // The columns are zero from row `end` on.
  EIGENPACK_INLINE static void reflect(DenseView<Scalar> H, DenseView<Scalar> Z, int k, int length, Scalar* x,
                                       int end) {
    Scalar v[kLargestOrder<T>];
    Real tail{};
    for (int i = 1; i < length; ++i) {
      tail = tail + squared(v[i] = x[i]);
      x[i] = Scalar{};
    }
    const Real one = Real::all(1), needed = isLess(Real::all(kNegligibleSquare), tail), head = modulus(x[0]);
    const Real norm = root(select(needed, head * head + tail, one)), weight = needed & (one / (norm * (norm + head)));
    Scalar along;
    if constexpr (kIsComplex<T>) {
      const Real hasPhase = isLess(Real::all(kNegligibleSquare * 0x1p-110), head * head);
      along = select(hasPhase, norm / select(hasPhase, head, one) * x[0], norm * Scalar::all(1));
    } else {
      along = withSign(norm, x[0]);
    }
    v[0] = x[0] + along;
    x[0] = select(needed, Scalar{} - along, x[0]);

    for (int j = k; j < H.cols; ++j) {
      Scalar sum{};
      for (int i = 0; i < length; ++i) sum = sum + conj(v[i]) * H(k + i, j);
      sum = weight * sum;
      for (int i = 0; i < length; ++i) H(k + i, j) = H(k + i, j) - v[i] * sum;
    }
    for (const auto& [M, rows] : {std::pair{H, end}, {Z, Z.rows}}) {
      for (int i = 0; i < rows; ++i) {
        Scalar sum{};
        for (int j = 0; j < length; ++j) sum = sum + M(i, k + j) * v[j];
        sum = weight * sum;
        for (int j = 0; j < length; ++j) M(i, k + j) = M(i, k + j) - sum * conj(v[j]);
      }
    }
  }

  // Sets negligible subdiagonal entries to zero, and returns the first row of the unreduced block that ends at `end`.
  EIGENPACK_INLINE static Real deflate(DenseView<Scalar> H, int end) {
    Real begin{};
    for (int k = 1; k < end; ++k) {
      const Real limit = kEpsilon * kEpsilon * (squared(H(k - 1, k - 1)) + squared(H(k, k)));
      const Real negligible = isLess(squared(H(k, k - 1)), limit + Real::all(kNegligible * kNegligible));
      H(k, k - 1) = select(negligible, Scalar{}, H(k, k - 1));
      begin = select(negligible, Real::all(k), begin);
    }
    return begin;
  }

  // The value of the last 2×2 block that is nearer its corner. A real matrix takes it with its conjugate.
  EIGENPACK_INLINE static ComplexLanes<W> shiftOf(DenseView<Scalar> H, int last, bool exceptional) {
    const Scalar corner = H(last, last), half = Real::all(0.5) * (H(last - 1, last - 1) - corner);
    const Scalar square = half * half + H(last, last - 1) * H(last - 1, last);
    ComplexLanes<W> base, offset;
    if constexpr (kIsComplex<T>) {
      const Real larger = root(0.5 * (modulus(square) + modulus(square.re)) + Real::all(kNegligibleSquare));
      const Real smaller = 0.5 * square.im / larger;
      const Scalar radical = select(isLess(square.re, Real{}), Scalar{smaller, larger}, Scalar{larger, smaller});
      base = corner;
      offset = half - withSign(Real::all(1), real(conj(half) * radical)) * radical;
    } else {
      const Real radical = root(modulus(square)), isPair = isLess(square, Real{});
      base = {corner, Real{}};
      offset = {select(isPair, half, half - withSign(radical, half)), isPair & radical};
    }
    if (!exceptional) return base + offset;
    const Real size = modulus(H(last, last - 1)) + (last > 1 ? modulus(H(last - 1, last - 2)) : Real{});
    return base + ComplexLanes<W>{0.75 * size, 0.66 * size};
  }

  // In each lane a bulge starts at row `begin`. Above that there is none, and the reflections are the identity.
  EIGENPACK_INLINE static void sweep(DenseView<Scalar> H, DenseView<Scalar> Z, const Real& begin, int end,
                                     bool exceptional) {
    const ComplexLanes<W> shift = shiftOf(H, end - 1, exceptional);
    for (int k = 0; k + 1 < end; ++k) {
      if (!any(isLess(begin, Real::all(k + 1)))) continue;
      const int length = std::min(kShifts + 1, end - k);
      const Real starts = isLess(modulus(begin - Real::all(k)), Real::all(0.5));
      Scalar x[kShifts + 1] = {};
      if constexpr (kIsComplex<T>) {
        x[0] = H(k, k) - shift;
        x[1] = H(k + 1, k);
      } else if (length == 3) {
        const Real offset = H(k, k) - shift.re, below = H(k + 1, k);
        x[0] = offset * offset + shift.im * shift.im + below * H(k, k + 1);
        x[1] = below * (offset + (H(k + 1, k + 1) - shift.re));
        x[2] = below * H(k + 2, k + 1);
      }
      for (int i = 0; i < length; ++i) x[i] = select(starts, x[i], k > 0 ? H(k + i, k - 1) : Scalar{});
      if (length == 2) {
        reflect(H, Z, k, 2, x, std::min(k + 3, end));
      } else {
        reflect(H, Z, k, kShifts + 1, x, std::min(k + 4, end));
      }
      for (int i = 0; i < length && k > 0; ++i) H(k + i, k - 1) = select(starts, Scalar{}, x[i]);
    }
  }
};

template <class T>
struct GeneralBatch {
  template <int W>
  EIGENPACK_INLINE static void run(Part<T> part, Complex* values, Complex* vectors) {
    using Scalar = LanesOf<T, W>;
    const int n = part.n;
    Buffer<Scalar> entries(2 * n * n);
    const DenseView<Scalar> H{entries.data(), n, n}, Z{entries.data() + n * n, vectors ? n : 0, n};
    const OwnedMatrix<T> form(n, n), factor(Z.rows, n);
    for (size_t next = part.begin; next < part.end;) {
      size_t positions[W];
      int exponents[W], count = 0;
      std::fill_n(H.data, H.size(), Scalar{});
      for (; next < part.end && count < W; ++next) {
        const DenseView<T> A = part[next];
        const double largest = largestMagnitude(A.entries());
        if (largest < 0x1p-700 || largest > 0x1p700 || !isEven(A) || isExactlyHermitian(A)) {
          solveAlone(part, next, values, vectors);
          continue;
        }
        const double scale = std::ldexp(1, -(exponents[count] = std::ilogb(largest)));
        for (size_t p = 0; p < A.size(); ++p) H.data[p].set(count, scale * A.data[p]);
        positions[count++] = next;
      }
      LockstepQr<T, W>::run(H, Z);
      for (int lane = 0; lane < count; ++lane) {
        const size_t k = positions[lane];
        for (size_t p = 0; p < H.size(); ++p) form.data[p] = H.data[p].get(lane);
        for (size_t p = 0; p < Z.size(); ++p) factor.data[p] = Z.data[p].get(lane);
        if (hasConverged(form)) {
          eigOfBlockForm<T>(form, factor, exponents[lane], {values + k * n, size_t(n)}, vectorsOf(part, k, vectors));
        } else {
          solveAlone(part, k, values, vectors);
        }
      }
    }
  }

  static bool hasConverged(DenseView<T> H) {
    for (int k = 1; k < H.rows; ++k) {
      if (H(k, k - 1) != 0.0 && (kIsComplex<T> || (k > 1 && H(k - 1, k - 2) != 0.0))) return false;
    }
    return true;
  }

  static DenseView<Complex> vectorsOf(Part<T> part, size_t k, Complex* vectors) {
    return vectors ? Part<Complex>{part.n, vectors, 0, 0}[k] : DenseView<Complex>();
  }

  static void solveAlone(Part<T> part, size_t k, Complex* values, Complex* vectors) {
    const Optional<Complex> right = vectors ? Optional<Complex>(vectorsOf(part, k, vectors).entries()) : std::nullopt;
    onMatrix(k, [&] {
      eig<T>(part[k].entries(), {}, true, true, {values + k * part.n, size_t(part.n)}, right, {}, {}, {});
    });
  }
};

}  // namespace

template <class T>
void eigBatch(int n, std::span<T> matrices, std::span<Complex> values, Optional<Complex> vectors) {
  require(!vectors || vectors->size() == matrices.size(), "one vector a value");
  Complex* const out = vectors ? vectors->data() : nullptr;
  preferHugePages(values.data(), values.size_bytes());
  if (vectors) preferHugePages(out, vectors->size_bytes());
  forEachPart(n, matrices, values.size(), [&](Part<T> part) {
    if (n <= kLargestOrder<T>) return vectors::vectorized<GeneralBatch<T>>(part, values.data(), out);
    for (size_t k = part.begin; k < part.end; ++k) GeneralBatch<T>::solveAlone(part, k, values.data(), out);
  });
}

template void eigBatch(int, std::span<double>, std::span<Complex>, Optional<Complex>);
template void eigBatch(int, std::span<Complex>, std::span<Complex>, Optional<Complex>);

}  // namespace eigenpack::dense
