// Small things that the dense solvers do to whole matrices and to their blocks.
#pragma once

#include <vector>

#include "core/owned_matrix.h"
#include "lapack/fortran.h"
#include "lapack/scaling.h"

namespace eigenpack::dense {

// The dense solvers are written in the terms of the LAPACK wrappers.
using namespace lapack;

// The relative residual that rounding errors alone can leave in an eigenpair of order n.
inline double roundingResidual(int n) { return (8 + 2 * std::sqrt(n)) * kEpsilon; }

template <class T>
bool allFinite(std::span<T> x) {
  return std::all_of(x.begin(), x.end(), [](auto entry) { return isFinite(entry); });
}

template <class T>
void requireFinite(std::span<T> x) {
  require(allFinite(x), "finite input");
}

template <class T>
OwnedMatrix<T> blockOf(DenseView<T> A, Range rows, Range cols) {
  OwnedMatrix<T> block(rows.size(), cols.size());
  for (int j = 0; j < block.cols && block.rows > 0; ++j) {
    std::copy_n(&A(rows.begin, cols.begin + j), block.rows, &block(0, j));
  }
  return block;
}

// Overwrites the block of A whose first entry is (row, col).
template <class T>
void setBlock(DenseView<T> A, int row, int col, DenseView<T> block) {
  for (int j = 0; j < block.cols && block.rows > 0; ++j) std::copy_n(&block(0, j), block.rows, &A(row, col + j));
}

// op(A) B, where op is 'N' or 'C'.
template <class T>
OwnedMatrix<T> product(char op, DenseView<T> A, DenseView<T> B) {
  OwnedMatrix<T> C(op == 'N' ? A.rows : A.cols, B.cols);
  gemm<T>(op, 'N', C.rows, C.cols, B.rows, 1, A.data, A.rows, B.data, B.rows, 0, C.data, C.rows);
  return C;
}

// Entry (i, j) comes from (rows[i], cols[j]). Here and below, an empty order is the identity.
template <class T>
void permuteInPlace(DenseView<T> M, std::span<const int> rows, std::span<const int> cols) {
  if (rows.empty()) return;
  const OwnedMatrix<T> original(M);
  M.forEach([&](int i, int j, T) { M(i, j) = original(rows[i], cols[j]); });
}

// Row i goes back to order[i].
template <class T>
void unpermuteRows(DenseView<T> X, std::span<const int> order) {
  std::vector<T> column(order.size());
  for (int j = 0; j < X.cols && !order.empty() && isWanted(X); ++j) {
    std::ranges::copy(X.column(j), column.begin());
    for (int i = 0; i < X.rows; ++i) X(order[i], j) = column[i];
  }
}

// Multiplies the rows of A that start at `first` by Uᴴ.
template <class T>
void transformRows(DenseView<T> A, int first, DenseView<T> U) {
  if (!isWanted(A) || !isWanted(U)) return;
  const auto rows = blockOf(A, {first, first + U.rows}, {0, A.cols});
  gemm<T>('C', 'N', U.rows, A.cols, U.rows, 1, U.data, U.rows, rows.data, U.rows, 0, &A(first, 0), A.rows);
}

// Multiplies the columns of A that start at `first` by U.
template <class T>
void transformColumns(DenseView<T> A, int first, DenseView<T> U) {
  if (!isWanted(A) || !isWanted(U)) return;
  const auto cols = blockOf(A, {0, A.rows}, {first, first + U.rows});
  gemm<T>('N', 'N', A.rows, U.rows, U.rows, 1, cols.data, A.rows, U.data, U.rows, 0, &A(0, first), A.rows);
}

}  // namespace eigenpack::dense
