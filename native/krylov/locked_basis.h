// An orthonormal basis Q that grows a vector at a time: the converged part of an iteration. In an inner product with a
// weight W it keeps W Q as well, and the caller supplies the products with W.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/buffer.h"
#include "core/resource.h"
#include "core/scalar.h"
#include "core/views.h"
#include "krylov/chain.h"

namespace eigenpack::krylov {

template <class T>
class LockedBasis final : public Resource {
 public:
  LockedBasis(int n, int capacity, bool weighted);

  int n() const { return n_; }
  DenseView<const T> basis() const { return {Q_.data(), n_, size_}; }
  DenseView<const T> weightedBasis() const { return {weighted_ ? WQ_.data() : Q_.data(), n_, size_}; }

  // Room after the basis, where vectors can wait to be appended.
  DenseView<T> spare(int count);

  // Copies out a column of the basis or of the room after it.
  void read(int j, std::span<T> x) const;

  // Qᴴ x, or Qᴴ W x.
  std::vector<T> coefficients(std::span<const T> x, bool weighted) const;

  // Makes x a Euclidean unit vector orthogonal to Q, and returns the share of its length that was left: 0 when it lay
  // in the span.
  double separate(std::span<T> x) const;

  // Appends such a vector, unless its squared norm xᴴ W x is not positive.
  bool append(std::span<const T> x, std::span<const T> Wx);

  // Appends any vector as it is. Q is then a mere list of vectors, to be read, combined and rotated.
  void store(std::span<const T> x);

  // Appends the first `count` vectors of the room after the basis as they are, if it stays orthonormal to `slack`.
  bool adopt(int count, std::optional<Chain> weight, double slack);

  // Drops the columns from `size` on.
  void truncate(int size);

  // Writes the columns from `first` on of Qᴴ M Q, or of Qᴴ W M Q, into G.
  void project(Chain M, bool weighted, int first, DenseView<T> G) const;

  // x = Q c, where both are of type T or both are interleaved complex.
  void combine(std::span<const double> c, std::span<double> x) const;

  // Q ← Q C, for a C with orthonormal columns.
  void rotate(DenseView<const T> C);

  size_t bytes() const override { return Q_.bytes() + WQ_.bytes(); }

 private:
  int n_, capacity_, size_ = 0;
  bool weighted_;
  Buffer<T> Q_, WQ_;
};

}  // namespace eigenpack::krylov
