#include "factor/scaling.h"

#include <bit>
#include <climits>
#include <numeric>
#include <queue>

#include "core/job.h"
#include "factor/methods.h"

namespace eigenpack::factor {
namespace {

// The product of two scales must not overflow.
constexpr int kWidestExponent = 511;

// The pivots of unknowns whose units are within this factor have lost no more than a digit or two, in any scaling
// tried.
constexpr double kSafeSpan = 0x1p26;

// Logarithms to base 2, in fixed point.
using Log = int64_t;
constexpr Log kOctave = 256, kNever = INT64_MAX / 4;

// The bits of a double are its logarithm, to within 0.09.
Log logOf(double size) { return std::bit_cast<int64_t>(size) / ((int64_t{1} << 52) / kOctave) - 1023 * kOctave; }

// From its bits, since for a sparse row a call of ldexp costs as much as the entries do.
double scaleOf(int64_t exponent) {
  return std::bit_cast<double>((std::clamp<int64_t>(exponent, -kWidestExponent, kWidestExponent) + 1023) << 52);
}

double powerOfTwo(Log exact) { return scaleOf((exact + kOctave / 2) >> std::countr_zero(uint64_t{kOctave})); }

Scales unitScales(size_t n) { return {std::vector<double>(n, 1), std::vector<double>(n, 1)}; }

// Ruiz's iteration. It keeps a symmetric matrix symmetric, and stays near the scales that it starts from.
template <class Storage>
Scales ruiz(const Storage& a, Scales scales) {
  const size_t n = a.rows;
  // A sweep halves the exponents' distance from 0, which is below 2¹² at first.
  for (int sweep = 0; sweep < 12; ++sweep) {
    std::vector<double> largest(2 * n);
    a.forEach([&](int i, int j, auto value) {
      const double size = roughMagnitude(value * (scales.rows[i] * scales.columns[j]));
      largest[i] = std::max(largest[i], size);
      largest[n + j] = std::max(largest[n + j], size);
    });
    for (double& size : largest) size = size == 0 ? 1 : std::min(size, 0x1p1023);
    const auto [least, most] = std::ranges::minmax(largest);
    const bool level = most <= 8 * least;
    const int common = std::ilogb(most);
    for (size_t i = 0; i < 2 * n; ++i) {
      double& scale = i < n ? scales.rows[i] : scales.columns[i - n];
      scale = scaleOf(logOf(scale) / kOctave - (level ? common : std::ilogb(largest[i])) / 2);
    }
    if (level) break;
  }
  return scales;
}

// Brings the geometric mean of each row and each column to 1 (Curtis and Reid, 1972). This forgets how the units of
// neighbours differed, and those are the ones that pivoting compares. Conjugate gradients solve for the logarithms of
// the scales: m steps reach as far along a mesh or a chain as m² sweeps over the rows and columns would.
template <class Storage>
Scales byGeometricMeans(const Storage& a) {
  // The steps, which cost less than an ordering does, and the mean logarithm of a line that is as good as zero.
  constexpr int kSteps = 48;
  constexpr double kLevel = kOctave / 16;
  const size_t n = a.rows;
  std::vector<double> logs(2 * n), counts(2 * n), r(2 * n), p(2 * n), q(2 * n);  // of the rows, then the columns
  a.forEach([&](int i, int j, auto value) {
    if (value == 0.0) return;
    for (size_t line : {size_t(i), n + j}) r[line] -= logOf(magnitude(value)), ++counts[line];
  });
  for (double& count : counts) count = std::max(count, 1.0);
  double last = INFINITY;
  for (int step = 0; step < kSteps; ++step) {
    checkpoint();
    double rho = 0, worst = 0;
    for (size_t i = 0; i < 2 * n; ++i) {
      rho += r[i] * r[i] / counts[i];
      worst = std::max(worst, std::abs(r[i]) / counts[i]);
    }
    if (worst < kLevel) break;
    for (size_t i = 0; i < 2 * n; ++i) p[i] = r[i] / counts[i] + rho / last * p[i], q[i] = 0;
    a.forEach([&](int i, int j, auto value) {
      if (value != 0.0) q[i] += p[i] + p[n + j], q[n + j] += p[i] + p[n + j];
    });
    const double length = (last = rho) / std::inner_product(p.begin(), p.end(), q.begin(), 0.0);
    for (size_t i = 0; i < 2 * n; ++i) logs[i] += length * p[i], r[i] -= length * q[i];
  }
  Scales scales;
  for (size_t i = 0; i < 2 * n; ++i)
    (i < n ? scales.rows : scales.columns).push_back(powerOfTwo(std::llround(logs[i])));
  return scales;
}

// Many scalings bring the largest entries to 1. Of two, the better leaves the larger determinant.
template <class Storage>
Scales generalScales(const Storage& a) {
  const auto logDeterminant = [](const Scales& scales) {
    Log sum = 0;
    for (size_t i = 0; i < scales.rows.size(); ++i) sum += logOf(scales.rows[i]) + logOf(scales.columns[i]);
    return sum;
  };
  Scales near = ruiz(a, unitScales(a.rows));
  if (near.isLevel()) return near;
  Scales fresh = ruiz(a, byGeometricMeans(a));
  Scales best = std::move(logDeterminant(fresh) > logDeterminant(near) ? fresh : near);
  const auto [least, most] = std::ranges::minmax(best.columns);
  best.isDoubtful = most > kSafeSpan * least;
  return best;
}

// Calls visit(j, log |aᵢⱼ|) for the nonzero entries in row i of a symmetric matrix.
template <class T>
void forRow(const Csr<T>& a, int i, auto visit) {
  for (int p = a.pattern->indptr[i]; p < a.pattern->indptr[i + 1]; ++p) {
    if (a.values[p] != T{}) visit(a.pattern->indices[p], logOf(magnitude(a.values[p])));
  }
}

template <class T>
void forRow(const OwnedMatrix<T>& a, int i, auto visit) {
  for (int j = 0; j < a.rows; ++j) {
    if (a(j, i) != T{}) visit(j, logOf(magnitude(a(j, i))));
  }
}

// The logarithms of scales that make the diagonal 1. A row with none there gets a largest entry of 1 in the columns
// that have one, or failing that keeps its units.
template <class Storage>
std::vector<Log> scaleByDiagonal(const Storage& a) {
  std::vector<Log> diagonal(a.rows, -kNever), s(a.rows);
  for (int i = 0; i < a.rows; ++i) {
    if (const auto value = a(i, i); value != 0.0) diagonal[i] = logOf(magnitude(value));
    s[i] = -diagonal[i] >> 1;
  }
  for (int i = 0; i < a.rows; ++i) {
    if (diagonal[i] != -kNever) continue;
    Log anchored = -kNever, any = -kNever;
    forRow(a, i, [&](int j, Log size) {
      if (diagonal[j] != -kNever) anchored = std::max(anchored, size + s[j]);
      any = std::max(any, size);
    });
    s[i] = anchored != -kNever ? -anchored : any != -kNever ? -any >> 1 : 0;
  }
  return s;
}

// Raises Σ sᵢ as far as log |aᵢⱼ| + sᵢ + sⱼ ≤ 0 allows. This is the dual of finding the permutation that puts the
// largest product on the diagonal, which shortest augmenting paths solve (Duff and Koster, 2001; Duff and Pralet,
// 2005). The bounds hold throughout, so it can stop early where the paths grow long.
template <class Storage>
class Matching {
 public:
  // `s` must satisfy the bounds.
  Matching(const Storage& a, const std::vector<Log>& s)
      : a_(a), u_(s), v_(s), rowOf_(a.rows, -1), columnOf_(a.rows, -1), from_(a.rows), distance_(a.rows, kNever) {}

