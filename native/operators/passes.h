// Passes over a whole matrix that run on the team. On one thread they would take as long as a short iteration does.
#pragma once

#include <array>
#include <bit>
#include <numeric>
#include <optional>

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

// A hash of an entry, which that of its mirror image cancels.
template <class T>
uint64_t skewHash(int64_t i, int64_t j, T value) {
  const auto stir = [](uint64_t z, uint64_t more) {
    z ^= more;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
    z = (z ^ z >> 27) * 0x94d049bb133111eb;
    return z ^ z >> 31;
  };
  const uint64_t place = stir(0, std::min(i, j) << 32 | std::max(i, j));
  uint64_t hash = stir(place, std::bit_cast<uint64_t>(std::real(value)));
  if constexpr (kIsComplex<T>) {
    // Adding zero turns −0 into 0.
    hash = stir(hash, std::bit_cast<uint64_t>((i < j ? value.imag() : -value.imag()) + 0.0));
    if (i == j && value.imag() != 0) return hash;
  }
  return hash * static_cast<uint64_t>((i < j) - (i > j));
}

// Gershgorin's bounds on |λ|, Re λ and −Re λ.
using Bounds = std::array<double, 3>;

// The bounds of a matrix that is exactly Hermitian, and then the absolute sums of its rows are in `sums`. That it is
// shows in a sum of 64-bit hashes: unlike a search for each mirror image, that reads it in order and on all threads.
template <class T>
std::optional<Bounds> boundsIfMirrored(const Csr<T>& a, std::span<double> sums) {
  if (a.rows != a.cols) return std::nullopt;
  struct Totals {
    uint64_t skew = 0;
    Bounds bounds{-INFINITY, -INFINITY, -INFINITY};

    void add(uint64_t hash, const Bounds& more) {
      skew += hash;
      for (int side = 0; side < 3; ++side) bounds[side] = std::max(bounds[side], more[side]);
    }
  };
  std::vector<Partial<Totals>> parts(partsOf(a.size()));
  forEachRow(a, [&, &at = *a.pattern](int part, int i) {
    uint64_t skew = 0;
    double sum = 0, radius = 0, diagonal = 0;
    for (int p = at.indptr[i]; p < at.indptr[i + 1]; ++p) {
      const double size = magnitude(a.values[p]), isDiagonal = at.indices[p] == i;
      skew += skewHash(i, at.indices[p], a.values[p]);
      sum += size;
      radius += (1 - isDiagonal) * size;
      diagonal += isDiagonal * std::real(a.values[p]);
    }
    sums[i] = sum;
    parts[part].value.add(skew, {std::abs(diagonal) + radius, diagonal + radius, radius - diagonal});
  });
  Totals totals;
  for (const auto& [part] : parts) totals.add(part.skew, part.bounds);
  return totals.skew == 0 ? std::optional(totals.bounds) : std::nullopt;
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
