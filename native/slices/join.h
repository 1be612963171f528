// Vectors from different slices are orthogonal only to their errors over the gap between their values.
#pragma once

#include "slices/pencil.h"

namespace eigenpack::slices {

// Gram–Schmidt in the pencil's inner product, on the columns of X in the given order. It changes a residual by the
// overlap times that gap, and so by no more than it was. The jth in that order ends in column places[j].
template <class T>
void reorthonormalize(Pencil pencil, DenseView<T> X, std::vector<int> order, std::vector<int> places);

}  // namespace eigenpack::slices
