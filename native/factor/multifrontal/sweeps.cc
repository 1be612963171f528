#include "factor/multifrontal/sweeps.h"

#include "vectors/lanes.h"

namespace eigenpack::factor::multifrontal {
namespace {

using namespace vectors;

struct Forward {
  template <int, class T>
  EIGENPACK_INLINE static void run(Sweeps<T>& sweeps, T* x) {
    const int* rows = sweeps.rows.data();
    T* const t = sweeps.scratch.data();
    for (const auto [first, pivots, rest, lower, upper] : sweeps.fronts) {
      const int m = pivots + rest;
      for (int i = 0; i < pivots; ++i) t[i] = x[first + i];
      for (int i = 0; i < rest; ++i) t[pivots + i] = x[rows[i]];
      const T* column = lower;
      for (int j = 0; j < pivots; column += m - ++j) {
        subtractMultiple(m - 1 - j, column, x[first + j] = t[j], t + j + 1);
      }
      for (int i = 0; i < rest; ++i) x[*rows++] = t[pivots + i];
    }
  }
};

struct Backward {
  template <int, class T>
  EIGENPACK_INLINE static void run(Sweeps<T>& sweeps, T* x) {
    const int* columns = sweeps.columns.data() + sweeps.columns.size();
    T* const t = sweeps.scratch.data();
    for (auto front = sweeps.fronts.rbegin(); front != sweeps.fronts.rend(); ++front) {
      const auto [first, pivots, rest, lower, upper] = *front;
      const int m = pivots + rest;
      columns -= rest;
      for (int i = 0; i < rest; ++i) t[pivots + i] = x[columns[i]];
      const T* row = upper;
      for (int j = pivots - 1; j >= 0; row += m - j--) {
        x[first + j] = t[j] = times(x[first + j] - sumProducts(m - 1 - j, row + 1, t + j + 1), *row);
      }
    }
  }
};

}  // namespace

template <class T>
void Sweeps<T>::forward(T* x) {
  vectorized<Forward, kAvx2>(*this, x);
}

template <class T>
void Sweeps<T>::backward(T* x) {
  vectorized<Backward, kAvx2>(*this, x);
}

template struct Sweeps<double>;
template struct Sweeps<Complex>;

}  // namespace eigenpack::factor::multifrontal
