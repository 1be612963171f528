// With orthonormal bases of the subspaces, QᴴAZ is triangular but for errors of ε‖A‖, if the values come in a good
// order.
#include "dense/unitary_form.h"

#include <numeric>

#include "core/job.h"
#include "dense/balanced_schur.h"
#include "dense/eigenvectors.h"
#include "dense/grading.h"
#include "dense/known_values.h"
#include "dense/normalize.h"
#include "dense/pencil_schur.h"
#include "lapack/factorizations.h"
#include "lapack/orthogonal.h"

namespace eigenpack::dense {
namespace {

// The largest of sizes[i]·2^exponents[i], which may be far out of range.
int heaviest(std::span<const double> sizes, std::span<const int> exponents) {
  int best = 0;
  for (int i = 1; i < std::ssize(sizes); ++i) {
    const int gap = exponents[i] - exponents[best];
    if (sizes[i] > 0 && (sizes[best] == 0 || Scaling::scaled(sizes[i], gap) > sizes[best])) best = i;
  }
  return best;
}

// A unitary Q whose leading columns span what those of diag(2^exponents) X do. Elimination first takes out the scale of
// the rows, since reflections would let the large rows' errors into the small ones. The scale decides the pivots, and
// is applied only to the multipliers, which it makes at most 1.
template <class T>
class OrthonormalBasis {
 public:
  OrthonormalBasis(DenseView<T> X, std::span<const int> exponents)
      : n_(X.rows), L_(X), exponents_(exponents.begin(), exponents.end()), order_(n_) {
    std::iota(order_.begin(), order_.end(), 0);
  }

  void write(DenseView<T> Q) {
    if (n_ == 0) return;
    eliminate({0, n_});
    L_.forEach(
        [&](int i, int j, T l) { L_(i, j) = i <= j ? T(i == j) : Scaling::scaled(l, exponents_[i] - exponents_[j]); });
    if (!allFinite(L_.entries())) return setIdentity(Q);
    qr<T>(L_, Q, {});
    unpermuteRows(Q, order_);
  }

 private:
  void eliminate(Range columns) {
    const int first = columns.begin, half = columns.size() / 2, next = first + half, rest = columns.end - next;
    if (half == 0) return pivot(first);
    eliminate({first, next});
    const T one = 1;
    forScalar<T>(dtrsm_, ztrsm_)("L", "L", "N", "U", &half, &rest, &one, &L_(first, first), &n_, &L_(first, next), &n_,
                                 1, 1, 1, 1);
    gemm<T>('N', 'N', n_ - next, rest, half, -1, &L_(next, first), n_, &L_(first, next), n_, 1, &L_(next, next), n_);
    eliminate({next, columns.end});
  }

  void pivot(int j) {
    checkpoint();
    std::vector<double> sizes(n_ - j);
    for (int i = j; i < n_; ++i) sizes[i - j] = magnitude(L_(i, j));
    const int row = j + heaviest(sizes, std::span(exponents_).subspan(j));
    for (int k = 0; k < n_; ++k) std::swap(L_(j, k), L_(row, k));
    std::swap(exponents_[j], exponents_[row]);
    std::swap(order_[j], order_[row]);
    for (int i = j + 1; i < n_ && L_(j, j) != 0.0; ++i) L_(i, j) /= L_(j, j);
  }

