// Magnitudes here are logarithms, as in balance.h.
#include "operators/equilibrate.h"

#include <climits>

#include "core/error.h"
#include "operators/balance.h"
#include "operators/structure.h"

namespace eigenpack::operators {
namespace {

// A congruence that spans less than this is not worth a copy of the matrices.
constexpr double kLeastCongruence = 3;

// A matching prefers the entries of B by this much.
constexpr double kLeadingBonus = 16;

// A product aᵢⱼ aⱼᵢ that exceeds aᵢᵢ aⱼⱼ by more than this shows that the diagonal is not the right one.
constexpr double kLargestPair = 4;

Complex valueAt(const Matrix* a, int i, int j) { return a ? a->at(i, j) : Complex(i == j); }
double entry(const Matrix* a, int i, int j) { return std::log2(std::abs(valueAt(a, i, j))); }

double entry(const Term& term, int i, int j) {
  const Complex value = valueAt(term.matrix, i, j) - (term.minus ? term.shift * term.minus->at(i, j) : 0);
  return std::log2(std::abs(value)) + std::log2(term.weight);
}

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
  for (const Matrix* part : {term.matrix, term.minus}) {
    if (!part) continue;
    part->visit([&](const auto& a) {
      a.forEach([&](int i, int j, auto value) {
        const double size = term.minus ? entry(term, i, j) : std::log2(magnitude(value)) + weight;
        if (isFinite(size)) visit(i, j, size);
      });
    });
  }
}

// Whether the rows are in the order of the columns: whether the leading term has a diagonal entry wherever it has any,
// and no pair of entries much larger than those.
bool isAligned(int n, const Term& leading) {
  Logs diagonal(n);
  for (int i = 0; i < n; ++i) diagonal[i] = entry(leading, i, i);
  bool aligned = true;
  forEachEntry(n, leading, [&](int i, int j, double size) {
    const double pair = diagonal[i] + diagonal[j];
    aligned = aligned && isFinite(pair) && (i >= j || size + entry(leading, j, i) <= pair + kLargestPair);
  });
  return aligned;
}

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
  std::ranges::transform(x, exponents.begin(), [](double e) { return std::lround(e); });
  return exponents;
}

double median(Logs x) {
  std::ranges::nth_element(x, x.begin() + x.size() / 2);
  return x[x.size() / 2];
}

}  // namespace

std::optional<std::vector<int>> alignRows(int n, const Matrix& a, const Matrix& b) {
  if (isAligned(n, {&b, 1, true})) return std::nullopt;
  const double ratio = typicalRatio(n, &a, &b);
  if (!(ratio > 0 && isFinite(ratio + 1 / ratio))) return std::nullopt;
  const auto places = matchRows(Digraph(n, [&](auto&& add) {
    forEachEntry(n, {&a, 1 / ratio, false}, add);
    forEachEntry(n, {&b, std::exp2(kLeadingBonus), true}, add);
  }));
  return places && !std::ranges::is_sorted(*places) ? places : std::nullopt;
}

std::optional<Scaling> equilibrate(int n, std::span<const Term> terms, bool hermitian) {
  if (n == 0) return std::nullopt;
  for (const Term& term : terms) require(term.weight >= 0 && isFinite(term.weight), "finite weights, not negative");
  Logs leading(n, kAbsent), diagonal(n, kAbsent), c(n), s(n);
  bool decouples = false;
  for (const Term& term : terms) {
    for (int i = 0; i < n; ++i) {
      const double size = entry(term, i, i);
      raise(diagonal[i], size);
      if (term.leading) raise(leading[i], size);
    }
  }
  for (int i = 0; i < n; ++i) c[i] = -(isFinite(leading[i]) ? leading[i] : diagonal[i]) / 2;
  if (!hermitian || std::ranges::count(c, INFINITY) > 0) {
    Graph graph(n, [&](auto&& add) {
      for (const Term& term : terms) {
        forEachEntry(n, term, [&](int i, int j, double size) { add(i, j, size, kAbsent); });
      }
    });
    if (std::ranges::count(c, INFINITY) > 0) extendCongruence(graph, c);
    graph.scale(c);
    for (int i = 0; i < n; ++i) diagonal[i] = std::max(diagonal[i] + 2 * c[i], 0.0);
    if (!hermitian) s = similarity(graph, diagonal, decouples);
  }
  Logs rows(n), cols(n);
  for (int i = 0; i < n; ++i) rows[i] = c[i] - s[i], cols[i] = c[i] + s[i];
  normalizeLines(n, terms, rows, cols);
  if (spread(s) == 0 && std::max(spread(rows), spread(cols)) <= kLeastCongruence) return std::nullopt;
  // Beyond this the sum of two exponents would overflow.
  if (!(spread(s) < 1e9)) return std::nullopt;
  return Scaling{rounded(rows), rounded(hermitian ? rows : cols), decouples};
}

double typicalRatio(int n, const Matrix* a, const Matrix* b) {
  constexpr int kSamples = 500;
  Logs ratios, ofEntries;
  double rowsOfB = 0;
  const auto forRow = [](const Matrix* m, int i, auto&& visit) { m ? m->forEachInRow(i, visit) : visit(i); };
  // A stride prime to 6 meets every kind of unknown that the nodes of a mesh have in turn.
  for (int i = 0, stride = n < 2 * kSamples ? 1 : n / kSamples / 6 * 6 + 1; i < n; i += stride) {
    double ratio = kAbsent, ofEntry = kAbsent;
    bool isInB = false;
    forRow(a, i, [&](int j) {
      const double mass = entry(b, i, i) + entry(b, j, j);
      if (isFinite(mass)) raise(ratio, (entry(a, i, j) + entry(a, j, i) - mass) / 2);
    });
    forRow(b, i, [&](int j) { isInB = true, raise(ofEntry, entry(a, i, j) - entry(b, i, j)); });
    if (isFinite(ratio)) ratios.push_back(ratio);
    if (isFinite(ofEntry)) ofEntries.push_back(ofEntry);
    rowsOfB += isInB;
  }
  // Ratios of entries do not depend on the order of the rows either. A first-order system has them in half its rows.
  if (b && static_cast<double>(ofEntries.size()) > 0.75 * rowsOfB) return std::exp2(median(ofEntries));
  if (!ratios.empty()) return std::exp2(median(ratios));
  // With no diagonal and no mirror images, a similarity still averages out of the geometric mean of the entries.
  const auto mean = [&](const Matrix* m) {
    double sum = 0, count = 0;
    forEachEntry(n, {m, 1, true}, [&](int, int, double size) { sum += size, ++count; });
    return sum / count;
  };
  const double ratio = std::exp2(mean(a) - mean(b));
  return std::isnan(ratio) ? 0 : ratio;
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
