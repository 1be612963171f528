// The scaling that gives a matrix its least norm does not depend on its units, and mostly makes its values well
// conditioned. But it can also spoil them, as it does those of a Hessenberg matrix (Watkins, 2006). So a scaling is
// judged by the condition numbers that it leads to.
#include "dense/balanced_schur.h"

#include <numbers>

#include "dense/eigensystem.h"
#include "dense/eigenvectors.h"
#include "dense/grading.h"
#include "dense/schur.h"

namespace eigenpack::dense {
namespace {

// The Schur form of an irreducible matrix under one scaling, and the conditioning of its values there.
template <class T>
class Candidate {
 public:
  Candidate(DenseView<T> A, std::vector<double> logs, int limit)
      : form(A),
        Z(A.rows, A.rows),
        values(A.rows),
        scaling{std::vector<int>(A.rows), std::vector<int>(A.rows)},
        n_(A.rows),
        conditions_(n_),
        left_(n_, n_),
        right_(n_, n_) {
    roundFactors(logs, scaling.cols, limit);
    for (int k = 0; k < n_; ++k) scaling.rows[k] = -scaling.cols[k];
    scaling.applyWithinRange(form);
    const OwnedMatrix<T> balanced(form.view());
    gradedSchur<T>(form, Z, values);

    Eigensystem<T> system(n_, {true, true});
    system.alpha = values;
    for (const DenseView<T> X : {system.left.view(), system.right.view()}) setBlock(X, 0, 0, Z);
    formEigenvectors<T>({form, {}, system.left, system.right}, {values, {}});
    const OwnedMatrix<T> images = product('N', balanced, system.right);
    const double roundoff = kEpsilon * frobeniusNorm(balanced);
    std::vector<Complex> x(n_), y(n_), Ax(n_);
    for (int j = 0; j < n_; ++j) {
      system.unpack(system.right, j, x);
      system.unpack(system.left, j, y);
      const double lengthX = norm2(n_, x.data()), lengthY = norm2(n_, y.data());
      Complex cosine = 0;
      for (int i = 0; i < n_; ++i) {
        cosine += times(std::conj(y[i] /= lengthY), x[i] /= lengthX);
        right_(i, j) = absSquared(x[i]);
        left_(i, j) = absSquared(y[i]);
      }
      const double condition = conditions_[j] = 1 / std::max(kEpsilon, std::abs(cosine));
      worst = std::max(worst, condition);
      meanLog += std::log(condition) / n_;
      if (condition > usualCondition() || system.isSecondOfPair(j)) continue;
      system.unpack(images, j, Ax);
      Complex correction = 0;
      for (int i = 0; i < n_; ++i) correction += times(std::conj(y[i]), Ax[i] / lengthX - times(values[j], x[i]));
      polish(j, correction / cosine, roundoff);
    }
  }

  bool isGood() const { return worst <= usualCondition(); }

  // Whether another scaling could give some ill-conditioned value two more digits. Components that may be noise count
  // as zero, which errs on the hopeful side.
  bool mayGainFrom(std::span<const double> logs) const {
    constexpr double kGain = 100;
    std::vector<double> squares(n_);
    for (int i = 0; i < n_; ++i) squares[i] = std::exp(2 * (logs[i] - scaling.cols[i] * std::numbers::ln2));
    for (int j = 0; j < n_; ++j) {
      if (conditions_[j] <= usualCondition()) continue;
      const double noise = absSquared(n_ * kEpsilon * conditions_[j]);
      double x = 0, y = 0;
      for (int i = 0; i < n_; ++i) {
        if (right_(i, j) > noise) x += right_(i, j) / squares[i];
        if (left_(i, j) > noise) y += left_(i, j) * squares[i];
      }
      if (!(x * y * kGain * kGain > 1 && std::isfinite(x * y))) return true;
    }
    return false;
  }

  // The scaling that gives the left and right vectors equal weight in each row, which minimizes the product of the
  // condition numbers. Empty if it promises less than a digit.
  std::vector<double> betterLogs() const {
    std::vector<double> squares(n_, 1.0), logs(n_);
    double change = 0;
    for (int sweep = 0; sweep < 30; ++sweep) {
      std::vector<double> inRight(n_, DBL_MIN), inLeft(n_, DBL_MIN);
      change = 0;
      for (int j = 0; j < n_; ++j) {
        double x = 0, y = 0;
        for (int i = 0; i < n_; ++i) x += right_(i, j) / squares[i], y += left_(i, j) * squares[i];
        for (int i = 0; i < n_; ++i) inRight[i] += right_(i, j) / x, inLeft[i] += left_(i, j) / y;
        change += std::log(x * y) / (2 * n_);
      }
      // Components below ε are noise, and cannot call for more than that.
      for (int i = 0; i < n_; ++i) squares[i] = std::clamp(std::sqrt(inRight[i] / inLeft[i]), 0x1p-104, 0x1p104);
    }
    for (int i = 0; i < n_; ++i) logs[i] = scaling.cols[i] * std::numbers::ln2 + std::log(squares[i]) / 2;
    return change < -std::log(10) && allFinite(std::span(logs)) ? logs : std::vector<double>();
  }

