#include "dense/pencil_balance.h"

#include <numeric>

#include "dense/eigensystem.h"

namespace eigenpack::dense {
namespace {

// The rows, or the columns, that are still active, and how many entries each has among those of the other kind.
struct Lines {
  explicit Lines(int n) : active(n, true), count(n, 0) {}
  std::vector<char> active;
  std::vector<int> count;
};

// Removes each line with a single entry, and the line that crosses it there, until there are none. Calls found(line,
// crossing) for each.
template <class Occupied, class Found>
void removeSingletons(Lines& lines, Lines& crossings, bool fromLast, const Occupied& occupied, const Found& found) {
  const int n = static_cast<int>(lines.count.size());
  for (bool progress = true; std::exchange(progress, false);) {
    for (int step = 0; step < n; ++step) {
      const int line = fromLast ? n - 1 - step : step;
      if (!lines.active[line] || lines.count[line] != 1) continue;
      int crossing = 0;
      while (!crossings.active[crossing] || !occupied(line, crossing)) ++crossing;
      lines.active[line] = crossings.active[crossing] = false;
      for (int other = 0; other < n; ++other) lines.count[other] -= occupied(other, crossing);
      found(line, crossing);
      progress = true;
    }
  }
}

template <class T>
void permuteInPlace(DenseView<T> M, const std::vector<int>& rows, const std::vector<int>& cols) {
  const OwnedMatrix<T> original(M);
  for (int j = 0; j < M.cols; ++j) {
    for (int i = 0; i < M.rows; ++i) M(i, j) = original(rows[i], cols[j]);
  }
}

// The w for which A and wB are of one size. The median ratio of their entries is unmoved by how the rows and columns
// are scaled, which a ratio of norms is not.
template <class T>
double relativeWeight(DenseView<T> A, DenseView<T> B, Range active) {
  std::vector<double> ratios;
  ratios.reserve(static_cast<size_t>(active.size()) * active.size());
  double largestA = 0, largestB = 0;
  for (int j = active.begin; j < active.end; ++j) {
    for (int i = active.begin; i < active.end; ++i) {
      const double a = magnitude(A(i, j)), b = magnitude(B(i, j));
      if (a > 0 && b > 0) ratios.push_back(a / b);
      largestA = std::max(largestA, a);
      largestB = std::max(largestB, b);
    }
  }
  if (ratios.empty()) ratios.push_back(largestA > 0 && largestB > 0 ? largestA / largestB : 1);
  const auto median = ratios.begin() + ratios.size() / 2;
  std::nth_element(ratios.begin(), median, ratios.end());
  return std::clamp(*median, 0x1p-500, 0x1p500);
}

// The Sinkhorn–Knopp iteration, towards diag(rows) M diag(cols) with unit row and column sums.
void sinkhorn(DenseView<double> M, std::span<double> rows, std::span<double> cols) {
  const int m = M.rows;
  const auto reciprocal = [](double sum) { return sum > 0 ? std::clamp(1 / sum, 0x1p-500, 0x1p500) : 1; };
  std::vector<double> sums(m);
  double change = 2;
  for (int sweep = 0; sweep < 200 && change > 1.05; ++sweep) {
    std::fill(sums.begin(), sums.end(), 0);
    for (int j = 0; j < m; ++j) {
      for (int i = 0; i < m; ++i) sums[i] += M(i, j) * cols[j];
    }
    std::transform(sums.begin(), sums.end(), rows.begin(), reciprocal);
    change = 1;
    for (int j = 0; j < m; ++j) {
      const double factor = reciprocal(std::inner_product(rows.begin(), rows.end(), &M(0, j), 0.0));
      change = std::max({change, factor / cols[j], cols[j] / factor});
      cols[j] = factor;
    }
  }
}

// Rounds factors to powers of two, centred on 1 and few enough that no entry overflows. Returns their spread.
double roundFactors(std::span<double> factors) {
  const auto [least, most] = std::minmax_element(factors.begin(), factors.end());
  const double centre = std::sqrt(*least) * std::sqrt(*most), spread = *most / *least;
  for (double& factor : factors) factor = std::exp2(std::clamp(std::round(std::log2(factor / centre)), -300.0, 300.0));
  return spread;
}

}  // namespace

template <class T>
Isolation::Isolation(DenseView<T> A, DenseView<T> B, bool permute) : active_{0, A.rows} {
  if (!permute) return;
  const int n = A.rows;
  const auto occupied = [&](int i, int j) { return A(i, j) != 0.0 || B(i, j) != 0.0; };
  std::vector<int> rowOrder(n), colOrder(n);
  const auto place = [&](int position, int i, int j) {
    rowOrder[position] = i;
    colOrder[position] = j;
  };
  Lines rows(n), cols(n);
  for (int j = 0; j < n; ++j) {
    for (int i = 0; i < n; ++i) {
      rows.count[i] += occupied(i, j);
      cols.count[j] += occupied(i, j);
    }
  }
  removeSingletons(rows, cols, true, occupied, [&](int i, int j) { place(--active_.end, i, j); });
  removeSingletons(
      cols, rows, false, [&](int j, int i) { return occupied(i, j); },
      [&](int j, int i) { place(active_.begin++, i, j); });
  if (active_.size() == n) return;
  for (int position = active_.begin, i = 0, j = 0; position < active_.end; ++position) {
    while (!rows.active[i]) ++i;
    while (!cols.active[j]) ++j;
    place(position, i++, j++);
  }
  rows_ = std::move(rowOrder);
  cols_ = std::move(colOrder);
  permuteInPlace(A, rows_, cols_);
  permuteInPlace(B, rows_, cols_);
}

template <class T>
void Isolation::undo(DenseView<T> left, DenseView<T> right) const {
  if (rows_.empty()) return;
  for (const auto& [origin, X] : {std::pair{&rows_, left}, {&cols_, right}}) {
    std::vector<T> column(X.rows);
    for (int j = 0; j < X.cols; ++j) {
      std::copy_n(X.column(j).begin(), X.rows, column.begin());
      for (int i = 0; i < X.rows; ++i) X((*origin)[i], j) = column[i];
    }
  }
}

// After Lemonnier and Van Dooren (2006), with sums of magnitudes for their sums of squares, which would underflow.
template <class T>
std::optional<Scaling> equilibrate(DenseView<T> A, DenseView<T> B, Range active) {
  const int n = A.rows, m = active.size(), first = active.begin;
  if (m < 2) return std::nullopt;
  const double weight = std::sqrt(relativeWeight(A, B, active));
  const OwnedMatrix<double> M(m, m);
  for (int j = 0; j < m; ++j) {
    for (int i = 0; i < m; ++i) {
      M(i, j) = magnitude(A(first + i, first + j)) / weight + magnitude(B(first + i, first + j)) * weight;
    }
  }
  const double largest = largestMagnitude(M.entries());
  if (largest == 0) return std::nullopt;
  for (double& entry : M.entries()) entry /= largest;

  Scaling scaling{std::vector(n, 1.0), std::vector(n, 1.0)};
  const auto rows = std::span(scaling.rows).subspan(first, m), cols = std::span(scaling.cols).subspan(first, m);
  sinkhorn(M, rows, cols);
  if (roundFactors(rows) * roundFactors(cols) <= kHarmlessSpread * kHarmlessSpread) return std::nullopt;
  for (const DenseView<T> matrix : {A, B}) {
    for (int j = 0; j < n; ++j) {
      for (int i = 0; i < n; ++i) matrix(i, j) *= scaling.rows[i] * scaling.cols[j];
    }
  }
  return scaling;
}

#define INSTANTIATE(T)                                             \
  template Isolation::Isolation(DenseView<T>, DenseView<T>, bool); \
  template void Isolation::undo(DenseView<T>, DenseView<T>) const; \
  template std::optional<Scaling> equilibrate(DenseView<T>, DenseView<T>, Range);
INSTANTIATE(double)
INSTANTIATE(Complex)

}  // namespace eigenpack::dense
