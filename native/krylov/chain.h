// A product of native operators, and its application to columns.
#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "core/buffer.h"
#include "core/error.h"
#include "operators/matrix.h"
#include "vectors/layout.h"
#include "vectors/vectors.h"

namespace eigenpack::krylov {

// The operators are in the order in which they act. With none, the caller forms the product.
struct Chain {
  std::vector<std::shared_ptr<operators::Operator>> stages;
  double divisor = 1;
  bool bounded = false;  // it cannot overflow, so its results need no check

  template <class Visit>
  void fields(Visit&& visit) {
    visit("stages", stages);
    visit("divisor", divisor);
    visit("bounded", bounded);
  }
};

// A chain of order n, with room for the vectors between its stages.
template <class T>
class ChainProduct {
 public:
  ChainProduct(int n, Chain chain) : chain_(std::move(chain)) {
    require(chain_.stages.size() <= 2, "a chain of at most two operators");
    if (!isNative()) return;
    const auto &first = *chain_.stages.front(), &last = *chain_.stages.back();
    require(first.cols() == n && last.rows() == n && first.rows() == last.cols(), "operators that fit together");
  }

  bool isNative() const { return !chain_.stages.empty(); }

  void apply(vectors::In<T> X, vectors::Out<T> Y) {
    require(isNative(), "native operators");
    auto &first = *chain_.stages.front(), &last = *chain_.stages.back();
    const bool isPair = chain_.stages.size() == 2;
    T* image = isPair ? roomIn(between_, first.rows(), X.cols) : nullptr;
    if (X.cols > 1 && isSparse(first) && isSparse(last)) {
      // The block stays by rows from one matrix to the next.
      T *x = roomIn(byRows_, X.rows, X.cols), *y = isPair ? x : roomIn(between_, X.rows, X.cols);
      vectors::toRows<T>(X, x);
      if (isPair) first.applyByRows(X.cols, x, image);
      last.applyByRows(X.cols, isPair ? image : x, y);
      vectors::fromRows<T>(y, Y);
    } else {
      const vectors::Columns<T> images(image, first.rows(), X.cols);
      if (isPair) first.applyBlock(X, images);
      last.applyBlock(isPair ? vectors::In<T>(images) : X, Y);
    }
    for (int j = 0; j < Y.cols; ++j) finish(Y.rows, Y.column(j));
  }

  // Scales and checks a product of the stages, or one that the caller formed.
  void finish(int n, T* y) const {
    if (chain_.divisor != 1) vectors::divide(n, y, chain_.divisor, y);
    if (chain_.bounded || vectors::norm(n, y) < 1e150) return;
    throw Error("ERR_NOT_FINITE", "a product or solve overflowed during the iteration");
  }

  size_t bytes() const { return between_.bytes() + byRows_.bytes(); }

 private:
  static bool isSparse(const operators::Operator& op) {
    const auto* matrix = dynamic_cast<const operators::Matrix*>(&op);
    return matrix && matrix->pattern();
  }

  static T* roomIn(Buffer<T>& buffer, size_t rows, int cols) {
    if (buffer.size() < rows * cols) buffer = Buffer<T>(rows * cols);
    return buffer.data();
  }

  Chain chain_;
  Buffer<T> between_, byRows_;
};

}  // namespace eigenpack::krylov
