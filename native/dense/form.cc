#include "dense/form.h"

#include <vector>

#include "core/job.h"
#include "dense/order.h"
#include "dense/pencil_balance.h"
#include "dense/pencil_schur.h"
#include "dense/schur.h"
#include "lapack/balance.h"
#include "lapack/blocks.h"
#include "lapack/split_blas.h"

namespace eigenpack::dense {
namespace {

// Runs work(n) on the form in the safe range. It leaves α and β for a pencil, and the values otherwise.
template <class T, class Work>
void inSafeRange(Form<T> form, const Work& work) {
  const int n = form.order();
  if (n == 0) return;
  requireFinite(form.S.entries());
  requireFinite(form.T.entries());
  const int exponentS = scaleIntoRange(form.S.entries()), exponentT = scaleIntoRange(form.T.entries());
  const SplitBlas threads;
  work(n);
  for (int j = 0; j < n && form.isPencil(); ++j) {
    form.values[j] = quotient(form.alpha[j], form.beta[j], exponentS - exponentT);
  }
  scaleByPowerOfTwo(form.S.entries(), exponentS);
  scaleByPowerOfTwo(form.T.entries(), exponentT);
  scaleByPowerOfTwo(form.isPencil() ? form.alpha : form.values, exponentS);
  scaleByPowerOfTwo(form.beta, exponentT);
}

// The 2×2 diagonal block at row j, on its way to a Schur form of its own.
template <class T>
struct Block {
  Block(Form<T> form, int j) : form(form), j(j), S(blockOf(form.S, {j, j + 2}, {j, j + 2})), Q(2, 2), Z(2, 2) {
    if (form.isPencil()) P = blockOf(form.T, {j, j + 2}, {j, j + 2});
  }

  // Applies the block's Q and Z to the whole form.
  void commit() const {
    for (const auto& [whole, block] : {std::pair{form.S, S.view()}, {form.T, P.view()}}) {
      transformRows(whole, j, form.isPencil() ? Q : Z);
      transformColumns(whole, j, Z);
      setBlock(whole, j, j, block);
    }
    transformColumns(form.Q, j, Q);
    transformColumns(form.Z, j, Z);
  }

