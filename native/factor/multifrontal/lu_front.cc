// Blocked LU. Within a panel a column is brought up to date only when its turn comes, and on a copy, so that one that
// offers no pivot is still in step with the columns to its right and can change places with them.
#include "factor/multifrontal/front.h"

#include <algorithm>

#include "core/job.h"
#include "core/team.h"
#include "vectors/tiles.h"

namespace eigenpack::factor::multifrontal {
namespace {

constexpr double kThreshold = 0.05;  // how much smaller a pivot may be than the entries in the border
constexpr int kPanel = 48;
constexpr int kStrip = 64;  // the columns that one thread updates at a time

// Y -= A B. On panels this narrow the kernel outruns ?gemm, which would first repack them.
template <class T>
void subtractProduct(Columns<T> A, Columns<T> B, Columns<T> Y) {
  if (A.cols > 0 && Y.rows > 0) vectors::combineBlock<T>(A, B, Y, vectors::Update::kSubtract);
}

// B = L⁻¹B for a unit lower triangle L.
template <class T>
void solveLower(Columns<T> L, Columns<T> B) {
  if (const int half = L.cols / 2, rest = L.cols - half; L.cols > 8 && B.cols > 1) {
    solveLower(L.columns(0, half).rowRange(0, half), B.rowRange(0, half));
    subtractProduct(L.columns(0, half).rowRange(half, rest), B.rowRange(0, half), B.rowRange(half, rest));
    return solveLower(L.columns(half, rest).rowRange(half, rest), B.rowRange(half, rest));
  }
  for (int j = 0; j < L.cols - 1; ++j) {
    for (int k = 0; k < B.cols; ++k) {
      const T x = B(j, k);
      for (int i = j + 1; i < L.cols; ++i) B(i, k) -= times(L(i, j), x);
    }
  }
}

// Applies the pivots from `first` up to `end` to some whole columns.
template <class T>
void update(Columns<T> F, int first, int end, Columns<T> target) {
  const Columns<T> panel = F.columns(first, end - first), upper = target.rowRange(first, end - first);
  solveLower(panel.rowRange(first, end - first), upper);
  const int below = F.rows - end, whole = (below + kTile<T> - 1) / kTile<T> * kTile<T>;
  const int rows = F.stride > static_cast<size_t>(F.rows) && below > 2 ? whole : below;
  subtractProduct(panel.rowRange(end, rows), upper, target.rowRange(end, rows));
}

template <class T>
void updateTrailing(Columns<T> F, int first, int end) {
  const int width = F.cols - end;
  if (width < 2 * kStrip) return update(F, first, end, F.columns(end, width));
  checkpoint();
  const int strips = width / kStrip;
  const auto start = [&](int strip) { return end + static_cast<int>(int64_t{width} * strip / strips); };
  parallelFor(strips, [&](int s) { update(F, first, end, F.columns(start(s), start(s + 1) - start(s))); });
}

constexpr int kPutOff = -1, kBreakdown = -2;

// The row of the pivot for step k, or one of the two above.
template <class T>
int choosePivot(std::span<const T> column, int k, int candidates) {
  int row = k;
  double best = 0, outside = 0;
  for (int i = k; i < candidates; ++i) {
    if (const double size = roughMagnitude(column[i]); size > best) best = size, row = i;
  }
  for (T entry : column.subspan(candidates)) outside = std::max(outside, roughMagnitude(entry));
  // NaN, from growth that has overflowed, is no zero.
  if (best == 0 && std::ranges::all_of(column.subspan(k), [](T entry) { return entry == T{}; })) return kBreakdown;
  return best > 0 && best >= kThreshold * outside ? row : kPutOff;
}

}  // namespace

template <class T>
std::optional<int> eliminateLu(Front<T>& front) {
  auto& rows = front.rows;
  auto& columns = front.columns;
  const int candidates = front.candidates;
  const Columns<T> F = front.values;
  const int m = F.rows;
  T* const trial = F.column(m);
  int k = 0, untried = candidates, lastPass = 0;
  while (k < untried) {
    const int first = k;
    while (k < untried && k - first < kPanel) {
      std::copy(F.column(k) + first, F.column(k) + m, trial + first);
      update(F, first, k, F.columns(m, 1));
      const int row = choosePivot<T>({trial, trial + m}, k, candidates);
      if (row == kBreakdown) return std::nullopt;
      if (row == kPutOff) {
        if (k < --untried) std::swap_ranges(F.column(k), F.column(k) + m, F.column(untried));
        std::swap(columns[k], columns[untried]);
        continue;
      }
      std::copy(trial + first, trial + m, F.column(k) + first);
      for (int j = 0; j < m && row != k; ++j) std::swap(F(k, j), F(row, j));
      std::swap(rows[k], rows[row]);
      const T reciprocal = F(k, k) = T{1} / F(k, k);
      for (int i = k + 1; i < m; ++i) F(i, k) = times(F(i, k), reciprocal);
      ++k;
    }
    if (k > first) updateTrailing(F, first, k);
    // Columns that were put off may do better now that others have gone.
    if (k == untried && k > std::exchange(lastPass, k)) untried = candidates;
  }
  return k;
}

template std::optional<int> eliminateLu(Front<double>&);
template std::optional<int> eliminateLu(Front<Complex>&);

}  // namespace eigenpack::factor::multifrontal
