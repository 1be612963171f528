// The Schur form of a small matrix. At these orders LAPACK spends most of its time on calls, workspace queries and
// machine constants, and its loops are not vectorised, so its algorithms are written out here.
#pragma once

#include "dense/matrices.h"

namespace eigenpack::dense {

// The order up to which the reduction is clearly faster than LAPACK's.
inline constexpr int kSmallHessenbergOrder = 24;

// As hessenberg.
void smallHessenberg(DenseView<double> A, DenseView<double> Q, Range active);

// Takes a Hessenberg H to Schur form and updates Z. Returns false, with a similar Hessenberg H, if it is slow to
// converge.
template <class T>
bool smallHessenbergQr(DenseView<T> H, DenseView<T> Z, Range active);

}  // namespace eigenpack::dense
