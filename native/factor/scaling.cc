#include "factor/scaling.h"

#include <numeric>

#include "core/job.h"
#include "dense/symmetric_matching.h"
#include "factor/methods.h"

namespace eigenpack::factor {
namespace {

using namespace dense::octaves;

// The pivots of unknowns whose units are within this factor have lost no more than a digit or two, in any scaling
// tried.
constexpr double kSafeSpan = 0x1p26;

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
    s = SymmetricMatching(s, a.size(), [&](int i, auto visit) { forRow(a, i, visit); }).solve();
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
