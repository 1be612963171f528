// The scaling that gives a matrix its least norm does not depend on its units, and mostly makes its values well
// conditioned. But it can also spoil them, as it does those of a Hessenberg matrix (Watkins, 2006). So a scaling is
// judged by the accuracy that it leads to, and another is tried only if that falls short.
#include "dense/balanced_schur.h"

#include <numbers>
#include <numeric>

#include "dense/accuracy.h"
#include "dense/eigenvectors.h"
#include "dense/grading.h"
#include "dense/schur.h"

namespace eigenpack::dense {
namespace {

// The order of descending sizes, in which the QR algorithm mostly keeps the small values of a graded matrix. It is
// empty for a Hessenberg matrix, whose zeros are worth more.
template <class T>
std::vector<int> largestFirst(DenseView<T> A, std::span<const double> sizes) {
  bool isHessenberg = true;
  A.forEach([&](int i, int j, T entry) { isHessenberg = isHessenberg && (i <= j + 1 || entry == 0.0); });
  std::vector<int> order(isHessenberg ? 0 : sizes.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(), [&](int i) { return sizes[i]; });
  return order;
}

// Whether some row and column tie two others together, with a weight far above their diagonal entries. The QR algorithm
// can then solve another problem so well that the vectors show no loss.
template <class T>
bool hasHeavyTie(DenseView<T> A) {
  for (int j = 0; j < A.cols; ++j) {
    for (int i = 0, count = 0; i < A.rows; ++i) {
      const double weight = std::min(magnitude(A(i, j)), magnitude(A(j, i)));
      if (weight > kGradedSpread * std::max(magnitude(A(i, i)), magnitude(A(j, j))) && ++count == 2) return true;
    }
  }
  return false;
}

// The Schur form of an irreducible matrix under one scaling.
template <class T>
struct Candidate {
  // Without logarithms, it is the only candidate, and is not scaled.
  Candidate(DenseView<T> A, std::span<const double> logs)
      : form(A), Z(A.rows, A.rows), scaling{std::vector<int>(A.rows), std::vector<int>(A.rows)} {
    const int n = A.rows;
    if (!logs.empty()) roundFactors(logs, scaling.cols);
    for (int k = 0; k < n; ++k) scaling.rows[k] = -scaling.cols[k];
    const bool isScaled = std::ranges::any_of(scaling.cols, [](int exponent) { return exponent != 0; });
    if (isScaled) scaling.applyWithinRange(form);
    const OwnedMatrix<T> copy(isScaled ? form.view() : DenseView<T>{});
    const DenseView<T> balanced = isScaled ? copy.view() : A;
    const std::vector<double> sizes = gradingOf(balanced);
    const std::vector<int> order = largestFirst(balanced, sizes);
    permuteInPlace(form, order, order);
    std::vector<Complex> values(n);
    schur<T>(form, Z, values);
    unpermuteRows(Z, order);

    Accuracy<T> accuracy = measure(balanced);
    if (!sizes.empty() && (accuracy.excessLoss() > 0 || accuracy.mayHideLoss() || hasHeavyTie(balanced))) {
      vectors.reset();
      resolveLevels<T>(balanced, sizes, form, Z);
      if (logs.empty()) return;
      accuracy = measure(balanced);
    }
    accuracy.polish(form);
    excessLoss = accuracy.excessLoss();
    blamesScaling = accuracy.blamesScaling();
    if (!blamesScaling || logs.empty()) return;
    betterLogs = equalizingLogs(*vectors);
    for (size_t i = 0; i < betterLogs.size(); ++i) betterLogs[i] += scaling.cols[i] * std::numbers::ln2;
    vectors.reset();  // The next candidate needs the room.
  }

  Accuracy<T> measure(DenseView<T> balanced) {
    Eigensystem<T>& system = vectors.emplace(form.rows, Wanted{true, true});
    schurValues<T>(form, system.alpha);
    for (const DenseView<T> X : {system.left.view(), system.right.view()}) setBlock(X, 0, 0, Z);
    formEigenvectors<T>({form, {}, system.left, system.right}, {system.alpha, {}});
    return {{balanced, {}}, system};
  }

