// The right vector of value j is the y with (βS − αP) y = 0 that is zero below j's block. Together they make an upper
// triangular Y, which is found a panel of rows at a time, from the bottom: substitution within the panel, and one
// matrix product for its effect on the rows above.
#include "dense/eigenvectors.h"

#include <vector>

#include "lapack/blocks.h"

namespace eigenpack::dense {

template <class T>
using Trmm = void(Char side, Char uplo, Char trans, Char diag, Int m, Int n, const T& alpha, const T* a, Int lda, T* b,
                  Int ldb, Length, Length, Length, Length);

extern "C" {
Trmm<double> dtrmm_;
Trmm<Complex> ztrmm_;
}

namespace {

constexpr int kPanel = 32;
// βS − αP is scaled to entries of at most 1. With these limits on its pivots and on y, no step can overflow.
constexpr double kLeastPivot = 0x1p-450;
constexpr double kLargestEntry = 0x1p200;

double reciprocal(double x) { return 1 / x; }
Complex reciprocal(Complex z) { return std::conj(z) * (1 / absSquared(z)); }

// Solves M x = b in place by complete pivoting, with any pivot below `floor` raised to it.
template <class V>
void solve2x2(const V (&M)[2][2], V (&b)[2], double floor) {
  int r = 0, c = 0;
  for (int k = 1; k < 4; ++k) {
    if (magnitude(M[k / 2][k % 2]) > magnitude(M[r][c])) r = k / 2, c = k % 2;
  }
  const auto inverse = [&](V pivot) { return reciprocal(magnitude(pivot) < floor ? V(floor) : pivot); };
  const V first = inverse(M[r][c]), multiplier = times(M[1 - r][c], first), top = b[r];
  b[1 - c] = times(b[1 - r] - times(multiplier, top), inverse(M[1 - r][1 - c] - times(multiplier, M[r][1 - c])));
  b[c] = times(top - times(M[r][1 - c], b[1 - c]), first);
}

// One column of Y, or with T = double and V = Complex, the two that hold the parts of a complex vector.
template <class T, class V>
struct Vector {
  static constexpr int kWidth = std::is_same_v<T, V> ? 1 : 2;
  DenseView<T> Y;
  int j;

  V get(int i) const {
    if constexpr (kWidth == 1)
      return Y(i, j);
    else
      return {Y(i, j), Y(i, j + 1)};
  }
  void set(int i, V value) const {
    if constexpr (kWidth == 1)
      Y(i, j) = value;
    else
      Y(i, j) = value.real(), Y(i, j + 1) = value.imag();
  }
};

template <class T>
class Substitution {
 public:
  Substitution(DenseView<T> S, DenseView<T> P, Quotients values)
      : S_(S), P_(P), values_(values), n_(S.rows), Y_(n_, n_), sizeS_(sizeOf(S)), sizeP_(isWanted(P) ? sizeOf(P) : 1) {
    if (n_ > kPanel) timesBeta_ = OwnedMatrix<T>(kPanel + 1, n_);
    if (n_ > kPanel && isWanted(P)) timesAlpha_ = OwnedMatrix<T>(kPanel + 1, n_);
  }

  DenseView<T> run() {
    for (int end = n_, begin; end > 0; end = begin) {
      checkpoint();
      begin = std::max(end - kPanel, 0);
      if (begin > 0 && blockOrder(S_, begin - 1) == 2) --begin;
      for (int j = begin; j < n_; j += blockOrder(S_, j)) {
        if (blockOrder(S_, j) == 1) {
          solvePanel<T>(j, {begin, end});
        } else {
          solvePanel<Complex>(j, {begin, end});
        }
      }
      for (const auto& [M, factors] : {std::pair{S_, timesBeta_.view()}, {P_, timesAlpha_}}) {
        if (begin == 0 || !isWanted(M)) continue;
        gemm<T>('N', 'N', begin, n_ - begin, end - begin, -1, &M(0, begin), n_, &factors(0, begin), factors.rows, 1,
                &Y_(0, begin), n_);
      }
    }
    return Y_;
  }

 private:
  static double sizeOf(DenseView<T> M) { return std::max(largestMagnitude(M.entries()), 0x1p-500); }

  // Solves for the panel's rows of vector j, which so far hold the right-hand side.
  template <class V>
  void solvePanel(int j, Range panel) {
    const Vector<T, V> y{Y_, j};
    const auto [a, b] = coefficients<V>(j);
    const auto entry = [&, a = a, b = b](int i, int k) -> V {
      return b * S_(i, k) - (isWanted(P_) ? times(a, P_(i, k)) : i == k ? a : V(0));
    };
    for (int end = std::min(panel.end, j + y.kWidth), i; end > panel.begin; end = i) {
      const int order = end > 1 ? blockOrder(S_, end - 2) : 1;
      i = end - order;
      V x[2] = {y.get(i), y.get(end - 1)};
      // A repeated value gives a pivot of zero. One of the size of its rounding errors keeps the vectors independent.
      const double floor = std::max(kEpsilon * b * magnitude(S_(i, i)), kLeastPivot);
      if (order == 1) {
        const V pivot = entry(i, i);
        x[0] = x[1] = i == j ? V(1) : times(x[0], reciprocal(magnitude(pivot) < floor ? V(floor) : pivot));
      } else {
        const V M[2][2] = {{entry(i, i), entry(i, i + 1)}, {entry(i + 1, i), entry(i + 1, i + 1)}};
        i == j ? nullVector(M, x) : solve2x2(M, x, floor);
      }
      y.set(i, x[0]);
      y.set(end - 1, x[1]);
      if (const double largest = std::max(magnitude(x[0]), magnitude(x[1])); largest > kLargestEntry) {
        for (T& value : std::span(&Y_(0, j), static_cast<size_t>(n_) * y.kWidth)) value /= largest;
      }
      for (int k = i; k < end; ++k) {
        subtractColumn(y, S_, k, b * y.get(k), {panel.begin, i});
        if (isWanted(P_)) subtractColumn(y, P_, k, -times(a, y.get(k)), {panel.begin, i});
      }
    }
    for (int i = panel.begin; i < panel.end && panel.begin > 0; ++i) {
      Vector<T, V>{timesBeta_, j}.set(i - panel.begin, b * y.get(i));
      if (isWanted(P_)) Vector<T, V>{timesAlpha_, j}.set(i - panel.begin, -times(a, y.get(i)));
    }
  }

