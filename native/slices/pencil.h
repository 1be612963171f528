// A Hermitian problem A x = λ B x as the slices see it. Any number of threads may use it at once.
#pragma once

#include "factor/combination.h"

namespace eigenpack::slices {

using factor::Budget;
using vectors::Columns;

struct Pencil {
  // Of A and B, and if they share a null vector, of two small positive diagonals, one for each, that remove it.
  std::shared_ptr<factor::Combination> sums;
  bool regularized = false;
  std::shared_ptr<operators::Matrix> A;
  std::optional<std::shared_ptr<operators::Matrix>> B;
  bool buckling = false;  // whether the vectors are orthonormal in A, and not in B

  void fields(auto visit) {
    visit("sums", sums), visit("regularized", regularized), visit("A", A), visit("B", B), visit("buckling", buckling);
  }

  int order() const { return A->rows(); }

  // Those of A − σB.
  std::vector<Complex> coefficients(double sigma) const {
    return regularized ? std::vector<Complex>{1, -sigma, 1, std::abs(sigma)} : std::vector<Complex>{1, -sigma};
  }

  // The matrix W of the inner product. Null for the identity.
  operators::Matrix* weight() const { return buckling ? A.get() : B ? B->get() : nullptr; }

  // W X, which is written into `room` unless it is X itself.
  template <class T>
  Columns<T> weighted(Columns<T> X, Columns<T> room) const {
    return product(weight(), X, room);
  }

  // The same for B X.
  template <class T>
  Columns<T> timesB(Columns<T> X, Columns<T> room) const {
    return product(B ? B->get() : nullptr, X, room);
  }

  template <class T>
  static Columns<T> product(operators::Matrix* M, Columns<T> X, Columns<T> room) {
    if (!M) return X;
    M->applyBlock(Columns<const T>(X), room.columns(0, X.cols));
    return room.columns(0, X.cols);
  }
};

}  // namespace eigenpack::slices
