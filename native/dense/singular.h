// Singular pencils. The rank of A − λB is short of full by the same k at almost every λ, and the true eigenvalues are
// where it falls further. The QZ algorithm returns them among others that rounding errors have made up.
#pragma once

#include "dense/eigensystem.h"

namespace eigenpack::dense {

// That k, to working precision: 0 for a regular pencil.
template <class T>
int rankDeficiency(DenseView<T> A, DenseView<T> B);

// A rank-completing perturbation (Hochstenbach, Mehl and Plestenjak, 2019). The pencil (A + UVᴴ, B), with k columns in
// U and V, is regular. It has the true values, which are those whose vectors satisfy Vᴴx = 0 and Uᴴy = 0.
template <class T>
class RankCompletion {
 public:
  // Perturbs the active block of A.
  RankCompletion(DenseView<T> A, DenseView<T> B, Range active);

  // Makes the other values of the perturbed pencil indeterminate. The system has both kinds of vectors.
  void discardFalseValues(Eigensystem<T>& system) const;

 private:
  Range active_;
  OwnedMatrix<T> U_, V_;
};

}  // namespace eigenpack::dense
