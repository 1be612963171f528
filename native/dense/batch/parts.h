// How a batch is shared among threads.
#pragma once

#include <exception>
#include <string>

#include "core/copy.h"
#include "core/job.h"
#include "core/team.h"
#include "dense/matrices.h"

namespace eigenpack::dense {

// The positions [begin, end) in a batch of matrices.
template <class T>
struct Part {
  int n;
  T* matrices;
  size_t begin, end;

  DenseView<T> operator[](size_t k) const { return {matrices + k * n * n, n, n}; }
};

// Runs work(), and says in any error which matrix it was about.
template <class Work>
void onMatrix(size_t k, const Work& work) {
  try {
    work();
  } catch (const Error& error) {
    if (isCancelled()) throw;
    throw Error(error.code(), "Matrix " + std::to_string(k) + " of the batch: " + error.what());
  }
}

// Calls body(part) for parts of about a millisecond each. Of several errors, that of the first part is thrown.
template <class T, class Body>
void forEachPart(int n, std::span<T> matrices, size_t valueCount, const Body& body) {
  require(n >= 0 && (n > 0 ? valueCount % n : valueCount) == 0 && matrices.size() == valueCount * n, "whole matrices");
  if (n == 0) return;
  // From this order on, one matrix keeps the threads busy.
  constexpr int kLargeOrder = 200;
  constexpr size_t kMostAtOnce = 16, kWidestLanes = 16;
  const size_t count = valueCount / n, atOnce = n < kLargeOrder ? kMostAtOnce : 1;
  const size_t length = n > 32 ? 1 : kWidestLanes * std::max(1, 4096 / ((n + 1) * (n + 1) * (n + 1)));
  for (size_t first = 0; first < count; first += atOnce * length) {
    checkpoint();
    std::exception_ptr errors[kMostAtOnce];
    const auto run = [&](int part) {
      const size_t begin = first + part * length;
      try {
        const Part<T> own{n, matrices.data(), begin, std::min(count, begin + length)};
        const size_t numbers = (own.end - begin) * n * n * (kIsComplex<T> ? 2 : 1);
        require(isAllFinite({reinterpret_cast<const double*>(own[begin].data), numbers}), "finite input");
        body(own);
      } catch (...) {
        errors[part] = std::current_exception();
      }
    };
    const int parts = static_cast<int>(std::min(atOnce, (count - first + length - 1) / length));
    parts == 1 ? run(0) : parallelFor(parts, run);
    for (const std::exception_ptr& error : errors) {
      if (error) std::rethrow_exception(error);
    }
  }
}

}  // namespace eigenpack::dense
