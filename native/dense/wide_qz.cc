// Moler and Stewart's method, by plane rotations alone. Only the block that has yet to converge is kept up to date.
#include "dense/wide_qz.h"

#include <array>
#include <cfloat>

#include "core/job.h"
#include "dense/wide.h"

namespace eigenpack::dense {
namespace {

// A few rounding errors in a matrix whose largest entry is about 1.
constexpr double kNegligible = 0x1p-104;
// A value takes a few sweeps, but between two close pairs the shifts can wander for hundreds. Every tenth sweep without
// progress has an exceptional shift.
constexpr int kMostSweeps = 1000, kExceptionalSweep = 10;

template <class T>
class WideQz {
  using W = std::conditional_t<kIsComplex<T>, WideComplex, Wide>;

  // A copy of a matrix, divided by 2^exponent.
  struct Matrix {
    explicit Matrix(DenseView<T> M) : n(M.rows) {
      const OwnedMatrix<T> scaled(M);
      if (const double largest = largestMagnitude(M.entries()); largest > 0) exponent = std::ilogb(largest);
      scaleByPowerOfTwo(scaled.entries(), -exponent);
      entries.assign(scaled.data, scaled.data + scaled.size());
    }
    W& operator()(int i, int j) { return entries[static_cast<size_t>(j) * n + i]; }
    int n, exponent = 0;
    std::vector<W> entries;
  };

  // Takes (a, b) to (r, 0).
  struct Rotation {
    Rotation(W a, W b) {
      const double largest = std::max(magnitude(rounded(a)), magnitude(rounded(b)));
      if (!(largest >= DBL_MIN)) return;
      const Wide scale = std::ldexp(1.0, -std::ilogb(largest));
      a = a * scale, b = b * scale;
      const Wide inverse = Wide(1) / rootOf(squaredModulus(a) + squaredModulus(b));
      c = a * inverse, s = b * inverse;
    }
    void apply(W& x, W& y) const {
      const W first = conjugateOf(c) * x + conjugateOf(s) * y;
      y = c * y - s * x;
      x = first;
    }
    // To two columns of a factor, for which working precision is enough.
    void accumulate(DenseView<T> U, int j, int k, bool conjugated) const {
      const T cosine = rounded(conjugated ? conjugateOf(c) : c), sine = rounded(conjugated ? conjugateOf(s) : s);
      for (int i = 0; i < U.rows; ++i) {
        const T x = U(i, j), y = U(i, k);
        U(i, j) = times(conjugate(cosine), x) + times(conjugate(sine), y);
        U(i, k) = times(cosine, y) - times(sine, x);
      }
    }
    W c = Wide(1), s;
  };

 public:
  WideQz(DenseView<T> A, DenseView<T> B, DenseView<T> Q, DenseView<T> Z) : S_(A), T_(B), Q_(Q), Z_(Z), end_(A.rows) {
    setIdentity(Q);
    setIdentity(Z);
  }

  bool run(std::span<Complex> values) {
    reduce();
    for (int sweeps = 0; end_ > 0;) {
      begin_ = end_ - 1;
      while (begin_ > 0 && magnitude(rounded(S_(begin_, begin_ - 1))) > kNegligible) --begin_;
      if (begin_ > 0) S_(begin_, begin_ - 1) = W();
      const int order = end_ - begin_;
      const std::array<Complex, 2> last =
          order == 1 ? std::array<Complex, 2>{rounded(S_(begin_, begin_) / T_(begin_, begin_))} : lastValues();
      if (!isFinite(last[0]) || !isFinite(last[1]) || ++sweeps > kMostSweeps) return false;
      if (order == 1 || (order == 2 && !kIsComplex<T> && last[0].imag() != 0)) {
        for (int k = 0; k < order; ++k) values[begin_ + k] = timesPowerOfTwo(last[k], S_.exponent - T_.exponent);
        end_ = begin_;
        sweeps = 0;
      } else {
        const bool exceptional = sweeps % kExceptionalSweep == 0;
        const double coupling = magnitude(rounded(S_(end_ - 1, end_ - 2) / T_(end_ - 2, end_ - 2)));
        sweep(exceptional ? last[0] + coupling * sweeps / kMostSweeps : last[0]);
      }
    }
    return allFinite(values);
  }

 private:
  // Rotates rows i − 1 and i, which are zero to the left of these columns.
  void rotateRows(int i, const Rotation& G, int firstOfS, int firstOfT) {
    checkpoint();
    for (int j = firstOfS; j < end_; ++j) G.apply(S_(i - 1, j), S_(i, j));
    for (int j = firstOfT; j < end_; ++j) G.apply(T_(i - 1, j), T_(i, j));
    G.accumulate(Q_, i - 1, i, true);
  }

