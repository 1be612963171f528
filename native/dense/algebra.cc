#include "dense/algebra.h"

#include <numeric>

#include "core/job.h"
#include "dense/grading.h"
#include "dense/normalize.h"
#include "lapack/orthogonal.h"
#include "lapack/split_blas.h"

namespace eigenpack::dense {
namespace {

template <class T>
std::vector<double> largestInLines(DenseView<T> A, bool rows) {
  std::vector<double> sizes(rows ? A.rows : A.cols);
  A.forEach([&](int i, int j, T entry) { sizes[rows ? i : j] = std::max(sizes[rows ? i : j], magnitude(entry)); });
  return sizes;
}

// Gaussian elimination with complete pivoting, for a tall matrix: A ← X and returns Y, where A = XY. Y is well
// conditioned, and so is X but for the scale of its columns, which descends. Unlike reflections, it mixes no large
// entry into a small one unless the matrix calls for that.
template <class T>
OwnedMatrix<T> eliminate(DenseView<T> A) {
  const int m = A.rows, n = A.cols;
  OwnedMatrix<T> Y(n, n);
  std::vector<int> cols(n);
  std::iota(cols.begin(), cols.end(), 0);
  std::vector<double> sizes = largestInLines(A, false);
  for (int k = 0; k < n; ++k) {
    checkpoint();
    const int col = static_cast<int>(std::max_element(sizes.begin() + k, sizes.end()) - sizes.begin());
    if (col != k) std::ranges::swap_ranges(A.column(k), A.column(col));
    std::swap(cols[k], cols[col]);
    const std::span<T> x = A.column(k);
    const int row = static_cast<int>(std::ranges::max_element(x, {}, [](T a) { return magnitude(a); }) - x.begin());
    Y(k, cols[k]) = 1;
    for (int j = k + 1; j < n && x[row] != 0.0; ++j) {
      const T factor = Y(k, cols[j]) = A(row, j) / x[row];
      for (int i = 0; i < m; ++i) A(i, j) -= times(factor, x[i]);
      A(row, j) = 0;
      sizes[j] = largestMagnitude(A.column(j));
    }
  }
  return Y;
}

// With X = Q₁R₁, the grading is all in the rows of R₁Y, and a pivoted QR factorization leaves it there. Jacobi's method
// then finds even the least values (Demmel and others, 1999).
template <class T>
void gradedSvd(DenseView<T> A, std::span<double> values, DenseView<T> U, DenseView<T> V) {
  const int m = A.rows, n = A.cols;
  if (m < n) {
    const OwnedMatrix<T> adjoint(n, m);
    A.forEach([&](int i, int j, T entry) { adjoint(j, i) = conjugate(entry); });
    return gradedSvd<T>(adjoint, values, V, U);
  }
  require(!isWanted(U) || (U.rows == m && U.cols == n), "U is m×k");
  const int exponent = scaleIntoRange(A.entries());
  const int k = isWanted(U) || isWanted(V) ? n : 0;
  const OwnedMatrix<T> Y = eliminate(A), outer(U.rows, U.cols), inner(U.cols, U.cols), R(n, n), L(n, n), left(k, k);
  std::vector<int> cols(n);
  qr<T>(A, outer, R);
  qr<T>(product('N', R, Y), inner, R, cols);
  R.forEach([&](int i, int j, T entry) { L(j, i) = conjugate(entry); });
  if (!jacobiSvd<T>(L, values, left) || !allFinite(L.entries()) || !std::ranges::is_sorted(values, std::greater())) {
    lapack::svd<T>(R, values, left, V);
  } else if (isWanted(V)) {
    // This completes the basis where values are zero, and leaves the other columns as they are, but for their signs.
    require(V.rows == n && V.cols == n, "V is n×k");
    qr<T>(L, V, R);
    V.forEach([&](int i, int j, T entry) { V(i, j) = std::real(R(j, j)) < 0 ? -entry : entry; });
  }
  scaleByPowerOfTwo(values, exponent);
  if (isWanted(U)) setBlock(U, 0, 0, product('N', outer, product('N', inner, left)));
  unpermuteRows(V, cols);
}

}  // namespace

template <class T>
bool isGraded(DenseView<T> A) {
  const double floor = largestMagnitude(A.entries()) / kGradedSpread;
  const auto isSmall = [floor](double size) { return size > 0 && size < floor; };
  return std::ranges::any_of(largestInLines(A, true), isSmall) ||
         std::ranges::any_of(largestInLines(A, false), isSmall) ||
         (A.rows == A.cols ? !gradingOf(A).empty() : restsOnSmallEntries(A));
}

template <class T>
void multiply(DenseView<const T> A, bool adjointA, DenseView<const T> B, bool adjointB, DenseView<T> C) {
  const int inner = adjointA ? A.rows : A.cols;
  require(C.rows == (adjointA ? A.cols : A.rows) && C.cols == (adjointB ? B.rows : B.cols) &&
              inner == (adjointB ? B.cols : B.rows),
          "the shapes of a product agree");
  const SplitBlas threads;
  gemm<T>(adjointA ? 'C' : 'N', adjointB ? 'C' : 'N', C.rows, C.cols, inner, 1, A.data, A.rows, B.data, B.rows, 0,
          C.data, C.rows);
}

template <class T>
void svd(DenseView<T> A, std::span<double> values, DenseView<T> U, DenseView<T> V) {
  requireFinite(A.entries());
  const SplitBlas threads;
  isGraded(A) ? gradedSvd(A, values, U, V) : lapack::svd(A, values, U, V);
  if (!isWanted(U) || !isWanted(V)) return;
  for (int j = 0; j < V.cols; ++j) {
    const T phase = normalizePhase(V.column(j));
    for (T& entry : U.column(j)) entry *= phase;
  }
}

#define INSTANTIATE(T)                                                                      \
  template bool isGraded(DenseView<T>);                                                     \
  template void multiply(DenseView<const T>, bool, DenseView<const T>, bool, DenseView<T>); \
  template void svd(DenseView<T>, std::span<double>, DenseView<T>, DenseView<T>);
INSTANTIATE(double)
INSTANTIATE(Complex)

}  // namespace eigenpack::dense
