// The two ways in which a matrix is held: by compressed rows, or in full.
#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "core/owned_matrix.h"
#include "core/scalar.h"

namespace eigenpack::operators {

// Row i has the columns from indices[indptr[i]] up to indices[indptr[i + 1]], ascending and distinct.
struct Pattern {
  int rows = 0;
  int cols = 0;
  std::vector<int> indptr;
  std::vector<int> indices;

  int count() const { return static_cast<int>(indices.size()); }
  std::span<const int> row(int i) const { return {indices.data() + indptr[i], indices.data() + indptr[i + 1]}; }
  size_t bytes() const { return (indptr.size() + indices.size()) * sizeof(int); }
};

// `origins`, where given, receives the place in `pattern` of each entry of the result.
Pattern transpose(const Pattern& pattern, std::vector<int>* origins = nullptr);

// The entries that either has. They have one shape.
Pattern unite(const Pattern& a, const Pattern& b);

Pattern diagonalPattern(int n);

struct Bandwidths {
  int lower = 0;
  int upper = 0;
};

Bandwidths bandwidths(const Pattern& pattern);

template <class T>
struct Csr {
  using Scalar = T;
  int rows, cols;
  std::shared_ptr<const Pattern> pattern;
  Buffer<T> values;

  explicit Csr(std::shared_ptr<const Pattern> at)
      : rows(at->rows), cols(at->cols), pattern(std::move(at)), values(pattern->indices.size()) {}

  std::span<T> entries() { return values; }
  size_t size() const { return values.size(); }
  size_t bytes() const { return pattern->bytes() + values.bytes(); }

  T operator()(int i, int j) const {
    const auto row = pattern->row(i);
    const auto place = std::ranges::lower_bound(row, j);
    return place != row.end() && *place == j ? values[pattern->indptr[i] + (place - row.begin())] : T{};
  }

  // Calls visit(i, j, value) for each stored entry.
  template <class Visit>
  void forEach(Visit&& visit) const {
    const Pattern& at = *pattern;
    for (int i = 0; i < at.rows; ++i) {
      for (int p = at.indptr[i]; p < at.indptr[i + 1]; ++p) visit(i, at.indices[p], values[p]);
    }
  }
};

// Finds entries that are in the pattern and are asked for in its order.
template <class T>
class Cursor {
 public:
  explicit Cursor(Csr<T>& a) : a_(a) {}

  T& operator()(int i, int j) {
    for (p_ = std::max(p_, a_.pattern->indptr[i]); a_.pattern->indices[p_] != j;) ++p_;
    return a_.values[p_];
  }

 private:
  Csr<T>& a_;
  int p_ = 0;
};

template <class T>
Csr<T> transpose(const Csr<T>& a) {
  std::vector<int> origins;
  Csr<T> result(std::make_shared<Pattern>(transpose(*a.pattern, &origins)));
  for (size_t p = 0; p < origins.size(); ++p) result.values[p] = a.values[origins[p]];
  return result;
}

template <class T>
OwnedMatrix<T> transpose(const OwnedMatrix<T>& a) {
  OwnedMatrix<T> result(a.cols, a.rows);
  a.forEach([&](int i, int j, T value) { result(j, i) = value; });
  return result;
}

// |x|, without the cost of hypot where the squares neither overflow nor underflow.
inline double magnitude(double x) { return std::abs(x); }
inline double magnitude(Complex z) {
  const double squared = absSquared(z);
  return squared > 1e-290 && squared < 1e290 ? std::sqrt(squared) : std::abs(z);
}

// |re| + |im|, which is all that a choice of pivot or scale needs.
inline double roughMagnitude(double x) { return std::abs(x); }
inline double roughMagnitude(Complex z) { return std::abs(z.real()) + std::abs(z.imag()); }

}  // namespace eigenpack::operators