  OwnedMatrix<T> form, Z;
  Scaling scaling;
  std::optional<Eigensystem<T>> vectors;
  double excessLoss = 0;
  bool blamesScaling = false;
  std::vector<double> betterLogs;
};

// Whether the scaling leaves the largest entry beside the diagonal about as large as it is.
template <class T>
bool looksBalanced(DenseView<T> A, std::span<const double> logs) {
  double before = 0, after = 0;
  A.forEach([&](int i, int j, T entry) {
    if (i == j || entry == 0.0) return;
    before = std::max(before, magnitude(entry));
    after = std::max(after, magnitude(entry) * std::exp(logs[j] - logs[i]));
  });
  return before < kHarmlessSpread * after;
}

// Whether the scaling gives each entry about the size of its mirror image, as it does for convection and diffusion.
template <class T>
bool symmetrizes(DenseView<T> A, std::span<const double> logs) {
  for (int j = 0; j < A.cols; ++j) {
    for (int i = 0; i < j; ++i) {
      if (A(i, j) == 0.0 && A(j, i) == 0.0) continue;
      const double excess = std::log(magnitude(A(i, j))) - std::log(magnitude(A(j, i))) + 2 * (logs[j] - logs[i]);
      if (!(std::abs(excess) < 1)) return false;
    }
  }
  return true;
}

// Tries the matrix as it is if that looks promising, what its vectors suggest, and its least norm.
template <class T>
Candidate<T> bestCandidate(DenseView<T> A, std::span<const double> leastNorm) {
  const bool asItIs = looksBalanced(A, leastNorm) && !symmetrizes(A, leastNorm);
  const std::vector<double> none(A.rows);
  Candidate<T> best(A, asItIs ? none : leastNorm);
  const auto improvedBy = [&](std::span<const double> logs) {
    if (logs.empty() || !best.blamesScaling) return false;
    Candidate<T> next(A, logs);
    return next.excessLoss < best.excessLoss && (best = std::move(next), true);
  };
  const auto followVectors = [&] {
    for (int round = 0; round < 3 && improvedBy(best.betterLogs);) ++round;
  };
  // Once the typical value has lost this much, its vectors are mostly noise.
  const bool informative = best.excessLoss < std::log(kGradedSpread);
  if (!asItIs || informative) followVectors();
  if (asItIs && (improvedBy(leastNorm) || !informative)) followVectors();
  return best;
}

bool isHarmless(std::span<const double> logs) {
  const auto [least, most] = std::ranges::minmax(logs);
  return most - least <= std::log(kHarmlessSpread);
}

}  // namespace

template <class T>
std::optional<Eigensystem<T>> gradedSchur(DenseView<T> A, DenseView<T> Z, std::span<Complex> values) {
  if (gradingOf(A).empty()) {
    schur(A, Z, values, isWanted(Z));
    return std::nullopt;
  }
  Candidate<T> only(A, {});
  setBlock(A, 0, 0, only.form);
  if (isWanted(Z)) setBlock(Z, 0, 0, only.Z);
  schurValues(A, values);
  return std::move(only.vectors);
}

template <class T>
BalancedSchur<T>::BalancedSchur(DenseView<T> A, bool permute, bool scale) : A_(A) {
  const int n = A.rows;
  if (!(permute || scale) || isEven(A)) return;
  const OwnedMatrix<char> occupied(n, n);
  A.forEach([&](int i, int j, T entry) { occupied(i, j) = entry != 0.0; });
  BlockOrder found(occupied);
  blocks_ = std::move(found.blocks);
  if (!std::ranges::is_sorted(found.order)) order_ = std::move(found.order);
  permuteInPlace(A, order_, order_);
  logs_.resize(n);
  for (const Range block : blocks_) {
    if (!scale || block.size() == 1) continue;
    const OwnedMatrix<double> M(block.size(), block.size());
    M.forEach([&](int i, int j, double) { M(i, j) = magnitude(A(block.begin + i, block.begin + j)); });
    const std::vector<double> logs = balancingLogs(M);
    std::ranges::copy(logs, logs_.begin() + block.begin);
    scaled_ = scaled_ || !isHarmless(logs);
  }
}

template <class T>
void BalancedSchur<T>::reduce(DenseView<T> Z, std::span<Complex> values) {
  const int n = A_.rows;
  if (blocks_.size() <= 1 && !scaled_) {
    vectors_ = gradedSchur(A_, Z, values);
    return;
  }
  setIdentity(Z);
  scaling_ = {std::vector<int>(n), std::vector<int>(n)};
  std::vector<std::pair<OwnedMatrix<T>, OwnedMatrix<T>>> forms;
  for (const Range block : blocks_) {
    const int first = block.begin, m = block.size();
    values[first] = A_(first, first);
    if (m == 1) continue;
    if (const auto logs = std::span(logs_).subspan(first, m); isHarmless(logs)) {
      OwnedMatrix<T> form = blockOf(A_, block, block), U(isWanted(Z) ? m : 0, m);
      gradedSchur(form, U, values.subspan(first, m));
      forms.emplace_back(std::move(form), std::move(U));
    } else {
      Candidate<T> best = m == n ? bestCandidate(A_, logs) : bestCandidate(blockOf(A_, block, block), logs);
      schurValues<T>(best.form, values.subspan(first, m));
      std::ranges::copy(best.scaling.rows, scaling_.rows.begin() + first);
      std::ranges::copy(best.scaling.cols, scaling_.cols.begin() + first);
      if (m == n) vectors_ = std::move(best.vectors);
      forms.emplace_back(std::move(best.form), std::move(best.Z));
    }
  }
  scaled_ = std::ranges::any_of(scaling_.cols, [](int exponent) { return exponent != 0; });
  if (scaled_) scaling_.applyWithinRange(A_);
  auto next = forms.begin();
  for (const Range block : blocks_) {
    if (block.size() == 1) continue;
    const auto& [form, U] = *next++;
    if (block.size() < n) {
      transformRows(A_, block.begin, U);
      transformColumns(A_, block.begin, U);
    }
    setBlock(A_, block.begin, block.begin, form);
    setBlock(Z, block.begin, block.begin, U);
  }
}

template <class T>
void BalancedSchur<T>::undo(DenseView<T> left, DenseView<T> right, std::span<const Complex> values) const {
  if (scaled_) scaling_.undo(left, right, values);
  for (const DenseView<T> X : {left, right}) unpermuteRows(X, order_);
}

template <class T>
std::vector<int> BalancedSchur<T>::undoOrder(DenseView<T> Z) const {
  std::vector<int> exponents = scaled_ ? scaling_.cols : std::vector<int>(Z.rows);
  unpermuteRows(Z, order_);
  unpermuteRows<int>({exponents.data(), Z.rows, 1}, order_);
  return exponents;
}

template std::optional<Eigensystem<double>> gradedSchur(DenseView<double>, DenseView<double>, std::span<Complex>);
template std::optional<Eigensystem<Complex>> gradedSchur(DenseView<Complex>, DenseView<Complex>, std::span<Complex>);
template class BalancedSchur<double>;
template class BalancedSchur<Complex>;

}  // namespace eigenpack::dense