  template <class V>
  static void subtractColumn(Vector<T, V> y, DenseView<T> M, int k, V factor, Range rows) {
    for (int i = rows.begin; i < rows.end; ++i) y.set(i, y.get(i) - times(factor, M(i, k)));
  }

  // The multiple of (α, β) for which βS and αP have entries of at most 1.
  template <class V>
  std::pair<V, double> coefficients(int j) const {
    const Complex alpha = values_.alpha[j];
    const double beta = values_.beta.empty() ? 1 : values_.beta[j];
    const double size = std::max(beta / sizeP_, magnitude(alpha) / sizeS_);
    if (size == 0) return {0, 0};
    const Complex a = alpha / sizeS_ / size / sizeP_;
    if constexpr (kIsComplex<V>)
      return {a, beta / sizeP_ / size / sizeS_};
    else
      return {a.real(), beta / sizeP_ / size / sizeS_};
  }

  // The null vector of a pair's own block, from its larger row. Its second entry is imaginary, so that Y is triangular.
  template <class V>
  static void nullVector(const V (&M)[2][2], V (&x)[2]) {
    if constexpr (kIsComplex<V>) {
      const auto sizeOfRow = [&](int r) { return std::max(magnitude(M[r][0]), magnitude(M[r][1])); };
      const int r = sizeOfRow(0) > sizeOfRow(1) ? 0 : 1;
      const double size = std::max(sizeOfRow(r), std::numeric_limits<double>::min());
      const Complex p = M[r][0] / size, q = M[r][1] / size;
      const double length = std::abs(p);
      x[0] = length > 0 ? times(times(q, std::conj(p) / length), Complex(0, -1)) : 1;
      x[1] = {0, length};
    }
  }

  DenseView<T> S_, P_;
  Quotients values_;
  int n_;
  OwnedMatrix<T> Y_, timesBeta_, timesAlpha_;  // the last two are βy and −αy in the rows of the panel
  double sizeS_, sizeP_;
};

// X ← X Y, for a triangular Y.
template <class T>
void multiplyByTriangle(DenseView<T> X, char uplo, DenseView<T> Y) {
  const int n = X.rows;
  // OpenBLAS takes a lock in each call, which costs more than a product this small.
  if (n <= 8 && uplo == 'U') {
    for (int j = n - 1; j >= 0; --j) {
      for (int i = 0; i < n; ++i) {
        T sum = 0;
        for (int k = 0; k <= j; ++k) sum += times(X(i, k), Y(k, j));
        X(i, j) = sum;
      }
    }
    return;
  }
  forScalar<T>(dtrmm_, ztrmm_)('R', uplo, 'N', 'N', n, n, T(1), Y.data, n, X.data, n, 1, 1, 1, 1);
}

// The adjoint with its rows and columns reversed, which is upper triangular again.
template <class T>
OwnedMatrix<T> reversedAdjoint(DenseView<T> M) {
  const int n = M.rows;
  OwnedMatrix<T> reversed(n, n);
  for (int j = 0; j < n; ++j) {
    for (int i = 0; i < std::min(j + 2, n); ++i) reversed(n - 1 - j, n - 1 - i) = conjugate(M(i, j));
  }
  return reversed;
}

}  // namespace

template <class T>
void formEigenvectors(Pencil<T> form, Quotients values) {
  const auto [S, P, left, right] = form;
  const int n = orderOf(S, P, left, right);
  require(std::ssize(values.alpha) == n && std::ssize(values.beta) == (isWanted(P) ? n : 0), "one value a row");
  if (isWanted(right)) multiplyByTriangle(right, 'U', Substitution<T>(S, P, values).run());
  if (!isWanted(left)) return;
  // The left vectors are the right vectors of the adjoint. Reversal swaps the parts of a real form's complex vector,
  // which conjugates it, as it must be, up to a factor i.
  std::vector<Complex> alpha(values.alpha.rbegin(), values.alpha.rend());
  std::vector<double> beta(values.beta.rbegin(), values.beta.rend());
  for (Complex& value : alpha) value = std::conj(value);
  const auto reversedS = reversedAdjoint(S), reversedP = reversedAdjoint(P);
  Substitution<T> substitution(reversedS, reversedP, {alpha, beta});
  const DenseView<T> Y = substitution.run();
  std::reverse(Y.data, Y.data + Y.size());
  multiplyByTriangle(left, 'L', Y);
}

template void formEigenvectors(Pencil<double>, Quotients);
template void formEigenvectors(Pencil<Complex>, Quotients);

}  // namespace eigenpack::dense
