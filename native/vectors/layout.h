// Copies between columns and a block stored by rows, which has entry i of vector j at x[i·width + j].
#pragma once

#include "vectors/rows.h"

namespace eigenpack::vectors {

template <class T>
void toRows(In<T> X, T* x) {
  Rows<T>(X.rows, 2 * X.cols).each([=](int first, int count) {
    for (int i = first; i < first + count; ++i) {
      for (int j = 0; j < X.cols; ++j) x[static_cast<size_t>(i) * X.cols + j] = X(i, j);
    }
  });
}

template <class T>
void fromRows(const T* x, Out<T> X) {
  Rows<T>(X.rows, 2 * X.cols).each([=](int first, int count) {
    for (int j = 0; j < X.cols; ++j) {
      for (int i = first; i < first + count; ++i) X(i, j) = x[static_cast<size_t>(i) * X.cols + j];
    }
  });
}

}  // namespace eigenpack::vectors
