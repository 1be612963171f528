// Block Lanczos on OP = unit·(A − σB)⁻¹B, which is self-adjoint in the pencil's inner product, without restarts: a
// slice has few values, and its pole can move. With the blocks V₀, V₁, …, it keeps OP Vⱼ = Vⱼ₋₁ βⱼ₋₁ᴴ + Vⱼ αⱼ + Vⱼ₊₁
// βⱼ.
#pragma once

#include "slices/pencil.h"

namespace eigenpack::slices {

template <class T>
class Lanczos {
 public:
  // `columns` starts with `locked` orthonormal vectors. The basis is built after them, and orthogonal to them.
  Lanczos(const Pencil& pencil, factor::Inverse& inverse, double unit, Columns<T> columns, int locked, int block,
          uint64_t seed);

  int size() const { return size_; }
  int block() const { return next_; }  // It shrinks where the space is nearly invariant, and is 0 when it is.
  Columns<T> nextBlock() const { return basis_.columns(size_, next_); }
  bool canStep() const { return next_ > 0 && size_ + 2 * next_ <= basis_.cols; }
  void step();

  struct Ritz {
    std::vector<double> thetas;     // ascending
    std::vector<double> estimates;  // of ‖OP x − θ x‖
    OwnedMatrix<T> coordinates;     // of OP x / θ, which has less than x of stiff directions and of B's null space
  };
  Ritz ritz() const;

  // Ends the iteration, and puts some of those vectors in the first columns of the basis.
  Columns<T> extract(const Ritz& ritz, std::span<const int> chosen);

 private:
  void applyOp(Columns<T> BX, Columns<T> Y);
  OwnedMatrix<T> orthonormalize(int width, Columns<T> alpha, double removed);

  const Pencil& pencil_;
  factor::Inverse& inverse_;
  double unit_;
  Columns<T> columns_, basis_;
  int last_ = 0, size_ = 0, next_ = 0;  // The last block is [last, size), and the next [size, size + next).
  OwnedMatrix<T> H_;                    // the blocks α and β, on and below the diagonal
  OwnedMatrix<T> room_;
  Columns<T> weightedNext_;  // W times the next block
};

}  // namespace eigenpack::slices
