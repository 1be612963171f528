#include "dense/deflation.h"

#include <numeric>

#include "core/job.h"
#include "dense/known_values.h"
#include "dense/unitary_form.h"
#include "dense/wide_qz.h"
#include "lapack/factorizations.h"
#include "lapack/orthogonal.h"
#include "vectors/vectors.h"

namespace eigenpack::dense {
namespace {

// Here the work is about ten times that of all the other attempts at a form, and it grows faster.
constexpr int kLargestOrder = 1024;
// A difference that is this far below its terms is taken for a zero.
constexpr double kCancelled = 0x1p-40;
// Beside their 1, null vectors with no larger components lose few digits when they are made orthogonal.
constexpr double kLargestComponent = 4;

// The vector that M shrinks most, with a largest component of 1. Elimination keeps the small components accurate, and
// the QR factorization, which does not, serves where that overflows.
std::vector<Complex> nullVector(DenseView<Complex> M) {
  const int m = M.rows, one = 1;
  const OwnedMatrix<Complex> lu(M);
  std::vector<int> pivots(m);
  getrf(m, lu.data, pivots.data());
  double least = 1;
  for (int j = 0; j < m; ++j) least = lu(j, j) == 0.0 ? least : std::min(least, magnitude(lu(j, j)));
  for (int j = 0; j < m; ++j) lu(j, j) = lu(j, j) == 0.0 ? kEpsilon * least : lu(j, j);
  std::vector<double> start(m);
  vectors::fillRandom(m, start.data(), m);
  std::vector<Complex> x(start.begin(), start.end());
  const auto normalize = [&] {
    const Complex largest = std::ranges::max(x, {}, [](Complex z) { return magnitude(z); });
    for (Complex& entry : x) entry = entry == largest ? 1 : entry / largest;
  };
  for (const char* op : {"C", "N"}) {
    int info = 0;
    zgetrs_(op, &m, &one, lu.data, &m, pivots.data(), x.data(), &m, &info, 1);
    if (!allFinite(std::span(x))) {
      const OwnedMatrix<Complex> Q(m, m);
      M.forEach([&](int i, int j, Complex entry) { lu(j, i) = std::conj(entry); });
      qr<Complex>(lu, Q, {}, pivots);
      std::ranges::copy(Q.column(m - 1), x.begin());
      normalize();
      break;
    }
    normalize();
  }
  return x;
}

// Fills the first columns of X with up to `most` null vectors of M, and counts them. The elimination takes the columns
// in the given order, and each vector has a 1 for a column that depends on those before it.
template <class T>
int nullSpace(DenseView<T> M, std::span<const int> order, int most, DenseView<T> X) {
  const int n = M.rows;
  const OwnedMatrix<T> R(M);
  std::vector<int> columnOf(n, -1);
  int count = 0;
  for (int k = 0; k < n && count < most; ++k) {
    checkpoint();
    const int j = order[k];
    int row = -1;
    for (int i = 0; i < n; ++i) {
      if (columnOf[i] < 0 && magnitude(R(i, j)) > (row < 0 ? 0 : magnitude(R(row, j)))) row = i;
    }
    if (row < 0) {
      for (int i = 0; i < n; ++i) {
        if (columnOf[i] >= 0) X(columnOf[i], count) = -R(i, j);
      }
      X(j, count++) = 1;
      continue;
    }
    columnOf[row] = j;
    for (const int later : order.subspan(k + 1)) {
      const T factor = R(row, later) / R(row, j);
      for (int i = 0; i < n && factor != 0.0; ++i) {
        const T difference = R(i, later) - times(factor, R(i, j));
        R(i, later) = magnitude(difference) <= kCancelled * magnitude(R(i, later)) ? 0 : difference;
      }
      R(row, later) = factor;
    }
  }
  return allFinite(X.entries()) ? count : 0;
}

// The columns by ascending size. Null vectors found in that order each have a column of their own that dominates their
// image under M.
template <class T>
std::vector<int> columnsBySize(DenseView<T> M) {
  std::vector<double> sizes(M.cols);
  for (int j = 0; j < M.cols; ++j) sizes[j] = largestMagnitude(M.column(j));
  std::vector<int> order(M.cols);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int j) { return sizes[j]; });
  return order;
}