  std::vector<Log> solve() {
    for (int i = 0; i < a_.rows; ++i) {
      const auto value = a_(i, i);
      if (value != 0.0 && slack(i, i, logOf(magnitude(value))) == 0) rowOf_[i] = columnOf_[i] = i;
    }
    // About the cost of an ordering.
    const size_t patience = 20 * a_.size() + 1'000'000;
    for (int i = 0; i < a_.rows && visits_ < patience; ++i) {
      checkpointAt(i);
      if (columnOf_[i] < 0) augment(i);
    }
    std::vector<Log> s(a_.rows);
    for (int i = 0; i < a_.rows; ++i) s[i] = (u_[i] + v_[i]) >> 1;
    return s;
  }

 private:
  // In whole octaves, which makes many ties and so short paths. Rounding can leave a bound exceeded by a hair.
  Log slack(int i, int j, Log size) const { return std::max<Log>(0, -size - u_[i] - v_[j]) / kOctave * kOctave; }

  // Dijkstra's search from a free row to the nearest free column. There is none if the matrix is singular.
  void augment(int root) {
    std::priority_queue<std::pair<Log, int>, std::vector<std::pair<Log, int>>, std::greater<>> queue;
    std::vector<int> reached;
    Log shortest = kNever;
    int end = -1;
    const auto scan = [&](int i, Log base) {
      forRow(a_, i, [&](int j, Log size) {
        ++visits_;
        const Log distance = base + slack(i, j, size);
        if (distance >= std::min(shortest, distance_[j])) return;
        if (std::exchange(distance_[j], distance) == kNever) reached.push_back(j);
        from_[j] = i;
        if (rowOf_[j] >= 0) return queue.emplace(distance, j);
        shortest = distance;
        end = j;
      });
    };
    for (scan(root, 0); !queue.empty() && queue.top().first < shortest;) {
      const auto [distance, j] = queue.top();
      queue.pop();
      if (distance == distance_[j]) scan(rowOf_[j], distance);
    }
    for (int j : reached) {
      const Log gain = shortest - std::exchange(distance_[j], kNever);
      if (end >= 0 && gain > 0) u_[rowOf_[j]] += gain, v_[j] -= gain;
    }
    if (end >= 0) u_[root] += shortest;
    while (end >= 0) end = std::exchange(columnOf_[rowOf_[end] = from_[end]], end);
  }

