#include "operators/product.h"

#include <algorithm>
#include <utility>

#include "core/team.h"
#include "vectors/vectors.h"

namespace eigenpack::operators {
namespace {

// The entries that are worth handing to another thread.
constexpr size_t kGrain = 12000;

typedef double Pair __attribute__((vector_size(16), aligned(8), may_alias));

// A sum of products a·x. A complex x is one vector, which is scaled by each part of a; the two sums meet at the end.
template <class T, class V>
class Sum {
 public:
  Sum(T a, const V& x) : byReal_(load(x) * std::real(a)), byImaginary_(load(x) * std::imag(a)) {}

  void add(const Sum& other) {
    byReal_ += other.byReal_;
    byImaginary_ += other.byImaginary_;
  }

  V value() const {
    if constexpr (kIsComplex<T>) {
      return {byReal_[0] - byImaginary_[1], byReal_[1] + byImaginary_[0]};
    } else if constexpr (kIsComplex<V>) {
      return {byReal_[0], byReal_[1]};
    } else {
      return byReal_;
    }
  }

 private:
  static double load(const double& x) { return x; }
  static Pair load(const Complex& x) { return *reinterpret_cast<const Pair*>(&x); }

  decltype(load(V{})) byReal_, byImaginary_;
};

template <class T, class V>
struct RowProducts {
  const int* indptr;
  const int* indices;
  const T* values;
  const V* x;
  V* y;

  template <int Length>
  Sum<T, V> terms(int p) const {
    Sum<T, V> sum(values[p], x[indices[p]]);
    for (int k = 1; k < Length; ++k) sum.add({values[p + k], x[indices[p + k]]});
    return sum;
  }

  // Each takes row i and the like rows after it, and returns the next. A stencil has long runs of rows of one length,
  // and a loop that is unrolled for it takes a third less time.
  template <int Length>
  int shortRows(int i, int end) const {
    for (int p = indptr[i]; i < end && indptr[i + 1] - p == Length; p += Length) {
      y[i++] = Length == 0 ? V{} : terms<Length>(p).value();
    }
    return i;
  }

  int longRow(int i) const {
    int p = indptr[i];
    Sum<T, V> sum = terms<4>(p);
    for (p += 4; p <= indptr[i + 1] - 4; p += 4) sum.add(terms<4>(p));
    for (; p < indptr[i + 1]; ++p) sum.add(terms<1>(p));
    y[i] = sum.value();
    return i + 1;
  }

  template <int... Lengths>
  void run(int i, int end, std::integer_sequence<int, Lengths...>) const {
    while (i < end) {
      const int length = indptr[i + 1] - indptr[i];
      if (!((length == Lengths && (i = shortRows<Lengths>(i, end), true)) || ...)) i = longRow(i);
    }
  }
};

}  // namespace

template <class T, class V>
void multiply(const Csr<T>& a, const V* x, V* y) {
  const Pattern& at = *a.pattern;
  const int parts = static_cast<int>(std::clamp<size_t>(at.indices.size() / kGrain, 1, 128));
  const auto firstRow = [&](int part) {
    if (part == parts) return at.rows;
    const int entry = static_cast<int>(at.indices.size() * part / parts);
    return static_cast<int>(std::lower_bound(at.indptr.begin(), at.indptr.end(), entry) - at.indptr.begin());
  };
  parallelFor(parts, [&](int part) {
    const RowProducts<T, V> rows{at.indptr.data(), at.indices.data(), a.values.data(), x, y};
    rows.run(firstRow(part), firstRow(part + 1), std::make_integer_sequence<int, 10>());
  });
}

template <class T, class V>
void multiply(const OwnedMatrix<T>& A, const V* x, V* y) {
  if constexpr (std::is_same_v<T, V>) {
    vectors::multiply<T>(A, {x, A.cols}, {y, A.rows});
  } else {
    // The real and the imaginary parts go through as two columns.
    OwnedMatrix<T> in(A.cols, 2), out(A.rows, 2);
    for (int j = 0; j < A.cols; ++j) in(j, 0) = x[j].real(), in(j, 1) = x[j].imag();
    vectors::multiply<T>(A, in, out);
    for (int i = 0; i < A.rows; ++i) y[i] = {out(i, 0), out(i, 1)};
  }
}

template void multiply(const Csr<double>&, const double*, double*);
template void multiply(const Csr<double>&, const Complex*, Complex*);
template void multiply(const Csr<Complex>&, const Complex*, Complex*);
template void multiply(const OwnedMatrix<double>&, const double*, double*);
template void multiply(const OwnedMatrix<double>&, const Complex*, Complex*);
template void multiply(const OwnedMatrix<Complex>&, const Complex*, Complex*);

}  // namespace eigenpack::operators
