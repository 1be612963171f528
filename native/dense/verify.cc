#include "dense/verify.h"

#include "core/job.h"
#include "dense/normalize.h"
#include "dense/schur.h"
#include "lapack/factorizations.h"
#include "lapack/qz.h"
#include "lapack/triangular.h"
#include "vectors/vectors.h"

namespace eigenpack::dense {
namespace {

enum class Side { kLeft, kRight };

template <class T>
DenseView<T> vectorsOf(const Eigensystem<T>& system, Side side) {
  return side == Side::kLeft ? system.left : system.right;
}

// The multiple of (α, β) with β‖A‖ + |α|‖B‖ = 1. A standard problem has ‖B‖ = 0, since its B has no errors.
std::pair<Complex, double> weighted(Complex alpha, double beta, double normA, double normB) {
  const double size = std::max(std::abs(alpha), beta);
  const double weight = beta / size * normA + std::abs(alpha) / size * normB;
  return weight > 0 ? std::pair{alpha / size / weight, beta / size / weight} : std::pair{Complex(0), 0.0};
}

// The values whose vectors have too large a backward error, less the second of each conjugate pair.
template <class T>
std::vector<int> failures(Problem<T> problem, const Eigensystem<T>& system, Side side) {
  const DenseView<T> X = vectorsOf(system, side);
  if (!isWanted(X)) return {};
  const int n = X.rows;
  system.scaleVectors(X);
  const auto timesX = [&](DenseView<const T> M) {
    OwnedMatrix<T> product(M.rows, n);
    gemm<T>(side == Side::kLeft ? 'C' : 'N', 'N', M.rows, n, n, 1, M.data, n, X.data, n, 0, product.data, n);
    return product;
  };
  const auto AX = timesX(problem.A), BX = timesX(problem.B);
  const double normA = frobeniusNorm(problem.A), normB = frobeniusNorm(problem.B);
  const double tolerance = roundingResidual(n);

  std::vector<int> failed;
  const OwnedMatrix<Complex> work(n, 3);
  const auto x = work.column(0), residual = work.column(1), Bx = work.column(2);
  for (int j = 0; j < n; ++j) {
    if (system.isSecondOfPair(j) || system.isIndeterminate(j)) continue;
    system.unpack(X, j, x);
    system.unpack(AX, j, residual);
    system.unpack(isWanted(BX) ? BX : X, j, Bx);
    auto [alpha, beta] = weighted(system.alpha[j], system.beta[j], normA, normB);
    if (side == Side::kLeft) alpha = std::conj(alpha);
    for (int i = 0; i < n; ++i) residual[i] = beta * residual[i] - times(alpha, Bx[i]);
    if (!(norm2(n, residual.data()) < tolerance * norm2(n, x.data()))) failed.push_back(j);
  }
  return failed;
}

// The complex Schur form of the problem as it was given, in which a step of inverse iteration costs n².
class InverseIteration {
 public:
  template <class T>
  explicit InverseIteration(Problem<T> problem)
      : n_(problem.A.rows), S_(problem.A), T_(problem.B), Q_(T_.rows, n_), Z_(n_, n_), shifted_(n_, n_) {
    std::vector<Complex> alpha(n_);
    std::vector<double> beta(n_);
    if (isWanted(T_)) {
      qz<Complex>({S_, T_, Q_, Z_}, {alpha, beta});
    } else {
      schur(S_, Z_, alpha);
    }
    normA_ = frobeniusNorm(S_);
    normB_ = frobeniusNorm(T_);
  }

  // Turns x towards the singular vector of βA − αB with the least singular value, which has the least residual.
  void improve(Complex givenAlpha, double givenBeta, Side side, std::span<Complex> x) {
    const auto [alpha, beta] = weighted(givenAlpha, givenBeta, normA_, normB_);
    for (int j = 0; j < n_; ++j) {
      for (int i = 0; i <= j; ++i) {
        shifted_(i, j) = beta * S_(i, j) - times(alpha, isWanted(T_) ? T_(i, j) : Complex(i == j));
      }
    }
    const bool left = side == Side::kLeft;
    const DenseView<Complex> basis = left && isWanted(Q_) ? Q_ : Z_;
    const OwnedMatrix<Complex> y(n_, 1);
    gemm<Complex>('C', 'N', n_, 1, n_, 1, basis.data, n_, x.data(), n_, 0, y.data, n_);
    if (!(frobeniusNorm(y) > 0) || !std::isfinite(frobeniusNorm(y))) vectors::fillRandom(n_, y.data, 0);
    for (const bool adjoint : {!left, left, !left, left}) {
      solveTriangularSafely(shifted_, adjoint, y.entries());
      normalizeVector(y.entries());
    }
    gemm<Complex>('N', 'N', n_, 1, n_, 1, basis.data, n_, y.data, n_, 0, x.data(), n_);
    normalizeVector(x);
  }