  const Storage& a_;
  std::vector<Log> u_, v_;  // the scales of the rows and of the columns
  std::vector<int> rowOf_, columnOf_, from_;
  std::vector<Log> distance_;
  size_t visits_ = 0;
};

// Lowers s until no scaled entry is above 1, and returns the logarithm of the largest that was.
template <class Storage>
Log bound(const Storage& a, std::vector<Log>& s) {
  std::vector<Log> excess(a.rows);
  for (int i = 0; i < a.rows; ++i) {
    Log most = -s[i];
    forRow(a, i, [&](int j, Log size) { most = std::max(most, size + s[j]); });
    excess[i] = most + s[i];
  }
  for (int i = 0; i < a.rows; ++i) s[i] -= excess[i] / 2;
  return std::ranges::max(excess);
}

template <class Storage>
std::vector<double> symmetricScales(const Storage& a) {
  std::vector<Log> s = scaleByDiagonal(a);
  bool strong = bound(a, s) <= 2 * kOctave;
  for (int i = 0; strong && i < a.rows; ++i) strong = a(i, i) != 0.0;
  // The diagonal settles it for every definite matrix, and for most others.
  if (!strong) {
    // The matching leaves some scales free: [ε 1; 1 0] is as good to it as [1 1; 1 0]. Where the given units are
    // level they are the better guide to those.
    if (const Scales near = ruiz(a, unitScales(a.rows)); near.isLevel()) {
      std::ranges::transform(near.rows, s.begin(), logOf);
      bound(a, s);
    }
    s = Matching<Storage>(a, s).solve();
  }
  std::vector<double> scales;
  for (Log exact : s) {
    if (std::abs(exact) >= kWidestExponent * kOctave) return ruiz(a, unitScales(a.rows)).rows;
    scales.push_back(powerOfTwo(exact));
  }
  return scales;
}

template <class Storage>
Scales scaleBy(Storage& a, Scales scales) {
  auto* next = a.entries().data();
  a.forEach([&](int i, int j, auto value) { *next++ = value * (scales.rows[i] * scales.columns[j]); });
  return scales;
}

template <class Storage>
void undo(Storage& a, const Scales& scales) {
  auto* next = a.entries().data();
  a.forEach([&](int i, int j, auto value) { *next++ = value / (scales.rows[i] * scales.columns[j]); });
}

bool areAlike(const std::vector<double>& scales) {
  constexpr double kHarmless = 64;
  return std::ranges::max(scales) <= kHarmless * std::ranges::min(scales);
}

}  // namespace

bool Scales::isLevel() const { return areAlike(rows) && areAlike(columns); }

bool Scales::keepsUnknowns() const { return areAlike(columns); }

bool Scales::resembles(const Scales& other) const {
  std::vector<double> ratios(columns);
  for (size_t j = 0; j < ratios.size(); ++j) ratios[j] /= other.columns[j];
  return areAlike(ratios);
}

template <class Storage>
Scales equilibrate(Storage& a, Symmetry symmetry) {
  Scales scales;
  if (symmetry == Symmetry::kNone) {
    scales = generalScales(a);
  } else {
    scales.rows = scales.columns = symmetricScales(a);
  }
  return scaleBy(a, std::move(scales));
}

template <class Storage>
Scales rescaleByRows(Storage& a, const Scales& old) {
  undo(a, old);
  std::vector<double> largest(a.rows);
  a.forEach([&](int i, int, auto value) { largest[i] = std::max(largest[i], magnitude(value)); });
  Scales scales = unitScales(a.rows);
  for (int i = 0; i < a.rows; ++i) scales.rows[i] = powerOfTwo(-logOf(largest[i]));
  scales.isDoubtful = true;
  return scaleBy(a, std::move(scales));
}

template <class Storage>
Scales rescaleByNorms(Storage& a, const Scales& old) {
  undo(a, old);
  const std::vector<double> scales = ruiz(a, unitScales(a.rows)).rows;
  return scaleBy(a, {scales, scales});
}

#define EIGENPACK_INSTANTIATE(Storage)                    \
  template Scales equilibrate(Storage&, Symmetry);        \
  template Scales rescaleByRows(Storage&, const Scales&); \
  template Scales rescaleByNorms(Storage&, const Scales&)

EIGENPACK_INSTANTIATE(Planned<double>);
EIGENPACK_INSTANTIATE(Planned<Complex>);
EIGENPACK_INSTANTIATE(OwnedMatrix<double>);
EIGENPACK_INSTANTIATE(OwnedMatrix<Complex>);

}  // namespace eigenpack::factor
