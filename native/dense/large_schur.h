// The QR algorithm on a matrix of any order: aggressive early deflation and sweeps of many shifts (Braman, Byers and
// Mathias, 2002), as in ?hseqr. It is eigenpack's own, because LAPACK's loops are not vectorised.
#pragma once

#include "dense/matrices.h"

namespace eigenpack::dense {

// As smallHessenbergQr. Without `wantForm` it need keep only the diagonal blocks up to date.
template <class T>
bool largeHessenbergQr(DenseView<T> H, DenseView<T> Z, Range active, bool wantForm);

}  // namespace eigenpack::dense
