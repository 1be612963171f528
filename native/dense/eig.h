// All eigenvalues and eigenvectors of a matrix or pencil, sorted and normalized.
#pragma once

#include <optional>
#include <span>

#include "core/scalar.h"
#include "core/views.h"

namespace eigenpack::dense {

template <class T>
using Optional = std::optional<std::span<T>>;

// The matrices are square, of the order of `values`; A and B are overwritten. α and β go with B. Returns whether the
// pencil is singular. The arguments are plain arrays because they cost least to pass, which a 4×4 problem notices.
template <class T>
bool eig(std::span<T> A, Optional<T> B, bool permute, bool scale, std::span<Complex> values, Optional<Complex> right,
         Optional<Complex> left, Optional<Complex> alpha, Optional<double> beta);

// Whether the problem may be scaled or solved in levels, which needs more memory. It takes time n², and errs towards
// yes.
template <class T>
bool isUneven(int n, std::span<T> A, Optional<T> B);

// The rest of eig for the matrix 2^exponent Z H Zᴴ, where H is triangular but for 2×2 blocks, in any shape, if it is
// real. H and Z are overwritten. Z and `right` are both empty if no vectors are wanted.
template <class T>
void eigOfBlockForm(DenseView<T> H, DenseView<T> Z, int exponent, std::span<Complex> values, DenseView<Complex> right);

// Such a matrix takes the Hermitian method.
template <class T>
bool isExactlyHermitian(DenseView<T> A) {
  for (int j = 0; j < A.cols; ++j) {
    for (int i = j; i < A.rows; ++i) {
      if (A(i, j) != conjugate(A(j, i))) return false;
    }
  }
  return true;
}

}  // namespace eigenpack::dense
