// With orthonormal bases of the subspaces, QᴴAZ is triangular but for errors of ε‖A‖. In a badly scaled problem those
// swamp its diagonal, so the known values are written there, which is a change of no more than the same size.
#include "dense/unitary_form.h"

#include <numeric>

#include "core/job.h"
#include "dense/eigenvectors.h"
#include "dense/grading.h"
#include "dense/normalize.h"
#include "dense/pencil_schur.h"
#include "lapack/factorizations.h"
#include "lapack/orthogonal.h"

namespace eigenpack::dense {
namespace {

// A unitary Q whose leading columns span what those of X do. Elimination first takes out the scale of the rows, since
// reflections would let the large rows' errors into the small ones.
template <class T>
void orthonormalBasis(DenseView<T> X, DenseView<T> Q) {
  const int n = X.rows;
  if (!allFinite(X.entries()) || n == 0) return setIdentity(Q);
  const OwnedMatrix<T> L(X);
  std::vector<int> pivots(n), order(n);
  getrf(n, L.data, pivots.data());
  std::iota(order.begin(), order.end(), 0);
  for (int j = 0; j < n; ++j) {
    std::swap(order[j], order[pivots[j] - 1]);
    std::fill_n(&L(0, j), j, T(0));
    L(j, j) = 1;
  }
  qr<T>(L, Q, {});
  unpermuteRows(Q, order);
}

// What complete pivoting chooses among: all finite values' eigenvectors, their images under B, or the eigenvectors of
// all but the penalties, which then go last.
enum class Pivots { kVectors, kImages, kModerate };

// The order in which it takes them. Each vector then adds to the subspace in the largest rows that are left, so that no
// error from a large row has to be told from the truth in a small one.
template <class T>
std::vector<int> pivotOrder(Form<T> form, int movable, Pivots pivots) {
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
  std::vector<int> position(n, n);
  for (int step = 0; step < n; ++step) {
    checkpoint();
    int row = 0, col = -1;
    double largest = 0;
    for (int j = 0; j < n; ++j) {
      if (j >= movable || position[j] < n || !(moduli[j] < limit)) continue;
      for (int i = 0; i < n; ++i) {
        if (magnitude(X(i, j)) > largest) largest = magnitude(X(i, j)), row = i, col = j;
      }
    }
    if (col < 0) break;
    position[col] = step;
    for (int j = 0; j < n; ++j) {
      if (position[j] < n) continue;
      const T factor = X(row, j) / X(row, col);
      for (int i = 0; i < n; ++i) X(i, j) -= times(factor, X(i, col));
      X(row, j) = 0;
    }
  }
  return position;
}

template <class T>
void copyForm(Form<T> from, Form<T> to) {
  for (const auto M : {&Form<T>::S, &Form<T>::T, &Form<T>::Q, &Form<T>::Z}) setBlock(to.*M, 0, 0, from.*M);
  std::ranges::copy(from.values, to.values.begin());
  std::ranges::copy(from.alpha, to.alpha.begin());
  std::ranges::copy(from.beta, to.beta.begin());
}

template <class Scalar>
class FormCopy : public Form<Scalar> {
 public:
  explicit FormCopy(Form<Scalar> form)
      : S_(form.S),
        T_(form.T),
        Q_(form.Q),
        Z_(form.Z),
        values_(form.values.begin(), form.values.end()),
        alpha_(form.alpha.begin(), form.alpha.end()),
        beta_(form.beta.begin(), form.beta.end()) {
    Form<Scalar>::operator=({S_, T_, Q_, Z_, values_, alpha_, beta_});
  }

 private:
  OwnedMatrix<Scalar> S_, T_, Q_, Z_;
  std::vector<Complex> values_, alpha_;
  std::vector<double> beta_;
};

template <class T>
class Triangularization {
 public:
  // The form has its factors and values.
  Triangularization(DenseView<T> A, DenseView<T> B, Form<T> form)
      : A_(A), B_(B), form_(form), n_(A.rows), normA_(frobeniusNorm(A)), normB_(frobeniusNorm(B)) {}

