// The real Schur form of a small matrix. At these orders LAPACK spends most of its time on calls, workspace queries and
// machine constants, so its algorithms are written out here, with the same shifts and test for deflation.
#pragma once

#include <span>

#include "lapack/fortran.h"

namespace eigenpack::lapack {

inline constexpr int kSmallOrder = 64;

// As hessenberg.
void smallHessenberg(DenseView<double> A, DenseView<double> Q, Range active);

// Takes a Hessenberg H to Schur form and updates Z. Returns false, with a similar Hessenberg H, if it is slow to
// converge.
bool smallHessenbergQr(DenseView<double> H, DenseView<double> Z, Range active);

}  // namespace eigenpack::lapack