  OwnedMatrix<T> form, Z;
  std::vector<Complex> values;
  Scaling scaling;
  double worst = 1, meanLog = 0;

 private:
  // Somewhat above the condition numbers of a random matrix's values.
  double usualCondition() const { return 16.0 * n_; }

  // The QR algorithm may leave a small value with the errors of the entries around it, as it does in a companion
  // matrix. The Rayleigh quotient of its two vectors has only its own, and takes its place if the form changes by mere
  // roundoff.
  void polish(int j, Complex correction, double roundoff) {
    if (!(std::abs(correction) <= std::min(roundoff, std::sqrt(kEpsilon) * std::abs(values[j])))) return;
    if constexpr (kIsComplex<T>) {
      form(j, j) = values[j] += correction;
    } else if (values[j].imag() == 0) {
      values[j] = form(j, j) += correction.real();
    } else {
      double& smaller = std::abs(form(j, j + 1)) < std::abs(form(j + 1, j)) ? form(j, j + 1) : form(j + 1, j);
      const double ratio = 1 + correction.imag() / values[j].imag();
      if (!(std::abs(ratio - 1) <= std::sqrt(kEpsilon))) return;
      smaller *= ratio * ratio;
      form(j, j) = form(j + 1, j + 1) += correction.real();
      schurValues<T>(blockOf(form, {j, j + 2}, {j, j + 2}), std::span(values).subspan(j, 2));
    }
  }

  int n_;
  std::vector<double> conditions_;
  OwnedMatrix<double> left_, right_;  // the squared components of the unit vectors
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

// Tries the matrix as it is if that looks promising, then its least norm, then what the vectors found so far suggest.
template <class T>
Candidate<T> bestCandidate(DenseView<T> A, std::span<const double> leastNorm, int limit) {
  const bool asItIs = looksBalanced(A, leastNorm) && !symmetrizes(A, leastNorm);
  const std::vector<double> logs(leastNorm.begin(), leastNorm.end());
  Candidate<T> best(A, asItIs ? std::vector<double>(A.rows) : logs, limit);
  const auto improvedBy = [&](std::vector<double> other) {
    if (other.empty()) return false;
    Candidate<T> next(A, std::move(other), limit);
    return next.meanLog < best.meanLog && (best = std::move(next), true);
  };
  if (asItIs && best.mayGainFrom(logs)) improvedBy(logs);
  for (int round = 0; round < 3 && !best.isGood() && improvedBy(best.betterLogs());) ++round;
  return best;
}

bool isHarmless(std::span<const double> logs) {
  const auto [least, most] = std::ranges::minmax(logs);
  return most - least <= std::log(kHarmlessSpread);
}

}  // namespace

template <class T>
BalancedSchur<T>::BalancedSchur(DenseView<T> A, bool permute, ExponentLimit limit) : A_(A), limit_(limit) {
  const bool scale = limit != kUnscaled;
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
  if (blocks_.size() <= 1 && !scaled_) return gradedSchur(A_, Z, values);
  const int n = A_.rows;
  setIdentity(Z);
  scaling_ = {std::vector<int>(n), std::vector<int>(n)};
  std::vector<std::pair<OwnedMatrix<T>, OwnedMatrix<T>>> forms;
  for (const Range block : blocks_) {
    const int first = block.begin, m = block.size();
    values[first] = A_(first, first);
    if (m == 1) continue;
    OwnedMatrix<T> form = blockOf(A_, block, block);
    if (const auto logs = std::span(logs_).subspan(first, m); isHarmless(logs)) {
      OwnedMatrix<T> U(isWanted(Z) ? m : 0, m);
      gradedSchur(form, U, values.subspan(first, m));
      forms.emplace_back(std::move(form), std::move(U));
    } else {
      Candidate<T> best = bestCandidate(form, logs, limit_);
      std::ranges::copy(best.values, values.begin() + first);
      std::ranges::copy(best.scaling.rows, scaling_.rows.begin() + first);
      std::ranges::copy(best.scaling.cols, scaling_.cols.begin() + first);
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

template class BalancedSchur<double>;
template class BalancedSchur<Complex>;

}  // namespace eigenpack::dense
