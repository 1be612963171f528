// Takes a matrix from arrays that the user can write to. What is checked is the copy, never the original.
#include <algorithm>
#include <climits>

#include "core/error.h"
#include "operators/matrix.h"

namespace eigenpack::operators {
namespace {

bool isWellFormed(const Pattern& at) {
  if (at.indptr.front() != 0 || at.indptr.back() != at.count()) return false;
  if (!std::is_sorted(at.indptr.begin(), at.indptr.end())) return false;
  for (int i = 0; i < at.rows; ++i) {
    int previous = -1;
    for (int j : at.row(i)) {
      if (j <= std::exchange(previous, j)) return false;
    }
    if (previous >= at.cols) return false;
  }
  return true;
}

// Fills `storage` with `values`, and makes a matrix of it if they are finite.
template <class Storage, class T>
std::shared_ptr<Matrix> complete(Storage storage, std::span<const T> values, bool banded = false) {
  std::copy(values.begin(), values.end(), storage.entries().begin());
  if (!std::ranges::all_of(storage.entries(), [](T x) { return isFinite(x); })) return nullptr;
  return std::make_shared<Matrix>(std::move(storage), banded);
}

}  // namespace

template <class T>
std::shared_ptr<Matrix> copyCsr(int rows, int cols, std::span<const int> indptr, std::span<const int> indices,
                                std::span<const T> values) {
  require(rows >= 0 && cols >= 0 && indptr.size() == static_cast<size_t>(rows) + 1 && indices.size() <= INT_MAX &&
              indices.size() == values.size(),
          "compressed rows of matching lengths");
  auto pattern =
      std::make_shared<Pattern>(Pattern{rows, cols, {indptr.begin(), indptr.end()}, {indices.begin(), indices.end()}});
  if (!isWellFormed(*pattern)) return nullptr;
  return complete(Csr<T>(std::move(pattern)), values);
}

template <class T>
std::shared_ptr<Matrix> copyBand(int n, int kl, int ku, int ld, std::span<const T> band) {
  require(n >= 0 && kl >= 0 && ku >= 0 && ld > int64_t{kl} + ku && band.size() == static_cast<size_t>(ld) * n &&
              band.size() <= INT_MAX,
          "band storage of matching length");
  auto pattern = std::make_shared<Pattern>(Pattern{n, n, {0}, {}});
  std::vector<T> values;
  for (int i = 0; i < n; ++i) {
    for (int j = i - std::min(kl, i), last = i + std::min(ku, n - 1 - i); j <= last; ++j) {
      const T value = band[static_cast<size_t>(j) * ld + ku + i - j];
      if (value == T{}) continue;
      pattern->indices.push_back(j);
      values.push_back(value);
    }
    pattern->indptr.push_back(pattern->count());
  }
  return complete(Csr<T>(std::move(pattern)), std::span<const T>(values), true);
}

template <class T>
std::shared_ptr<Matrix> copyDense(int rows, int cols, std::span<const T> values) {
  require(rows >= 0 && cols >= 0 && values.size() == static_cast<size_t>(rows) * cols, "data that matches its shape");
  return complete(OwnedMatrix<T>(rows, cols), values);
}

template std::shared_ptr<Matrix> copyCsr(int, int, std::span<const int>, std::span<const int>, std::span<const double>);
template std::shared_ptr<Matrix> copyCsr(int, int, std::span<const int>, std::span<const int>,
                                         std::span<const Complex>);
template std::shared_ptr<Matrix> copyBand(int, int, int, int, std::span<const double>);
template std::shared_ptr<Matrix> copyBand(int, int, int, int, std::span<const Complex>);
template std::shared_ptr<Matrix> copyDense(int, int, std::span<const double>);
template std::shared_ptr<Matrix> copyDense(int, int, std::span<const Complex>);

}  // namespace eigenpack::operators
