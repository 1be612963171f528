// Householder's reduction of a Hermitian matrix: A = Q T Qᴴ, with T real and tridiagonal.
#pragma once

#include <span>
#include <vector>

#include "core/views.h"
#include "dense/hermitian/strips.h"

namespace eigenpack::dense {

// Q is the product of the reflectors I − τⱼ uⱼ uⱼᴴ, where uⱼ is zero down to row j and 1 in the next.
template <class T>
struct Reflectors {
  Strips<T> u;
  std::vector<T> tau;  // empty if Q is the identity

  // X ← Q Z. They may be one matrix.
  void apply(DenseView<const double> Z, DenseView<T> X) const;
};

template <class T>
struct Tridiagonalization {
  // Reads the lower triangle of A, whose entries are in the safe range. A is destroyed, and is then free for other use.
  explicit Tridiagonalization(DenseView<T> A);

  std::vector<double> diagonal, offDiagonal;
  Reflectors<T> Q;
};

}  // namespace eigenpack::dense
