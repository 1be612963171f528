// The Schur form A = Z T Zᴴ. A real T is quasi-triangular: a conjugate pair is a 2×2 block, whose values are listed
// with the positive imaginary part first.
#pragma once

#include <span>

#include "dense/matrices.h"

namespace eigenpack::dense {

// A ← H, upper Hessenberg, with A = Q H Qᴴ.
template <class T>
void hessenberg(DenseView<T> A, DenseView<T> Q, Range active);

// The QR algorithm on a Hessenberg matrix. H ← T and Z ← Z·(Schur vectors) if `wantForm`; otherwise H is destroyed.
template <class T>
void hessenbergQr(DenseView<T> H, DenseView<T> Z, std::span<Complex> values, Range active, bool wantForm);

// A ← T, at any scale and without balancing. The values come in the order of T's diagonal.
template <class T>
void schur(DenseView<T> A, DenseView<T> Z, std::span<Complex> values, bool wantForm = true);

// The eigenvalues on the diagonal of a Schur form.
template <class T>
void schurValues(DenseView<T> form, std::span<Complex> values);

// Moves the block that starts at row `from` to row `to`, and updates Z. Returns false, with a valid form, when two
// blocks were too close to swap.
template <class T>
bool moveSchurBlock(DenseView<T> form, DenseView<T> Z, int from, int to);

// Moves the values with a nonzero `select` to the top, in their order; either half of a pair selects both. Updates Z
// and `values`. Returns false as moveSchurBlock does.
template <class T>
bool reorderSchur(DenseView<T> form, DenseView<T> Z, std::span<const int> select, std::span<Complex> values);

}  // namespace eigenpack::dense
