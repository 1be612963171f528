#include "operators/survey.h"

#include "core/error.h"
#include "core/job.h"
#include "operators/passes.h"

namespace eigenpack::operators {
namespace {

// The dissection of a square or cube whose typical level has w vertices takes about this times w³ operations.
constexpr double kWorkPerCube = 16;
// Its factor has about this times w² entries, and this many more for each vertex and halving.
constexpr double kEntriesPerSquare = 8, kEntriesPerHalving = 1.5;

// The degrees that are left when the trees that hang from the graph are cut off. Those, and chains, cause no fill. Hubs
// are ordered last, and so are left out: they get −1.
std::vector<int> coreDegrees(const Pattern& graph) {
  const double hub = 16 + 10 * std::sqrt(graph.rows);
  std::vector<int> degrees(graph.rows), leaves;
  for (int v = 0; v < graph.rows; ++v) {
    const auto row = graph.row(v);
    degrees[v] = row.size() > hub ? -1 : static_cast<int>(row.size()) - std::ranges::binary_search(row, v);
    if (degrees[v] == 1) leaves.push_back(v);
  }
  for (size_t next = 0; next < leaves.size(); ++next) {
    for (int u : graph.row(leaves[next])) {
      if (degrees[u] > 1 && --degrees[u] == 1) leaves.push_back(u);
    }
  }
  return degrees;
}

}  // namespace

Diagonals diagonalsOf(const Matrix& A, double a, const Matrix* B, double b, std::span<double> excess,
                      std::span<double> masses, std::span<double> sums) {
  const int n = A.rows();
  require(n > 0 && A.cols() == n && (!B || (B->rows() == n && B->cols() == n)), "square matrices of one order");
  for (const auto& array : {excess, masses, sums}) require(array.empty() || std::ssize(array) == n, "arrays that fit");
  const auto massAt = [&](int i) { return B ? b * B->at(i, i).real() : b; };
  const auto merge = [](Diagonals& into, const Diagonals& more) {
    into = {std::min(into.leastRatio, more.leastRatio), into.meanRatio + more.meanRatio,
            std::max(into.greatestRatio, more.greatestRatio), std::min(into.floor, more.floor)};
  };
  Diagonals result{INFINITY, 0, -INFINITY, INFINITY};
  std::vector<Partial<Diagonals>> parts(partsOf(A.count()), {result});
  A.visit([&]<class S>(const S& m) {
    forEachRow(m, [&](int part, int i) {
      double diagonal = 0, radius = 0;
      const auto add = [&](int j, auto value) {
        const double isDiagonal = i == j;
        diagonal += isDiagonal * std::real(value);
        radius += (1 - isDiagonal) * magnitude(value);
      };
      if constexpr (kIsSparse<S>) {
        const Pattern& at = *m.pattern;
        for (int p = at.indptr[i]; p < at.indptr[i + 1]; ++p) add(at.indices[p], m.values[p]);
      } else {
        // The column mirrors the row, and lies in order.
        for (int j = 0; j < n; ++j) add(j, m(j, i));
      }
      diagonal *= a, radius *= std::abs(a);
      // The rows of a Laplacian add up to zero only to rounding.
      constexpr double kRounding = 1e-15;
      const double mass = massAt(i), ratio = diagonal / mass, left = diagonal - radius;
      merge(parts[part].value, {ratio, ratio / n, ratio, std::abs(left) <= kRounding * radius ? 0 : left});
      if (!excess.empty()) excess[i] = diagonal;
      if (!masses.empty()) masses[i] = mass;
      if (!sums.empty()) sums[i] = std::abs(diagonal) + radius;
    });
  });
  for (const auto& [part] : parts) merge(result, part);
  for (int i = 0; i < std::ssize(excess); ++i) excess[i] = std::max(0.0, excess[i] - result.leastRatio * massAt(i));
  return result;
}

Levels levelsOf(const Pattern& graph) {
  require(graph.rows == graph.cols, "a square matrix");
  const int n = graph.rows;
  const std::vector<int> degrees = coreDegrees(graph);
  // The number of searches that have reached each vertex.
  std::vector<uint8_t> visits(n);
  for (int v = 0; v < n; ++v) visits[v] = degrees[v] < 0 ? 2 : 0;
  std::vector<int> queue(n + 1);
  std::vector<double> widths;
  const auto search = [&](int root, int round) {
    int end = 1;
    widths.clear();
    queue[0] = root, visits[root] = round;
    for (int next = 0; next < end;) {
      double& width = widths.emplace_back(0);
      for (const int last = end; next < last; ++next) {
        checkpointAt(next + 1);
        width += degrees[queue[next]] > 2;
        for (int u : graph.row(queue[next])) {
          if (visits[u] < round) visits[u] = round, queue[end++] = u;
        }
      }
    }
    return end;
  };

  Levels levels{0, 0, static_cast<double>(graph.count()) / 2};
  for (int root = 0; root < n; ++root) {
    if (visits[root] > 0) continue;
    const int size = search(queue[search(root, 1) - 1], 2);
    double count = 0, squares = 0;
    for (double width : widths) count += width, squares += width * width;
    levels.depth += static_cast<double>(widths.size()) * size / n;
    if (count == 0) continue;
    // A long domain is a row of cubes, each about as deep as a level is wide along one side.
    const double w = squares / count, cubes = std::max(1.0, count / (w * w));
    levels.work += std::min(kWorkPerCube * cubes * w * w * w, count * w * w);
    levels.entries +=
        std::min(kEntriesPerSquare * cubes * w * w + kEntriesPerHalving * count * std::log2(w), count * w);
  }
  return levels;
}

}  // namespace eigenpack::operators
