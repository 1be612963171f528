// Makes whole matrices of the entries that a file or a caller lists.
#pragma once

#include <span>

#include "core/views.h"

namespace eigenpack::matrix {

// `symmetry` says what each entry off the diagonal implies of its mirror image: 'U' nothing, 'S' equal, 'Z' opposite,
// 'H' conjugate. These are the letters of the Harwell-Boeing format.

// Compresses triplets into rows with ascending columns, summing duplicates in the order given, and returns how many
// entries remain. `indices` and `out` need room for the mirror images too.
template <class T>
int assembleSparse(std::span<const int> i, std::span<const int> j, std::span<const T> values, char symmetry,
                   std::span<int> indptr, std::span<int> indices, std::span<T> out);

// Fills a square matrix from its lower triangle, given by columns. A skew-symmetric one is given without its diagonal.
template <class T>
void unpackTriangle(std::span<const T> packed, char symmetry, DenseView<T> A);

}  // namespace eigenpack::matrix
