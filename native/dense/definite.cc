#include "dense/definite.h"

#include <numeric>

#include "dense/grading.h"
#include "lapack/factorizations.h"
#include "lapack/hermitian.h"

namespace eigenpack::dense {

template <class T>
DefiniteReduction<T>::DefiniteReduction(DenseView<T> A, DenseView<T> B) : L_(B) {
  const int n = A.rows;
  // L⁻¹ adds each row of A to all those below it, so the large rows go last.
  const std::vector<double> sizes = gradingOf(A);
  order_.resize(sizes.size());
  std::iota(order_.begin(), order_.end(), 0);
  std::ranges::stable_sort(order_, {}, [&](int i) { return sizes[i]; });
  for (const DenseView<T> M : {A, B}) permuteInPlace(M, order_, order_);
  definite_ = allFinite(B.entries()) && potrf(n, B.data);
  for (int j = 0; j < n; ++j) definite_ = definite_ && isSoundPivot(std::real(B(j, j)), n);
  if (!definite_) return;
  reduceDefinitePencil(A, B);
  for (int j = 0; j < n; ++j) {
    for (int i = j + 1; i < n; ++i) A(j, i) = conjugate(A(i, j));
  }
}

template <class T>
void DefiniteReduction<T>::undo(DenseView<T> X) const {
  solveAdjointFactor(L_, X);
  unpermuteRows(X, order_);
}

template class DefiniteReduction<double>;
template class DefiniteReduction<Complex>;

}  // namespace eigenpack::dense
