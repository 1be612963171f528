#include "dense/conditions.h"

#include "dense/eigenvectors.h"
#include "dense/matrices.h"
#include "lapack/blocks.h"
#include "lapack/condition.h"
#include "lapack/orthogonal.h"

namespace eigenpack::dense {
namespace {

template <class T>
std::vector<double> valueConditions(Form<T> form) {
  const int n = form.order();
  const OwnedMatrix<T> left(n, n), right(n, n);
  const Pencil<T> withVectors{form.S, form.T, left, right};
  setIdentity(left);
  setIdentity(right);
  formEigenvectors(withVectors, {form.isPencil() ? form.alpha : form.values, form.beta});
  std::vector<double> s(n);
  lapack::valueConditions(withVectors, s);
  return s;
}

// What ?tgsna calls DIF: the separation of a value, once it has been moved to the top, from all the others.
template <class T>
class PencilSeparation {
 public:
  explicit PencilSeparation(Form<T> form) : form_(form) {}

  double operator()(int j) {
    if (form_.order() == 1) return std::hypot(std::abs(form_.S(0, 0)), std::abs(form_.T(0, 0)));
    if constexpr (!kIsComplex<T>) {
      if (blockOrder(form_.S, j) == 2) return ofPair(j);
    }
    const OwnedMatrix<T> S(form_.S), P(form_.T);
    return moveQzBlock<T>({S, P, {}, {}}, j, 0) ? leadingSeparation(S, P) : 0;
  }

 private:
  // dtgsna bounds this by the separation within the pair, which it gets wrong by a factor that depends on the pencil's
  // scale. So it is computed from its definition, on the complex form.
  double ofPair(int j) {
    const int n = form_.order();
    if (!isWanted(complexS_)) {
      complexS_ = OwnedMatrix<Complex>(n, n);
      complexT_ = OwnedMatrix<Complex>(n, n);
      std::vector<Complex> values(n), alpha(n);
      std::vector<double> beta(n);
      complexForm({form_.S, form_.T, {}, {}, {}, {}, {}}, {complexS_, complexT_, {}, {}, values, alpha, beta});
    }
    const OwnedMatrix<Complex> S(complexS_.view()), P(complexT_.view());
    const Pencil<Complex> moved{S, P, {}, {}};
    if (!moveQzBlock(moved, j, 0) || !moveQzBlock(moved, j + 1, 1)) return 0;
    // The separation within the pair is the least singular value of [α₁ α₂; β₁ β₂].
    const OwnedMatrix<Complex> pair(2, 2);
    for (const int k : {0, 1}) pair(0, k) = S(k, k), pair(1, k) = P(k, k);
    double singularValues[2];
    lapack::svd<Complex>(pair, singularValues, {}, {});
    return std::min(singularValues[1], sharpLeadingSeparation(S, P));
  }

  Form<T> form_;
  OwnedMatrix<Complex> complexS_, complexT_;
};

}  // namespace

template <class T>
Conditions conditions(Form<T> form, bool singular, std::span<const int> rows) {
  const int n = form.order();
  if (rows.empty()) return {};
  // The two matrices of a pencil are scaled alike, since its measures weigh errors in one against errors in the other.
  const double largest = std::max(largestMagnitude(form.S.entries()), largestMagnitude(form.T.entries()));
  // Only extreme ones are scaled at all, because that moves LAPACK's estimate of DIF.
  const int exponent = excessExponent(largest) == 0 ? 0 : std::ilogb(largest);
  scaleByPowerOfTwo(form.S.entries(), -exponent);
  scaleByPowerOfTwo(form.T.entries(), -exponent);
  scaleByPowerOfTwo(form.isPencil() ? form.alpha : form.values, -exponent);
  scaleByPowerOfTwo(form.beta, -exponent);
  const double roundoff = kEpsilon * std::hypot(frobeniusNorm(form.S), frobeniusNorm(form.T));
  const auto bound = [&](double rcond) { return rcond > 0 ? roundoff / rcond : INFINITY; };

  // The least change to a singular pencil can move its eigenvalues anywhere.
  const std::vector<double> s = singular ? std::vector<double>(n) : valueConditions(form);
  std::vector<double> separations(n, singular ? 0 : -1);
  PencilSeparation<T> pencilSeparation(form);
  Conditions found;
  for (const int row : rows) {
    require(0 <= row && row < n, "rows of the form");
    checkpoint();
    const int j = row > 0 && blockOrder(form.S, row - 1) == 2 ? row - 1 : row;
    if (separations[j] < 0) separations[j] = form.isPencil() ? pencilSeparation(j) : separation(form.S, j);
    const double value = std::max(0.0, s[j]), vector = std::max(0.0, separations[j]);
    found.rcondValues.push_back(form.isPencil() ? std::ldexp(value, exponent) : value);
    found.valueErrors.push_back(form.isPencil() ? bound(value) : std::ldexp(bound(value), exponent));
    found.rcondVectors.push_back(std::ldexp(vector, exponent));
    found.vectorErrors.push_back(bound(vector));
  }
  return found;
}

template Conditions conditions(Form<double>, bool, std::span<const int>);
template Conditions conditions(Form<Complex>, bool, std::span<const int>);

}  // namespace eigenpack::dense
