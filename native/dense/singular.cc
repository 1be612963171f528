#include "dense/singular.h"

#include "core/job.h"
#include "lapack/orthogonal.h"

namespace eigenpack::dense {
namespace {

// A middling, a small and a large λ for matrices of norm 1, chosen blindly so that not all can be eigenvalues.
constexpr double kBlindPoints[] = {0.937, -0.1273, -7.31};

// The pivoted QR factorization of A − λB, or of its adjoint. Returns how many columns at the end of Q are null vectors.
template <class T>
int nullity(DenseView<T> A, DenseView<T> B, double lambda, bool adjoint, DenseView<T> Q) {
  checkpoint();
  const int m = A.rows;
  const double normA = frobeniusNorm(A), normB = frobeniusNorm(B);
  const OwnedMatrix<T> M(m, m), R(m, m);
  A.forEach([&](int i, int j, T a) {
    const T entry = (normA > 0 ? a / normA : a) - lambda * (normB > 0 ? B(i, j) / normB : B(i, j));
    adjoint ? M(j, i) = conjugate(entry) : M(i, j) = entry;
  });
  std::vector<int> pivots(m);
  qr<T>(M, Q, R, pivots);
  int count = 0;
  while (count < m && std::abs(R(m - 1 - count, m - 1 - count)) <= 8 * kEpsilon * (1 + std::abs(lambda))) ++count;
  return count;
}

}  // namespace

template <class T>
int rankDeficiency(DenseView<T> A, DenseView<T> B) {
  int least = A.rows;
  for (const double lambda : kBlindPoints) {
    if (least > 0) least = std::min(least, nullity<T>(A, B, lambda, false, {}));
  }
  return least;
}

// U and V are null vectors, so that one which A and B share is simply deflated. They are taken at two points, or else a
// false value of a Hermitian pencil would pass both tests.
template <class T>
RankCompletion<T>::RankCompletion(DenseView<T> A, DenseView<T> B, Range active) : active_(active) {
  const int m = active.size();
  const auto a = blockOf(A, active, active), b = blockOf(B, active, active);
  const int k = rankDeficiency(a, b);
  const OwnedMatrix<T> Q(m, m);
  nullity(a, b, kBlindPoints[0], false, Q);
  U_ = blockOf(Q, {0, m}, {m - k, m});
  nullity(a, b, kBlindPoints[1], true, Q);
  V_ = blockOf(Q, {0, m}, {m - k, m});
  const double size = frobeniusNorm(a) / std::sqrt(m);
  gemm<T>('N', 'C', m, m, k, size > 0 ? size : 1, U_.data, m, V_.data, m, 1, &A(active.begin, active.begin), A.rows);
}

template <class T>
void RankCompletion<T>::discardFalseValues(Eigensystem<T>& system) const {
  const int n = system.order();
  std::vector<double> overlaps(n);
  for (const auto& [basis, vectors] : {std::pair{U_.view(), system.left.view()}, {V_, system.right}}) {
    const auto X = blockOf(vectors, active_, {0, n}), inBasis = product('C', basis, X);
    const OwnedMatrix<Complex> x(X.rows, 1), part(basis.cols, 1);
    for (int j = 0; j < n; ++j) {
      system.unpack(X, j, x.entries());
      system.unpack(inBasis, j, part.entries());
      if (const double length = frobeniusNorm(x); length > 0) overlaps[j] += frobeniusNorm(part) / length;
    }
  }
  // The perturbation itself adds k infinite values.
  std::vector<int> infinite;
  for (int j = active_.begin; j < active_.end; ++j) {
    if (system.beta[j] == 0) infinite.push_back(j);
  }
  std::ranges::stable_sort(infinite, std::greater(), [&](int j) { return overlaps[j]; });
  infinite.resize(std::min<size_t>(infinite.size(), U_.cols));
  for (const int j : infinite) system.alpha[j] = 0;
  // An overlap is a rounding error for a true value, and of order 1 for a false one.
  for (int j = 0; j < n; ++j) {
    if (system.beta[j] != 0 && overlaps[j] > std::sqrt(kEpsilon)) system.alpha[j] = system.beta[j] = 0;
  }
  system.singular = true;
}

#define INSTANTIATE(T)                                     \
  template int rankDeficiency(DenseView<T>, DenseView<T>); \
  template class RankCompletion<T>;
INSTANTIATE(double)
INSTANTIATE(Complex)

}  // namespace eigenpack::dense
