// The small eigenproblem of a Krylov decomposition OP V = V H + v bᵀ, where v is a unit vector: H = Z S Zᴴ.
#pragma once

#include <span>
#include <vector>

#include "core/buffer.h"
#include "krylov/engine.h"

namespace eigenpack::krylov {

template <class T>
class Projection {
 public:
  // Copies H and b. Of a Hermitian H only the lower triangle is read, and S is diagonal.
  Projection(DenseView<const T> H, std::span<const T> b, bool hermitian);

  const Ritz& ritz() const { return ritz_; }

  // Reorders S and Z so that the chosen Ritz values lead, in that order. Either half of a real pair brings both, and a
  // value too close to another to pass it is stood in for by that other. Returns the order of the leading block.
  int moveToFront(std::span<const int> chosen);

  DenseView<const T> form() const { return {S_.data(), m_, m_}; }
  DenseView<const T> vectors() const { return {Z_.data(), m_, m_}; }

 private:
  DenseView<T> S() { return {S_.data(), m_, m_}; }
  DenseView<T> Z() { return {Z_.data(), m_, m_}; }
  void estimate(DenseView<const T> eigenvectors, std::span<const T> b);
  void couple(DenseView<const T> eigenvectors);
  int blockStart(int row);
  int raise(int row, int top);

  int m_;
  bool hermitian_;
  Buffer<T> S_, Z_;
  Ritz ritz_;
  std::vector<int> labels_;  // for each row of S, its index in ritz_
};

}  // namespace eigenpack::krylov
