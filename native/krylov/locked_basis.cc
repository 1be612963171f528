#include "krylov/locked_basis.h"

#include <algorithm>

#include "core/error.h"
#include "core/job.h"
#include "core/owned_matrix.h"
#include "lapack/blas.h"
#include "vectors/vectors.h"

namespace eigenpack::krylov {
namespace {

// The columns that an operator takes at a time.
constexpr int kPanel = 8;

}  // namespace

template <class T>
LockedBasis<T>::LockedBasis(int n, int capacity, bool weighted) : n_(n), capacity_(capacity), weighted_(weighted) {
  require(n > 0 && capacity >= 0, "the shape of a basis");
  Q_ = Buffer<T>(static_cast<size_t>(n) * capacity);
  if (weighted) WQ_ = Buffer<T>(Q_.size());
}

template <class T>
DenseView<T> LockedBasis<T>::spare(int count) {
  require(count >= 0 && count <= capacity_ - size_, "room in the basis");
  return {Q_.data() + basis().size(), n_, count};
}

template <class T>
void LockedBasis<T>::read(int j, std::span<T> x) const {
  require(j >= 0 && j < capacity_ && std::ssize(x) == n_, "a column of the basis");
  std::copy_n(Q_.data() + static_cast<size_t>(j) * n_, n_, x.data());
}

template <class T>
std::vector<T> LockedBasis<T>::coefficients(std::span<const T> x, bool weighted) const {
  require(std::ssize(x) == n_, "a vector of the basis's length");
  std::vector<T> c(size_);
  vectors::innerProducts<T>(weighted ? weightedBasis() : basis(), {x.data(), n_}, {c.data(), size_});
  return c;
}

template <class T>
double LockedBasis<T>::separate(std::span<T> x) const {
  require(std::ssize(x) == n_, "a vector of the basis's length");
  const auto normalize = [&] {
    const double length = vectors::norm(n_, x.data());
    if (!isFinite(length)) throw Error("ERR_NOT_FINITE", "the iteration overflowed: scale the problem down");
    if (length > 0) vectors::divide(n_, x.data(), length, x.data());
    return length;
  };
  if (normalize() == 0) return 0;
  double share = 1;
  // Twice is enough (Kahan, Parlett): a vector that loses much in the second pass as well was in the span.
  for (int pass = 0; pass < 2 && size_ > 0; ++pass) {
    vectors::projectWeighted<T>(basis(), weightedBasis(), x.data());
    const double left = normalize();
    if (pass == 1 && left < 0.5) return 0;
    share *= left;
  }
  return share;
}

template <class T>
bool LockedBasis<T>::append(std::span<const T> x, std::span<const T> Wx) {
  require(std::ssize(x) == n_ && std::ssize(Wx) == n_, "vectors of the basis's length");
  T* column = spare(1).data;
  const double squared = std::real(vectors::dot(n_, x.data(), Wx.data()));
  if (!(squared > 0)) return false;
  vectors::divide(n_, x.data(), std::sqrt(squared), column);
  if (weighted_) vectors::divide(n_, Wx.data(), std::sqrt(squared), WQ_.data() + basis().size());
  ++size_;
  return true;
}

template <class T>
void LockedBasis<T>::store(std::span<const T> x) {
  require(std::ssize(x) == n_ && !weighted_, "a vector of the basis's length, and no weight");
  std::ranges::copy(x, spare(1).data);
  ++size_;
}

template <class T>
bool LockedBasis<T>::adopt(int count, std::optional<Chain> weight, double slack) {
  require(weight.has_value() == weighted_, "a weight exactly if the basis has one");
  const vectors::Columns<T> X = spare(count),
                            WX = weight ? vectors::Columns(WQ_.data() + basis().size(), n_, count) : X;
  if (weight) ChainProduct<T>(n_, *weight).apply(X, WX);
  const OwnedMatrix<T> G(size_ + count, count);
  vectors::innerProducts<T>({Q_.data(), n_, G.rows}, WX, G);
  bool isOrthonormal = true;
  G.forEach([&](int i, int j, T g) { isOrthonormal &= std::abs(g - T(i == size_ + j)) <= slack; });
  if (isOrthonormal) size_ += count;
  return isOrthonormal;
}

template <class T>
void LockedBasis<T>::truncate(int size) {
  require(size >= 0 && size <= size_, "a part of the basis");
  size_ = size;
}

template <class T>
void LockedBasis<T>::project(Chain M, bool weighted, int first, DenseView<T> G) const {
  require(first >= 0 && first <= size_ && G.rows == size_ && G.cols == size_, "a matrix of the basis's order");
  ChainProduct<T> product(n_, std::move(M));
  const OwnedMatrix<T> images(n_, std::min(kPanel, size_ - first));
  for (int j = first; j < size_; j += kPanel) {
    checkpoint();
    const vectors::Columns<T> Y(images.data, n_, std::min(kPanel, size_ - j));
    product.apply(vectors::In<T>(basis()).columns(j, Y.cols), Y);
    vectors::innerProducts<T>(weighted ? weightedBasis() : basis(), Y, vectors::Columns<T>(G).columns(j, Y.cols));
  }
}

template <class T>
void LockedBasis<T>::combine(std::span<const double> c, std::span<double> x) const {
  const size_t width = kIsComplex<T> || x.size() > static_cast<size_t>(n_) ? 2 : 1;
  require(c.size() == width * size_ && x.size() == width * n_, "one coefficient a column");
  if (width * sizeof(double) == sizeof(T)) {
    vectors::multiply<T>(basis(), {reinterpret_cast<const T*>(c.data()), size_}, {reinterpret_cast<T*>(x.data()), n_});
  } else if constexpr (!kIsComplex<T>) {
    // An interleaved vector is a real matrix of two rows.
    lapack::gemm('N', 'T', 2, n_, size_, 1.0, c.data(), 2, Q_.data(), n_, 0.0, x.data(), 2);
  }
}

template <class T>
void LockedBasis<T>::rotate(DenseView<const T> C) {
  require(C.rows == size_ && C.cols <= size_, "a rotation within the basis");
  vectors::multiplyInPlace<T>({Q_.data(), n_, size_}, C);
  if (weighted_) vectors::multiplyInPlace<T>({WQ_.data(), n_, size_}, C);
  size_ = C.cols;
}

template class LockedBasis<double>;
template class LockedBasis<Complex>;

}  // namespace eigenpack::krylov
