// Hermitian matrices, by Jacobi's method. It takes the same steps for every matrix, keeps the vectors orthogonal
// however close the values are, and finds the small values of a graded matrix as accurately as the large, if
// the grading shows on the diagonal. A matrix in which it does not, as with weighted constraints, is left to eigh.
#include "core/pages.h"
#include "dense/batch/batch.h"
#include "dense/batch/parts.h"
#include "dense/eigh.h"
#include "dense/grading.h"
#include "dense/lanes.h"
#include "dense/normalize.h"

namespace eigenpack::dense {
namespace {

// Beyond this order, the tridiagonal method on one matrix at a time is the faster.
constexpr int kLargestOrder = 24;
// Convergence is quadratic, and takes fewer than ten.
constexpr int kMostSweeps = 60;
// Each matrix is scaled so that its largest entry is about 2³⁰⁰. Squares are then in range down to 2⁻⁸⁰⁰ of that.
constexpr double kScaledSize = 0x1p300;
// Beyond this, and below its inverse, no one factor will do that.
constexpr double kLargestSize = 0x1p700;
constexpr double kNegligibleSquare = 0x1p-1000;

// W matrices, of which the upper triangles are kept, on their way to diagonal form.
template <class T, int W>
struct Group {
  using Real = RealLanes<W>;
  using Scalar = LanesOf<T, W>;

  // [c s; −s̄ c], which moves the diagonal entries apart by `shift` each.
  struct Rotation {
    Real c, shift;
    Scalar s;
  };

  // Takes the matrices from `first` on, or the part's last one where they run out, and finds their factors. Returns
  // which of those that have one are not plainly Hermitian.
  EIGENPACK_INLINE Real load(Part<T> part, size_t first) {
    const int n = A.cols;
    const T* matrices[W];
    for (int lane = 0; lane < W; ++lane) matrices[lane] = part[std::min(first + lane, part.end - 1)].data;
    for (int p = 0; p < n * n; ++p) {
      for (int lane = 0; lane < W; ++lane) A.data[p].set(lane, matrices[lane][p]);
    }
    Real largest{}, doubtful{};
    for (int j = 0; j < n; ++j) {
      for (int i = j; i < n; ++i) {
        const Real size = magnitude(A(i, j)), diagonal = smaller(magnitude(A(i, i)), magnitude(A(j, j)));
        largest = larger(largest, size);
        doubtful = doubtful | isLess(kAsymmetry * larger(size, diagonal), magnitude(A(i, j) - conj(A(j, i))));
      }
    }
    const Real one = Real::all(1);
    largest = select(isLess(Real{}, largest), largest, one);
    const Real inRange = isLess(largest, kLargestSize * one) & isLess(1 / kLargestSize * one, largest);
    scale = inRange & (kScaledSize * one / leadingPower(largest));
    return doubtful & inRange;
  }

  // Scales the Hermitian part of A, and sets V to the identity.
  EIGENPACK_INLINE void start() {
    const Real half = 0.5 * scale;
    heaviest = Real{};
    for (int j = 0; j < A.cols; ++j) {
      d[j] = scale * real(A(j, j));
      for (int i = 0; i < j; ++i) {
        const Real square = squared(A(i, j) = half * A(i, j) + half * conj(A(j, i)));
        heaviest = larger(heaviest, isLess(4 * modulus(d[i] * d[j]), square) & square);
      }
      for (int i = 0; i < V.rows; ++i) V(i, j) = Scalar::all(i == j);
    }
  }

  EIGENPACK_INLINE Real isCoupled(int p, int q) const {
    return isLess(kEpsilon * kEpsilon / 4 * modulus(d[p] * d[q]) + Real::all(kNegligibleSquare), squared(A(p, q)));
  }

  EIGENPACK_INLINE bool isDiagonal() const {
    Real coupled{};
    for (int q = 1; q < A.cols; ++q) {
      for (int p = 0; p < q; ++p) coupled = select(coupled, coupled, isCoupled(p, q));
    }
    return !any(coupled);
  }

  EIGENPACK_INLINE Rotation rotationFor(int p, int q) const {
    const Real coupled = isCoupled(p, q), one = Real::all(1);
    const Real square = select(coupled, squared(A(p, q)), one), half = 0.5 * (d[q] - d[p]);
    const Real radius = root(half * half + square), sum = modulus(half) + radius;
    const Real factor = coupled & withSign(one / root(2 * radius * sum), half);
    return {select(coupled, sum * modulus(factor), one), square * factor * (2 * radius * modulus(factor)),
            factor * A(p, q)};
  }