  // The same where T is triangular. A rotation of columns, in which S ends before `endOfS`, makes it so again.
  void rotateBoth(int i, const Rotation& G, int firstOfS, int endOfS) {
    rotateRows(i, G, firstOfS, i - 1);
    const Rotation H(T_(i, i), T_(i, i - 1));
    for (int k = begin_; k < endOfS; ++k) H.apply(S_(k, i), S_(k, i - 1));
    for (int k = begin_; k <= i; ++k) H.apply(T_(k, i), T_(k, i - 1));
    T_(i, i - 1) = W();
    H.accumulate(Z_, i, i - 1, false);
  }

  void annihilate(int i, int j, int endOfS) {
    if (rounded(S_(i, j)) == 0.0) return;
    rotateBoth(i, {S_(i - 1, j), S_(i, j)}, j, endOfS);
    S_(i, j) = W();
  }

  // To Hessenberg and triangular form.
  void reduce() {
    for (int j = 0; j < end_; ++j) {
      for (int i = end_ - 1; i > j; --i) {
        if (rounded(T_(i, j)) != 0.0) rotateRows(i, {T_(i - 1, j), T_(i, j)}, 0, j);
        T_(i, j) = W();
      }
    }
    for (int j = 0; j < end_; ++j) {
      for (int i = end_ - 1; i > j + 1; --i) annihilate(i, j, end_);
    }
  }

  // S T⁻¹ for the 2×2 blocks at row j, by columns.
  std::array<W, 4> quotientAt(int j) {
    const W a = S_(j, j) / T_(j, j), c = S_(j + 1, j) / T_(j, j), above = T_(j, j + 1), last = T_(j + 1, j + 1);
    return {a, c, (S_(j, j + 1) - a * above) / last, (S_(j + 1, j + 1) - c * above) / last};
  }

  // Those of the last 2×2 block. The first is the upper of a real pair, or else the nearer to the last entry.
  std::array<Complex, 2> lastValues() {
    const auto [a, c, b, d] = quotientAt(end_ - 2);
    const W half = (a - d) * Wide(0.5);
    const Complex mean = rounded(d + half), root = std::sqrt(Complex(rounded(half * half + b * c)));
    if (!kIsComplex<T> && root.imag() != 0) return {mean + root, std::conj(mean + root)};
    const Complex large = std::abs(mean + root) >= std::abs(mean - root) ? mean + root : mean - root;
    const Complex small = large == 0.0 ? large : rounded(a * d - b * c) / large;
    if (std::abs(large - rounded(d)) < std::abs(small - rounded(d))) return {large, small};
    return {small, large};
  }

  // A complex shift of a real pencil is applied with its conjugate.
  void sweep(Complex shift) {
    const int j = begin_;
    const auto [a, c, b, d] = quotientAt(j);
    const auto endFor = [&](int i) { return std::min(i + 2, end_); };
    int shifts = 1;
    if constexpr (kIsComplex<T>) {
      rotateBoth(j + 1, {a - W(shift), c}, j, endFor(j + 1));
    } else if (shift.imag() == 0) {
      rotateBoth(j + 1, {a - shift.real(), c}, j, endFor(j + 1));
    } else {
      shifts = 2;
      const Wide re = shift.real(), im = shift.imag();
      Wide second = c * ((a - re) + (d - re)), third = c * (S_(j + 2, j + 1) / T_(j + 1, j + 1));
      const Rotation lower(second, third);
      lower.apply(second, third);
      rotateBoth(j + 2, lower, j, endFor(j + 2));
      rotateBoth(j + 1, {(a - re) * (a - re) + im * im + b * c, second}, j, endFor(j + 2));
    }
    for (int k = j; k + 2 < end_; ++k) {
      const int lowest = std::min(k + 1 + shifts, end_ - 1);
      for (int i = lowest; i > k + 1; --i) annihilate(i, k, endFor(lowest));
    }
  }

  Matrix S_, T_;
  DenseView<T> Q_, Z_;
  int begin_ = 0, end_;
};

}  // namespace

template <class T>
bool wideQz(DenseView<T> A, DenseView<T> B, DenseView<T> Q, DenseView<T> Z, std::span<Complex> values) {
  return WideQz<T>(A, B, Q, Z).run(values);
}

template bool wideQz(DenseView<double>, DenseView<double>, DenseView<double>, DenseView<double>, std::span<Complex>);
template bool wideQz(DenseView<Complex>, DenseView<Complex>, DenseView<Complex>, DenseView<Complex>,
                     std::span<Complex>);

}  // namespace eigenpack::dense
