// The QR algorithm on a large real matrix: aggressive early deflation and sweeps of many shifts (Braman,
// Byers and Mathias, 2002), as in dhseqr. The sweeps are eigenpack's own, because LAPACK's are not vectorised.
#pragma once

#include "dense/matrices.h"

namespace eigenpack::dense {

// The order from which this is clearly faster than dhseqr.
inline constexpr int kLargeOrder = 200;

// As smallHessenbergQr, for any order. Without `wantForm` it keeps only the diagonal blocks up to date.
bool largeHessenbergQr(DenseView<double> H, DenseView<double> Z, Range active, bool wantForm);

}  // namespace eigenpack::dense
