// Passes over a whole matrix that run on the team. On one thread they would take as long as a short iteration does.
#pragma once

#include <array>
#include <bit>
#include <numeric>

#include "core/team.h"
#include "operators/storage.h"

namespace eigenpack::operators {

template <class Storage>
constexpr bool kIsSparse = std::is_same_v<Storage, Csr<typename Storage::Scalar>>;

// The entries that are worth handing to another thread.
inline constexpr size_t kPassGrain = 1 << 16;

inline int partsOf(size_t entries) { return static_cast<int>(std::clamp<size_t>(entries / kPassGrain, 1, 64)); }

// Calls body(part, i) for each row, with the rows cut into `partsOf` parts for the team.
template <class Storage, class Body>
void forEachRow(const Storage& a, const Body& body) {
  const int parts = partsOf(a.size());
  parallelFor(parts, [&](int part) {
    const int end = static_cast<int>(int64_t{a.rows} * (part + 1) / parts);
    for (int i = static_cast<int>(int64_t{a.rows} * part / parts); i < end; ++i) body(part, i);
  });
}

// One part's result, on a cache line of its own.
template <class Value>
struct alignas(64) Partial {
  Value value;
};

// Whether the entries above the diagonal mirror those below it, by comparing sums of 64-bit hashes. Unlike a search for
// each mirror image, that reads the matrix in order and on all threads.
template <class T>
bool isMirrored(const Csr<T>& a) {
  const auto stir = [](uint64_t z, uint64_t more) {
    z ^= more;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
  };
  const Pattern& at = *a.pattern;
  std::vector<Partial<uint64_t>> sums(partsOf(a.size()));
  forEachRow(a, [&](int part, int64_t i) {
    uint64_t sum = 0;
    for (int p = at.indptr[i]; p < at.indptr[i + 1]; ++p) {
      const int64_t j = at.indices[p];
      const uint64_t place = stir(0, std::min(i, j) << 32 | std::max(i, j));
      uint64_t hash = stir(place, std::bit_cast<uint64_t>(std::real(a.values[p])));
      if constexpr (kIsComplex<T>) {
        // Adding zero turns −0 into 0.
        hash = stir(hash, std::bit_cast<uint64_t>((i < j ? a.values[p].imag() : -a.values[p].imag()) + 0.0));
        if (i == j && a.values[p].imag() != 0) sum += hash;
      }
      sum += hash * static_cast<uint64_t>((i < j) - (i > j));
    }
    sums[part].value += sum;
  });
  uint64_t total = 0;
  for (const auto& sum : sums) total += sum.value;
  return total == 0;
}

template <class T>
std::vector<double> gershgorinByRows(const Csr<T>& a) {
  std::vector<Partial<std::array<double, 3>>> parts(partsOf(a.size()), {{-INFINITY, -INFINITY, -INFINITY}});
  forEachRow(a, [&, &at = *a.pattern](int part, int i) {
    double radius = 0;
    T diagonal{};
    for (int p = at.indptr[i]; p < at.indptr[i + 1]; ++p) {
      radius += at.indices[p] == i ? 0 : magnitude(a.values[p]);
      diagonal += at.indices[p] == i ? a.values[p] : T{};
    }
    const double centre[] = {magnitude(diagonal), std::real(diagonal), -std::real(diagonal)};
    for (int side = 0; side < 3; ++side)
      parts[part].value[side] = std::max(parts[part].value[side], centre[side] + radius);
  });
  std::vector<double> bounds(3, -INFINITY);
  for (const auto& part : parts) {
    for (int side = 0; side < 3; ++side) bounds[side] = std::max(bounds[side], part.value[side]);
  }
  return bounds;
}

template <class T>
Csr<T> adjointOf(const Csr<T>& a) {
  const Pattern& at = *a.pattern;
  auto pattern = std::make_shared<Pattern>(Pattern{a.cols, a.rows, std::vector<int>(size_t{1} + a.cols), {}});
  pattern->indices.reserve(a.size());
  preferHugePages(pattern->indices.data(), a.size() * sizeof(int));
  pattern->indices.resize(a.size());
  for (const int j : at.indices) ++pattern->indptr[j + 1];
  std::partial_sum(pattern->indptr.begin(), pattern->indptr.end(), pattern->indptr.begin());
  Csr<T> result(pattern);
  // The scattered writes take the time, so the indices and the values go on a thread each.
  parallelFor(a.size() < kPassGrain ? 1 : 2, [&](int part) {
    std::vector<int> next(pattern->indptr);
    if (part == 0) a.forEach([&](int i, int j, T) { pattern->indices[next[j]++] = i; });
    if (part == 0 && a.size() >= kPassGrain) return;
    next = pattern->indptr;
    a.forEach([&](int, int j, T value) { result.values[next[j]++] = conjugate(value); });
  });
  return result;
}

template <class T>
OwnedMatrix<T> adjointOf(const OwnedMatrix<T>& a) {
  constexpr int kStrip = 16;  // rows, which are read a cache line or two at a time
  OwnedMatrix<T> result(a.cols, a.rows);
  parallelFor(a.rows / kStrip + 1, [&](int strip) {
    const int first = strip * kStrip, end = first + std::min(kStrip, a.rows - first);
    for (int j = 0; j < a.cols; ++j) {
      for (int i = first; i < end; ++i) result(j, i) = conjugate(a(i, j));
    }
  });
  return result;
}

}  // namespace eigenpack::operators
