// The generalized Schur form A = Q S Zᴴ, B = Q T Zᴴ, with eigenvalues α/β and β ≥ 0. A real S is quasi-triangular: a
// conjugate pair is a 2×2 block, listed with the positive imaginary part first, conjugate α and equal β.
#pragma once

#include <span>

#include "lapack/fortran.h"

namespace eigenpack::lapack {

// A pencil (A, B) on its way to (S, T). Each step multiplies Q and Z, where they are wanted, by its own factors.
template <class T>
struct Pencil {
  DenseView<T> A, B, Q, Z;

  int order() const {
    require(B.size() == A.size(), "a pencil has two matrices");
    return orderOf(A, B, Q, Z);
  }
};

struct Quotients {
  std::span<Complex> alpha;
  std::span<double> beta;

  // Infinite for an indeterminate value too.
  double modulus(int j) const { return beta[j] > 0 ? std::abs(alpha[j]) / beta[j] : INFINITY; }
};

// Makes B upper triangular.
template <class T>
void triangularizeB(Pencil<T> pencil, Range active);

// Makes A upper Hessenberg, and keeps B triangular.
template <class T>
void hessenbergTriangular(Pencil<T> pencil, Range active);

// The QZ algorithm on a Hessenberg-triangular pencil, which is destroyed unless `wantForm`.
template <class T>
void hessenbergQz(Pencil<T> pencil, Quotients values, Range active, bool wantForm);

// The three steps together, at any scale and without balancing: A ← S and B ← T, and Q and Z are overwritten.
template <class T>
void qz(Pencil<T> pencil, Quotients values);

// As moveSchurBlock, for a generalized Schur form.
template <class T>
bool moveQzBlock(Pencil<T> form, int from, int to);

}  // namespace eigenpack::lapack
