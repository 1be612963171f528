// Row and column scalings, by powers of two, that take the units out of an eigenproblem Σ fₜ(λ) Aₜ x = 0.
//
// A scaling is a congruence followed by a similarity. The congruence brings the
// diagonal to 1, and the similarity makes each |aᵢⱼ| about |aⱼᵢ|. Both are found from quantities that no scaling
// changes, so the scaled problem is about the same whatever units it came in. Iterations on row and column norms cannot
// do that: they remove differences between neighbours, and leave those between distant parts of a mesh.
#pragma once

#include "operators/matrix.h"

namespace eigenpack::operators {

struct Term {
  const Matrix* matrix;           // null for the identity
  double weight;                  // the typical size of its function
  bool leading;                   // whether its diagonal, where it has one, is the one to bring to 1
  const Matrix* minus = nullptr;  // with this, the term is matrix − shift·minus
  Complex shift = 0;
};

// Entry (i, j) is to be multiplied by 2^(rows[i] + cols[j]).
struct Scaling {
  std::vector<int> rows, cols;
  bool decouples = false;  // whether it makes the one-way links between diagonal blocks negligible

  template <class Visit>
  void fields(Visit&& visit) {
    visit("rows", rows);
    visit("cols", cols);
    visit("decouples", decouples);
  }
};

// All that goes by the diagonal. Where the equations of A − λB are not in the order of its unknowns, this gives the
// place that each belongs in.
std::optional<std::vector<int>> alignRows(int n, const Matrix& a, const Matrix& b);

// Returns nothing when the problem is well enough scaled as it is. With `hermitian` the scaling is a congruence, and
// with the identity as the leading term it is a similarity.
std::optional<Scaling> equilibrate(int n, std::span<const Term> terms, bool hermitian);

// The typical size of the eigenvalues of A − λB, by a measure that no scaling changes, or 0 if A or B is zero.
double typicalRatio(int n, const Matrix* a, const Matrix* b);

// Multiplies entry i by 2^exponents[i], and with `normalize` all by the power that brings the largest to about 1.
void scaleVector(std::span<double> x, std::span<const int> exponents, bool normalize);

}  // namespace eigenpack::operators
