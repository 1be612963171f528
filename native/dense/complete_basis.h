// Extends orthonormal columns to a unitary matrix, for the full singular value decomposition.
#pragma once

#include "dense/matrices.h"

namespace eigenpack::dense {

// Fills the square Q with the columns of X and then a basis of their complement.
template <class T>
void completeBasis(DenseView<T> X, DenseView<T> Q);

}  // namespace eigenpack::dense
