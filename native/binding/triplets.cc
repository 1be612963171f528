// The kernels behind src/svds: work on tall matrices of singular vectors.
#include "binding/kernel.h"
#include "core/team.h"
#include "dense/normalize.h"
#include "vectors/vectors.h"

namespace eigenpack::binding {
namespace {

// Overwrites the upper triangle of R with the Cholesky factor of Xᴴ X, and of S with its inverse. It does so only if
// the columns of X are nearly orthogonal, whatever their lengths: X S is then orthonormal to rounding.
template <class T>
bool factorColumns(DenseView<const T> X, DenseView<T> R, DenseView<T> S) {
  const int k = X.cols;
  require(R.rows == k && R.cols == k && S.rows == k && S.cols == k, "factors of the columns' order");
  vectors::gramColumns<T>(X, R);
  double skew = 0;
  for (int j = 0; j < k; ++j) {
    // Beyond this range the squares have lost digits.
    if (!(std::real(R(j, j)) > 0x1p-500 && std::real(R(j, j)) < 0x1p500)) return false;
    for (int i = 0; i < j; ++i) skew += absSquared(R(i, j)) / std::real(R(i, i)) / std::real(R(j, j));
  }
  if (!(skew < 0.01)) return false;
  for (int j = 0; j < k; ++j) {
    for (int i = 0; i <= j; ++i) {
      for (int l = 0; l < i; ++l) R(i, j) -= times(conjugate(R(l, i)), R(l, j));
      R(i, j) = i < j ? R(i, j) / std::real(R(i, i)) : std::sqrt(std::real(R(j, j)));
    }
    for (int i = j + 1; i < k; ++i) R(i, j) = 0;
    S(j, j) = 1 / std::real(R(j, j));
    for (int l = 0; l < j; ++l) {
      for (int i = 0; i <= l; ++i) S(i, j) -= times(S(i, l), R(l, j)) * std::real(S(j, j));
    }
  }
  return true;
}

// X ← X C, for a square C.
template <class T>
void multiplyInPlace(DenseView<T> X, DenseView<const T> C) {
  require(C.rows == C.cols, "a square factor");
  vectors::multiplyInPlace<T>(X, C);
}

// Makes the largest component of each column of V real and positive, and turns U with it.
template <class T>
void alignPhases(DenseView<T> U, DenseView<T> V) {
  require(U.cols == V.cols, "a left vector for each right one");
  parallelFor(V.cols, [&](int j) {
    const T phase = normalizePhase(V.column(j));
    if (phase == T(1)) return;
    for (T& entry : U.column(j)) entry = times(entry, phase);
  });
}

const Kernels kernels{
    kernel<&factorColumns<double>, &factorColumns<Complex>>("svds.factorColumns"),
    kernel<&multiplyInPlace<double>, &multiplyInPlace<Complex>>("svds.multiplyInPlace"),
    kernel<&alignPhases<double>, &alignPhases<Complex>>("svds.alignPhases"),
};

}  // namespace
}  // namespace eigenpack::binding
