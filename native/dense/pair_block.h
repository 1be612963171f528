// Gives a real 2×2 block of a Schur form a known pair of conjugate values, with little change to its entries.
#pragma once

#include "dense/form.h"

namespace eigenpack::dense {

// Rounding may have left nothing of an entry that is to carry a value.
template <class T>
T nonzero(T entry, double norm) {
  return entry == 0.0 ? T(kEpsilon * kEpsilon * norm) : entry;
}

// Gives the pencil of M's block at row j and diag(p, q) the value and its conjugate. It keeps the larger entry off
// the diagonal and, unless it is below `noise`, the difference of those on it.
void setBlockValue(DenseView<double> M, int j, double p, double q, Complex value, double noise);

// Makes the block at row j of a pencil a standard one with the form's value for that row, and returns its β. Changes
// are weighed by the norms of the whole matrices.
double imposePair(Form<double> form, int j, double normA, double normB);

}  // namespace eigenpack::dense