  EIGENPACK_INLINE static void mix(const Real& c, const Scalar& s, Scalar& x, Scalar& y) {
    const Scalar old = x;
    x = c * old - conj(s) * y;
    y = s * old + c * y;
  }

  EIGENPACK_INLINE void rotate(int p, int q, const Rotation& rotation) {
    const Real c = rotation.c;
    const Scalar s = rotation.s;
    A(p, q) = select(isCoupled(p, q), Scalar{}, A(p, q));
    d[p] = d[p] - rotation.shift;
    d[q] = d[q] + rotation.shift;
    for (int k = 0; k < p; ++k) mix(c, s, A(k, p), A(k, q));
    for (int k = p + 1; k < q; ++k) {
      Scalar x = conj(A(p, k));
      mix(c, s, x, A(k, q));
      A(p, k) = conj(x);
    }
    for (int k = q + 1; k < A.cols; ++k) mix(c, conj(s), A(p, k), A(q, k));
    for (int k = 0; k < V.rows; ++k) mix(c, s, V(k, p), V(k, q));
  }

  template <class Lanes>
  EIGENPACK_INLINE static void swapWhere(const Real& condition, Lanes& x, Lanes& y) {
    const Lanes old = x;
    x = select(condition, y, old);
    y = select(condition, old, y);
  }

  // Which matrices have a value so far below the heaviest entry that its rounding errors may have spoilt it.
  EIGENPACK_INLINE Real doubts() const {
    Real least = modulus(d[0]);
    for (int j = 1; j < A.cols; ++j) least = smaller(least, modulus(d[j]));
    return isLess(squared(kGradedSpread * least), heaviest);
  }

  // Sorts the pairs by insertion, and gives the values their own scale again.
  EIGENPACK_INLINE void sort() {
    for (int next = 1; next < A.cols; ++next) {
      for (int j = next; j > 0; --j) {
        const Real descends = isLess(d[j], d[j - 1]);
        swapWhere(descends, d[j - 1], d[j]);
        for (int i = 0; i < V.rows; ++i) swapWhere(descends, V(i, j - 1), V(i, j));
      }
    }
    const Real unit = Real::all(1) / scale;
    for (int j = 0; j < A.cols; ++j) d[j] = unit * d[j] + Real{};
  }

  // Normalizes the vectors, and marks those whose two largest components are too near for that to be sure.
  EIGENPACK_INLINE void normalize() {
    for (int j = 0; j < V.cols && V.rows > 0; ++j) {
      Real sum{}, peak{}, rival{};
      Scalar largest{};
      for (int i = 0; i < V.rows; ++i) {
        const Real square = squared(V(i, j)), exceeds = isLess(peak, square);
        sum = sum + square;
        rival = select(exceeds, peak, select(isLess(rival, square), square, rival));
        peak = select(exceeds, square, peak);
        largest = select(exceeds, V(i, j), largest);
      }
      const Real inverse = Real::all(1) / root(peak * sum);
      const Scalar factor = inverse * conj(largest);
      const Real floor = (1 - 16 * kEpsilon) * peak;
      for (int i = 0; i < V.rows; ++i) {
        const Real isLargest = isLess(floor, squared(V(i, j))) & isLess(rival, floor);
        V(i, j) = select(isLargest, peak * inverse * Scalar::all(1), factor * V(i, j)) + Scalar{};
      }
      isTied[j] = select(isLess(rival, floor), Real{}, Real::all(1));
    }
  }

  EIGENPACK_INLINE void store(int lane, double* values, DenseView<T> X) const {
    for (int j = 0; j < X.cols; ++j) values[j] = d[j].get(lane);
    for (size_t p = 0; p < V.size(); ++p) X.data[p] = V.data[p].get(lane);
    for (int j = 0; j < V.rows; ++j) {
      if (isTied[j].get(lane) != 0) normalizeVector(X.column(j));
    }
  }

  DenseView<Scalar> A, V;
  Real *d, *isTied;
  Real scale{};     // 0 for a matrix that is out of range
  Real heaviest{};  // the largest square of an entry that outweighs its two on the diagonal
};

template <class T>
struct Jacobi {
  // The roots and the division of one rotation wait on each other, so two groups take turns.
  static constexpr int kGroups = 2;

