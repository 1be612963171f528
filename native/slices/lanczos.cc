#include "slices/lanczos.h"

#include <limits>

#include "dense/hermitian/hermitian.h"
#include "vectors/vectors.h"

namespace eigenpack::slices {
namespace {

constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

// A direction with less than this share of OP's image is rounding error.
constexpr double kNoise = 16 * kEpsilon;

// A pass of Gram–Schmidt leaves a block orthonormal to ε times the condition number of its Gram matrix, if that is
// below this. Each pass resolves half the digits of a worse one, so a few are enough.
constexpr double kWellConditioned = 256;
constexpr int kMostPasses = 6;

template <class T>
double squaredNorm(Columns<T> C) {
  double sum = 0;
  for (int j = 0; j < C.cols; ++j) {
    for (int i = 0; i < C.rows; ++i) sum += absSquared(C(i, j));
  }
  return sum;
}

}  // namespace

template <class T>
Lanczos<T>::Lanczos(const Pencil& pencil, factor::Inverse& inverse, double unit, Columns<T> columns, int locked,
                    int block, uint64_t seed)
    : pencil_(pencil),
      inverse_(inverse),
      unit_(unit),
      columns_(columns),
      basis_(columns.columns(locked, columns.cols - locked)),
      H_(basis_.cols, basis_.cols),
      room_(pencil.weight() ? columns.rows : 0, block) {
  const int n = columns.rows;
  const Columns<T> random = basis_.columns(block, block);
  const double length = std::sqrt(n / 3.0) * std::sqrt(pencil.weight() ? pencil.weight()->norm1() : 1);
  for (int j = 0; j < block; ++j) {
    vectors::fillRandom(n, random.column(j), seed, j);
    vectors::divide(n, random.column(j), length, random.column(j));
  }
  applyOp(pencil.timesB<T>(random, room_), basis_.columns(0, block));
  orthonormalize(block, {}, 0);
}

template <class T>
void Lanczos<T>::applyOp(Columns<T> BX, Columns<T> Y) {
  if (unit_ == 1) return inverse_.applyBlock(Columns<const T>(BX), Y);
  for (int j = 0; j < Y.cols; ++j) vectors::divide(Y.rows, BX.column(j), 1 / unit_, Y.column(j));
  inverse_.applyBlock(Columns<const T>(Y), Y);
}

template <class T>
void Lanczos<T>::step() {
  const int before = size_ - last_, width = next_;
  const Columns<T> H = H_, V = basis_.columns(size_, width), Z = basis_.columns(size_ + width, width);
  applyOp(pencil_.buckling ? pencil_.timesB(V, Z) : weightedNext_, Z);

  // The recurrence takes out the large parts, so that one pass over the whole basis is usually enough.
  const Columns<T> alpha = H.columns(size_, width).rowRange(size_, width);
  vectors::innerProducts<T>(weightedNext_, Z, alpha);
  const OwnedMatrix<T> known(before + width, width);
  for (int j = 0; j < width; ++j) {
    for (int i = 0; i < before; ++i) known(i, j) = conjugate(H(size_ + j, last_ + i));
    for (int i = 0; i < width; ++i) known(before + i, j) = alpha(i, j);
  }
  vectors::subtractProduct<T>(basis_.columns(last_, before + width), known, Z);
  last_ = std::exchange(size_, size_ + width);
  const OwnedMatrix<T> beta = orthonormalize(width, alpha, squaredNorm<T>(known));
  beta.forEach([&](int i, int j, T value) { H(size_ + i, last_ + j) = value; });
}

// Makes the next block of the `width` columns Z after the basis, and returns β, with Z = V β. Their parts along the
// last block are added to `alpha`. `removed` is the squared norm of what has been taken out of Z already.
template <class T>
OwnedMatrix<T> Lanczos<T>::orthonormalize(int width, Columns<T> alpha, double removed) {
  const Columns<T> Q = columns_.columns(0, columns_.cols - basis_.cols + size_);
  OwnedMatrix<T> beta(width, width);
  setIdentity<T>(beta);
  weightedNext_ = pencil_.weighted<T>(basis_.columns(size_, width), room_);
  next_ = width;
  for (int pass = 0; pass < kMostPasses; ++pass) {
    const Columns<T> Z = basis_.columns(size_, next_);
    const OwnedMatrix<T> C(Q.cols, next_), G(next_, next_);
    if (Q.cols > 0) {
      vectors::innerProducts<T>(Q, weightedNext_, C);
      vectors::subtractProduct<T>(Q, C, Z);
      weightedNext_ = pencil_.weighted<T>(Z, room_);
    }
    for (int j = 0; j < alpha.cols; ++j) {
      for (int p = 0; p < next_; ++p) {
        for (int i = 0; i < alpha.rows; ++i) alpha(i, j) += C(Q.cols - alpha.rows + i, p) * beta(p, j);
      }
    }
    vectors::innerProducts<T>(Z, weightedNext_, G);
    if (!std::isfinite(squaredNorm<T>(G))) break;

    // With G = U Λ Uᴴ, the columns of Z U Λ^(−1/2) are orthonormal (Stathopoulos and Wu, 2002).
    std::vector<double> squares(next_);
    dense::hermitianEig<T>(G, squares);
    const double most = squares.back(), projected = squaredNorm<T>(C);
    if (pass == 0) removed += projected + most;
    if (!(most > 0)) break;
    std::vector<T> transform, rows;
    double least = most;
    for (int p = next_ - 1; p >= 0; --p) {
      const double square = std::max(squares[p], kEpsilon * most), length = std::sqrt(square);
      std::vector<T> row(width);
      beta.forEach([&](int i, int j, T value) { row[j] += length * conjugate(G(i, p)) * value; });
      if (squaredNorm<T>({row.data(), width}) <= kNoise * kNoise * removed) continue;
      least = square;
      rows.insert(rows.end(), row.begin(), row.end());
      for (T entry : G.column(p)) transform.push_back(entry / length);
    }
    const int kept = static_cast<int>(rows.size()) / width;
    if (kept == 0) break;
    beta = OwnedMatrix<T>(kept, width);
    for (int p = 0; p < kept * width; ++p) beta(p / width, p % width) = rows[p];
    vectors::multiplyInPlace<T>(Z, {transform.data(), next_, kept});
    if (pencil_.weight()) vectors::multiplyInPlace<T>(weightedNext_, {transform.data(), next_, kept});
    weightedNext_.cols = next_ = kept;
    if (most <= kWellConditioned * least && 4 * projected <= least) return beta;
    weightedNext_ = pencil_.weighted<T>(Z.columns(0, kept), room_);
  }
  next_ = 0;
  return {};
}

template <class T>
typename Lanczos<T>::Ritz Lanczos<T>::ritz() const {
  const int m = size_;
  Ritz ritz{std::vector<double>(m), std::vector<double>(m), OwnedMatrix<T>(m + next_, m)};
  if (m == 0) return ritz;
  const OwnedMatrix<T> S(m, m);
  for (int j = 0; j < m; ++j) {
    S(j, j) = std::real(H_(j, j));
    for (int i = j + 1; i < m; ++i) S(i, j) = H_(i, j);
  }
  dense::hermitianEig<T>(S, ritz.thetas);
  for (int j = 0; j < m; ++j) {
    std::ranges::copy(S.column(j), &ritz.coordinates(0, j));
    for (int i = m; i < m + next_; ++i) {
      T residual{};
      for (int p = last_; p < m; ++p) residual += H_(i, p) * S(p, j);
      ritz.estimates[j] = std::hypot(ritz.estimates[j], std::abs(residual));
      ritz.coordinates(i, j) = residual / ritz.thetas[j];
    }
    // A larger residual would cost the vectors their orthogonality.
    if (!(ritz.estimates[j] <= std::sqrt(kEpsilon) * std::abs(ritz.thetas[j])))
      std::fill_n(&ritz.coordinates(m, j), next_, T{});
  }
  return ritz;
}

template <class T>
Columns<T> Lanczos<T>::extract(const Ritz& ritz, std::span<const int> chosen) {
  const OwnedMatrix<T> C(size_ + next_, static_cast<int>(chosen.size()));
  for (int j = 0; j < C.cols; ++j) std::ranges::copy(ritz.coordinates.column(chosen[j]), &C(0, j));
  vectors::multiplyInPlace<T>(basis_.columns(0, C.rows), C);
  return basis_.columns(0, C.cols);
}

template class Lanczos<double>;
template class Lanczos<Complex>;

}  // namespace eigenpack::slices
