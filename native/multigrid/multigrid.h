// A V-cycle of algebraic multigrid, as an approximate inverse of M = a·A + b·B for sparse Hermitian A and B. It is
// linear, Hermitian and positive definite even where M is singular or slightly indefinite. The levels are built in
// double precision and scaled to unit diagonals, so single precision holds them whatever the units.
#pragma once

#include <functional>

#include "multigrid/row_products.h"
#include "multigrid/sparse.h"
#include "operators/matrix.h"

namespace eigenpack::multigrid {

class Multigrid final : public Resource {
 public:
  // The numbers in a row of the blocks that it is applied to.
  static constexpr int kWidth = 8;

  // A null B is the identity. Unknown i is one of the user's over 2^exponents[i], if there are any.
  Multigrid(const operators::Matrix& A, double a, const operators::Matrix* B, double b, std::span<const int> exponents);

  size_t bytes() const override;
  int order() const { return static_cast<int>(scales_.size()); }
  // Whether M has been seen to have values so far below zero that the cycle is of no use, and may overflow.
  bool isIndefinite() const { return isIndefinite_; }

  // Applies it to blocks of vectors that are stored by rows, and are interleaved if M is complex. `out` may be `in`.
  void apply(std::span<const double* const> in, std::span<double* const> out);

 private:
  struct Rounded {
    Sparse<float> parts;  // two values an entry if complex
    bool complex = false;

    Rounded() = default;
    template <class T>
    explicit Rounded(Sparse<T> M);
  };

  struct Level {
    Rounded A, P, R;  // P comes from the next level, and R is its adjoint; without them the level is only smoothed
    double radius = 0;
    Buffer<float> vectors;  // the right-hand side, the solution, and room for one more
  };

  using Delivery = std::function<void(size_t first, int count, const float* rows)>;

  template <class T>
  void build(Sparse<T> M, double negligible, std::span<const int> exponents);
  Level& addLevel(int rows);
  template <int Width>
  void applyTo(const double* const* in, double* const* out);
  template <int Width>
  const float* cycle(size_t depth, const Delivery& deliver);

  bool isIndefinite_ = false;
  std::vector<double> scales_;
  std::vector<Level> levels_;  // the last has no A if its matrix is the identity
};

}  // namespace eigenpack::multigrid
