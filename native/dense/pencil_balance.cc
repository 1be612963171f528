#include "dense/pencil_balance.h"

#include <numbers>
#include <numeric>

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

// The factors that make max(|A|, exp(t)|B|) doubly stochastic on each of its irreducible blocks, after Lemonnier and
// Van Dooren (2006), and that make the entries between blocks no larger than those within them. None if they are
// harmless.
std::optional<Scaling> equilibrate(const LogPencil& pencil, double t, Range active, int n) {
  const int m = active.size();
  const Matching matching(pencil, t);
  const OwnedMatrix<char> occupied(m, m);
  occupied.forEach([&](int i, int j, char) { occupied(i, j) = std::isfinite(pencil.at(matching.rowOf[i], j, t)); });
  const BlockOrder blocks(occupied);
  // Rows and columns are numbered here as in the block triangular form.
  std::vector<double> rows(m), cols(m);
  const auto rowAt = [&](int k) { return matching.rowOf[blocks.order[k]]; };
  for (int k = 0; k < m; ++k) rows[k] = matching.rows[rowAt(k)], cols[k] = matching.cols[blocks.order[k]];
  const auto logAt = [&](int i, int j) { return pencil.at(rowAt(i), blocks.order[j], t) + rows[i] + cols[j]; };
  const auto peakOf = [&](Range down, Range across) {
    double peak = -INFINITY;
    for (int j = across.begin; j < across.end; ++j) {
      for (int i = down.begin; i < down.end; ++i) peak = std::max(peak, logAt(i, j));
    }
    return peak;
  };
  const auto shift = [&](Range block, double amount) {
    for (int k = block.begin; k < block.end; ++k) rows[k] += amount, cols[k] -= amount;
  };

  std::vector<Range> uncoupled;  // to those before them
  for (const Range block : blocks.blocks) {
    const int first = block.begin;
    if (block.size() > 1) {
      const OwnedMatrix<double> M(block.size(), block.size());
      M.forEach([&](int i, int j, double) { M(i, j) = std::exp(logAt(first + i, first + j)); });
      addStochasticLogs(M, std::span(rows).subspan(first), std::span(cols).subspan(first));
    }
    double amount = peakOf({0, first}, block);
    if (!std::isfinite(amount)) {
      uncoupled.push_back(block);
      amount = 0;
      for (int k = first; k < block.end; ++k) amount += (cols[k] - rows[k]) / (2 * block.size());
    }
    shift(block, amount);
  }
  for (const Range block : uncoupled) {
    if (const double peak = peakOf(block, {block.end, m}); std::isfinite(peak)) shift(block, -peak);
  }

  std::vector<double> rowLogs(m), colLogs(m);
  for (int k = 0; k < m; ++k) rowLogs[rowAt(k)] = rows[k], colLogs[blocks.order[k]] = cols[k];
  Scaling scaling{std::vector<int>(n), std::vector<int>(n)};
  const double spread = roundFactors(rowLogs, std::span(scaling.rows).subspan(active.begin)) *
                        roundFactors(colLogs, std::span(scaling.cols).subspan(active.begin));
  return spread > kHarmlessSpread * kHarmlessSpread ? std::optional(std::move(scaling)) : std::nullopt;
}

}  // namespace

template <class T>
PencilBalance<T>::PencilBalance(DenseView<const T> A, DenseView<const T> B, bool permute, bool scale, bool fineRungs)
    : A_(A), B_(B), active_{0, A.rows}, scalings_(1) {
  if (isEven(A) && isEven(B)) return;
  if (permute) isolate();
  const int m = active_.size();
  if (!(scale || permute) || m < 2) return;
  const auto logsOf = [&](DenseView<const T> M) {
    OwnedMatrix<double> logs(m, m);
    const auto origin = [&](const std::vector<int>& order, int k) {
      return order.empty() ? k : order[active_.begin + k];
    };
    logs.forEach([&](int i, int j, double) {
      const double entry = magnitude(M(origin(rows_, i), origin(cols_, j)));
      logs(i, j) = entry > 0 ? std::log(entry) : -INFINITY;
    });
    return logs;
  };
  const LogPencil logs{logsOf(A), logsOf(B)};
  if (permute) findBlocks(logs);
  if (!scale) return;
  roots_ = tropicalRoots(logs, fineRungs);
  if (roots_.empty()) {
    const double ratio = std::ranges::max(logs.A.entries()) - std::ranges::max(logs.B.entries());
    roots_.push_back({std::isfinite(ratio) ? ratio : 0, 0});
  }
  scalings_.clear();
  for (const RootCluster cluster : roots_) scalings_.push_back(equilibrate(logs, cluster.t, active_, A.rows));
}

