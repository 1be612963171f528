// The factors of a Schur form whose values are known, found for one value at a time. It is slow, at n⁴/6 operations,
// but each vector is computed in the problem that the ones before it have left, so no error of theirs is magnified.
#pragma once

#include "dense/form.h"

namespace eigenpack::dense {

// The relative change in the matrices that n deflations, of a few rounding errors each, may add up to.
inline double deflationResidual(int n) { return 4 * (n + 2) * kEpsilon; }

// Sets Q and Z so that they make S and T triangular, with the form's values in their order. S and T are in the safe
// range, and are destroyed. Returns false as soon as a value is not one of what is left, to working precision.
template <class T>
bool deflateValues(Form<T> form);

// The same for a pencil, whose values only tell how many are infinite. Those go last, and the others are computed
// afresh, in twice the precision and in an order of their own.
template <class T>
bool deflateInfinite(Form<T> form);

}  // namespace eigenpack::dense