 private:
  int n_;
  OwnedMatrix<Complex> S_, T_, Q_, Z_, shifted_;
  double normA_, normB_;
};

// A step of inverse iteration that keeps the small components of x accurate, in time n³: with the columns scaled by x
// and the rows then made equal, elimination is stable entry by entry (Skeel, 1979). Leaves x alone if it breaks down.
template <class T>
void refine(Problem<T> problem, Complex givenAlpha, double givenBeta, Side side, std::span<Complex> x) {
  const int n = problem.A.rows;
  const bool left = side == Side::kLeft;
  const double size = std::max(std::abs(givenAlpha), givenBeta), beta = givenBeta / size;
  const Complex alpha = (left ? std::conj(givenAlpha) : givenAlpha) / size;
  const auto at = [&](DenseView<const T> M, int i, int j) -> Complex {
    return !isWanted(M) ? T(i == j) : left ? conjugate(M(j, i)) : M(i, j);
  };
  const OwnedMatrix<Complex> M(n, n), y(n, 1);
  std::vector<double> cols(n), rows(n, std::numeric_limits<double>::min());
  for (int j = 0; j < n; ++j) cols[j] = std::max(magnitude(x[j]), 0x1p-300);
  M.forEach([&](int i, int j, Complex) {
    const Complex a = at(problem.A, i, j), b = at(problem.B, i, j);
    M(i, j) = (beta * a - times(alpha, b)) * cols[j];
    rows[i] += (beta * magnitude(a) + magnitude(alpha) * magnitude(b)) * cols[j];
    y(i, 0) += times(beta > 0 ? b : a, x[j]);
  });
  M.forEach([&](int i, int j, Complex) { M(i, j) /= rows[i]; });
  for (int i = 0; i < n; ++i) y(i, 0) /= rows[i];
  std::vector<int> pivots(n);
  getrf(n, M.data, pivots.data());
  for (int j = 0; j < n; ++j) M(j, j) = M(j, j) == 0.0 ? kEpsilon : M(j, j);
  if (!allFinite(M.entries()) || !allFinite(y.entries())) return;
  getrs(n, 1, M.data, pivots.data(), y.data, n);
  for (int j = 0; j < n; ++j) y(j, 0) *= cols[j];
  if (!allFinite(y.entries()) || largestMagnitude(y.entries()) == 0) return;
  std::ranges::copy(y.entries(), x.begin());
  normalizeVector(x);
}

// The reverse of Eigensystem::unpack.
template <class T>
void pack(std::span<const Complex> x, bool isPair, DenseView<T> packed, int j) {
  for (int i = 0; i < packed.rows; ++i) {
    if constexpr (kIsComplex<T>) {
      packed(i, j) = x[i];
    } else {
      packed(i, j) = x[i].real();
      if (isPair) packed(i, j + 1) = x[i].imag();
    }
  }
}

// A step of Newton's method for the given vectors of a matrix, in the basis of all of them: the residual r of value j
// adds yᵢᴴr/((λⱼ − λᵢ)yᵢᴴxᵢ) times xᵢ. A residual has small errors in each component, in any units, so the step
// corrects the small components that a scaling has left with the errors of the large ones.
template <class T>
void newtonStep(DenseView<const T> A, const Eigensystem<T>& system, Side side, std::span<const int> chosen) {
  const int n = A.rows, count = static_cast<int>(chosen.size());
  const bool left = side == Side::kLeft;
  const DenseView<T> X = vectorsOf(system, side), Y = left ? system.right : system.left;
  const auto valueAt = [&](int j) { return left ? std::conj(system.alpha[j]) : system.alpha[j]; };
  const auto widthAt = [&](int j) { return j + 1 < n && system.isSecondOfPair(j + 1) ? 2 : 1; };
  std::vector<Complex> x(n), y(n), overlaps(n);
  for (int j = 0; j < n; ++j) {
    system.unpack(X, j, x);
    system.unpack(Y, j, y);
    for (int i = 0; i < n; ++i) overlaps[j] += times(std::conj(y[i]), x[i]);
  }
  // The chosen vectors side by side, each with the columns that it has in X.
  std::vector<int> starts(count + 1);
  for (int k = 0; k < count; ++k) starts[k + 1] = starts[k] + widthAt(chosen[k]);
  const int width = starts[count];
  const OwnedMatrix<T> V(n, width), R(n, width);
  for (int k = 0; k < count; ++k) std::copy_n(&X(0, chosen[k]), n * widthAt(chosen[k]), &V(0, starts[k]));
  const auto update = [&](DenseView<T> M, const auto& change) {
    for (int k = 0; k < count; ++k) {
      system.unpack(M, chosen[k], y, chosen[k] - starts[k]);
      change(chosen[k]);
      pack<T>(y, widthAt(chosen[k]) == 2, M, starts[k]);
    }
  };
  gemm<T>(left ? 'C' : 'N', 'N', n, width, n, 1, A.data, n, V.data, n, 0, R.data, n);
  update(R, [&](int j) {
    system.unpack(X, j, x);
    for (int i = 0; i < n; ++i) y[i] -= times(valueAt(j), x[i]);
  });
  const OwnedMatrix<T> C = product('C', Y, R);
  update(C, [&](int j) {
    // Values that agree to half their digits may share a subspace, within which the vector is left as it is.
    const auto share = [&](int i, Complex part) {
      const Complex gap = valueAt(j) - valueAt(i);
      return magnitude(gap) > std::sqrt(kEpsilon) * magnitude(valueAt(j)) ? part / (gap * overlaps[i]) : 0;
    };
    for (int i = 0; i < n; i += widthAt(i)) {
      if (widthAt(i) == 1) {
        y[i] = share(i, y[i]);
      } else {  // The two columns are the parts of a vector, and stand for it and for its conjugate.
        const Complex turned = times(Complex(0, 1), y[i + 1]);
        const Complex first = share(i, y[i] - turned), second = share(i + 1, y[i] + turned);
        y[i] = first + second;
        y[i + 1] = times(Complex(0, 1), first - second);
      }
    }
  });
  gemm<T>('N', 'N', n, width, n, 1, X.data, n, C.data, n, 0, R.data, n);
  for (int k = 0; k < count; ++k) {
    const size_t size = static_cast<size_t>(n) * widthAt(chosen[k]);
    const std::span<T> step(&R(0, starts[k]), size), vector(&X(0, chosen[k]), size);
    // In a basis that is too ill-conditioned, the step is noise. The vector has entries of about 1.
    if (!allFinite(step) || largestMagnitude(step) > 2) continue;
    for (size_t p = 0; p < size; ++p) vector[p] += step[p];
  }
}

}  // namespace

template <class T>
bool correctVectors(DenseView<const T> A, Eigensystem<T>& system, Wanted wanted) {
  constexpr int kMostSteps = 3;
  bool pass = true;
  for (const DenseView<T> X : {system.left.view(), system.right.view()}) system.scaleVectors(X);
  for (const Side side : {Side::kRight, Side::kLeft}) {
    if (!(side == Side::kLeft ? wanted.left : wanted.right)) continue;
    std::vector<int> failed = failures<T>({A, {}}, system, side);
    for (int step = 0; step < kMostSteps && !failed.empty(); ++step) {
      checkpoint();
      newtonStep(A, system, side, failed);
      const size_t before = failed.size();
      failed = failures<T>({A, {}}, system, side);
      if (failed.size() >= before) break;
    }
    pass = pass && failed.empty();
  }
  return pass;
}

template <class T>
bool isBackwardStable(Problem<T> problem, const Eigensystem<T>& system) {
  return failures(problem, system, Side::kRight).empty() && failures(problem, system, Side::kLeft).empty();
}

template <class T>
void repairVectors(Problem<T> problem, Eigensystem<T>& system) {
  std::optional<InverseIteration> iteration;
  Buffer<Complex> storage(system.order());
  const std::span<Complex> x(storage.data(), storage.size());
  for (const Side side : {Side::kRight, Side::kLeft}) {
    const auto replace = [&](const std::vector<int>& failed, const auto& improve) {
      for (const int j : failed) {
        checkpoint();
        system.unpack(vectorsOf(system, side), j, x);
        improve(system.alpha[j], system.beta[j]);
        pack(x, system.alpha[j].imag() != 0, vectorsOf(system, side), j);
      }
    };
    std::vector<int> failed = failures(problem, system, side);
    // A Schur form costs as much as about 30 eliminations, and below 10⁸ operations neither is noticed.
    if (!failed.empty() && failed.size() <= std::max(30.0, 1e8 / std::pow(system.order(), 3))) {
      replace(failed, [&](Complex alpha, double beta) { refine(problem, alpha, beta, side, x); });
      failed = failures(problem, system, side);
    }
    if (failed.empty()) continue;
    if (!iteration) iteration.emplace(problem);
    replace(failed, [&](Complex alpha, double beta) { iteration->improve(alpha, beta, side, x); });
  }
}

#define INSTANTIATE(T)                                                       \
  template bool isBackwardStable(Problem<T>, const Eigensystem<T>&);         \
  template bool correctVectors(DenseView<const T>, Eigensystem<T>&, Wanted); \
  template void repairVectors(Problem<T>, Eigensystem<T>&);
INSTANTIATE(double)
INSTANTIATE(Complex)

}  // namespace eigenpack::dense