// Splits up to `most` infinite values off the bottom of the leading block of order m, one of every Jordan chain, and
// counts them. Elimination and pivoted reflections keep the exact zeros that the next rank rests on.
template <class T>
int splitOffLeftNullSpace(Form<T> form, int m, int most) {
  const OwnedMatrix<T> S(m, m), P(m, m), U(m, m), V(m, m);
  S.forEach([&](int i, int j, T) { S(i, j) = conjugate(form.S(j, i)), P(i, j) = conjugate(form.T(j, i)); });
  std::vector<int> order = columnsBySize<T>(S);
  OwnedMatrix<T> X(m, m);
  const int count = nullSpace<T>(P, order, most, X);
  if (count == 0) return 0;
  if (const double largest = largestMagnitude(X.entries()); largest > kLargestComponent) {
    // The vectors may be nearly parallel. They are found again, with the columns in the order that reveals the rank.
    const OwnedMatrix<T> R(m, m);
    OwnedMatrix<T> again(m, m);
    qr<T>(OwnedMatrix<T>(P.view()), {}, R, order);
    if (nullSpace<T>(P, order, count, again) == count && largestMagnitude(again.entries()) < largest)
      std::swap(X, again);
  }
  orthonormalBasis<T>(X, U);
  orthonormalBasis<T>(product<T>('N', S, X), V);
  for (int j = 0; j < m / 2; ++j) {
    std::ranges::swap_ranges(U.column(j), U.column(m - 1 - j));
    std::ranges::swap_ranges(V.column(j), V.column(m - 1 - j));
  }
  form.transformBlock(0, U, V);
  return count;
}

// Takes the part of x from `first` on to a multiple of that axis. An interchange brings its largest component there,
// after which a reflection mixes only as much of that line into the others as x asks for.
template <class T>
class Reflection {
 public:
  Reflection(std::span<const T> x, int first) : first_(first), v_(x.begin() + first, x.end()) {
    const auto largest = std::ranges::max_element(v_, {}, [](T entry) { return magnitude(entry); });
    pivot_ = first + static_cast<int>(largest - v_.begin());
    std::swap(*largest, v_[0]);
    const T head = v_[0];
    if (head == 0.0) return;
    for (T& entry : v_) entry /= head;
    const double norm = norm2(length(), v_.data());
    v_[0] = 1 + norm;
    weight_ = 1 / (norm * (1 + norm));
  }

  void applyToRows(DenseView<T> M) const {
    if (!isWanted(M)) return;
    for (int j = 0; j < M.cols; ++j) std::swap(M(first_, j), M(pivot_, j));
    std::vector<T> w(M.cols);
    gemm<T>('C', 'N', 1, M.cols, length(), 1, v_.data(), length(), &M(first_, 0), M.rows, 0, w.data(), 1);
    gemm<T>('N', 'N', length(), M.cols, 1, -weight_, v_.data(), length(), w.data(), 1, 1, &M(first_, 0), M.rows);
  }

  void applyToColumns(DenseView<T> M) const {
    if (!isWanted(M)) return;
    const int n = M.rows;
    if (pivot_ != first_) std::ranges::swap_ranges(M.column(first_), M.column(pivot_));
    std::vector<T> w(n);
    gemm<T>('N', 'N', n, 1, length(), 1, &M(0, first_), n, v_.data(), length(), 0, w.data(), n);
    gemm<T>('N', 'C', n, length(), 1, -weight_, w.data(), n, v_.data(), length(), 1, &M(0, first_), n);
  }

 private:
  int length() const { return static_cast<int>(v_.size()); }

  int first_, pivot_;
  std::vector<T> v_;
  double weight_ = 0;
};

template <class T>
class Deflation {
 public:
  explicit Deflation(Form<T> form)
      : form_(form), n_(form.S.rows), normA_(frobeniusNorm(form.S)), normB_(frobeniusNorm(form.T)) {}

  bool run() {
    setIdentity(form_.Q);
    setIdentity(form_.Z);
    for (int j = form_.isPencil() ? splitOffNullSpace() : 0, order; j < n_; j += order) {
      checkpoint();
      order = !kIsComplex<T> && form_.values[j].imag() > 0 ? 2 : 1;
      if (j + order < n_ && !splitOff(j, order)) return false;
    }
    return true;
  }

 private:
  // Leading infinite values, or zeros, go together, while the matrix still has the exact zeros that its rank rests on.
  int splitOffNullSpace() {
    const bool infinite = !isFinite(form_.values[0]);
    const auto isOther = [&](Complex z) { return infinite ? isFinite(z) : z != 0.0; };
    const int most = static_cast<int>(std::ranges::find_if(form_.values, isOther) - form_.values.begin());
    const DenseView<T> singular = infinite ? form_.T : form_.S, other = infinite ? form_.S : form_.T;
    const OwnedMatrix<T> X(n_, n_), U(n_, n_), V(n_, n_);
    const int count = nullSpace<T>(singular, columnsBySize(other), most, X);
    if (count == 0) return 0;
    orthonormalBasis<T>(product('N', other, X), U);
    orthonormalBasis<T>(X, V);
    form_.transformBlock(0, U, V);
    return count;
  }