  Form<T> form;
  int j;
  OwnedMatrix<T> S, P, Q, Z;
};

// [a b; c a] with bc < 0 has the values a ± i√|bc|, which this keeps exactly conjugate.
void triangularizeStandard(Block<Complex>& block) {
  const double a = block.S(0, 0).real(), b = block.S(0, 1).real(), c = block.S(1, 0).real();
  const double rootB = std::sqrt(std::abs(b)), rootC = std::sqrt(std::abs(c)), length = std::hypot(rootB, rootC);
  block.Z(0, 0) = block.Z(1, 1) = std::copysign(rootB / length, b);
  block.Z(1, 0) = block.Z(0, 1) = Complex(0, rootC / length);
  block.S(0, 0) = {a, rootB * rootC};
  block.S(1, 1) = {a, -rootB * rootC};
  block.S(0, 1) = b + c;
  block.S(1, 0) = 0;
}

void triangularizePencil(Block<Complex>& block) {
  const Pencil<Complex> pencil{block.S, block.P, block.Q, block.Z};
  Complex alpha[2];
  double beta[2];
  qz(pencil, {alpha, beta});
  if (alpha[0].imag() < 0) moveQzBlock(pencil, 1, 0);
}

template <class T>
void readValues(Form<T> form) {
  if (form.isPencil()) {
    reorderQz(form.pencil(), std::vector<int>(form.S.rows), form.quotients());
  } else {
    schurValues(form.S, form.values);
  }
}

template <class T>
void ensureTriangular(DenseView<T> M, const std::string& name, bool blocks) {
  for (int j = 0; j < M.cols; ++j) {
    const bool startsBlock = blocks && (j == 0 || M(j, j - 1) == 0.0);
    for (int i = j + (startsBlock ? 2 : 1); i < M.rows; ++i) {
      if (M(i, j) == 0.0) continue;
      throw Error("ERR_INVALID_ARGUMENT", name + " must be upper " + (blocks ? "quasi-triangular" : "triangular") +
                                              "; received a nonzero " + name + "[" + std::to_string(i) + "][" +
                                              std::to_string(j) + "]");
    }
  }
}

// The rows in the order that reordering will leave them in. Sets `count` to how many are selected.
template <class T>
std::vector<int> rowsAfterReordering(Form<T> form, std::span<const int> select, int& count) {
  std::vector<int> chosen, others;
  bool blocked = false;
  for (int j = 0, order; j < form.S.rows; j += order) {
    order = blockOrder(form.S, j);
    const bool selected = select[j] || select[j + order - 1];
    const bool indeterminate = std::isnan(form.values[j].real());
    if (selected && (blocked || (indeterminate && !others.empty()))) {
      throw Error("ERR_SINGULAR", "the pencil is singular, and no value can change places with an indeterminate one");
    }
    blocked = blocked || (!selected && indeterminate);
    for (int i = j; i < j + order; ++i) (selected ? chosen : others).push_back(i);
  }
  count = static_cast<int>(chosen.size());
  chosen.insert(chosen.end(), others.begin(), others.end());
  return chosen;
}

// Swaps leave a rounding error in place of the β = 0 of an infinite value.
template <class T>
bool reorderPencil(Form<T> form, std::span<const int> select, const std::vector<int>& rows) {
  const std::vector<double> before(form.beta.begin(), form.beta.end());
  if (!reorderQz(form.pencil(), select, form.quotients())) return false;
  const double noise = 20 * std::sqrt(form.S.rows) * kEpsilon * frobeniusNorm(form.T);
  for (int j = 0; j < form.S.rows; ++j) {
    const bool isPair = !kIsComplex<T> && form.alpha[j].imag() != 0;
    if (before[rows[j]] == 0 && form.beta[j] <= noise && !isPair) form.T(j, j) = form.beta[j] = 0;
  }
  return true;
}

}  // namespace

template <class T>
void hessenbergForm(Form<T> form) {
  inSafeRange(form, [&](int n) {
    if (!form.isPencil()) return hessenberg(form.S, form.Z, {0, n});
    setIdentity(form.Q);
    setIdentity(form.Z);
    triangularizeB(form.pencil(), {0, n});
    hessenbergTriangular(form.pencil(), {0, n});
  });
}

template <class T>
bool schurForm(Form<T> form) {
  bool singular = false;
  inSafeRange(form, [&](int) {
    if (form.isPencil()) {
      const Isolation isolation(form.S, form.T, true);
      setIdentity(form.Q);
      setIdentity(form.Z);
      singular = pencilSchur(form.pencil(), form.quotients(), isolation.active(), true);
      isolation.undo(form.Q, form.Z);
    } else {
      const Balance permutation(form.S, true, false);
      hessenberg(form.S, form.Z, permutation.active());
      checkpoint();
      hessenbergQr(form.S, form.Z, form.values, permutation.active(), true);
      permutation.undo<T>({}, form.Z);
    }
  });
  return singular;
}

template <class T>
void adoptForm(Form<T> form) {
  inSafeRange(form, [&](int n) {
    ensureTriangular(form.S, form.isPencil() ? "result.S" : "result.T", !kIsComplex<T>);
    ensureTriangular(form.T, "result.T", false);
    for (int j = 0; j < n && !form.isPencil(); ++j) {
      if (blockOrder(form.S, j) == 1) continue;
      Block<T> block(form, j);
      Complex values[2];
      schur(block.S, block.Z, values);
      block.commit();
    }
    readValues(form);
  });
}

void complexForm(Form<double> real, Form<Complex> form) {
  for (const auto& [from, to] : {std::pair{real.S, form.S}, {real.T, form.T}, {real.Q, form.Q}, {real.Z, form.Z}}) {
    require(from.size() == to.size(), "forms of one shape");
    std::copy_n(from.data, from.size(), to.data);
  }
  inSafeRange(form, [&](int n) {
    for (int j = 0; j < n; ++j) {
      if (blockOrder(form.S, j) == 1) continue;
      Block<Complex> block(form, j);
      (form.isPencil() ? triangularizePencil : triangularizeStandard)(block);
      block.commit();
    }
    readValues(form);
  });
}

template <class T>
int reorderForm(Form<T> form, std::span<const int> select) {
  require(std::ssize(select) == form.order(), "one flag a value");
  int count = 0;
  const std::vector<int> rows = rowsAfterReordering(form, select, count);
  inSafeRange(form, [&](int) {
    if (form.isPencil() ? reorderPencil(form, select, rows) : reorderSchur(form.S, form.Z, select, form.values)) return;
    throw Error("ERR_NO_CONVERGENCE",
                "a selected eigenvalue is too close to an unselected one for the two to be swapped");
  });
  return count;
}

#define INSTANTIATE(T)                   \
  template void hessenbergForm(Form<T>); \
  template bool schurForm(Form<T>);      \
  template void adoptForm(Form<T>);      \
  template int reorderForm(Form<T>, std::span<const int>);
INSTANTIATE(double)
INSTANTIATE(Complex)

}  // namespace eigenpack::dense
