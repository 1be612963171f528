// The QZ algorithm in twice the working precision. Its errors are too small for most badly scaled pencils to feel, so
// its values are right and its factors, once rounded, are backward stable with them. It is some tens of times slower.
#pragma once

#include "dense/matrices.h"

namespace eigenpack::dense {

// Sets Q and Z, and lists the values in the order of the form that they give. Returns false if it meets an infinite
// value or does not converge.
template <class T>
bool wideQz(DenseView<T> A, DenseView<T> B, DenseView<T> Q, DenseView<T> Z, std::span<Complex> values);

}  // namespace eigenpack::dense
