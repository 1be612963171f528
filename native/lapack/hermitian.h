// Hermitian eigenproblems. Only lower triangles are read, and values come in ascending order.
#pragma once

#include <span>

#include "lapack/fortran.h"

namespace eigenpack::lapack {

// All eigenvalues, at any scale. A is overwritten with orthonormal eigenvectors if `wantVectors`, or else destroyed.
template <class T>
void hermitianEig(DenseView<T> A, std::span<double> values, bool wantVectors = true);

// The same for the real tridiagonal matrix with diagonal d and off-diagonal e: d ← the values, and e is destroyed.
void tridiagonalEig(std::span<double> d, std::span<double> e, DenseView<double> vectors);

// A = Q T Qᴴ with T real and tridiagonal. Q stays in A, as reflectors.
template <class T>
class Tridiagonalization {
 public:
  explicit Tridiagonalization(DenseView<T> A);
  std::span<double> diagonal() { return {d_.data(), d_.size()}; }
  std::span<double> offDiagonal() { return {e_.data(), e_.size()}; }
  // X ← Q X.
  void applyQ(DenseView<T> X) const;

 private:
  DenseView<T> reflectors_;  // empty if Q is the identity
  Buffer<double> d_, e_;
  Buffer<T> tau_;
};

// A ← L⁻¹ A L⁻ᴴ, which has the eigenvalues of the pencil (A, L Lᴴ).
template <class T>
void reduceDefinitePencil(DenseView<T> A, ConstView<T> L);

// X ← L⁻ᴴ X, which turns its eigenvectors into the pencil's.
template <class T>
void solveAdjointFactor(ConstView<T> L, DenseView<T> X);

}  // namespace eigenpack::lapack
