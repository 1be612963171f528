// L D Lᴴ and L D Lᵀ of a narrow band, where the bookkeeping of fronts would cost more than the arithmetic.
#pragma once

#include "factor/multifrontal/factorize.h"

namespace eigenpack::factor {

// Takes an equilibrated matrix, and its pivots in order, 1×1 or 2×2. That is stable for a definite matrix, and for any
// tridiagonal one (Bunch, 1974). It returns nothing for a wide band, and where interchanges are needed.
template <class T>
std::optional<multifrontal::Outcome<T>> factorizeNarrowBand(const Csr<T>& a, Symmetry symmetry, Budget budget);

}  // namespace eigenpack::factor