  // The rows and columns from j on of a multiple of S − λT whose largest entry is about 1.
  OwnedMatrix<Complex> shifted(int j) const {
    const Complex value = form_.values[j];
    const bool isSmall = !form_.isPencil() || (isFinite(value) && dominatesB(value, normA_, normB_));
    const Complex a = isSmall ? 1 : isFinite(value) ? 1.0 / value : 0, b = isSmall ? value : 1;
    OwnedMatrix<Complex> M(n_ - j, n_ - j);
    M.forEach([&](int i, int k, Complex) {
      M(i, k) = a * form_.S(j + i, j + k) - b * (form_.isPencil() ? form_.T(j + i, j + k) : T(i == k));
    });
    const double largest = largestMagnitude(M.entries());
    if (largest > 0 && std::isfinite(largest)) scaleByPowerOfTwo(M.entries(), -std::ilogb(largest));
    return M;
  }

  bool splitOff(int j, int order) {
    const OwnedMatrix<Complex> M = shifted(j);
    if (!allFinite(M.entries())) return false;
    const std::vector<Complex> x = nullVector(M);
    const OwnedMatrix<T> X(n_, order);
    for (int i = j; i < n_; ++i) {
      if constexpr (kIsComplex<T>) {
        X(i, 0) = x[i - j];
      } else {
        for (int k = 0; k < order; ++k) X(i, k) = k == 0 ? x[i - j].real() : x[i - j].imag();
      }
    }
    for (int k = 0; k < order; ++k) {
      const Reflection<T> right(X.column(k), j + k);
      right.applyToRows(X);
      for (const DenseView<T> turned : {form_.S, form_.T, form_.Z}) right.applyToColumns(turned);
      if (!form_.isPencil()) right.applyToRows(form_.S);
    }
    for (int k = 0; k < order && form_.isPencil(); ++k) {
      const Reflection<T> left(largestImage({j, j + order}, j + k).first, j + k);
      for (const DenseView<T> turned : {form_.S, form_.T}) left.applyToRows(turned);
      left.applyToColumns(form_.Q);
    }
    return largestImage({j, j + order}, j + order).second <= deflationResidual(n_);
  }

  // Among these columns of S and T, that with the largest share of its matrix's norm from row `first` on, and the
  // share.
  std::pair<std::span<T>, double> largestImage(Range columns, int first) const {
    std::pair best{form_.S.column(columns.begin), 0.0};
    for (const auto& [M, norm] : {std::pair{form_.S, normA_}, {form_.T, normB_}}) {
      for (int j = columns.begin; j < columns.end && norm > 0; ++j) {
        const double share = norm2(n_ - first, &M(first, j)) / norm;
        if (!(share <= best.second)) best = {M.column(j), share};
      }
    }
    return best;
  }

  Form<T> form_;
  int n_;
  double normA_, normB_;
};

}  // namespace

template <class T>
bool deflateValues(Form<T> form) {
  const bool determined = std::ranges::none_of(form.values, [](Complex z) { return std::isnan(z.real()); });
  return determined && form.order() <= kLargestOrder && Deflation<T>(form).run();
}

template <class T>
bool deflateInfinite(Form<T> form) {
  const int n = form.order();
  if (n > kLargestOrder || std::ranges::any_of(form.values, [](Complex z) { return std::isnan(z.real()); }))
    return false;
  const int finite = narrow(std::ranges::count_if(form.values, [](Complex z) { return isFinite(z); }));
  setIdentity(form.Q);
  setIdentity(form.Z);
  for (int m = n, count; m > finite; m -= count) {
    if ((count = splitOffLeftNullSpace(form, m, m - finite)) == 0) return false;
  }
  std::ranges::fill(form.values, Complex(INFINITY));
  const Range rest{0, finite};
  const OwnedMatrix<T> U(finite, finite), V(finite, finite);
  if (!wideQz<T>(blockOf(form.S, rest, rest), blockOf(form.T, rest, rest), U, V, form.values.first(finite)))
    return false;
  transformColumns<T>(form.Q, 0, U);
  transformColumns<T>(form.Z, 0, V);
  return true;
}

template bool deflateInfinite(Form<double>);
template bool deflateInfinite(Form<Complex>);
template bool deflateValues(Form<double>);
template bool deflateValues(Form<Complex>);

}  // namespace eigenpack::dense
