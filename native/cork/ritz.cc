#include "cork/ritz.h"

#include <numeric>

#include "core/job.h"
#include "dense/schur.h"
#include "lapack/qz.h"
#include "lapack/scaling.h"
#include "vectors/vectors.h"

namespace eigenpack::cork {
namespace {

using lapack::kEpsilon;

double normOf(std::span<const Complex> x) { return vectors::norm(static_cast<int>(x.size()), x.data()); }

double largestColumn(DenseView<const Complex> A) {
  double largest = 0;
  for (int j = 0; j < A.cols; ++j) largest = std::max(largest, normOf(A.column(j)));
  return largest;
}

// With one shift, at the origin, K is the identity, and a restart leaves it a diagonal of phases. The QR algorithm on
// H K⁻¹ then does the work of QZ in a third of the time. Returns false, and changes nothing, for any other K.
bool reduceAsMatrix(const lapack::Pencil<Complex>& pencil, int first) {
  const auto& [S, T, Y, Z] = pencil;
  const int m = S.rows - first;
  if (m == 0) return false;
  const OwnedMatrix<Complex> R(m, m), V(m, m), above(first, m);
  for (int j = 0; j < m; ++j) {
    for (int i = 0; i < m; ++i) {
      const Complex entry = S(first + i, first + j);
      if (i == j ? !(std::abs(std::abs(entry) - 1) <= 32 * kEpsilon)
                 : !(std::abs(entry.real()) + std::abs(entry.imag()) <= 16 * kEpsilon))
        return false;
    }
    const Complex inverse = 1.0 / S(first + j, first + j);
    for (int i = 0; i < m; ++i) R(i, j) = times(T(first + i, first + j), inverse);
  }
  std::vector<Complex> values(m), inverses(m);
  dense::schur<Complex>(R, V, values);
  for (int i = 0; i < m; ++i) inverses[i] = 1.0 / S(first + i, first + i);
  for (int j = 0; j < m; ++j) {
    for (int i = 0; i < m; ++i) {
      Y(first + i, first + j) = V(i, j);
      Z(first + i, first + j) = times(inverses[i], V(i, j));
      S(first + i, first + j) = i == j ? 1 : 0;
      T(first + i, first + j) = i <= j ? R(i, j) : 0;
    }
  }
  if (first == 0) return true;
  for (const DenseView<Complex>& A : {S, T}) {
    lapack::gemm<Complex>('N', 'N', first, m, m, 1, &A(0, first), A.rows, &Z(first, first), Z.rows, 0, above.data,
                          first);
    for (int j = 0; j < m; ++j) std::ranges::copy(above.column(j), &A(0, first + j));
  }
  return true;
}

}  // namespace

SchurForm::SchurForm(DenseView<const Complex> K, DenseView<const Complex> H, int size, int locked, Complex shift,
                     double tol)
    : S(size, size), T(size, size), Y(size, size), Z_(size, size), row_(size), shift_(shift), tol_(tol) {
  for (int j = 0; j < size; ++j) {
    std::copy_n(&K(0, j), size, &S(0, j));
    std::copy_n(&H(0, j), size, &T(0, j));
    row_[j] = H(size, j);
  }
  setIdentity<Complex>(Y);
  setIdentity<Complex>(Z_);
  const lapack::Pencil<Complex> pencil{S, T, Y, Z_};
  if (reduceAsMatrix(pencil, locked)) return;
  const lapack::Range active{locked, size};
  std::vector<Complex> alpha(size);
  std::vector<double> beta(size);
  const int exponent = lapack::scaleIntoRange(T.entries());
  lapack::triangularizeB(pencil, active);
  lapack::hessenbergTriangular(pencil, active);
  lapack::hessenbergQz(pencil, {alpha, beta}, active, true);
  lapack::scaleByPowerOfTwo(T.entries(), exponent);
}

std::vector<Complex> SchurForm::lastRow() const {
  std::vector<Complex> row(size());
  lapack::gemm<Complex>('N', 'N', 1, size(), size(), 1, row_.data(), 1, Z_.data, size(), 0, row.data(), 1);
  return row;
}

// Entry k of an eigenvector of value i, where the entries that are known already contribute `coupling` to equation k.
Complex SchurForm::component(int i, int k, Complex coupling) const {
  const Complex lambda = S(i, i) / T(i, i), gap = S(k, k) - lambda * T(k, k);
  const double scale = std::abs(S(k, k) - shift_ * T(k, k));
  if (std::abs(coupling) <= tol_ * scale && std::abs(gap) <= 100 * std::abs(coupling)) return 0;
  const Complex entry = -coupling / (std::abs(gap) > kEpsilon * scale ? gap : kEpsilon * scale);
  // A long Jordan chain would overflow. Its vector is no less wrong for being cut off, and its condition is as bad.
  return std::abs(entry) < 1e100 ? entry : 1e100;
}

std::vector<Complex> SchurForm::rightVector(int i) const {
  const Complex lambda = S(i, i) / T(i, i);
  std::vector<Complex> s(i + 1);
  for (int k = i; k >= 0; --k) {
    s[k] = k == i ? 1 : component(i, k, s[k]);
    for (int above = 0; above < k; ++above) s[above] += times(S(above, k) - times(lambda, T(above, k)), s[k]);
  }
  return s;
}

std::vector<Complex> SchurForm::leftVector(int i) const {
  const Complex lambda = S(i, i) / T(i, i);
  std::vector<Complex> u(size());
  u[i] = 1;
  for (int k = i + 1; k < size(); ++k) {
    Complex coupling = 0;
    for (int above = i; above < k; ++above) coupling += times(u[above], S(above, k) - times(lambda, T(above, k)));
    u[k] = component(i, k, coupling);
  }
  return u;
}

// T s, followed by row·s.
std::vector<Complex> SchurForm::timesT(const std::vector<Complex>& s, const std::vector<Complex>& row) const {
  std::vector<Complex> product(size() + 1);
  for (int j = 0; j < std::ssize(s); ++j) {
    for (int i = 0; i <= j; ++i) product[i] += times(T(i, j), s[j]);
    product.back() += times(row[j], s[j]);
  }
  return product;
}

std::vector<RitzValue> SchurForm::values() const {
  const std::vector<Complex> row = lastRow();
  const double normS = largestColumn(S), normT = largestColumn(T);
  std::vector<RitzValue> values;
  for (int i = 0; i < size(); ++i) {
    checkpoint();
    const double beta = std::abs(T(i, i));
    if (!(beta > kEpsilon * normT)) {
      values.push_back({INFINITY});
      continue;
    }
    const Complex lambda = S(i, i) / T(i, i);
    const std::vector<Complex> s = rightVector(i), x = timesT(s, row);
    const double length = normOf(x), left = normOf(leftVector(i));
    values.push_back({lambda, std::abs(x.back()) / length, left * length / beta,
                      kEpsilon * (normS + std::abs(lambda) * normT) * left * normOf(s) / beta});
  }
  return values;
}

std::vector<Complex> SchurForm::coefficients(int i) const {
  require(0 <= i && i < size() && T(i, i) != 0.0, "a finite Ritz value");
  const std::vector<Complex> x = timesT(rightVector(i), lastRow());
  std::vector<Complex> c = x;
  lapack::gemm<Complex>('N', 'N', size(), 1, size(), 1, Y.data, size(), x.data(), size(), 0, c.data(), size());
  return c;
}

void SchurForm::reorder(std::span<const int> order, int first) {
  std::vector<int> occupant(size());
  std::iota(occupant.begin(), occupant.end(), 0);
  for (int index : order) {
    checkpoint();
    int place = static_cast<int>(std::ranges::find(occupant, index) - occupant.begin());
    require(first <= place && place < size(), "distinct Ritz values that are free to move");
    // LAPACK refuses to swap only values that are too close to tell apart, so they can trade names instead.
    for (; place > first; --place) {
      lapack::moveQzBlock<Complex>({S, T, Y, Z_}, place, place - 1);
      std::swap(occupant[place], occupant[place - 1]);
    }
    ++first;
  }
}

}  // namespace eigenpack::cork
