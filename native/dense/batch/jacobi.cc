// Hermitian matrices, by Jacobi's method. It takes the same steps for every matrix, keeps the vectors orthogonal
// however close the values are, and finds the small values of a graded matrix as accurately as the large.
#include <bit>

#include "dense/batch/batch.h"
#include "dense/batch/parts.h"
#include "dense/eigh.h"
#include "dense/lanes.h"
#include "dense/normalize.h"

namespace eigenpack::dense {
namespace {

// Beyond this order, the tridiagonal method on one matrix at a time is the faster.
constexpr int kLargestOrder = 24;
// Convergence is quadratic, and takes fewer than ten.
constexpr int kMostSweeps = 60;
// Each matrix is scaled so that its largest entry is about 2³⁰⁰. Squares are then in range down to 2⁻⁸⁰⁰ of that.
constexpr int kScaledExponent = 300;
constexpr double kNegligibleSquare = 0x1p-1000;

// The factor by which to scale A, once it has been made exactly Hermitian. 0 if no one factor will do.
template <class T>
double prepare(DenseView<T> A) {
  double largest = 0;
  bool plain = true;
  for (int j = 0; j < A.cols; ++j) {
    for (int i = j; i < A.rows; ++i) {
      const double size = magnitude(A(i, j)), difference = magnitude(A(i, j) - conjugate(A(j, i)));
      largest = std::max(largest, size);
      plain &= difference <= kAsymmetry * std::max(size, std::min(magnitude(A(i, i)), magnitude(A(j, j))));
    }
  }
  if (largest > 0x1p700 || (largest < 0x1p-700 && largest > 0)) return 0;
  if (!plain) symmetrize(A, "A");
  // The exponent field of the largest entry, reflected.
  const uint64_t field = largest > 0 ? std::bit_cast<uint64_t>(largest) >> 52 : 1023;
  return std::bit_cast<double>((2046 + kScaledExponent - field) << 52);
}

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

  DenseView<Scalar> A, V;
  Real *d, *isTied;
};

template <class T>
struct Jacobi {
  // The roots and the division of one rotation wait on each other, so two groups take turns.
  static constexpr int kGroups = 2;

  template <int W>
  EIGENPACK_INLINE static void run(Part<T> part, double* values, bool wantVectors) {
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
      double factors[kGroups * W] = {};
      for (int k = 0; k < kGroups * W; ++k) {
        if (first + k < part.end) onMatrix(first + k, [&] { factors[k] = prepare(part[first + k]); });
        load(part[factors[k] > 0 ? first + k : first], factors[k] / 2, groups[k / W], k % W);
      }
      for (auto& group : groups) {
        for (int j = 0; j < n; ++j) {
          for (int i = 0; i < group.V.rows; ++i) group.V(i, j) = Scalar::all(i == j);
        }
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

      for (auto& group : groups) group.normalize();
      for (int k = 0; k < kGroups * W && first + k < part.end; ++k) {
        double* const own = values + (first + k) * n;
        if (factors[k] > 0) {
          store(groups[k / W], k % W, 1 / factors[k], own, part[first + k]);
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

  // The lane gets `weight` times A + Aᴴ.
  template <int W>
  EIGENPACK_INLINE static void load(DenseView<T> A, double weight, Group<T, W>& group, int lane) {
    for (int j = 0; j < A.cols; ++j) {
      for (int i = 0; i < j; ++i) group.A(i, j).set(lane, weight * A(i, j) + weight * conjugate(A(j, i)));
      group.d[j].set(lane, 2 * weight * std::real(A(j, j)));
    }
  }

  template <int W>
  EIGENPACK_INLINE static void store(const Group<T, W>& group, int lane, double factor, double* values,
                                     DenseView<T> X) {
    const int n = X.rows;
    for (int j = 0; j < n; ++j) {
      const double value = group.d[j].get(lane);
      int place = 0;
      for (int i = 0; i < j; ++i) place += group.d[i].get(lane) <= value;
      for (int i = j + 1; i < n; ++i) place += group.d[i].get(lane) < value;
      values[place] = value * factor + 0.0;
      if (!isWanted(group.V)) continue;
      for (int i = 0; i < n; ++i) X(i, place) = group.V(i, j).get(lane);
      if (group.isTied[j].get(lane) != 0) normalizeVector(X.column(place));
    }
  }
};

}  // namespace

template <class T>
void eighBatch(int n, std::span<T> matrices, std::span<double> values, bool wantVectors) {
  preferHugePages(values.data(), values.size_bytes());
  forEachPart(n, matrices, values.size(), [&](Part<T> part) {
    if (n <= kLargestOrder) return vectors::vectorized<Jacobi<T>>(part, values.data(), wantVectors);
    for (size_t k = part.begin; k < part.end; ++k) Jacobi<T>::solveAlone(part, k, values.data(), wantVectors);
  });
}

template void eighBatch(int, std::span<double>, std::span<double>, bool);
template void eighBatch(int, std::span<Complex>, std::span<double>, bool);

}  // namespace eigenpack::dense
