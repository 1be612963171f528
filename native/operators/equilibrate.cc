// All magnitudes here are logarithms to base 2: a scaling may span far more than the range of a double.
#include "operators/equilibrate.h"

#include <climits>
#include <numeric>

#include "core/error.h"
#include "core/job.h"

namespace eigenpack::operators {
namespace {

using Logs = std::vector<double>;
constexpr float kAbsent = -INFINITY;

// A congruence that spans less than this is not worth a copy of the matrices.
constexpr double kLeastCongruence = 3;
// A similarity is worth one if it shrinks the entries by this factor, or spans so much that it could matter to the
// condition of the eigenvalues.
constexpr double kLeastShrinkage = 4, kLeastSimilarity = 12;
// The iterations halve a local imbalance in each sweep.
constexpr int kMaxSweeps = 40;

// Calls visit(i, j, magnitude) for the weighted nonzeros of a term.
template <class Visit>
void forEachEntry(int n, const Term& term, Visit&& visit) {
  checkpoint();
  if (term.weight == 0) return;
  const double weight = std::log2(term.weight);
  if (!term.matrix) {
    for (int i = 0; i < n; ++i) visit(i, i, weight);
    return;
  }
  term.matrix->visit([&](const auto& a) {
    a.forEach([&](int i, int j, auto value) {
      if (value != 0.0) visit(i, j, std::log2(magnitude(value)) + weight);
    });
  });
}

template <class T>
void raise(T& most, double value) {
  most = std::max(most, static_cast<T>(value));
}

double spread(const Logs& x) {
  const auto [least, most] = std::ranges::minmax(x);
  return most - least;
}

// The entries off the diagonal, with (i, j) and (j, i) together. Of several in one place it keeps the largest.
class Graph {
 public:
  // `list(add)` calls add(i, j, magnitude of (i, j), magnitude of (j, i)), alike each time.
  template <class List>
  Graph(int n, List&& list) : starts_(n + 2) {
    list([&](int i, int j, double, double) { starts_[std::min(i, j) + 2] += i != j; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    edges_.resize(starts_.back());
    list([&](int i, int j, float out, float in) {
      if (i != j) edges_[starts_[std::min(i, j) + 1]++] = i < j ? Edge{j, out, in} : Edge{i, in, out};
    });
    starts_.pop_back();
    std::vector<size_t> ends(n);  // one past the place of the last edge to each node
    size_t count = 0;
    for (int i = 0; i < n; ++i) {
      for (size_t p = std::exchange(starts_[i], count); p < starts_[i + 1]; ++p) {
        const Edge edge = edges_[p];
        if (ends[edge.to] <= starts_[i]) edges_[count] = edge, ends[edge.to] = ++count;
        raise(edges_[ends[edge.to] - 1].out, edge.out);
        raise(edges_[ends[edge.to] - 1].in, edge.in);
      }
    }
    edges_.resize(starts_[n] = count);
  }

  int nodes() const { return static_cast<int>(starts_.size()) - 1; }
  size_t edges() const { return edges_.size(); }

  template <class Visit>
  void forEach(Visit&& visit) const {
    checkpoint();
    for (int i = 0; i < nodes(); ++i) {
      for (size_t p = starts_[i]; p < starts_[i + 1]; ++p) visit(i, edges_[p].to, edges_[p].out, edges_[p].in);
    }
  }

  void scale(const Logs& c) {
    for (int i = 0; i < nodes(); ++i) {
      for (Edge& edge : std::span(edges_).subspan(starts_[i], starts_[i + 1] - starts_[i])) {
        edge.out += static_cast<float>(c[i] + c[edge.to]);
        edge.in += static_cast<float>(c[i] + c[edge.to]);
      }
    }
  }

 private:
  struct Edge {
    int to;
    float out, in;
  };
  std::vector<size_t> starts_;
  std::vector<Edge> edges_;
};

// A node with no diagonal entry, such as a Lagrange multiplier, takes its scale from its neighbours.
void extendCongruence(const Graph& graph, Logs& c) {
  for (int sweep = 0, added = 1; sweep < kMaxSweeps && added > 0; ++sweep) {
    Logs most(c.size(), kAbsent);
    graph.forEach([&](int i, int j, double out, double in) {
      if (isFinite(c[j])) raise(most[i], (out + in) / 2 + c[j]);
      if (isFinite(c[i])) raise(most[j], (out + in) / 2 + c[i]);
    });
    added = 0;
    for (size_t i = 0; i < c.size(); ++i) {
      if (!isFinite(c[i]) && isFinite(most[i])) c[i] = -most[i], ++added;
    }
  }
  std::ranges::replace(c, INFINITY, 0);
}

// The similarity s, which adds s[j] − s[i] to entry (i, j), that evens each node's strongest two-way link, and then
// those of the clusters that these links form, and so on. It makes the magnitudes symmetric if any similarity does. It
// stops when it has passed over `work` edges, as it does in a graph too well connected to need it.
Logs evenLinks(const Graph& graph, double work) {
  const int n = graph.nodes();
  Logs s(n), strength(n, kAbsent), step(n);
  std::vector<int> partner(n, -1), cluster(n, -1), path;
  graph.forEach([&](int i, int j, double out, double in) {
    if (out + in > strength[i]) strength[i] = out + in, partner[i] = j, step[i] = (out - in) / 2;
    if (out + in > strength[j]) strength[j] = out + in, partner[j] = i, step[j] = (in - out) / 2;
  });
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

// Zero if no similarity is worth while.
Logs similarity(const Graph& graph, const Logs& diagonal) {
  const auto total = [&](const Logs& s) {
    double sum = 0;
    graph.forEach([&](int i, int j, double out, double in) {
      sum += std::exp2(out + s[j] - s[i]) + std::exp2(in + s[i] - s[j]);
    });
    return sum;
  };
  const Logs none(graph.nodes());
  // The levels of a mesh have together about twice its edges, and those of a first-order system a few times more.
  const Logs evened = balanced(graph, diagonal, evenLinks(graph, 6.0 * static_cast<double>(graph.edges())));
  const Logs plain = balanced(graph, diagonal, none);
  // Around a cycle with a preferred direction, evening some links unbalances the others.
  const double ofEvened = total(evened), ofPlain = total(plain);
  const Logs& s = ofEvened <= ofPlain ? evened : plain;
  const double before = plain == none ? ofPlain : total(none), after = std::min(ofEvened, ofPlain);
  return before > kLeastShrinkage * after || (spread(s) > kLeastSimilarity && after <= before) ? s : none;
}

// Ruiz's iteration, for a problem whose largest entries are off the diagonal. A row or column is measured in the
// leading terms if it has entries there.
void normalizeLines(int n, std::span<const Term> terms, Logs& rows, Logs& cols) {
  for (int sweep = 0; sweep < kMaxSweeps; ++sweep) {
    Logs most[2] = {Logs(2 * size_t(n), kAbsent), Logs(2 * size_t(n), kAbsent)};  // rows, then columns
    const auto measure = [&](bool leading) {
      for (const Term& term : terms) {
        if (term.leading != leading) continue;
        forEachEntry(n, term, [&](int i, int j, double size) {
          raise(most[leading][i], size + rows[i] + cols[j]);
          raise(most[leading][size_t(n) + j], size + rows[i] + cols[j]);
        });
      }
    };
    measure(true);
    if (std::ranges::count(most[1], kAbsent) > 0) measure(false);
    bool moved = false;
    for (size_t i = 0; i < most[0].size(); ++i) {
      const double size = isFinite(most[1][i]) ? most[1][i] : most[0][i];
      if (!isFinite(size) || std::abs(size) < 2) continue;
      (i < rows.size() ? rows[i] : cols[i - n]) -= size / 2;
      moved = true;
    }
    if (!moved) return;
  }
}

std::vector<int> rounded(const Logs& x) {
  std::vector<int> exponents(x.size());
  std::ranges::transform(x, exponents.begin(), [](double e) { return std::lround(std::clamp(e, -1e9, 1e9)); });
  return exponents;
}

double median(Logs x) {
  std::ranges::nth_element(x, x.begin() + x.size() / 2);
  return x[x.size() / 2];
}

double entry(const Matrix* a, int i, int j) { return a ? std::log2(std::abs(a->at(i, j))) : i == j ? 0 : kAbsent; }

}  // namespace

std::optional<Scaling> equilibrate(int n, std::span<const Term> terms, bool hermitian) {
  Logs leading(n, kAbsent), diagonal(n, kAbsent), c(n);
  for (const Term& term : terms) {
    require(term.weight >= 0 && isFinite(term.weight), "finite weights that are not negative");
    for (int i = 0; i < n; ++i) {
      const double size = entry(term.matrix, i, i) + std::log2(term.weight);
      raise(diagonal[i], size);
      if (term.leading) raise(leading[i], size);
    }
  }
  for (int i = 0; i < n; ++i) c[i] = -(isFinite(leading[i]) ? leading[i] : diagonal[i]) / 2;

  Logs s(n);
  if (!hermitian || std::ranges::count(c, INFINITY) > 0) {
    Graph graph(n, [&](auto&& add) {
      for (const Term& term : terms)
        forEachEntry(n, term, [&](int i, int j, double size) { add(i, j, size, kAbsent); });
    });
    if (std::ranges::count(c, INFINITY) > 0) extendCongruence(graph, c);
    graph.scale(c);
    for (int i = 0; i < n; ++i) diagonal[i] = std::max(diagonal[i] + 2 * c[i], 0.0);
    if (!hermitian) s = similarity(graph, diagonal);
  }
  Logs rows(n), cols(n);
  for (int i = 0; i < n; ++i) rows[i] = c[i] - s[i], cols[i] = c[i] + s[i];
  normalizeLines(n, terms, rows, cols);
  if (n == 0 || (spread(s) == 0 && std::max(spread(rows), spread(cols)) <= kLeastCongruence)) return std::nullopt;
  return Scaling{rounded(rows), rounded(hermitian ? rows : cols)};
}

double typicalRatio(int n, const Matrix* a, const Matrix* b) {
  constexpr int kSamples = 500;
  Logs ratios, ofA, ofB;
  const auto forRow = [](const Matrix* m, int i, auto&& visit) { m ? m->forEachInRow(i, visit) : visit(i); };
  // A stride prime to 6 meets every kind of unknown that the nodes of a mesh have in turn.
  for (int i = 0, stride = n < 2 * kSamples ? 1 : n / kSamples / 6 * 6 + 1; i < n; i += stride) {
    double ratio = kAbsent, inA = kAbsent, inB = kAbsent;
    forRow(a, i, [&](int j) {
      const double mass = entry(b, i, i) + entry(b, j, j);
      if (isFinite(mass)) raise(ratio, (entry(a, i, j) + entry(a, j, i) - mass) / 2);
      raise(inA, entry(a, i, j));
    });
    forRow(b, i, [&](int j) { raise(inB, entry(b, i, j)); });
    if (isFinite(ratio)) ratios.push_back(ratio);
    if (isFinite(inA)) ofA.push_back(inA);
    if (isFinite(inB)) ofB.push_back(inB);
  }
  if (!ratios.empty()) return std::exp2(median(ratios));
  if (!ofA.empty() && !ofB.empty()) return std::exp2(median(ofA) - median(ofB));
  const double normA = a ? a->norm1() : 1, normB = b ? b->norm1() : 1;
  return normB > 0 ? normA / normB : 0;
}

void scaleVector(std::span<double> x, std::span<const int> exponents, bool normalize) {
  const size_t width = x.size() > exponents.size() ? 2 : 1;
  require(x.size() == width * exponents.size(), "an exponent for each entry");
  int most = normalize ? INT_MIN / 2 : 0;
  for (size_t p = 0; normalize && p < x.size(); ++p) {
    if (x[p] != 0 && isFinite(x[p])) most = std::max(most, std::ilogb(x[p]) + exponents[p / width]);
  }
  for (size_t p = 0; p < x.size(); ++p) x[p] = std::ldexp(x[p], exponents[p / width] - most);
}

}  // namespace eigenpack::operators
