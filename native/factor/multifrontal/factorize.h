// LU and L D Lᴴ by dense fronts, on several threads. They suit matrices whose pivots can mostly be taken near the
// diagonal, as those of a shifted matrix can. The result does not depend on the number of threads.
//
// Each takes an equilibrated matrix. With a symmetry it reads one of each two mirror images.
#pragma once

#include "factor/multifrontal/plan.h"
#include "factor/solver.h"

namespace eigenpack::factor::multifrontal {

template <class T>
struct Outcome {
  // Null when the matrix is singular, or when so many pivots have to be put off that the method gives up.
  std::unique_ptr<Solver<T>> solver{};
  bool singular = false;
  int negative = 0;  // the negative eigenvalues of D, for a Hermitian matrix
};

// `a` has the pattern that the plan was made for.
template <class T>
Outcome<T> factorize(const Plan& plan, const Csr<T>& a, Symmetry symmetry, Budget budget);

// Whether a Hermitian matrix is positive definite.
template <class T>
bool hasCholesky(const Plan& plan, const Csr<T>& a, Budget budget);

// These two need a symmetry, and no plan: one front slides down a band, and a dense matrix is one front.
template <class T>
Outcome<T> factorizeBand(const Csr<T>& a, Symmetry symmetry, Budget budget);
template <class T>
Outcome<T> factorizeDense(const OwnedMatrix<T>& a, Symmetry symmetry, Budget budget);

// The room that the last needs: the matrix, its front, and the factor.
inline constexpr double kDenseCopies = 2.5;

}  // namespace eigenpack::factor::multifrontal
