#include "dense/algebra.h"

#include "dense/matrices.h"
#include "dense/normalize.h"
#include "lapack/orthogonal.h"
#include "lapack/split_blas.h"

namespace eigenpack::dense {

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
  lapack::svd(A, values, U, V);
  if (!isWanted(U) || !isWanted(V)) return;
  for (int j = 0; j < V.cols; ++j) {
    const T phase = normalizePhase(V.column(j));
    for (T& entry : U.column(j)) entry *= phase;
  }
}

#define INSTANTIATE(T)                                                                      \
  template void multiply(DenseView<const T>, bool, DenseView<const T>, bool, DenseView<T>); \
  template void svd(DenseView<T>, std::span<double>, DenseView<T>, DenseView<T>);
INSTANTIATE(double)
INSTANTIATE(Complex)

}  // namespace eigenpack::dense
