#include "dense/complete_basis.h"

#include <algorithm>

#include "lapack/orthogonal.h"
#include "lapack/split_blas.h"

namespace eigenpack::dense {

template <class T>
void completeBasis(DenseView<T> X, DenseView<T> Q) {
  require(Q.rows == X.rows && Q.cols == X.rows && X.cols <= X.rows, "Q is square, with room for X");
  const SplitBlas threads;
  lapack::qr<T>(OwnedMatrix<T>(X), Q, {}, {});
  std::copy_n(X.data, X.size(), Q.data);
}

template void completeBasis(DenseView<double>, DenseView<double>);
template void completeBasis(DenseView<Complex>, DenseView<Complex>);

}  // namespace eigenpack::dense
