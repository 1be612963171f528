// dtgexc solves one Sylvester equation for a swap, and refuses if that leaves too much below the blocks. It does so for
// values that are far apart, when the blocks are far from normal or S and T differ in size. Newton's method removes
// what is left (Camps, Mastronardi, Vandebril and Van Dooren, 2019).
#include "dense/qz_swap.h"

#include "lapack/blocks.h"
#include "lapack/factorizations.h"
#include "lapack/orthogonal.h"

namespace eigenpack::dense {
namespace {

constexpr int kNewtonSteps = 6;                // The first is the swap itself, and convergence is quadratic.
constexpr double kNegligible = 20 * kEpsilon;  // as in dtgexc

// Turns U so that its first columns span those of U [I; X].
void tilt(DenseView<double> U, DenseView<double> X) {
  const OwnedMatrix<double> basis(U.rows, X.cols), rotation(U.rows, U.rows);
  setIdentity(basis);
  setBlock(basis, X.cols, 0, X);
  qr<double>(basis, rotation, {}, {});
  transformColumns(U, 0, rotation);
}

// Solves M₂₂ X − Y M₁₁ = −M₂₁ for M = S and T, whose leading blocks have order q, and tilts Z by X and Q by Y.
bool newtonStep(Pencil<double> pencil, int q) {
  const int p = pencil.A.rows - q, size = p * q;
  const OwnedMatrix<double> system(2 * size, 2 * size), x(2 * size, 1);
  int row = 0;
  for (const DenseView<double> M : {pencil.A, pencil.B}) {
    const double norm = frobeniusNorm(M);
    if (norm == 0) return false;
    for (int j = 0; j < q; ++j) {
      for (int i = 0; i < p; ++i, ++row) {
        for (int k = 0; k < p; ++k) system(row, k + p * j) = M(q + i, q + k) / norm;
        for (int k = 0; k < q; ++k) system(row, size + i + p * k) = -M(k, j) / norm;
        x(row, 0) = -M(q + i, j) / norm;
      }
    }
  }
  int pivots[8];
  if (!getrf(2 * size, system.data, pivots)) return false;
  getrs(2 * size, 1, system.data, pivots, x.data, 2 * size);
  if (!allFinite(x.entries())) return false;
  tilt(pencil.Z, {x.data, p, q});
  tilt(pencil.Q, {x.data + size, p, q});
  return true;
}

void standardize(Form<double> form, Range block) {
  const int order = block.size();
  const OwnedMatrix<double> S = blockOf(form.S, block, block), T = blockOf(form.T, block, block);
  const OwnedMatrix<double> Q(order, order), Z(order, order);
  Complex alpha[2];
  double beta[2];
  qz<double>({S, T, Q, Z}, {std::span(alpha).first(order), std::span(beta).first(order)});
  form.transformBlock(block.begin, Q, Z);
  setBlock(form.S, block.begin, block.begin, S);
  setBlock(form.T, block.begin, block.begin, T);
}

// Swaps the p rows from j on with the q rows that follow.
bool swapByNewton(Form<double> form, int j, int p, int q) {
  const int m = p + q;
  const Range both{j, j + m};
  const OwnedMatrix<double> Q(m, m), Z(m, m);
  for (int k = 0; k < m; ++k) Q((k + p) % m, k) = Z((k + p) % m, k) = 1;
  const auto turned = [&](DenseView<double> M) { return product('C', Q, product('N', blockOf(M, both, both), Z)); };
  const auto isSplit = [&](DenseView<double> M) {
    return frobeniusNorm(blockOf(M, {q, m}, {0, q})) <= kNegligible * frobeniusNorm(M);
  };
  for (int step = 0;; ++step) {
    const OwnedMatrix<double> S = turned(form.S), T = turned(form.T);
    if (isSplit(S) && isSplit(T)) break;
    if (step == kNewtonSteps || !newtonStep({S, T, Q, Z}, q)) return false;
  }
  form.transformBlock(j, Q, Z);
  for (const DenseView<double> M : {form.S, form.T}) setBlock(M, j + q, j, OwnedMatrix<double>(p, q));
  standardize(form, {j, j + q});
  standardize(form, {j + q, j + m});
  return true;
}

}  // namespace

bool raiseQzBlock(Form<double> form, int from, int to) {
  const int order = blockOrder(form.S, from);
  for (int j = from, above; j > to; j -= above) {
    above = j >= 2 && form.S(j - 1, j - 2) != 0 ? 2 : 1;
    const bool whole = blockOrder(form.S, j) == order;  // A pair can split into two real values on its way.
    if (!(whole && moveQzBlock(form.pencil(), j, j - above)) && !swapByNewton(form, j - above, above, order))
      return false;
  }
  return true;
}

}  // namespace eigenpack::dense