  // Fills S and T, and returns how many of their leading columns are backward stable.
  int run() {
    setBlock(form_.S, 0, 0, transformed(A_));
    if (form_.isPencil()) setBlock(form_.T, 0, 0, transformed(B_));
    for (int j = 0, order; j < n_; j += order) {
      order = !kIsComplex<T> && form_.values[j].imag() > 0 ? 2 : 1;
      for (const DenseView<T> M : {form_.S, form_.T}) {
        if (isWanted(M)) setBlock(M, j + order, j, OwnedMatrix<T>(n_ - j - order, order));
      }
      if constexpr (!kIsComplex<T>) {
        if (order == 2) form_.isPencil() ? setPencilPair(j) : setPair(j);
      }
      if (order == 1) form_.isPencil() ? setQuotient(j) : void(form_.S(j, j) = scalar(form_.values[j]));
    }
    int count = stableColumns(A_, form_.S, normA_);
    if (form_.isPencil()) count = std::min(count, stableColumns(B_, form_.T, normB_));
    return !kIsComplex<T> && count > 0 && form_.values[count - 1].imag() > 0 ? count - 1 : count;
  }

  // Replaces the rest of the form by the Schur form of what the factors leave there.
  void solveFrom(int first) {
    const Range rest{first, n_};
    const int m = rest.size(), pencilOrder = form_.isPencil() ? m : 0;
    const auto restOf = [&](DenseView<T> M) { return blockOf(transformed(M), rest, rest); };
    OwnedMatrix<T> S = restOf(A_), P, U(pencilOrder, m), V(m, m);
    if (form_.isPencil()) {
      const Quotients values{form_.alpha.subspan(first), form_.beta.subspan(first)};
      const bool regular = std::ranges::none_of(form_.values, [](Complex z) { return std::isnan(z.real()); });
      P = restOf(B_);
      setIdentity(U);
      setIdentity(V);
      if (pencilSchur<T>({S, P, U, V}, values, {0, m}, true, regular) == Regularity::kAbandoned) {
        qz<T>({S = restOf(A_), P = restOf(B_), U, V}, values);
      }
    } else {
      gradedSchur<T>(S, V, form_.values.subspan(first));
    }
    form_.transformBlock(first, form_.isPencil() ? U : V, V);
    setBlock(form_.S, first, first, S);
    setBlock(form_.T, first, first, P);
  }

  // Makes Q a basis of the images of Z, under whichever of A and B is the larger on each column. It suits a pencil in
  // which the errors of one matrix, enlarged by its penalties, would spoil the other.
  void takeQFromImages() {
    const auto images = product('N', A_, form_.Z), underB = product('N', B_, form_.Z);
    for (int j = 0; j < n_; ++j) {
      if (dominatesB(j)) std::ranges::copy(underB.column(j), &images(0, j));
    }
    qr<T>(images, form_.Q, {});
  }

 private:
  static T scalar(Complex z) {
    if constexpr (kIsComplex<T>) {
      return z;
    } else {
      return z.real();
    }
  }

  OwnedMatrix<T> transformed(DenseView<T> M) const {
    return product('C', form_.isPencil() ? form_.Q : form_.Z, product('N', M, form_.Z));
  }

  int stableColumns(DenseView<T> M, DenseView<T> triangle, double norm) const {
    const OwnedMatrix<T> error = transformed(M);
    for (size_t p = 0; p < M.size(); ++p) error.data[p] -= triangle.data[p];
    double sum = 0;
    for (int j = 0; j < n_; ++j) {
      sum = std::hypot(sum, norm2(n_, &error(0, j)));
      if (!(sum <= roundingResidual(n_) * norm)) return j;
    }
    return n_;
  }

  // Whether β/‖B‖ is the larger of it and α/‖A‖, and so the better known.
  bool dominatesB(int j) const { return std::abs(form_.values[j]) * normB_ <= normA_; }

  // Rounding may have left nothing of an entry that is to carry a value.
  static T nonzero(T entry, double norm) { return entry == 0.0 ? T(kEpsilon * kEpsilon * norm) : entry; }

  void setQuotient(int j) {
    const Complex value = form_.values[j];
    T &s = form_.S(j, j), &t = form_.T(j, j);
    if (std::isnan(value.real())) {
      s = t = 0;
    } else if (dominatesB(j)) {
      s = scalar(value) * (t = nonzero(t, normB_));
    } else {
      s = nonzero(s, normA_);
      t = isFinite(value) ? s / scalar(value) : 0;
    }
    if (const double length = std::abs(t); length > 0) {
      const T phase = t / length;
      for (int k = 0; k < n_; ++k) form_.Q(k, j) *= phase;
      for (int k = j; k < n_; ++k) form_.S(j, k) *= conjugate(phase), form_.T(j, k) *= conjugate(phase);
      t = length;
    }
    form_.alpha[j] = s;
    form_.beta[j] = std::real(t);
  }

