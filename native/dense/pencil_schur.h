// The generalized Schur form, with infinite and indeterminate eigenvalues made exact.
#pragma once

#include "dense/matrices.h"
#include "lapack/qz.h"

namespace eigenpack::dense {

// Splits the infinite and indeterminate values off the bottom of the active block, as a triangular pencil whose B has a
// zero diagonal, and multiplies Q and Z by the factors. Returns the range that remains active.
template <class T>
Range staircase(Pencil<T> pencil, Range active);

enum class Regularity { kRegular, kSingular, kAbandoned };

// Reduces the active block of a pencil, and multiplies Q and Z by the factors. An infinite value gets β = 0, and an
// indeterminate one α = β = 0. The pencil is destroyed unless `wantForm`. With `onlyRegular`, one that is seen at the
// start to be singular is abandoned.
template <class T>
Regularity pencilSchur(Pencil<T> pencil, Quotients values, Range active, bool wantForm, bool onlyRegular = false);

// The same for a block triangular pencil, a block at a time, so that no value has the errors of another block's.
// Returns false, and changes nothing, if there is only one block or one is singular.
template <class T>
bool blockwiseSchur(Pencil<T> pencil, Quotients values, std::span<const Range> blocks, bool wantForm);

}  // namespace eigenpack::dense
