#include "operators/balance.h"

#include <numbers>

#include "core/scalar.h"
#include "operators/structure.h"

namespace eigenpack::operators {
namespace {

// A similarity is worth a copy of the matrices if it shrinks the entries by this factor, or spans so much that it could
// matter to the condition of the eigenvalues.
constexpr double kLeastShrinkage = 4, kLeastSpread = 12;

// Each one-way link in a chain of blocks multiplies the condition of the eigenvalues, by its size over the gap between
// the blocks' values. So the links are scaled below rounding error. Lone ones that begin or end at a single unknown, as
// those to fixed nodes and absorbing states do, are only scaled down to a few times the diagonal.
constexpr double kNegligible = -64, kModerate = 4;

// Newton's method may take as many products as a short eigenvalue iteration does.
constexpr int kMaxNewtonSteps = 8, kMaxProducts = 400;

// Evens each node's strongest two-way link, then those of the clusters that these links form, and so on. That makes the
// magnitudes symmetric if any similarity does. Where no two-way link is left, one-way links are brought to size 0. It
// stops when it has passed over `work` edges, as it does in a graph too well connected to need it.
Logs evenLinks(const Graph& graph, double work) {
  const int n = graph.nodes();
  Logs s(n), strength(n, kAbsent), step(n);
  std::vector<int> partner(n, -1), cluster(n, -1), path;
  graph.forEach([&](int i, int j, double out, double in) {
    if (out + in > strength[i]) strength[i] = out + in, partner[i] = j, step[i] = (out - in) / 2;
    if (out + in > strength[j]) strength[j] = out + in, partner[j] = i, step[j] = (in - out) / 2;
  });
  if (std::ranges::max(partner) < 0) {
    graph.forEach([&](int i, int j, double out, double in) {
      if (partner[i] < 0) partner[i] = j, step[i] = out > in ? out : -in;
      if (partner[j] < 0) partner[j] = i, step[j] = out > in ? -out : in;
    });
  }
  // Following partners ends at a node without one, or at two that chose each other.
  int clusters = 0;
  for (int first = 0; first < n; ++first) {
    int i = first;
    for (; cluster[i] < 0 && partner[i] >= 0 && partner[partner[i]] != i; i = partner[i]) path.push_back(i);
    if (cluster[i] < 0) {
      cluster[i] = clusters++;
      if (partner[i] >= 0) path.push_back(partner[i]);
    }
    for (; !path.empty(); path.pop_back()) {
      const int k = path.back();
      cluster[k] = cluster[partner[k]];
      s[k] = s[partner[k]] + step[k];
    }
  }
  Logs sums(clusters), sizes(clusters);
  for (int i = 0; i < n; ++i) sums[cluster[i]] += s[i], ++sizes[cluster[i]];
  for (int i = 0; i < n; ++i) s[i] -= sums[cluster[i]] / sizes[cluster[i]];

  work -= static_cast<double>(graph.edges());
  if (clusters == n || work <= 0) return s;
  const Graph coarse(clusters, [&](auto&& add) {
    graph.forEach(
        [&](int i, int j, double out, double in) { add(cluster[i], cluster[j], out + s[j] - s[i], in + s[i] - s[j]); });
  });
  const Logs offsets = evenLinks(coarse, work);
  for (int i = 0; i < n; ++i) s[i] += offsets[cluster[i]];
  return s;
}

// Osborne's balancing in the maximum norm, which also reaches the entries that have no mirror image.
Logs balanced(const Graph& graph, const Logs& diagonal, Logs s) {
  for (int sweep = 0; sweep < kMaxSweeps; ++sweep) {
    Logs rows = diagonal, cols = diagonal;
    graph.forEach([&](int i, int j, double out, double in) {
      raise(rows[i], out + s[j] - s[i]), raise(cols[j], out + s[j] - s[i]);
      raise(rows[j], in + s[i] - s[j]), raise(cols[i], in + s[i] - s[j]);
    });
    for (size_t i = 0; i < s.size(); ++i) rows[i] -= cols[i];
    if (std::ranges::all_of(rows, [](double gap) { return std::abs(gap) < 1; })) break;
    // Both ends of a link move at once, so each goes half the way.
    for (size_t i = 0; i < s.size(); ++i) s[i] += rows[i] / 4;
  }
  return s;
}

double total(const Graph& graph, const Logs& s) {
  double sum = 0;
  graph.forEach(
      [&](int i, int j, double out, double in) { sum += std::exp2(out + s[j] - s[i]) + std::exp2(in + s[i] - s[j]); });
  return sum;
}

double dot(const Logs& x, const Logs& y) { return std::inner_product(x.begin(), x.end(), y.begin(), 0.0); }

// Solves L x = r, for the graph's Laplacian with these weights, by conjugate gradients to three digits.
Logs solveLaplacian(const Graph& graph, const Logs& weights, const Logs& degrees, Logs r, int& products) {
  const size_t n = r.size();
  Logs x(n), z(n), p(n), Lp(n);
  for (double first = 0, last = INFINITY; products > 0; --products) {
    for (size_t i = 0; i < n; ++i) z[i] = degrees[i] > 0 ? r[i] / degrees[i] : 0;
    const double rho = dot(r, z);
    if (!(rho > 1e-6 * (first = std::max(first, rho)))) break;
    for (size_t i = 0; i < n; ++i) p[i] = z[i] + rho / last * p[i], Lp[i] = 0;
    const double* weight = weights.data();
    graph.forEach([&](int i, int j, double, double) {
      const double flow = *weight++ * (p[i] - p[j]);
      Lp[i] += flow, Lp[j] -= flow;
    });
    const double alpha = (last = rho) / dot(p, Lp);
    for (size_t i = 0; i < n; ++i) x[i] += alpha * p[i], r[i] -= alpha * Lp[i];
  }
  return x;
}

// Newton's method for the least total, which removes the smooth errors that sweeps cannot. If it gets nowhere, `start`
// stays.
Logs minimized(const Graph& graph, const Logs& start) {
  Logs s = start, weights(graph.edges());
  int products = kMaxProducts;
  for (int step = 0;; ++step) {
    Logs degrees(s.size()), excess(s.size());  // the sum, and the difference, of each row's and column's entries
    double* weight = weights.data();
    graph.forEach([&](int i, int j, double out, double in) {
      const double a = std::exp2(out + s[j] - s[i]), b = std::exp2(in + s[i] - s[j]);
      *weight++ = a + b, degrees[i] += a + b, degrees[j] += a + b, excess[i] += a - b, excess[j] -= a - b;
    });
    double imbalance = 0;
    for (size_t i = 0; i < s.size(); ++i) raise(imbalance, std::abs(excess[i]) / degrees[i]);
    // The magnitudes are held in single precision.
    if (imbalance < 1e-4) return s;
    if (step == kMaxNewtonSteps || products == 0) return imbalance < 0.5 ? s : start;
    const Logs x = solveLaplacian(graph, weights, degrees, excess, products);
    const double before = total(graph, s);
    for (double length = std::numbers::log2e; length > 0.01; length /= 4) {
      Logs next = s;
      for (size_t i = 0; i < s.size(); ++i) next[i] += length * x[i];
      if (total(graph, next) <= before) s = next, length = 0;
    }
    if (spread(x) < 1) return s;
  }
}

Logs irreducibleSimilarity(const Graph& graph, const Logs& diagonal) {
  const Logs none(graph.nodes());
  const double before = total(graph, none);
  const auto isWorthWhile = [&](const Logs& s) {
    return spread(s) > kLeastSpread || before > kLeastShrinkage * total(graph, s);
  };
  // The levels of a mesh have together about twice its edges, and those of a first-order system a few times more.
  Logs s = balanced(graph, diagonal, evenLinks(graph, 6.0 * static_cast<double>(graph.edges())));
  if (!isWorthWhile(s)) return none;
  // Around a cycle with a preferred direction, evening some links unbalances the others.
  s = minimized(graph, s);
  Logs plain = balanced(graph, diagonal, none);
  if (!(total(graph, s) <= (1 + 1e-6) * total(graph, plain))) s = std::move(plain);
  return isWorthWhile(s) && total(graph, s) <= (1 + 1e-6) * before ? s : none;
}

}  // namespace

Logs similarity(const Graph& graph, const Logs& diagonal, bool& decouples) {
  const int n = graph.nodes();
  bool hasOneWay = false;
  graph.forEach([&](int, int, double out, double in) { hasOneWay |= !isFinite(out + in); });
  if (!hasOneWay) return irreducibleSimilarity(graph, diagonal);

  const Digraph arcs(n, [&](auto&& add) {
    graph.forEach([&](int i, int j, double out, double in) {
      if (isFinite(out)) add(i, j, out);
      if (isFinite(in)) add(j, i, in);
    });
  });
  const std::vector<int> block = strongComponents(arcs);
  const Graph within(n, [&](auto&& add) {
    graph.forEach([&](int i, int j, double out, double in) {
      if (block[i] == block[j]) add(i, j, out, in);
    });
  });
  Logs s = irreducibleSimilarity(within, diagonal);

  std::vector<int> nodes(n), depth(n), sizes(n);
  std::iota(nodes.begin(), nodes.end(), 0);
  std::ranges::sort(nodes, {}, [&](int i) { return block[i]; });
  const auto forEachLink = [&](auto&& visit) {
    for (const int i : nodes) {
      for (const auto& [j, size] : arcs.from(i)) {
        if (block[i] != block[j]) visit(i, j, size + s[j] - s[i]);
      }
    }
  };
  for (const int own : block) ++sizes[own];
  forEachLink([&](int i, int j, double) {
    raise(depth[block[i]], depth[block[j]] + 1);
    decouples |= depth[block[i]] > 1 || std::min(sizes[block[i]], sizes[block[j]]) > 1;
  });
  Logs offsets(n);
  forEachLink([&](int i, int j, double size) {
    const double most = decouples ? kNegligible : std::max(diagonal[i], diagonal[j]) + kModerate;
    raise(offsets[block[i]], offsets[block[j]] + size - most);
  });
  for (int i = 0; i < n; ++i) s[i] += offsets[block[i]];
  return s;
}

}  // namespace eigenpack::operators
