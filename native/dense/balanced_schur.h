// The Schur form of a matrix after a similarity that permutes it to block triangular form and scales each block.
#pragma once

#include <vector>

#include "dense/balance.h"
#include "dense/eigensystem.h"

namespace eigenpack::dense {

// The Schur form A = Z T Zᴴ of a matrix, graded or not, without scaling. A ← T if Z is wanted, and is otherwise
// destroyed. Returns the left and right vectors if they were found on the way.
template <class T>
std::optional<Eigensystem<T>> gradedSchur(DenseView<T> A, DenseView<T> Z, std::span<Complex> values);

template <class T>
class BalancedSchur {
 public:
  // Permutes A in place, and plans its scaling. Scaling implies the permutation.
  BalancedSchur(DenseView<T> A, bool permute, bool scale);

  // Whether there is a scaling to consider. After reduce, whether one was used.
  bool isScaled() const { return scaled_; }
  // A ← T, or is destroyed if Z is not wanted. It must be wanted if there is a scaling to consider.
  void reduce(DenseView<T> Z, std::span<Complex> values);
  // After reduce: the left and right vectors of the balanced matrix, if they were found on the way.
  std::optional<Eigensystem<T>> takeVectors() { return std::move(vectors_); }
  // Turns left and right vectors of the balanced matrix into those of the original, as Scaling::undo does.
  void undo(DenseView<T> left, DenseView<T> right, std::span<const Complex> values) const;
  // Puts the rows of Z back in their order, and returns the exponents of two that would undo their scaling.
  std::vector<int> undoOrder(DenseView<T> Z) const;

 private:
  DenseView<T> A_;
  std::vector<Range> blocks_;
  std::vector<int> order_;
  std::vector<double> logs_;  // of the factors that minimize each block's norm
  Scaling scaling_;
  std::optional<Eigensystem<T>> vectors_;
  bool scaled_ = false;
};

}  // namespace eigenpack::dense
