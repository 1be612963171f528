#include "dense/form.h"

#include <numeric>
#include <optional>
#include <vector>

#include "core/job.h"
#include "dense/balanced_schur.h"
#include "dense/grading.h"
#include "dense/known_values.h"
#include "dense/pencil_balance.h"
#include "dense/pencil_schur.h"
#include "dense/qz_swap.h"
#include "dense/schur.h"
#include "lapack/blocks.h"

namespace eigenpack::dense {
namespace {

// The diagonal block at row j, on its way to a Schur form of its own.
template <class T>
struct Block {
  Block(Form<T> form, int j, int order = 2)
      : form(form), j(j), S(blockOf(form.S, {j, j + order}, {j, j + order})), Q(order, order), Z(order, order) {
    if (form.isPencil()) P = blockOf(form.T, {j, j + order}, {j, j + order});
  }

  // Applies the block's Q and Z to the whole form.
  void commit() const {
    form.transformBlock(j, form.isPencil() ? Q : Z, Z);
    setBlock(form.S, j, j, S);
    setBlock(form.T, j, j, P);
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

// Lists the values of a pencil's block if it is a standard one: a pair over a positive diagonal, of any spread.
bool readStandardPair(Form<double> form, int j) {
  const DenseView<double> S = form.S;
  const double p = form.T(j, j), q = form.T(j + 1, j + 1), beta = std::sqrt(p) * std::sqrt(q);
  if (form.T(j, j + 1) != 0 || !(p > 0 && q > 0) || (S(j, j + 1) > 0) == (S(j + 1, j) > 0)) return false;
  const double first = S(j, j) / p * beta, second = S(j + 1, j + 1) / q * beta, half = std::abs(first - second) / 2;
  const double mean = std::sqrt(std::abs(S(j, j + 1))) * std::sqrt(std::abs(S(j + 1, j)));
  if (!(half < mean)) return false;
  form.alpha[j] = {(first + second) / 2, std::sqrt(mean - half) * std::sqrt(mean + half)};
  form.alpha[j + 1] = std::conj(form.alpha[j]);
  form.beta[j] = form.beta[j + 1] = beta;
  return true;
}

// Lists the values of a form, and standardizes a pencil's blocks. Each is taken by itself, since the QZ algorithm would
// call a value infinite for being small beside another.
template <class T>
void readValues(Form<T> form) {
  if (!form.isPencil()) return schurValues(form.S, form.values);
  for (int j = 0, order; j < form.S.rows; j += order) {
    order = blockOrder(form.S, j);
    if constexpr (!kIsComplex<T>) {
      if (order == 2 && readStandardPair(form, j)) continue;
    }
    Block<T> block(form, j, order);
    qz<T>({block.S, block.P, block.Q, block.Z}, {form.alpha.subspan(j, order), form.beta.subspan(j, order)});
    block.commit();
  }
}

template <class T>
SchurOutcome standardForm(Form<T> form, bool scale) {
  BalancedSchur<T> balance(form.S, true, scale);
  balance.reduce(form.Z, form.values);
  return {false, balance.isScaled(), form.S.rows, {}, balance.undoOrder(form.Z)};
}

// A B that is diagonal, but for the order of its rows, divides out exactly. The standard method then finds values of
// all sizes in one form.
template <class T>
std::optional<SchurOutcome> dividedForm(Form<T> form) {
  const int n = form.S.rows;
  std::vector<int> columnOf(n, -1), rowOf(n, -1);
  int entries = 0;
  form.T.forEach([&](int i, int j, T b) {
    if (b != 0.0) columnOf[i] = j, rowOf[j] = i, ++entries;
  });
  if (entries != n || std::ranges::min(columnOf) < 0 || std::ranges::min(rowOf) < 0) return std::nullopt;
  const OwnedMatrix<T> C(n, n);
  form.S.forEach([&](int i, int j, T a) { C(columnOf[i], j) = a / form.T(i, columnOf[i]); });
  if (!allFinite(C.entries()) || largestMagnitude(C.entries()) > 0x1p400) return std::nullopt;
  setBlock(form.S, 0, 0, C);
  SchurOutcome outcome = standardForm<T>({form.S, {}, {}, form.Z, form.alpha, {}, {}}, true);
  outcome.scaled = true;
  outcome.exponentsQ.resize(n);
  for (int i = 0; i < n; ++i) outcome.exponentsQ[rowOf[i]] = outcome.exponentsZ[i];
  form.Z.forEach([&](int i, int j, T z) { form.Q(rowOf[i], j) = form.T(rowOf[i], i) * z; });
  setIdentity(form.T);
  std::ranges::fill(form.beta, 1);
  return outcome;
}

template <class T>
SchurOutcome pencilForm(Form<T> form, bool scale) {
  const int n = form.S.rows;
  const OwnedMatrix<T> A(form.S), B(form.T);
  const PencilBalance<T> balance(A, B, true, scale);
  if (auto outcome = balance.rungs() > 1 ? dividedForm(form) : std::nullopt) return std::move(*outcome);
  const int rung = balance.mainRung();
  balance.apply(rung, form.pencil());
  const bool singular = !blockwiseSchur(form.pencil(), form.quotients(), balance.blocks(), true) &&
                        pencilSchur(form.pencil(), form.quotients(), balance.active(), true) != Regularity::kRegular;
  int accurate = n;
  if (balance.rungs() > 1) {
    // The values beyond this rung's reach go last. The way back to unitary factors may lose them, and all that follow.
    const auto [least, most] = balance.reach(rung);
    std::vector<int> last(n);
    for (int j = balance.active().begin; j < n; ++j) {
      const double modulus = form.quotients().modulus(j);
      last[j] = j >= balance.active().end || modulus < least || modulus >= most;
    }
    sortForm(form, last);
    accurate -= std::reduce(last.begin(), last.end());
  }
  Scaling exponents = balance.undoOrder(rung, form.pencil());
  return {singular, balance.isScaled(), accurate, std::move(exponents.rows), std::move(exponents.cols)};
}

// Whether the typical diagonal entry is far below the norm, as it is in the form of a badly scaled problem.
template <class T>
bool hasSmallDiagonal(Form<T> form) {
  const auto isSmall = [](DenseView<T> M, auto diagonal) {
    const double floor = largestMagnitude(M.entries()) / kGradedSpread;
    int excess = 0;
    for (const auto entry : diagonal) excess += entry == 0.0 ? 0 : magnitude(entry) < floor ? 1 : -1;
    return excess >= 0;
  };
  return form.isPencil() ? isSmall(form.S, form.alpha) || isSmall(form.T, form.beta) : isSmall(form.S, form.values);
}

// Runs rotate(), which returns false if it cannot finish, and must leave the form with these values. Rotations leave a
// value with the errors of the entries around it, so the values are written back, or else the form is built again from
// what it was. Where the first fails in a well-scaled form, they are too ill-conditioned for the change to matter.
template <class T, class Rotate>
void keepingValues(Form<T> form, std::span<const Complex> values, bool isBadlyScaled, const Rotate& rotate) {
  std::optional<FormCopy<T>> before;
  if (isBadlyScaled) before.emplace(form);
  const bool finished = rotate();
  if (finished && (imposeValues(form, values) || !hasSmallDiagonal(form))) return;
  if (before && rebuildForm<T>(*before, values)) return copyForm<T>(*before, form);
  throw Error("ERR_NO_CONVERGENCE",
              finished ? "the Schur form is too badly scaled to keep its eigenvalues when it is rotated"
                       : "a selected eigenvalue is too close to an unselected one for the two to be swapped");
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

template <class T>
bool raiseBlock(Form<T> form, int from, int to) {
  if (!form.isPencil()) return moveSchurBlock(form.S, form.Z, from, to);
  if constexpr (kIsComplex<T>) {
    return moveQzBlock(form.pencil(), from, to);
  } else {
    return raiseQzBlock(form, from, to);
  }
}

// How many rows are selected, with those that share their blocks.
template <class T>
int countSelected(Form<T> form, std::span<const int> select) {
  int count = 0;
  bool blocked = false;
  for (int j = 0, order; j < form.S.rows; j += order) {
    order = blockOrder(form.S, j);
    const bool selected = select[j] || select[j + order - 1];
    const bool indeterminate = std::isnan(form.values[j].real());
    if (selected && (blocked || (indeterminate && count < j))) {
      throw Error("ERR_SINGULAR", "the pencil is singular, and no value can change places with an indeterminate one");
    }
    blocked = blocked || (!selected && indeterminate);
    if (selected) count += order;
  }
  return count;
}

}  // namespace

template <class T>
bool sortForm(Form<T> form, std::span<const int> keys) {
  const int n = form.S.rows;
  std::vector<int> rows(n), keyOf(keys.begin(), keys.end());
  std::iota(rows.begin(), rows.end(), 0);
  for (int j = 0; j + 1 < n; ++j) {
    if (blockOrder(form.S, j) == 2) keyOf[j] = keyOf[j + 1] = std::min(keys[j], keys[j + 1]);
  }
  bool moved = true;
  for (int top = 0, order; top < n && moved; top += order) {
    const auto next = std::ranges::min_element(rows.begin() + top, rows.end(), {}, [&](int row) { return keyOf[row]; });
    const int from = static_cast<int>(next - rows.begin());
    order = blockOrder(form.S, from);
    if (from == top) continue;
    checkpoint();
    moved = raiseBlock(form, from, top);
    std::rotate(rows.begin() + top, next, next + order);
  }
  const std::vector<double> before(form.beta.begin(), form.beta.end());
  readValues(form);
  // Swaps leave a rounding error in place of the β = 0 of an infinite value.
  const double noise = 20 * std::sqrt(n) * kEpsilon * frobeniusNorm(form.T);
  for (int j = 0; j < n && moved && form.isPencil(); ++j) {
    const bool isPair = !kIsComplex<T> && form.alpha[j].imag() != 0;
    if (before[rows[j]] == 0 && form.beta[j] <= noise && !isPair) form.T(j, j) = form.beta[j] = 0;
  }
  return moved;
}

template <class T>
void hessenbergForm(Form<T> form) {
  inSafeRange(form, [&, n = form.S.rows](int, int) {
    if (!form.isPencil()) return hessenberg(form.S, form.Z, {0, n});
    setIdentity(form.Q);
    setIdentity(form.Z);
    triangularizeB(form.pencil(), {0, n});
    hessenbergTriangular(form.pencil(), {0, n});
  });
}

template <class T>
SchurOutcome schurForm(Form<T> form, bool scale) {
  require(form.Z.size() == form.S.size() && form.Q.size() == form.T.size(), "room for the factors");
  SchurOutcome outcome;
  inSafeRange(form, [&](int exponentS, int exponentT) {
    const bool inRange = exponentS <= 0 && exponentT <= 0;  // Larger entries could overflow once they are scaled.
    outcome = form.isPencil() ? pencilForm(form, scale && inRange) : standardForm(form, scale && inRange);
    if (scale && !inRange) outcome.accurate = 0;
  });
  return outcome;
}

template <class T>
void adoptForm(Form<T> form) {
  inSafeRange(form, [&, n = form.S.rows](int, int) {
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
  const auto splitBlocks = [&] {
    inSafeRange(form, [&, n = form.S.rows](int, int) {
      for (int j = 0; j < n; ++j) {
        if (blockOrder(form.S, j) == 1) continue;
        Block<Complex> block(form, j);
        (form.isPencil() ? triangularizePencil : triangularizeStandard)(block);
        block.commit();
      }
      readValues(form);
    });
    return true;
  };
  real.values.empty() ? void(splitBlocks()) : keepingValues(form, real.values, hasSmallDiagonal(real), splitBlocks);
}

template <class T>
int reorderForm(Form<T> form, std::span<const int> select) {
  require(std::ssize(select) == form.order(), "one flag a value");
  const int count = countSelected(form, select);
  std::vector<Complex> reordered;
  for (const bool top : {true, false}) {
    for (int j = 0, order; j < form.S.rows; j += order) {
      order = blockOrder(form.S, j);
      if (top != (select[j] || select[j + order - 1])) continue;
      reordered.insert(reordered.end(), form.values.begin() + j, form.values.begin() + j + order);
    }
  }
  std::vector<int> unselected(select.size());
  std::ranges::transform(select, unselected.begin(), std::logical_not());
  keepingValues(form, reordered, hasSmallDiagonal(form), [&] {
    bool moved = true;
    inSafeRange(form, [&](int, int) { moved = sortForm(form, unselected); });
    return moved;
  });
  return count;
}

#define INSTANTIATE(T)                                   \
  template bool sortForm(Form<T>, std::span<const int>); \
  template void hessenbergForm(Form<T>);                 \
  template SchurOutcome schurForm(Form<T>, bool);        \
  template void adoptForm(Form<T>);                      \
  template int reorderForm(Form<T>, std::span<const int>);
INSTANTIATE(double)
INSTANTIATE(Complex)

}  // namespace eigenpack::dense