  // Gives the pencil of M's block at row j and diag(p, q) the value and its conjugate. It keeps the larger entry off
  // the diagonal and, unless it is below `noise`, the difference of those on it.
  static void setBlockValue(DenseView<double> M, int j, double p, double q, Complex value, double noise) {
    double half = (M(j, j) / p - M(j + 1, j + 1) / q) / 2;
    if (std::abs(M(j + 1, j + 1)) <= noise) half = std::abs(M(j, j)) <= noise ? 0 : M(j, j) / p - value.real();
    M(j, j) = (value.real() + half) * p;
    M(j + 1, j + 1) = (value.real() - half) * q;
    const bool upper = std::abs(M(j, j + 1)) >= std::abs(M(j + 1, j));
    double &large = upper ? M(j, j + 1) : M(j + 1, j), &small = upper ? M(j + 1, j) : M(j, j + 1);
    const double mean = std::hypot(value.imag(), half) * std::sqrt(p) * std::sqrt(q);
    large = std::copysign(std::max(std::abs(large), mean), large);
    small = -mean * (mean / large);
  }

  // A rotation makes the diagonal entries equal, as a standard block has them.
  void setPair(int j) {
    const DenseView<T> S = form_.S;
    const double angle = std::atan2(S(j + 1, j + 1) - S(j, j), S(j, j + 1) + S(j + 1, j)) / 2;
    double entries[] = {std::cos(angle), std::sin(angle), -std::sin(angle), std::cos(angle)};
    form_.transformBlock(j, {entries, 2, 2}, {entries, 2, 2});
    setBlockValue(S, j, 1, 1, form_.values[j], INFINITY);
  }

  void setPencilPair(int j) {
    double sizes[2];
    const auto fit = [&](DenseView<T> known, double normKnown, DenseView<T> other, double normOther, Complex value) {
      const OwnedMatrix<T> U(2, 2), V(2, 2);
      lapack::svd(blockOf(known, {j, j + 2}, {j, j + 2}), sizes, U, V);
      form_.transformBlock(j, U, V);
      for (const int k : {0, 1}) {
        known(j + k, j + k) = sizes[k] = nonzero(sizes[k], normKnown);
        known(j + k, j + 1 - k) = 0;
      }
      setBlockValue(other, j, sizes[0], sizes[1], value, kEpsilon * normOther);
    };
    const Complex value = form_.values[j];
    if (!dominatesB(j)) fit(form_.S, normA_, form_.T, normB_, 1.0 / value);
    fit(form_.T, normB_, form_.S, normA_, value);
    form_.beta[j] = form_.beta[j + 1] = std::sqrt(sizes[0]) * std::sqrt(sizes[1]);
    form_.alpha[j] = value * form_.beta[j];
    form_.alpha[j + 1] = std::conj(form_.alpha[j]);
  }

  DenseView<T> A_, B_;
  Form<T> form_;
  int n_;
  double normA_, normB_;
};

}  // namespace

template <class T>
int unitaryForm(Form<T> scaled, Form<T> form, int movable) {
  const int n = form.order();
  require(scaled.order() == n && isWanted(scaled.Z) && isWanted(form.Z) && scaled.isPencil() == form.isPencil() &&
              (!form.isPencil() || (isWanted(scaled.Q) && isWanted(form.Q))),
          "forms of one shape, with their factors");
  for (int j = 0; j < n && !kIsComplex<T>; ++j) {
    require(!(scaled.values[j].imag() > 0) || j + 1 < n, "conjugate pairs");
  }
  require(movable <= n, "values of the form");
  int kept = 0;
  inSafeRange(form, [&](int exponentS, int exponentT) {
    const OwnedMatrix<T> A(form.S), B(form.T);
    Triangularization<T> triangularization(A, B, form);
    const auto attempt = [&](Form<T> from, bool fromImages) {
      for (int j = 0; j < n; ++j) form.values[j] = timesPowerOfTwo(from.values[j], exponentT - exponentS);
      orthonormalBasis(from.Z, form.Z);
      fromImages ? triangularization.takeQFromImages() : orthonormalBasis(from.Q, form.Q);
      return triangularization.run();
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
        sortForm<T>(sorted, pivotOrder<T>(sorted, movable, pivots));
      });
      if (improves(sorted)) copyForm<T>(sorted, scaled);
    }
    if (!bestIsLast) attempt(scaled, bestFromImages);
    if (kept < n) triangularization.solveFrom(kept);
  });
  return kept;
}

template int unitaryForm(Form<double>, Form<double>, int);
template int unitaryForm(Form<Complex>, Form<Complex>, int);

}  // namespace eigenpack::dense
