#include "dense/verify.h"

#include "core/job.h"
#include "dense/normalize.h"
#include "dense/schur.h"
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

// Scales each vector to entries of about 1, so that products with it neither overflow nor vanish.
template <class T>
void scaleVectors(const Eigensystem<T>& system, DenseView<T> X) {
  for (int j = 0, width; j < X.cols; j += width) {
    width = j + 1 < X.cols && system.isSecondOfPair(j + 1) ? 2 : 1;
    const std::span<T> columns(&X(0, j), static_cast<size_t>(width) * X.rows);
    const double largest = largestMagnitude(columns);
    if (largest > 0 && std::isfinite(largest)) {
      for (T& entry : columns) entry /= largest;
    }
  }
}

// The values whose vectors have too large a backward error, less the second of each conjugate pair.
template <class T>
std::vector<int> failures(Problem<T> problem, const Eigensystem<T>& system, Side side) {
  const DenseView<T> X = vectorsOf(system, side);
  if (!isWanted(X)) return {};
  const int n = X.rows;
  scaleVectors(system, X);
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

}  // namespace

template <class T>
bool isBackwardStable(Problem<T> problem, const Eigensystem<T>& system) {
  return failures(problem, system, Side::kRight).empty() && failures(problem, system, Side::kLeft).empty();
}

template <class T>
bool repairVectors(Problem<T> problem, Eigensystem<T>& system) {
  std::optional<InverseIteration> iteration;
  Buffer<Complex> storage(system.order());
  const std::span<Complex> x(storage.data(), storage.size());
  for (const Side side : {Side::kRight, Side::kLeft}) {
    const std::vector<int> failed = failures(problem, system, side);
    if (failed.empty()) continue;
    if (!iteration) iteration.emplace(problem);
    for (const int j : failed) {
      checkpoint();
      system.unpack(vectorsOf(system, side), j, x);
      iteration->improve(system.alpha[j], system.beta[j], side, x);
      pack(x, system.alpha[j].imag() != 0, vectorsOf(system, side), j);
    }
  }
  return !iteration || isBackwardStable(problem, system);
}

#define INSTANTIATE(T)                                               \
  template bool isBackwardStable(Problem<T>, const Eigensystem<T>&); \
  template bool repairVectors(Problem<T>, Eigensystem<T>&);
INSTANTIATE(double)
INSTANTIATE(Complex)

}  // namespace eigenpack::dense