template <class T>
void PencilBalance<T>::isolate() {
  const int n = A_.rows;
  const auto occupied = [&](int i, int j) { return A_(i, j) != 0.0 || B_(i, j) != 0.0; };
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
}

// Permutes the logarithms of the active part too.
template <class T>
void PencilBalance<T>::findBlocks(const LogPencil& logs) {
  const int n = A_.rows, m = active_.size();
  const Matching matching(logs, 0);
  const OwnedMatrix<char> occupied(m, m);
  occupied.forEach([&](int i, int j, char) { occupied(i, j) = std::isfinite(logs.at(matching.rowOf[i], j, 0)); });
  const BlockOrder found(occupied);
  if (found.blocks.size() == 1) return;
  std::vector<int> rows(m);
  for (int k = 0; k < m; ++k) {
    if (!occupied(k, k)) return;  // The pattern is singular.
    rows[k] = matching.rowOf[found.order[k]];
  }
  for (int k = 0; k < active_.begin; ++k) blocks_.push_back({k, k + 1});
  for (const Range block : found.blocks) {
    std::sort(rows.begin() + block.begin, rows.begin() + block.end);
    blocks_.push_back({active_.begin + block.begin, active_.begin + block.end});
  }
  for (int k = active_.end; k < n; ++k) blocks_.push_back({k, k + 1});
  for (const DenseView<double> M : {logs.A.view(), logs.B.view()}) permuteInPlace(M, rows, found.order);
  const auto compose = [&](std::vector<int>& origins, std::span<const int> order) {
    if (origins.empty()) {
      origins.resize(n);
      std::iota(origins.begin(), origins.end(), 0);
    }
    const std::vector<int> before = origins;
    for (int k = 0; k < m; ++k) origins[active_.begin + k] = before[active_.begin + order[k]];
  };
  compose(rows_, rows);
  compose(cols_, found.order);
}

template <class T>
void PencilBalance<T>::apply(int rung, Pencil<T> pencil) const {
  for (const auto& [from, to] : {std::pair{A_, pencil.A}, {B_, pencil.B}}) {
    std::ranges::copy(from.entries(), to.data);
    permuteInPlace(to, rows_, cols_);
    if (scalings_[rung]) scalings_[rung]->applyWithinRange(to);
  }
  setIdentity(pencil.Q);
  setIdentity(pencil.Z);
}

template <class T>
void PencilBalance<T>::undo(int rung, DenseView<T> left, DenseView<T> right, std::span<const Complex> values) const {
  if (scalings_[rung]) scalings_[rung]->undo(left, right, values);
  unpermuteRows(left, rows_);
  unpermuteRows(right, cols_);
}

template <class T>
Scaling PencilBalance<T>::undoOrder(int rung, Pencil<T> pencil) const {
  const int n = A_.rows;
  Scaling exponents = scalings_[rung].value_or(Scaling{std::vector<int>(n), std::vector<int>(n)});
  for (int& exponent : exponents.rows) exponent = -exponent;
  unpermuteRows(pencil.Q, rows_);
  unpermuteRows(pencil.Z, cols_);
  unpermuteRows<int>({exponents.rows.data(), n, 1}, rows_);
  unpermuteRows<int>({exponents.cols.data(), n, 1}, cols_);
  return exponents;
}

template <class T>
int PencilBalance<T>::mainRung() const {
  return static_cast<int>(std::ranges::max_element(roots_, {}, &RootCluster::count) - roots_.begin());
}

template <class T>
std::pair<double, double> PencilBalance<T>::reach(int rung) const {
  // Rounding errors can bring a pair of far larger values down to 1/√ε of the scale, so the reach stays well short.
  constexpr double kMost = 20 * std::numbers::ln2;
  const auto towards = [&](int other) {
    return std::exp(roots_[rung].t + std::clamp((roots_[other].t - roots_[rung].t) / 2, -kMost, kMost));
  };
  return {rung > 0 ? towards(rung - 1) : 0, rung + 1 < rungs() ? towards(rung + 1) : INFINITY};
}

template class PencilBalance<double>;
template class PencilBalance<Complex>;

}  // namespace eigenpack::dense