  template <int W>
  EIGENPACK_INLINE static void run(Part<T> part, double* values, bool wantVectors) {
    // Real 3×3 tensors are the commonest batch, and loops of a known length are unrolled.
    if constexpr (!kIsComplex<T>) {
      if (part.n == 3 && wantVectors) return solve<W>({3, part.matrices, part.begin, part.end}, values, true);
    }
    solve<W>(part, values, wantVectors);
  }

  template <int W>
  EIGENPACK_INLINE static void solve(const Part<T> part, double* values, bool wantVectors) {
    using Scalar = LanesOf<T, W>;
    const int n = part.n;
    Buffer<Scalar> entries(kGroups * 2 * n * n);
    Buffer<RealLanes<W>> diagonals(kGroups * 2 * n);
    Group<T, W> groups[kGroups];
    for (int g = 0; g < kGroups; ++g) {
      Scalar* const own = &entries[g * 2 * n * n];
      groups[g] = {
          {own, n, n}, {own + n * n, wantVectors ? n : 0, n}, &diagonals[2 * g * n], &diagonals[(2 * g + 1) * n]};
    }

    for (size_t first = part.begin; first < part.end; first += kGroups * W) {
      for (int g = 0; g < kGroups; ++g) {
        const size_t own = first + g * W;
        if (const RealLanes<W> doubtful = groups[g].load(part, own); any(doubtful)) {
          for (size_t k = own; k < std::min(own + W, part.end); ++k) {
            if (doubtful.get(k - own) != 0) onMatrix(k, [&] { symmetrize(part[k], "A"); });
          }
          groups[g].load(part, own);
        }
        groups[g].start();
      }

      for (int sweep = 0; !groups[0].isDiagonal() || !groups[1].isDiagonal(); ++sweep) {
        ensureConverged(sweep == kMostSweeps, "Jacobi's method");
        // The pairs with one sum are disjoint, so their rotations can be found together. It is the row-cyclic order.
        for (int sum = 1; sum <= 2 * n - 3; ++sum) {
          typename Group<T, W>::Rotation rotations[kLargestOrder / 2][kGroups];
          const int low = std::max(0, sum - n + 1);
          for (int p = low; 2 * p < sum; ++p) {
            for (int g = 0; g < kGroups; ++g) rotations[p - low][g] = groups[g].rotationFor(p, sum - p);
          }
          for (int p = low; 2 * p < sum; ++p) {
            for (int g = 0; g < kGroups; ++g) groups[g].rotate(p, sum - p, rotations[p - low][g]);
          }
        }
      }

      const RealLanes<W> doubts[kGroups] = {groups[0].doubts(), groups[1].doubts()};
      for (auto& group : groups) group.sort(), group.normalize();
      for (int k = 0; k < kGroups * W && first + k < part.end; ++k) {
        const bool isSpoilt = doubts[k / W].get(k % W) != 0 && !gradingOf(part[first + k]).empty();
        if (groups[k / W].scale.get(k % W) > 0 && !isSpoilt) {
          groups[k / W].store(k % W, values + (first + k) * n, part[first + k]);
        } else {
          solveAlone(part, first + k, values, wantVectors);
        }
      }
    }
  }

  static void solveAlone(Part<T> part, size_t k, double* values, bool wantVectors) {
    const Subset all{0, part.n, -INFINITY, INFINITY};
    onMatrix(k, [&] { std::ranges::copy(eigh<T>(part[k], std::nullopt, all, wantVectors), values + k * part.n); });
  }
};

}  // namespace

template <class T>
void eighBatch(int n, std::span<T> matrices, std::span<double> values, bool wantVectors) {
  preferHugePages(values.data(), values.size_bytes());
  forEachPart(n, matrices, values.size(), [&](Part<T> part) {
    mapPages(&values[part.begin * n], (part.end - part.begin) * n * sizeof(double));
    if (n <= kLargestOrder) return vectors::vectorized<Jacobi<T>>(part, values.data(), wantVectors);
    for (size_t k = part.begin; k < part.end; ++k) Jacobi<T>::solveAlone(part, k, values.data(), wantVectors);
  });
}

template void eighBatch(int, std::span<double>, std::span<double>, bool);
template void eighBatch(int, std::span<Complex>, std::span<double>, bool);

}  // namespace eigenpack::dense
