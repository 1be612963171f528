#include "dense/matching.h"

#include <numbers>

#include "core/job.h"

namespace eigenpack::dense {
namespace {

// A cluster has the roots within a factor 2¹⁵ of its centre, which lose as many bits. Narrower would cost more QZ runs.
constexpr double kReach = 15 * std::numbers::ln2;
// Those of a linearized polynomial can lose three times as many.
constexpr double kFineReach = kReach / 3;
// Beyond the logarithm of any ratio of doubles.
constexpr double kFar = 1500;

// Near t, the logarithm of the largest term is intercept + slope·t. The slope counts the roots below t.
struct Tangent {
  Tangent(const LogPencil& pencil, double t) : t(t) {
    const Matching matching(pencil, t);
    for (int j = 0; j < pencil.A.cols; ++j) {
      const double a = pencil.A(matching.rowOf[j], j), b = pencil.B(matching.rowOf[j], j);
      if (t + b > a) {
        intercept += b;
        ++slope;
      } else if (std::isfinite(a)) {
        intercept += a;
      }
    }
  }
  double t, intercept = 0;
  int slope = 0;
};

double meanRoot(const Tangent& low, const Tangent& high) {
  return std::clamp((low.intercept - high.intercept) / (high.slope - low.slope), low.t, high.t);
}

void cover(const LogPencil& pencil, const Tangent& low, const Tangent& high, double reach,
           std::vector<RootCluster>& clusters) {
  if (high.slope <= low.slope) return;
  const double t = meanRoot(low, high);
  const Tangent below = t - reach > low.t ? Tangent(pencil, t - reach) : low;
  const Tangent above = t + reach < high.t ? Tangent(pencil, t + reach) : high;
  if (below.t > low.t) cover(pencil, low, below, reach, clusters);
  if (above.slope > below.slope) clusters.push_back({meanRoot(below, above), above.slope - below.slope});
  if (above.t < high.t) cover(pencil, above, high, reach, clusters);
}

}  // namespace

// The Hungarian method: each column in turn takes the shortest augmenting path, by Dijkstra's search. The length of an
// edge is how far its scaled entry is below 1.
Matching::Matching(const LogPencil& pencil, double t)
    : rowOf(pencil.A.cols, -1), rows(pencil.A.rows, INFINITY), cols(pencil.A.cols, INFINITY) {
  const int n = pencil.A.rows;
  const auto settle = [](std::vector<double>& logs) { std::ranges::replace(logs, INFINITY, 0); };
  pencil.A.forEach([&](int i, int j, double) { rows[i] = std::min(rows[i], -pencil.at(i, j, t)); });
  settle(rows);
  pencil.A.forEach([&](int i, int j, double) { cols[j] = std::min(cols[j], -pencil.at(i, j, t) - rows[i]); });
  settle(cols);

  std::vector<int> columnOf(n, -1), previous(n), reached;
  std::vector<double> distance(n);
  std::vector<char> done(n);
  for (int start = 0; start < n; ++start) {
    checkpoint();
    std::ranges::fill(distance, INFINITY);
    std::ranges::fill(done, false);
    reached.clear();
    int row = -1;
    double length = 0;
    for (int j = start; j >= 0; j = columnOf[row]) {
      const double base = length - cols[j];
      length = INFINITY;
      for (int i = 0; i < n; ++i) {
        if (done[i]) continue;
        const double through = base - rows[i] - pencil.at(i, j, t);
        if (through < distance[i]) distance[i] = through, previous[i] = j;
        if (distance[i] < length || (distance[i] == length && columnOf[i] < 0)) length = distance[row = i];
      }
      if (length == INFINITY) break;
      done[row] = true;
      reached.push_back(row);
    }
    if (length == INFINITY) continue;
    cols[start] += length;
    for (const int i : reached) {
      rows[i] -= length - distance[i];
      if (columnOf[i] >= 0) cols[columnOf[i]] += length - distance[i];
    }
    while (row >= 0) row = std::exchange(rowOf[columnOf[row] = previous[row]], row);
  }
  for (int j = 0, i = 0; j < n; ++j) {
    if (rowOf[j] >= 0) continue;
    while (columnOf[i] >= 0) ++i;
    rowOf[j] = i++;
  }
}

std::vector<RootCluster> tropicalRoots(const LogPencil& pencil, bool fine) {
  std::vector<RootCluster> clusters;
  cover(pencil, Tangent(pencil, -kFar), Tangent(pencil, kFar), fine ? kFineReach : kReach, clusters);
  return clusters;
}

}  // namespace eigenpack::dense
