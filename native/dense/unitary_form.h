// The way back from the Schur form of a scaled problem, which has accurate values, to one with unitary factors.
#pragma once

#include "dense/form.h"

namespace eigenpack::dense {

// The leading columns of the factors of `scaled`, with their rows multiplied by the given powers of two, span
// invariant, or deflating, subspaces of the matrices in `form`. Makes `form` the Schur form with those subspaces and
// values. That may be backward stable only for the leading ones, and the others are then computed afresh, without
// scaling. Returns how many were kept. If they are fewer than `movable`, that many leading values of `scaled` may be
// sorted so that more are.
template <class T>
int unitaryForm(Form<T> scaled, std::span<const int> exponentsQ, std::span<const int> exponentsZ, Form<T> form,
                int movable);

// A unitary Q whose leading columns span what those of the square X do, however the sizes of its rows differ.
template <class T>
void orthonormalBasis(DenseView<T> X, DenseView<T> Q);

}  // namespace eigenpack::dense
