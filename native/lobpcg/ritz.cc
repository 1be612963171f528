#include "lobpcg/ritz.h"

#include "core/error.h"
#include "core/job.h"
#include "core/owned_matrix.h"
#include "dense/hermitian/hermitian.h"
#include "lapack/blas.h"
#include "vectors/vectors.h"

namespace eigenpack::lobpcg {
namespace {

// A length counts as negative beyond this share of the terms that it is the sum of.
constexpr double kNegative = 1e-6;

template <class T>
void mirror(DenseView<T> M) {
  require(M.rows == M.cols, "a square matrix");
  for (int j = 0; j < M.cols; ++j) {
    M(j, j) = std::real(M(j, j));
    for (int i = 0; i <= j; ++i) {
      if (!isFinite(M(i, j)))
        throw Error("ERR_NOT_FINITE", "The products of the iteration overflowed: scale the problem");
      M(j, i) = conjugate(M(i, j));
    }
  }
}

// C = op(A) B
template <class T>
void multiply(char op, DenseView<T> A, DenseView<T> B, DenseView<T> C) {
  lapack::gemm<T>(op, 'N', C.rows, C.cols, B.rows, 1, A.data, A.rows, B.data, B.rows, 0, C.data, C.rows);
}

// result = Cᴴ M C
template <class T>
void project(DenseView<T> M, DenseView<T> C, DenseView<T> result) {
  OwnedMatrix<T> MC(M.rows, C.cols);
  multiply<T>('N', M, C, MC);
  multiply<T>('C', C, MC, result);
}

}  // namespace

template <class T>
Conditioning orthonormalize(DenseView<T> G, double limit, bool drop, DenseView<T> Z) {
  mirror(G);
  const int size = G.rows;
  require(Z.rows == size && Z.cols == size, "matrices of one order");
  Conditioning conditioning;
  std::vector<int> accepted;
  std::vector<T> along(size);
  for (int j = 0; j < size; ++j) {
    checkpoint();
    const auto z = Z.column(j);
    std::ranges::fill(z, T{});
    double length = std::real(G(j, j));
    conditioning.indefinite |= length < 0;
    if (!(length > 0)) continue;
    z[j] = 1;
    for (int k : accepted) {
      T share = 0;
      for (int i = 0; i <= k; ++i) share += times(conjugate(Z(i, k)), G(i, j));
      for (int i = 0; i <= k; ++i) z[i] -= times(share, Z(i, k));
      length -= absSquared(share);
    }
    double terms = 0;
    for (int i = 0; i <= j; ++i) terms += absSquared(z[i]) * std::real(G(i, i));
    conditioning.indefinite |= length < -kNegative * terms;
    const bool isSound = terms <= limit * length;
    if (isSound) accepted.push_back(j);
    if (isSound || !drop) conditioning.growth = std::max(conditioning.growth, isSound ? terms / length : limit);
    const double factor = isSound ? 1 / std::sqrt(length) : drop ? 0 : 1 / std::sqrt(terms);
    for (int i = 0; i <= j; ++i) z[i] *= factor;
  }
  return conditioning;
}

template <class T>
std::vector<double> rayleighRitz(DenseView<T> G, DenseView<T> H, DenseView<T> Z, int width, int count,
                                 std::vector<int> moving, DenseView<T> C, DenseView<T> nextG, DenseView<T> nextH) {
  mirror(G), mirror(H);
  const int size = G.rows;
  require(H.rows == size && Z.rows == size && Z.cols == size && C.rows == size, "matrices of one order");
  require(0 <= count && count <= width && width + std::ssize(moving) <= C.cols, "room for X and P");
  for (const auto& next : {nextG, nextH}) require(next.rows == C.cols && next.cols == C.cols, "room for the results");

  // The columns of Q are the orthonormal basis, and the first `old` span the old X.
  OwnedMatrix<T> Q(size, size);
  int rank = 0, old = 0;
  for (int j = 0; j < size; ++j) {
    if (Z(j, j) == T{}) continue;
    std::ranges::copy(Z.column(j), Q.column(rank++).begin());
    old += j < width;
  }
  Q.cols = rank;
  std::vector<double> values(rank);
  if (rank < count || rank == 0) return values;
  OwnedMatrix<T> Y(rank, rank), chosen(rank, C.cols);
  project<T>(H, Q, Y);
  dense::hermitianEig<T>(Y, values);
  std::copy_n(Y.data, static_cast<size_t>(rank) * count, chosen.data);

  // Each step is expanded in the other Ritz vectors, which makes it orthogonal to the new X however short it is.
  const int others = rank - count;
  OwnedMatrix<T> steps(others, static_cast<int>(moving.size()));
  int kept = 0;
  for (int j : moving) {
    require(j >= 0 && j < count, "Ritz vectors that are kept");
    if (kept == others) break;
    for (int k = 0; k < others; ++k) {
      T share = 0;
      for (int i = old; i < rank; ++i) share += times(conjugate(Y(i, count + k)), Y(i, j));
      steps(k, kept) = share;
    }
    kept += vectors::orthonormalize<T>({steps.data, others, kept}, &steps(0, kept), nullptr) > 0;
  }
  if (kept > 0)
    multiply<T>('N', {&Y(0, count), rank, others}, {steps.data, others, kept}, {&chosen(0, width), rank, kept});
  multiply<T>('N', Q, chosen, C);
  project(G, C, nextG), project(H, C, nextH);
  return values;
}

#define EIGENPACK_INSTANTIATE(T)                                                                                  \
  template Conditioning orthonormalize(DenseView<T>, double, bool, DenseView<T>);                                 \
  template std::vector<double> rayleighRitz(DenseView<T>, DenseView<T>, DenseView<T>, int, int, std::vector<int>, \
                                            DenseView<T>, DenseView<T>, DenseView<T>)

EIGENPACK_INSTANTIATE(double);
EIGENPACK_INSTANTIATE(Complex);

}  // namespace eigenpack::lobpcg
