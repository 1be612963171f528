// Both kinds of balancing minimize a convex function of the logarithms of the factors, whose minimum is unique.
// Osborne's sweeps, a row at a time, remove what is local; Newton's method removes the drift that they would need n²
// sweeps for.
#include "dense/balance.h"

#include <numbers>
#include <numeric>

#include "core/job.h"

namespace eigenpack::dense {
namespace {

using Matrix = DenseView<double>;

// Far from the minimum a Newton step gains a factor e, so these reach across 10⁴⁰ beyond what the sweeps do.
constexpr int kMostSteps = 100;
// A step that moves no two logarithms further apart than this is lost in the rounding to powers of two.
constexpr double kSettled = 0.25;

// Minimizes the sum over i > j of ½ wᵢⱼ (xⱼ − xᵢ)² + fᵢⱼ (xⱼ − xᵢ), by Gaussian elimination on the edges of the graph.
// Cholesky's method on its Laplacian would lose a weak edge in the rounding errors of the strong ones.
class GraphElimination {
 public:
  GraphElimination(Matrix W, Matrix F) : W_(W), F_(F), n_(W.rows), degrees_(n_) {}

  std::vector<double> solve() {
    eliminate({0, n_});
    std::vector<double> x(n_);
    for (int k = n_ - 2; k >= 0; --k) {
      for (int i = k + 1; i < n_; ++i) x[k] += (W_(i, k) * x[i] - F_(i, k)) / degrees_[k];
    }
    return x;
  }

 private:
  void eliminate(Range nodes) {
    if (nodes.size() == 1) {
      const auto edges = W_.column(nodes.begin).subspan(nodes.end);
      degrees_[nodes.begin] = std::reduce(edges.begin(), edges.end(), std::numeric_limits<double>::min());
      return;
    }
    const int first = nodes.begin, half = nodes.size() / 2, next = first + half;
    eliminate({first, next});
    // Each path i, k, j through an eliminated node becomes an edge. Rows past the last such path are left alone.
    int end = next;
    for (int k = first; k < next; ++k) {
      int last = n_;
      while (last > end && W_(last - 1, k) == 0) --last;
      end = last;
    }
    const int cols = std::min(nodes.end, end) - next;
    const OwnedMatrix<double> shares(cols, half);
    const auto update = [&](Matrix target, double sign, Matrix left) {
      gemm<double>('N', 'T', end - next, cols, half, sign, &left(next, first), n_, shares.data, cols, 1,
                   &target(next, next), n_);
    };
    const auto share = [&](Matrix M) {
      for (int k = 0; k < half; ++k) {
        for (int j = 0; j < cols; ++j) shares(j, k) = M(next + j, first + k) / degrees_[first + k];
      }
    };
    share(W_);
    update(W_, 1, W_);
    update(F_, 1, F_);
    share(F_);
    update(F_, -1, W_);
    eliminate({next, nodes.end});
  }

