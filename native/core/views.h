// Matrices in memory that someone else owns.
#pragma once

#include <cstddef>
#include <span>

namespace eigenpack {

// Column-major, with no gap between columns.
template <class T>
struct DenseView {
  T* data = nullptr;
  int rows = 0;
  int cols = 0;

  using Scalar = T;

  size_t size() const { return static_cast<size_t>(rows) * cols; }
  size_t bytes() const { return size() * sizeof(T); }
  T& operator()(int i, int j) const { return data[static_cast<size_t>(j) * rows + i]; }
  std::span<T> column(int j) const { return {data + static_cast<size_t>(j) * rows, static_cast<size_t>(rows)}; }
  std::span<T> entries() const { return {data, size()}; }
  operator DenseView<const T>() const { return {data, rows, cols}; }

  // Calls visit(i, j, value) for each entry.
  template <class Visit>
  void forEach(Visit&& visit) const {
    for (int j = 0; j < cols; ++j) {
      for (int i = 0; i < rows; ++i) visit(i, j, (*this)(i, j));
    }
  }
};

}  // namespace eigenpack
