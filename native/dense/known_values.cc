#include "dense/known_values.h"

#include "core/job.h"
#include "dense/deflation.h"
#include "dense/pair_block.h"

namespace eigenpack::dense {
namespace {

// Values within the first distance, relative to their size, are left as they are. Those within the second may be, since
// two accurate methods can differ by that much on an ill-conditioned value.
constexpr double kAgreements[] = {0x1p-36, 0x1p-27};

// About the relative distance where that is small, and the ratio of the moduli where it is large.
double separation(Complex a, Complex b) {
  constexpr double kFar = 1e150;
  if (!isFinite(a) && !isFinite(b)) return 0;
  if (!isFinite(a) || !isFinite(b)) return kFar / std::clamp(magnitude(isFinite(a) ? a : b), 1 / kFar, std::sqrt(kFar));
  return std::min(kFar, magnitude(a - b) / std::max(std::min(magnitude(a), magnitude(b)), 1 / kFar));
}

template <class T>
class Triangularization {
 public:
  Triangularization(DenseView<T> A, DenseView<T> B, Form<T> form, double tolerance)
      : A_(A),
        B_(B),
        form_(form),
        n_(A.rows),
        normA_(frobeniusNorm(A)),
        normB_(frobeniusNorm(B)),
        tolerance_(tolerance) {}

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
      if (!(sum <= tolerance_ * norm)) return j;
    }
    return n_;
  }

