#include "operators/bordered.h"

#include <climits>
#include <numeric>

#include "core/error.h"

namespace eigenpack::operators {
namespace {

template <class T>
std::shared_ptr<Matrix> borderedOf(const Matrix& m, const Matrix& adjoint) {
  const int n = m.rows() + m.cols();
  // Visits the nonzeros row by row.
  const auto forEach = [&](const auto& visit) {
    const auto block = [&](const Matrix& from, int down, int across) {
      from.visit([&](const auto& storage) {
        if constexpr (std::is_same_v<decltype(storage), const Csr<T>&>) {
          storage.forEach([&](int i, int j, T value) {
            if (value != T{}) visit(down + i, across + j, value);
          });
        }
      });
    };
    block(m, 0, m.rows());
    block(adjoint, m.rows(), 0);
  };
  auto pattern = std::make_shared<Pattern>(Pattern{n, n, std::vector<int>(n + 1), {}});
  pattern->indices.reserve(2 * m.count());
  forEach([&](int i, int j, T) { ++pattern->indptr[i + 1], pattern->indices.push_back(j); });
  std::partial_sum(pattern->indptr.begin(), pattern->indptr.end(), pattern->indptr.begin());
  Csr<T> result(std::move(pattern));
  T* next = result.values.data();
  forEach([&](int, int, T value) { *next++ = value; });
  return std::make_shared<Matrix>(std::move(result));
}

}  // namespace

std::shared_ptr<Matrix> bordered(const Matrix& m, const Matrix& adjoint) {
  require(m.pattern() && adjoint.pattern() && m.rows() == adjoint.cols() && m.cols() == adjoint.rows() &&
              m.isComplex() == adjoint.isComplex() && m.count() == adjoint.count(),
          "a sparse matrix and its adjoint");
  if (m.count() > INT_MAX / 2 || m.rows() >= INT_MAX - m.cols()) {
    throw Error("ERR_TOO_LARGE", "the matrix and its adjoint together are beyond 32-bit indices");
  }
  return (m.isComplex() ? borderedOf<Complex> : borderedOf<double>)(m, adjoint);
}

std::shared_ptr<Matrix> signature(int n, int negatives) {
  require(n >= 0, "an order");
  Csr<double> result(std::make_shared<Pattern>(diagonalPattern(n)));
  for (int i = 0; i < n; ++i) result.values[i] = i < negatives ? -1 : 1;
  return std::make_shared<Matrix>(std::move(result));
}

}  // namespace eigenpack::operators
