// Takes a matrix from arrays that the user can write to. What is checked is the copy, never the original.
#include <algorithm>
#include <atomic>
#include <climits>

#include "core/copy.h"
#include "core/error.h"
#include "core/team.h"
#include "operators/matrix.h"

namespace eigenpack::operators {
namespace {

// The indices that are checked at a time, while they are still in the cache.
constexpr int kPiece = 1 << 13;

// The values that a thread copies at a time: a few huge pages.
constexpr size_t kPart = 1 << 19;

// Copies the pointers and indices into an empty pattern, and returns whether they are well formed. Indices may fail to
// ascend only where a row begins, so counting such places needs no loop over each short row.
bool copyPattern(std::span<const int> indptr, std::span<const int> indices, Pattern& at) {
  const int count = static_cast<int>(indices.size());
  at.indptr.assign(indptr.begin(), indptr.end());
  if (at.indptr.front() != 0 || at.indptr.back() != count || !std::ranges::is_sorted(at.indptr)) return false;
  at.indices.reserve(count);
  preferHugePages(at.indices.data(), indices.size_bytes());
  int descents = 0, outside = 0;
  for (int begin = 0, end, i = 0; begin < count; begin = end) {
    end = begin + std::min(kPiece, count - begin);
    at.indices.insert(at.indices.end(), indices.begin() + begin, indices.begin() + end);
    const int* j = at.indices.data();
    for (int p = begin, cols = at.cols; p < end; ++p) outside |= (j[p] < 0) | (j[p] >= cols);
    for (int p = std::max(begin, 1); p < end; ++p) descents += j[p] <= j[p - 1];
    for (int p; (p = at.indptr[i]) < end; ++i) {
      if (p > 0 && at.indptr[i + 1] > p) descents -= j[p] <= j[p - 1];
    }
  }
  return descents == 0 && !outside;
}

template <class T>
bool copyValues(std::span<const T> from, std::span<T> to) {
  constexpr size_t kWidth = sizeof(T) / sizeof(double);
  return copyFinite({reinterpret_cast<const double*>(from.data()), kWidth * from.size()},
                    {reinterpret_cast<double*>(to.data()), kWidth * to.size()});
}

// Fills `storage` with `values`, and makes a matrix of it if they are finite.
template <class Storage, class T>
std::shared_ptr<Matrix> complete(Storage storage, std::span<const T> values, bool banded = false) {
  if (!copyValues<T>(values, storage.entries())) return nullptr;
  return std::make_shared<Matrix>(std::move(storage), banded);
}

}  // namespace

template <class T>
std::shared_ptr<Matrix> copyCsr(int rows, int cols, std::span<const int> indptr, std::span<const int> indices,
                                std::span<const T> values) {
  require(rows >= 0 && cols >= 0 && indptr.size() == static_cast<size_t>(rows) + 1 && indices.size() <= INT_MAX &&
              indices.size() == values.size(),
          "compressed rows of matching lengths");
  // The pattern takes one thread, while the others share the values.
  auto pattern = std::make_shared<Pattern>(Pattern{rows, cols, {}, {}});
  Csr<T> a(pattern);
  a.values = Buffer<T>(values.size());
  std::atomic<bool> isSound{true};
  const auto copyPart = [&](size_t part) {
    if (part == 0) return copyPattern(indptr, indices, *pattern);
    const size_t first = (part - 1) * kPart, count = std::min(kPart, values.size() - first);
    return copyValues<T>(values.subspan(first, count), a.entries().subspan(first, count));
  };
  if (values.size() < kPart) {
    isSound = copyPart(0) && copyPart(1);
  } else {
    parallelFor(static_cast<int>((values.size() - 1) / kPart + 2), [&](int part) {
      if (!copyPart(part)) isSound = false;
    });
  }
  return isSound ? std::make_shared<Matrix>(std::move(a)) : nullptr;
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
