// Many small eigenproblems of one order. The matrices lie end to end, and so do their values and vectors.
#pragma once

#include "dense/eig.h"
#include "dense/matrices.h"

namespace eigenpack::dense {

// As eigh for each matrix, which is overwritten: with `wantVectors`, by its vectors.
template <class T>
void eighBatch(int n, std::span<T> matrices, std::span<double> values, bool wantVectors);

// As eig for each matrix, which is overwritten.
template <class T>
void eigBatch(int n, std::span<T> matrices, std::span<Complex> values, Optional<Complex> vectors);

}  // namespace eigenpack::dense