  void setQuotient(int j) {
    const Complex value = form_.values[j];
    T &s = form_.S(j, j), &t = form_.T(j, j);
    if (std::isnan(value.real())) {
      s = t = 0;
    } else if (dominatesB(value, normA_, normB_)) {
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

  // A rotation makes the diagonal entries equal, as a standard block has them.
  void setPair(int j) {
    const DenseView<T> S = form_.S;
    const double angle = std::atan2(S(j + 1, j + 1) - S(j, j), S(j, j + 1) + S(j + 1, j)) / 2;
    double entries[] = {std::cos(angle), std::sin(angle), -std::sin(angle), std::cos(angle)};
    form_.transformBlock(j, {entries, 2, 2}, {entries, 2, 2});
    setBlockValue(S, j, 1, 1, form_.values[j], INFINITY);
  }

  void setPencilPair(int j) {
    form_.beta[j] = form_.beta[j + 1] = imposePair(form_, j, normA_, normB_);
    form_.alpha[j] = form_.values[j] * form_.beta[j];
    form_.alpha[j + 1] = std::conj(form_.alpha[j]);
  }

  DenseView<T> A_, B_;
  Form<T> form_;
  int n_;
  double normA_, normB_, tolerance_;
};

// Turns a form into one with these values, if that changes it by no more than `tolerance`. chooseFactors(copy) sets the
// factors that are to do it, and may decline.
template <class T, class ChooseFactors>
bool turnForm(Form<T> form, std::span<const Complex> values, double tolerance, const ChooseFactors& chooseFactors) {
  const int n = form.order();
  FormCopy<T> changed(form);
  bool stable = false;
  inSafeRange<T>(changed, [&](int exponentS, int exponentT) {
    const OwnedMatrix<T> S(changed.S), P(changed.T);
    for (int j = 0; j < n; ++j) changed.values[j] = timesPowerOfTwo(values[j], exponentT - exponentS);
    stable = chooseFactors(changed) && Triangularization<T>(S, P, changed, tolerance).run() == n;
  });
  if (!stable) return false;
  for (const auto& [U, V] : {std::pair{form.Q, changed.Q}, {form.Z, changed.Z}}) {
    if (isWanted(U)) setBlock(V, 0, 0, product('N', U, V));
  }
  copyForm<T>(changed, form);
  return true;
}

template <class T>
void requireValues(Form<T> form, std::span<const Complex> values) {
  const int n = form.order();
  require(std::ssize(values) == n, "one value a row");
  require(kIsComplex<T> || n == 0 || !(values[n - 1].imag() > 0), "conjugate pairs");
}

template <class T>
bool imposeBeyond(double agreement, Form<T> form, std::span<const Complex> values) {
  std::vector<Complex> wanted(form.values.begin(), form.values.end());
  bool differs = false;
  for (int j = 0, order; j < form.S.rows; j += order) {
    order = !kIsComplex<T> && values[j].imag() > 0 ? 2 : 1;
    const bool sameShape = kIsComplex<T> || (order == 2 ? wanted[j].imag() > 0 : wanted[j].imag() == 0);
    if (sameShape && separation(wanted[j], values[j]) <= agreement) continue;
    std::copy_n(&values[j], order, &wanted[j]);
    differs = true;
  }
  return !differs || turnForm(form, wanted, roundingResidual(form.S.rows), [](Form<T> changed) {
    for (const DenseView<T> U : {changed.Q, changed.Z}) setIdentity(U);
    return true;
  });
}

}  // namespace

template <class T>
int triangularize(DenseView<T> A, DenseView<T> B, Form<T> form) {
  return Triangularization<T>(A, B, form, roundingResidual(A.rows)).run();
}

template <class T>
bool imposeValues(Form<T> form, std::span<const Complex> values) {
  requireValues(form, values);
  return std::ranges::any_of(kAgreements, [&](double agreement) { return imposeBeyond(agreement, form, values); });
}

template <class T>
bool rebuildForm(Form<T> form, std::span<const Complex> values) {
  requireValues(form, values);
  require(form.Z.size() == form.S.size() && form.Q.size() == form.T.size(), "the factors");
  return values.empty() || turnForm(form, values, deflationResidual(form.S.rows), deflateValues<T>);
}

template <class T>
bool wideForm(Form<T> form, std::span<const Complex> values) {
  require(std::ssize(values) == form.order(), "one value a row");
  require(form.isPencil() && isWanted(form.Q) && isWanted(form.Z), "a pencil and its factors");
  return turnForm(form, values, deflationResidual(form.S.rows), deflateInfinite<T>);
}

bool matchValues(std::span<const Complex> found, int trusted, bool paired, std::span<Complex> right) {
  const int n = narrow(found.size());
  require(std::ssize(right) == n && trusted <= n, "as many values");
  std::vector<Complex> left(right.begin(), right.end());
  std::vector<char> taken(n + 1);
  taken[n] = true;
  for (int j = 0; j < trusted; ++j) {
    left.erase(std::ranges::min_element(left, {}, [&](Complex z) { return separation(z, found[j]); }));
    right[j] = found[j];
    taken[j] = true;
  }
  const auto isPair = [&](Complex z) { return paired && z.imag() != 0; };
  std::erase_if(left, [&](Complex z) { return isPair(z) && z.imag() < 0; });
  const auto placed = [&](Complex z, double within) {
    checkpoint();
    int best = -1;
    for (int j = trusted; j < n; ++j) {
      if (taken[j] || (isPair(z) && (taken[j + 1] || found[j].imag() < 0 || found[j + 1].imag() > 0))) continue;
      if (const double gap = separation(z, found[j]); gap < within) within = gap, best = j;
    }
    for (int k = 0; best >= 0 && k < (isPair(z) ? 2 : 1); ++k) {
      right[best + k] = k == 0 ? z : std::conj(z);
      taken[best + k] = true;
    }
    return best >= 0;
  };
  // First those that were roughly found, then the pairs, which need two rows together.
  std::erase_if(left, [&](Complex z) { return placed(z, 0x1p-10); });
  std::ranges::stable_partition(left, isPair);
  return std::ranges::all_of(left, [&](Complex z) { return placed(z, INFINITY); }) && std::ranges::min(taken) != 0;
}

#define INSTANTIATE(T)                                             \
  template int triangularize(DenseView<T>, DenseView<T>, Form<T>); \
  template bool imposeValues(Form<T>, std::span<const Complex>);   \
  template bool wideForm(Form<T>, std::span<const Complex>);       \
  template bool rebuildForm(Form<T>, std::span<const Complex>);
INSTANTIATE(double)
INSTANTIATE(Complex)

}  // namespace eigenpack::dense
