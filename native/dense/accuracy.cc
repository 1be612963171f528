#include "dense/accuracy.h"

#include <cfloat>

#include "core/job.h"
#include "dense/schur.h"

namespace eigenpack::dense {
namespace {

// Somewhat above the condition numbers of a random matrix's values, and above the losses in a well-scaled sparse one.
double usualCondition(int n) { return 16.0 * n; }
double usualLoss(int n) { return 64.0 * n; }

// The vectors are multiplied by A in groups of this many, which spares the room for whole products.
constexpr int kPanel = 128;

// The squared components of the unit vectors.
template <class T>
OwnedMatrix<double> squaresOf(const Eigensystem<T>& system, DenseView<T> X) {
  const int n = X.rows;
  OwnedMatrix<double> squares(n, n);
  std::vector<Complex> x(n);
  for (int j = 0; j < n; ++j) {
    system.unpack(X, j, x);
    const double length = norm2(n, x.data());
    for (int i = 0; i < n; ++i) squares(i, j) = absSquared(x[i] / length);
  }
  return squares;
}

}  // namespace

template <class T>
Accuracy<T>::Accuracy(Problem<T> problem, const Eigensystem<T>& system) : corrections_(system.order()) {
  for (const DenseView<T> X : {system.left.view(), system.right.view()}) system.scaleVectors(X);
  const std::vector<Doubt> doubts = measureResiduals(problem, system);
  if (!doubts.empty()) measureLosses(problem, system, doubts);
}

// |A||x| is at least |Ax|, which clears most values without a second product.
template <class T>
auto Accuracy<T>::measureResiduals(Problem<T> problem, const Eigensystem<T>& system) -> std::vector<Doubt> {
  const auto [A, B] = problem;
  const int n = A.rows;
  const double roundoff = kEpsilon * frobeniusNorm(A);
  std::vector<Doubt> doubts;
  std::vector<Complex> x(n), y(n), Ax(n), Bx(B.rows);
  const OwnedMatrix<T> underA(n, std::min(n, kPanel + 1)), underB(B.rows, underA.cols);
  for (int first = 0, end; first < n; first = end) {
    checkpoint();
    end = std::min(n, first + kPanel);
    if (end < n && system.isSecondOfPair(end)) ++end;
    for (const auto& [M, images] : {std::pair{A, underA.data}, {B, underB.data}}) {
      if (isWanted(M)) gemm<T>('N', 'N', n, end - first, n, 1, M.data, n, &system.right(0, first), n, 0, images, n);
    }
    for (int j = first; j < end; ++j) {
      if (system.isSecondOfPair(j) || system.beta[j] == 0) continue;
      const Complex value = system.alpha[j] / system.beta[j];
      system.unpack(system.right, j, x);
      system.unpack(system.left, j, y);
      system.unpack(underA, j, Ax, first);
      system.unpack(underB, j, Bx, first);
      const Complex* const image = isWanted(B) ? Bx.data() : x.data();
      Complex overlap = 0, residual = 0;
      double size = 0, imageSize = 0, squaresX = 0, squaresY = 0;
      for (int i = 0; i < n; ++i) {
        overlap += times(std::conj(y[i]), image[i]);
        residual += times(std::conj(y[i]), Ax[i] - times(value, image[i]));
        size += magnitude(y[i]) * magnitude(Ax[i]);
        imageSize += magnitude(y[i]) * magnitude(image[i]);
        squaresX += absSquared(x[i]);
        squaresY += absSquared(y[i]);
      }
      const bool wellConditioned = std::sqrt(squaresX * squaresY) <= usualCondition(n) * std::abs(overlap);
      const double misfit = std::abs(residual), most = std::min(roundoff, std::sqrt(kEpsilon) * std::abs(value));
      const bool passes = misfit <= usualLoss(n) * kEpsilon * size;
      if (!passes) doubts.push_back({j, misfit, wellConditioned});
      // Beside a weighted constraint, an error of ε in x can make Ax far larger than λx, and its size then hides a
      // loss.
      const bool isRough = value != 0.0 && size > usualLoss(n) * magnitude(value) * imageSize;
      mayHideLoss_ = mayHideLoss_ || isRough;
      if (wellConditioned && !(isRough && passes) && misfit <= most * std::abs(overlap))
        corrections_[j] = residual / overlap;
    }
  }
  return doubts;
}

template <class T>
void Accuracy<T>::measureLosses(Problem<T> problem, const Eigensystem<T>& system, std::span<const Doubt> doubts) {
  const int n = system.order(), count = static_cast<int>(doubts.size());
  std::vector<double> sizes(count, DBL_MIN);
  std::vector<Complex> x(n);
  const OwnedMatrix<double> magnitudes(n, n);
  for (const bool isB : {false, true}) {
    const DenseView<const T> M = isB ? problem.B : problem.A;
    M.forEach([&](int i, int j, T entry) { magnitudes(i, j) = magnitude(entry); });
    for (int first = 0; first < count && isWanted(M); first += kPanel) {
      checkpoint();
      const OwnedMatrix<double> X(n, std::min(kPanel, count - first));
      for (int k = 0; k < X.cols; ++k) {
        system.unpack(system.right, doubts[first + k].j, x);
        for (int i = 0; i < n; ++i) X(i, k) = magnitude(x[i]);
      }
      const OwnedMatrix<double> bounds = product('N', magnitudes, X);
      for (int k = 0; k < X.cols; ++k) {
        const int j = doubts[first + k].j;
        const double weight = isB ? magnitude(system.alpha[j]) / system.beta[j] : 1;
        system.unpack(system.left, j, x);
        for (int i = 0; i < n; ++i) sizes[first + k] += weight * magnitude(x[i]) * bounds(i, k);
      }
    }
  }
  for (int k = 0; k < count; ++k) {
    const double loss = std::min(1.0, doubts[k].misfit / sizes[k]) / kEpsilon;
    if (loss <= usualLoss(n)) continue;
    excessLoss_ += std::log(loss / usualLoss(n)) / n;
    worstLoss_ = std::max(worstLoss_, loss);
    blamesScaling_ = blamesScaling_ || !doubts[k].wellConditioned;
  }
}

template <class T>
std::vector<double> equalizingLogs(const Eigensystem<T>& system) {
  const int n = system.order();
  const OwnedMatrix<double> right = squaresOf(system, system.right), left = squaresOf(system, system.left);
  const OwnedMatrix<double> squares(n, 1), inverses(n, 1);
  for (int i = 0; i < n; ++i) squares(i, 0) = inverses(i, 0) = 1;
  double change = 0;
  for (int sweep = 0; sweep < 30; ++sweep) {
    checkpoint();
    const OwnedMatrix<double> x = product('C', right, inverses), y = product('C', left, squares);
    change = 0;
    for (int j = 0; j < n; ++j) {
      change += std::log(x(j, 0) * y(j, 0)) / (2 * n);
      x(j, 0) = 1 / x(j, 0);
      y(j, 0) = 1 / y(j, 0);
    }
    const OwnedMatrix<double> inRight = product('N', right, x), inLeft = product('N', left, y);
    for (int i = 0; i < n; ++i) {
      // Components below ε are noise, and cannot call for more than that.
      squares(i, 0) = std::clamp(std::sqrt((inRight(i, 0) + DBL_MIN) / (inLeft(i, 0) + DBL_MIN)), 0x1p-104, 0x1p104);
      inverses(i, 0) = 1 / squares(i, 0);
    }
  }
  std::vector<double> logs(n);
  for (int i = 0; i < n; ++i) logs[i] = std::log(squares(i, 0)) / 2;
  return change < -std::log(10) && allFinite(std::span(logs)) ? logs : std::vector<double>();
}

template <class T>
void Accuracy<T>::polish(DenseView<T> form) const {
  std::vector<Complex> values(form.rows);
  schurValues(form, values);
  for (int j = 0; j < form.rows; ++j) {
    const Complex value = values[j], correction = corrections_[j];
    if constexpr (kIsComplex<T>) {
      form(j, j) += correction;
    } else if (value.imag() == 0) {
      form(j, j) += correction.real();
    } else if (value.imag() > 0) {
      double& smaller = std::abs(form(j, j + 1)) < std::abs(form(j + 1, j)) ? form(j, j + 1) : form(j + 1, j);
      const double ratio = 1 + correction.imag() / value.imag();
      if (!(std::abs(ratio - 1) <= std::sqrt(kEpsilon))) continue;
      smaller *= ratio * ratio;
      form(j, j) = form(j + 1, j + 1) += correction.real();
    }
  }
}

template std::vector<double> equalizingLogs(const Eigensystem<double>&);
template std::vector<double> equalizingLogs(const Eigensystem<Complex>&);
template class Accuracy<double>;
template class Accuracy<Complex>;

}  // namespace eigenpack::dense
