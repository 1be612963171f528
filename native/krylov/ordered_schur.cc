#include "krylov/ordered_schur.h"

#include <algorithm>
#include <numeric>
#include <vector>

#include "core/job.h"
#include "krylov/projection.h"
#include "lapack/qz.h"

namespace eigenpack::krylov {

template <class T>
int orderedSchur(DenseView<const T> A, std::span<const Complex> targets, DenseView<T> Z) {
  require(Z.rows == A.rows && Z.cols == A.cols && std::ssize(targets) <= A.rows, "Z has the shape of A");
  Projection<T> projection(A, std::vector<T>(A.rows), false);
  const auto& values = projection.ritz().values;
  std::vector<int> order(A.rows);
  std::iota(order.begin(), order.end(), 0);
  for (size_t j = 0; j < targets.size(); ++j) {
    const auto gap = [&](int i) { return std::abs(values[i] - targets[j]); };
    std::swap(order[j], *std::ranges::min_element(order.begin() + j, order.end(), {}, gap));
  }
  const int count = projection.moveToFront({order.data(), targets.size()});
  std::ranges::copy(projection.vectors().entries(), Z.data);
  return count;
}

void orderedQz(DenseView<Complex> A, DenseView<Complex> B, std::span<const Complex> targets, DenseView<Complex> Z) {
  const lapack::Pencil<Complex> pencil{A, B, {}, Z};
  const int n = pencil.order();
  require(std::ssize(targets) <= n, "no more targets than eigenvalues");
  std::vector<Complex> alpha(n);
  std::vector<double> beta(n);
  lapack::qz(pencil, {alpha, beta});
  for (int top = 0; top < std::ssize(targets); ++top) {
    checkpoint();
    const auto gap = [&](int i) { return B(i, i) == 0.0 ? INFINITY : std::abs(A(i, i) / B(i, i) - targets[top]); };
    int row = top;
    for (int i = top + 1; i < n; ++i) row = gap(i) < gap(row) ? i : row;
    // A value that is too close to swap with stands in for the one being moved.
    for (; row > top; --row) lapack::moveQzBlock(pencil, row, row - 1);
  }
}

template int orderedSchur(DenseView<const double>, std::span<const Complex>, DenseView<double>);
template int orderedSchur(DenseView<const Complex>, std::span<const Complex>, DenseView<Complex>);

}  // namespace eigenpack::krylov