  int n_;
  OwnedMatrix<T> L_;
  std::vector<int> exponents_, order_;
};

// What complete pivoting chooses among: all finite values' eigenvectors, their images under B, or the eigenvectors of
// all but the penalties, which then go last.
enum class Pivots { kVectors, kImages, kModerate };

// The order in which it takes them. Each vector then adds to the subspace in the largest rows that are left, so that no
// error from a large row has to be told from the truth in a small one.
template <class T>
std::vector<int> pivotOrder(Form<T> form, std::span<const int> exponents, int movable, Pivots pivots) {
  const int n = form.S.rows;
  const OwnedMatrix<T> Y(n, n);
  setIdentity(Y);
  formEigenvectors<T>({form.S, form.T, {}, Y}, {form.isPencil() ? form.alpha : form.values, form.beta});
  normalizeColumns(Y);
  const OwnedMatrix<T> X =
      pivots == Pivots::kImages ? product('N', form.Q, product('N', form.T, Y)) : product('N', form.Z, Y);
  std::vector<double> moduli(n);
  std::ranges::transform(form.values, moduli.begin(), [](Complex z) { return isFinite(z) ? std::abs(z) : INFINITY; });
  std::vector<double> sorted = moduli;
  std::ranges::sort(sorted);
  const double limit = pivots == Pivots::kModerate ? kGradedSpread * sorted[(movable - 1) / 2] : INFINITY;
  std::vector<int> candidates, position(n, n);
  for (int j = 0; j < movable; ++j) {
    if (moduli[j] < limit) candidates.push_back(j);
  }
  std::vector<double> sizes(n);
  const auto measure = [&](int j) {
    for (int i = 0; i < n; ++i) sizes[i] = std::max(sizes[i], magnitude(X(i, j)));
  };
  std::ranges::for_each(candidates, measure);
  for (int step = 0; !candidates.empty(); ++step) {
    checkpoint();
    const int row = heaviest(sizes, exponents);
    if (sizes[row] == 0) break;
    const int col = std::ranges::max(candidates, {}, [&](int j) { return magnitude(X(row, j)); });
    position[col] = step;
    std::erase(candidates, col);
    std::ranges::fill(sizes, 0);
    for (const int j : candidates) {
      const T factor = X(row, j) / X(row, col);
      for (int i = 0; i < n; ++i) X(i, j) -= times(factor, X(i, col));
      X(row, j) = 0;
      measure(j);
    }
  }
  return position;
}

// Replaces the rest of the form by the Schur form of what the factors leave of A and B there.
template <class T>
void solveFrom(int first, DenseView<T> A, DenseView<T> B, Form<T> form) {
  const int n = A.rows, m = n - first;
  const auto lastOf = [&](DenseView<T> U) { return DenseView<T>{&U(0, first), n, m}; };
  const auto restOf = [&](DenseView<T> M) {
    return product('C', lastOf(form.isPencil() ? form.Q : form.Z), product('N', M, lastOf(form.Z)));
  };
  OwnedMatrix<T> S = restOf(A), P, U(form.isPencil() ? m : 0, m), V(m, m);
  if (form.isPencil()) {
    const Quotients values{form.alpha.subspan(first), form.beta.subspan(first)};
    const bool regular = std::ranges::none_of(form.values, [](Complex z) { return std::isnan(z.real()); });
    P = restOf(B);
    setIdentity(U);
    setIdentity(V);
    if (pencilSchur<T>({S, P, U, V}, values, {0, m}, true, regular) == Regularity::kAbandoned) {
      qz<T>({S = restOf(A), P = restOf(B), U, V}, values);
    }
  } else {
    gradedSchur<T>(S, V, form.values.subspan(first));
  }
  form.transformBlock(first, form.isPencil() ? U : V, V);
  setBlock(form.S, first, first, S);
  setBlock(form.T, first, first, P);
}

// Makes Q a basis of the images of Z, under whichever of A and B is the larger on each column. It suits a pencil in
// which the errors of one matrix, enlarged by its penalties, would spoil the other.
template <class T>
void takeQFromImages(DenseView<T> A, DenseView<T> B, Form<T> form) {
  const auto images = product('N', A, form.Z), underB = product('N', B, form.Z);
  const double normA = frobeniusNorm(A), normB = frobeniusNorm(B);
  for (int j = 0; j < A.cols; ++j) {
    if (dominatesB(form.values[j], normA, normB)) std::ranges::copy(underB.column(j), &images(0, j));
  }
  qr<T>(images, form.Q, {});
}

}  // namespace

template <class T>
int unitaryForm(Form<T> scaled, std::span<const int> exponentsQ, std::span<const int> exponentsZ, Form<T> form,
                int movable) {
  const int n = form.order();
  require(scaled.order() == n && isWanted(scaled.Z) && isWanted(form.Z) && scaled.isPencil() == form.isPencil() &&
              (!form.isPencil() || (isWanted(scaled.Q) && isWanted(form.Q))),
          "forms of one shape, with their factors");
  for (int j = 0; j < n && !kIsComplex<T>; ++j) {
    require(!(scaled.values[j].imag() > 0) || j + 1 < n, "conjugate pairs");
  }
  require(movable <= n, "values of the form");
  require(std::ssize(exponentsQ) == scaled.Q.rows && std::ssize(exponentsZ) == n, "one exponent a row");
  int kept = 0;
  inSafeRange(form, [&](int exponentS, int exponentT) {
    const OwnedMatrix<T> A(form.S), B(form.T);
    const auto attempt = [&](Form<T> from, bool fromImages) {
      for (int j = 0; j < n; ++j) form.values[j] = timesPowerOfTwo(from.values[j], exponentT - exponentS);
      OrthonormalBasis<T>(from.Z, exponentsZ).write(form.Z);
      fromImages ? takeQFromImages<T>(A, B, form) : OrthonormalBasis<T>(from.Q, exponentsQ).write(form.Q);
      return triangularize<T>(A, B, form);
    };
    // The order as it is, then those of pivoting, each with both choices of Q. `scaled` holds the best so far.
    bool bestFromImages = false, bestIsLast = false;
    const auto improves = [&](Form<T> from) {
      const int before = kept;
      for (const bool fromImages : {false, true}) {
        if (kept == n || (fromImages && !form.isPencil())) break;
        const int count = attempt(from, fromImages);
        if ((bestIsLast = count > kept)) kept = count, bestFromImages = fromImages;
      }
      return kept > before;
    };
    improves(scaled);
    for (const Pivots pivots : {Pivots::kVectors, Pivots::kImages, Pivots::kModerate}) {
      if (kept >= movable || (pivots == Pivots::kImages && !form.isPencil())) continue;
      FormCopy<T> sorted(scaled);
      inSafeRange<T>(sorted, [&](int exponentOfS, int exponentOfT) {
        scaleByPowerOfTwo(sorted.isPencil() ? sorted.alpha : sorted.values, -exponentOfS);
        scaleByPowerOfTwo(sorted.beta, -exponentOfT);
        sortForm<T>(sorted,
                    pivotOrder<T>(sorted, pivots == Pivots::kImages ? exponentsQ : exponentsZ, movable, pivots));
      });
      if (improves(sorted)) copyForm<T>(sorted, scaled);
    }
    if (!bestIsLast) attempt(scaled, bestFromImages);
    if (kept < n) solveFrom<T>(kept, A, B, form);
  });
  return kept;
}

template <class T>
void orthonormalBasis(DenseView<T> X, DenseView<T> Q) {
  OrthonormalBasis<T>(X, std::vector<int>(X.rows)).write(Q);
}

template void orthonormalBasis(DenseView<double>, DenseView<double>);
template void orthonormalBasis(DenseView<Complex>, DenseView<Complex>);
template int unitaryForm(Form<double>, std::span<const int>, std::span<const int>, Form<double>, int);
template int unitaryForm(Form<Complex>, std::span<const int>, std::span<const int>, Form<Complex>, int);

}  // namespace eigenpack::dense
