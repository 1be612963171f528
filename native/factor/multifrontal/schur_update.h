// F -= L D Lᴴ on the lower triangle of a front, which is nearly all the arithmetic of a symmetric factorization.
#pragma once

#include "factor/multifrontal/front.h"

namespace eigenpack::factor::multifrontal {

struct Range {
  int begin, end;

  int size() const { return end - begin; }
};

// Entry (p, j) of D Lᴴ, or of D Lᵀ, for a pivot p and a later column j.
template <class T>
T multiplier(const Front<T>& front, Symmetry symmetry, int p, int j) {
  const Columns<T> F = front.values;
  const T own = times(F(p, p), mirror(F(j, p), symmetry)), *b = front.subdiagonal.data();
  if (b[p] != T{}) return own + mirror(times(b[p], F(j, p + 1)), symmetry);
  return p > 0 && b[p - 1] != T{} ? own + times(b[p - 1], mirror(F(j, p - 1), symmetry)) : own;
}

// Applies some pivots to some later columns, from the diagonal down. It may overwrite entries above the diagonal.
template <class T>
void updateSchurComplement(Front<T>& front, Symmetry symmetry, Range pivots, Range columns);

}  // namespace eigenpack::factor::multifrontal
