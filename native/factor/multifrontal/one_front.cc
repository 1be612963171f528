// The frontal method (Irons, 1970), for symmetric band and dense matrices.
#include "core/job.h"
#include "factor/multifrontal/store.h"

namespace eigenpack::factor::multifrontal {

template <class T>
Outcome<T> factorizeBand(const Csr<T>& a, Symmetry symmetry, Budget budget) {
  const Pattern& at = *a.pattern;
  // A longer stride stores more zeros, and a shorter one moves the front more often.
  const int n = a.rows, width = bandwidths(at).lower, stride = std::clamp(width / 4, 4, 64);
  const double entries = n * (width + stride / 2.0), widest = 4.0 * width + 256;
  budget.ensure((entries + n + 2 * absSquared(1.0 * width + stride)) * sizeof(T));
  const size_t fronts = n / stride + 1;
  const typename Store<T>::Size size{entries, fronts, static_cast<size_t>(n), fronts * width};
  std::vector<Store<T>> stores = Store<T>::make({&size, 1}, symmetry);
  Front<T> front;
  Buffer<T> room, spare;
  Columns<T> rest;  // the Schur complement on the candidates that were put off, and then on the rows from `done` on
  for (int done = 0, entered = 0; done < n;) {
    checkpoint();
    const int end = done + std::min(stride, n - done), putOff = rest.rows - (entered - done);
    const int added = end + std::min(width, n - end) - entered, m = rest.rows + added;
    if (m > widest) return {};
    std::swap(room, spare);
    if (room.size() < static_cast<size_t>(m) * m) room = Buffer<T>(static_cast<size_t>(m) * m);
    const Columns<T> F = front.values = {room.data(), m, m};
    std::fill_n(F.data, static_cast<size_t>(m) * m, T{});
    for (int j = 0; j < rest.cols; ++j) std::copy(&rest(j, j), rest.column(j) + rest.rows, &F(j, j));
    for (int i = rest.rows; i < m; ++i, ++entered) {
      front.rows.push_back(entered);
      for (int p = at.indptr[entered]; p < at.indptr[entered + 1] && at.indices[p] <= entered; ++p) {
        F(i, putOff + at.indices[p] - done) = a.values[p];
      }
    }
    front.candidates = putOff + end - done;
    done = end;
    const std::optional<int> pivots = eliminateSymmetric(front, symmetry, Pivoting::kThreshold);
    if (!pivots) return {nullptr, true};
    stores[0].keep(front, *pivots);
    front.rows.erase(front.rows.begin(), front.rows.begin() + *pivots);
    rest = F.columns(*pivots, m - *pivots).rowRange(*pivots, m - *pivots);
  }
  return rest.rows > 0 ? Outcome<T>{} : link(naturalOrder(n), std::move(stores));
}

template <class T>
Outcome<T> factorizeDense(const OwnedMatrix<T>& a, Symmetry symmetry, Budget budget) {
  const int n = a.rows;
  budget.ensure(kDenseCopies * a.bytes());
  const OwnedMatrix<T> copy(a.view());
  Front<T> front;
  front.values = copy;
  front.candidates = n;
  front.rows = naturalOrder(n);
  const std::optional<int> pivots = eliminateSymmetric(front, symmetry, Pivoting::kThreshold);
  if (pivots != n) return {nullptr, !pivots};
  const typename Store<T>::Size size{a.size() / 2.0, 1, static_cast<size_t>(n), static_cast<size_t>(n)};
  std::vector<Store<T>> stores = Store<T>::make({&size, 1}, symmetry);
  stores[0].keep(front, n);
  return link(naturalOrder(n), std::move(stores));
}

template Outcome<double> factorizeBand(const Csr<double>&, Symmetry, Budget);
template Outcome<Complex> factorizeBand(const Csr<Complex>&, Symmetry, Budget);
template Outcome<double> factorizeDense(const OwnedMatrix<double>&, Symmetry, Budget);
template Outcome<Complex> factorizeDense(const OwnedMatrix<Complex>&, Symmetry, Budget);

}  // namespace eigenpack::factor::multifrontal
