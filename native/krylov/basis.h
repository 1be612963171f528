// The long vectors of a Krylov method, which need not be kept orthonormal to stand for an orthonormal basis.
//
// The stored columns are U = V R, where V is orthonormal and R is upper triangular and well conditioned. R comes from
// the Cholesky factorization of Uᴴ U, which takes one pass over U for many columns, where Gram–Schmidt takes two or
// more for each. V = U S, with S the inverse of R, is formed only as part of a later product.
#pragma once

#include "core/owned_matrix.h"
#include "vectors/columns.h"

namespace eigenpack::krylov {

using namespace vectors;

template <class T>
class Basis {
 public:
  Basis(int rows, int cols);

  int rows() const { return U_.rows; }
  T* column(int j) const { return U_.column(j); }
  Columns<T> columns(int first, int count) const { return U_.columns(first, count); }
  size_t bytes() const { return storage_.bytes() + 2 * R_.size() * sizeof(T); }

  // Finds R and S for the columns from `first` up to `end`, given that the earlier ones are orthonormal. It stops at a
  // column that would make R ill conditioned, and returns the number of columns before that one, or `end`.
  int factor(int first, int end);

  // Whether R is so well conditioned that half as many columns again would probably have passed too.
  bool hasMargin() const;

  // Turns OP U = U H into OP V = V H, for the columns from `first` on of H, which has one more row than columns.
  void changeCoordinates(Columns<T> H, int first) const;

  // Stores V in place of U.
  void settle();

  // Overwrites the columns from `target` on with V C, and forgets R. C may have fewer rows than V has columns.
  void transform(In<T> C, int target);

  // Y = V C
  void multiply(In<T> C, Out<T> Y) const;

 private:
  OwnedMatrix<T> inStoredCoordinates(In<T> C) const;
  void forget();

  Buffer<T> storage_;
  Columns<T> U_;
  // They differ from the identity only in the columns from first_ up to end_.
  OwnedMatrix<T> R_, S_;
  int first_ = 0, end_ = 0;
};

}  // namespace eigenpack::krylov