  Matrix W_, F_;
  int n_;
  std::vector<double> degrees_;
};

// Balances each row against its column in turn, until none moves by more than a factor 2.
void osborneSweeps(Matrix M, std::span<double> x) {
  const int n = M.rows;
  for (int sweep = 0, moved = 1; sweep < kMostSteps && std::exchange(moved, 0); ++sweep) {
    checkpoint();
    for (int k = 0; k < n; ++k) {
      double row = 0, column = 0;
      for (int i = 0; i < n; ++i) {
        if (i != k) row += M(k, i), column += M(i, k);
      }
      if (row == 0 || column == 0 || (row < 4 * column && column < 4 * row)) continue;
      const double factor = std::clamp(std::sqrt(row) / std::sqrt(column), 0x1p-500, 0x1p500);
      for (int i = 0; i < n; ++i) {
        if (i != k) M(k, i) /= factor, M(i, k) *= factor;
      }
      x[k] += std::log(factor);
      moved = 1;
    }
  }
}

// The Newton step for the Hessian with the edge weights W, which are overwritten.
std::vector<double> newtonStep(Matrix M, Matrix W) {
  const int n = M.rows;
  const OwnedMatrix<double> F(n, n);
  for (int j = 0; j < n; ++j) {
    for (int i = j + 1; i < n; ++i) F(i, j) = M(i, j) - M(j, i);
  }
  return GraphElimination(W, F).solve();
}

// Multiplies mᵢⱼ by exp(t (colsⱼ − rowsᵢ)), and returns t. It is the longest step, up to 1, in which no entry grows by
// more than a factor e, unless it stays below its neighbours: beyond that the quadratic model says nothing.
double takeStep(Matrix M, std::span<const double> rows, std::span<const double> cols) {
  const int n = M.rows;
  std::vector<double> neighbours(n);
  M.forEach([&](int i, int j, double entry) {
    if (i == j) return;
    neighbours[i] = std::max(neighbours[i], entry);
    neighbours[j] = std::max(neighbours[j], entry);
  });
  double t = 1;
  M.forEach([&](int i, int j, double entry) {
    const double growth = cols[j] - rows[i];
    if (entry == 0 || t * growth <= 1) return;
    const double room = std::log(std::min(neighbours[i], neighbours[j])) - std::log(entry);
    t = std::min(t, std::clamp(room, 1.0, 500.0) / growth);
  });
  M.forEach([&](int i, int j, double entry) {
    if (entry != 0) M(i, j) *= std::exp(t * (cols[j] - rows[i]));
  });
  return t;
}

double spreadOf(std::span<const double> x) {
  const auto [least, most] = std::ranges::minmax(x);
  return most - least;
}

}  // namespace

double roundFactors(std::span<const double> logs, std::span<int> exponents) {
  const double spread = spreadOf(logs), centre = std::ranges::min(logs) + spread / 2;
  for (size_t i = 0; i < logs.size(); ++i) {
    // No matrix of doubles calls for more, and the sum of two stays in range.
    constexpr double kMost = 1 << 28;
    exponents[i] = static_cast<int>(std::clamp(std::round((logs[i] - centre) / std::numbers::ln2), -kMost, kMost));
  }
  return std::exp(spread);
}

// Tarjan's search for the strongly connected components, with a stack of its own.
BlockOrder::BlockOrder(DenseView<const char> occupied) {
  const int n = occupied.rows, done = n + 1;
  std::vector<int> number(n), low(n), next(n), path, open;
  const auto enter = [&](int j) {
    open.push_back(j);
    path.push_back(j);
    number[j] = low[j] = static_cast<int>(open.size());
  };
  for (int root = 0; root < n; ++root) {
    if (number[root] == 0) enter(root);
    while (!path.empty()) {
      const int j = path.back();
      int& i = next[j];
      for (; i < n && (!occupied(i, j) || number[i] > 0); ++i) {
        if (occupied(i, j)) low[j] = std::min(low[j], low[i]);
      }
      if (i < n) {
        enter(i);
        continue;
      }
      path.pop_back();
      if (low[j] < number[j]) continue;
      const int first = static_cast<int>(order.size());
      order.insert(order.end(), open.begin() + number[j] - 1, open.end());
      open.resize(number[j] - 1);
      std::sort(order.begin() + first, order.end());
      blocks.push_back({first, static_cast<int>(order.size())});
      for (int k = first; k < blocks.back().end; ++k) low[order[k]] = done;
    }
  }
}

std::vector<double> balancingLogs(Matrix M) {
  const int n = M.rows;
  std::vector<double> x(n);
  for (int k = 0; k < n; ++k) M(k, k) = 0;
  for (int count = 0; count < kMostSteps; ++count) {
    osborneSweeps(M, x);
    if (isEven(M)) break;
    const OwnedMatrix<double> W(n, n);
    for (int j = 0; j < n; ++j) {
      for (int i = j + 1; i < n; ++i) W(i, j) = M(i, j) + M(j, i);
    }
    const std::vector<double> step = newtonStep(M, W);
    if (!allFinite(std::span(step)) || spreadOf(step) < kSettled) break;
    const double t = takeStep(M, step, step);
    for (int k = 0; k < n; ++k) x[k] += t * step[k];
  }
  return x;
}

// With unit row sums, the Hessian in the columns' logarithms has the weights MᵀM.
void addStochasticLogs(Matrix M, std::span<double> rows, std::span<double> cols) {
  const int n = M.rows;
  for (int count = 0;; ++count) {
    std::vector<double> x(n), sums(n), means(n);
    osborneSweeps(M, x);
    M.forEach([&](int i, int, double entry) { sums[i] += entry; });
    M.forEach([&](int i, int j, double) { M(i, j) /= sums[i]; });
    for (int k = 0; k < n; ++k) rows[k] -= x[k] + std::log(sums[k]), cols[k] += x[k];
    if (count == kMostSteps || isEven(M)) return;
    const std::vector<double> step = newtonStep(M, product('C', M, M));
    if (!allFinite(std::span(step)) || spreadOf(step) < kSettled) return;
    M.forEach([&](int i, int j, double entry) { means[i] += entry * step[j]; });
    const double t = takeStep(M, means, step);
    for (int k = 0; k < n; ++k) rows[k] -= t * means[k], cols[k] += t * step[k];
  }
}

}  // namespace eigenpack::dense
