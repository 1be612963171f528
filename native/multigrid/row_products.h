// The product of some rows of a sparse matrix with several vectors that are stored by rows, in either precision. It
// runs on one thread, so that its caller can use the result while that is in the cache.
#pragma once

namespace eigenpack::multigrid {

// Compressed rows. Complex values are interleaved, and so then are the vectors.
template <class Real>
struct SparseRows {
  const int* indptr;
  const int* indices;
  const Real* values;
  int count;  // of entries
  bool complex;
};

// A multiple of some vectors, or nothing if `rows` is null.
template <class Real>
struct Multiple {
  Real factor = 0;
  const Real* rows = nullptr;
};

// Rows `first` to `first + count − 1` of y = M x + u + v, each of `Width` numbers. `y` points to the first of those
// rows, and the others to row 0. It may be where u or v is.
template <class Real, int Width>
void multiplyRows(SparseRows<Real> M, int first, int count, Multiple<Real> x, Real* y, Multiple<Real> u = {},
                  Multiple<Real> v = {});

}  // namespace eigenpack::multigrid
