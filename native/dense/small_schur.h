// The real Schur form of a small matrix. At these orders LAPACK spends most of its time on calls, workspace queries and
// machine constants, so its algorithms are written out here, with the same shifts and test for deflation.
#pragma once

#include "dense/matrices.h"

namespace eigenpack::dense {

// The orders up to which the reduction and the iteration are clearly faster than LAPACK's.
inline constexpr int kSmallHessenbergOrder = 24, kSmallOrder = 64;

// As hessenberg.
void smallHessenberg(DenseView<double> A, DenseView<double> Q, Range active);

// Takes a Hessenberg H to Schur form and updates Z. Returns false, with a similar Hessenberg H, if it is slow to
// converge.
bool smallHessenbergQr(DenseView<double> H, DenseView<double> Z, Range active);

}  // namespace eigenpack::dense
