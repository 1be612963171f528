#include "krylov/projection.h"

#include <algorithm>
#include <numeric>

#include "dense/eigenvectors.h"
#include "dense/hermitian/hermitian.h"
#include "dense/schur.h"
#include "lapack/blocks.h"
#include "vectors/vectors.h"

namespace eigenpack::krylov {

template <class T>
Projection<T>::Projection(DenseView<const T> H, std::span<const T> b, bool hermitian)
    : m_(H.rows), hermitian_(hermitian), S_(H.size()), Z_(H.size()), labels_(m_) {
  require(H.cols == m_ && std::ssize(b) == m_, "H is square, and b is one of its rows");
  if (!std::ranges::all_of(H.entries(), [](T h) { return isFinite(h); })) {
    throw Error("ERR_NOT_FINITE", "the iteration overflowed: scale the problem down");
  }
  std::iota(labels_.begin(), labels_.end(), 0);
  ritz_.values.resize(m_);
  if (m_ == 0) return;

  if (hermitian) {
    std::vector<double> values(m_);
    std::ranges::copy(H.entries(), Z_.data());
    dense::hermitianEig(Z(), values);
    for (int j = 0; j < m_; ++j) ritz_.values[j] = S()(j, j) = values[j];
    estimate(Z(), b);
    return;
  }
  std::ranges::copy(H.entries(), S_.data());
  dense::schur(S(), Z(), ritz_.values);
  Buffer<T> storage(H.size());
  std::ranges::copy(Z_, storage.data());
  const DenseView<T> eigenvectors{storage.data(), m_, m_};
  dense::formEigenvectors<T>({S(), {}, {}, eigenvectors}, {ritz_.values, {}});
  estimate(eigenvectors, b);
  couple(eigenvectors);
}

// For H y = θ y, the residual of the Ritz vector V y is v bᵀ y. The two columns of a real pair are one vector.
template <class T>
void Projection<T>::estimate(DenseView<const T> eigenvectors, std::span<const T> b) {
  for (int j = 0, order; j < m_; j += order) {
    order = lapack::blockOrder(S(), j);
    double residual = 0;
    for (int part = j; part < j + order; ++part) {
      const T product = std::inner_product(b.begin(), b.end(), eigenvectors.column(part).begin(), T{});
      residual = std::hypot(residual, std::abs(product));
    }
    ritz_.estimates.insert(ritz_.estimates.end(), order, residual / lapack::norm2(order * m_, &eigenvectors(0, j)));
  }
}

// The two columns of a real pair are taken one at a time, which is right to a small factor.
template <class T>
void Projection<T>::couple(DenseView<const T> eigenvectors) {
  constexpr double kFarLarger = 64;
  std::vector<double> lengths, sizes;
  for (int j = 0, order; j < m_; j += order) {
    order = lapack::blockOrder(S(), j);
    lengths.insert(lengths.end(), order, lapack::norm2(order * m_, &eigenvectors(0, j)));
    sizes.insert(sizes.end(), order, std::abs(ritz_.values[j]));
  }
  ritz_.couplings.resize(m_);
  for (int j = 0; j < m_; ++j) {
    for (int i = 0; i < m_; ++i) {
      if (!(sizes[i] > kFarLarger * sizes[j])) continue;
      const double product = std::abs(vectors::dot(m_, &eigenvectors(0, i), &eigenvectors(0, j)));
      ritz_.couplings[j] = std::max(ritz_.couplings[j], sizes[i] * product / (lengths[i] * lengths[j]));
    }
  }
}

template <class T>
int Projection<T>::moveToFront(std::span<const int> chosen) {
  int top = 0;
  for (const int label : chosen) {
    const int row = static_cast<int>(std::ranges::find(labels_, label) - labels_.begin());
    require(row < m_, "the index of a Ritz value");
    checkpoint();
    if (row >= top) top += raise(blockStart(row), top);
  }
  return top;
}

template <class T>
int Projection<T>::blockStart(int row) {
  return row > 0 && lapack::blockOrder(S(), row - 1) == 2 ? row - 1 : row;
}

// Moves the block at `row` up to `top`, and returns its order.
template <class T>
int Projection<T>::raise(int row, int top) {
  if (hermitian_) {
    if (row != top) std::ranges::swap_ranges(Z().column(row), Z().column(top));
    std::swap(S()(row, row), S()(top, top));
    std::swap(labels_[row], labels_[top]);
    return 1;
  }
  // One swap at a time, so that the labels stay true when a swap is refused or a pair splits into two real values.
  while (row > top) {
    const int above = blockStart(row - 1), end = row + lapack::blockOrder(S(), row);
    const bool swapped = dense::moveSchurBlock(S(), Z(), row, above);
    if (swapped) {
      std::rotate(labels_.begin() + above, labels_.begin() + row, labels_.begin() + end);
    } else {
      std::swap(labels_[above], labels_[row]);
    }
    row = blockStart(above);
  }
  return lapack::blockOrder(S(), top);
}

template class Projection<double>;
template class Projection<Complex>;

}  // namespace eigenpack::krylov
