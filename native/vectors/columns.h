// A view of some columns of a matrix, or of some rows of them.
#pragma once

#include <cstddef>
#include <type_traits>

#include "core/views.h"

namespace eigenpack::vectors {

// Column-major, with `stride` entries from the start of one column to the next.
template <class T>
struct Columns {
  T* data = nullptr;
  int rows = 0;
  int cols = 0;
  size_t stride = 0;

  Columns() = default;
  Columns(T* data, int rows, int cols, size_t stride) : data(data), rows(rows), cols(cols), stride(stride) {}
  Columns(T* data, int rows, int cols = 1) : Columns(data, rows, cols, rows) {}
  template <class U>
  Columns(DenseView<U> view) : Columns(view.data, view.rows, view.cols) {}
  template <class U>
  Columns(Columns<U> view) : Columns(view.data, view.rows, view.cols, view.stride) {}

  T* column(int j) const { return data + j * stride; }
  T& operator()(int i, int j) const { return column(j)[i]; }
  Columns columns(int first, int count) const { return {column(first), rows, count, stride}; }
  Columns rowRange(int first, int count) const { return {data + first, count, cols, stride}; }
};

// Parameters that take no part in deducing T, so that any kind of view converts to them.
template <class T>
using In = std::type_identity_t<Columns<const T>>;
template <class T>
using Out = std::type_identity_t<Columns<T>>;

}  // namespace eigenpack::vectors
