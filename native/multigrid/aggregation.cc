#include "multigrid/aggregation.h"

#include <numeric>

namespace eigenpack::multigrid {
namespace {

// A coupling is strong from this share of the strongest ones beside it. On the finest level that is above the 1/4 which
// stretched linear elements have across the weak direction. Coarse stencils are wider, and fall off gradually.
constexpr double kStrongOnFinest = 0.3, kStrongOnCoarse = 0.15;

// Smoothing is left out where forming the coarse matrix would take this many multiplications for each entry of A, as
// it does beside the hubs of a graph.
constexpr double kMostWork = 120;

template <class T>
T phaseOf(T x) {
  const double size = std::sqrt(absSquared(x));
  return size > 0 ? x / size : T{1};
}

// xᴴ A x / xᴴ x
template <class T>
double roughness(const Sparse<T>& A, const std::vector<T>& x) {
  const Ranges ranges(A.rows, 1024, 64);
  std::vector<double> energies(ranges.parts()), lengths(ranges.parts());
  ranges.each([&](int part, int first, int end) {
    double energy = 0, length = 0;
    for (int i = first; i < end; ++i) {
      energy += std::real(times(conjugate(x[i]), A.rowTimes(i, x))), length += absSquared(x[i]);
    }
    energies[part] = energy, lengths[part] = length;
  });
  return std::accumulate(energies.begin(), energies.end(), 0.0) / std::accumulate(lengths.begin(), lengths.end(), 0.0);
}

// Signs or phases that make the couplings along a spanning forest negative. They undo a change of gauge, and give the
// alternating vector at the top of a Laplacian's spectrum.
template <class T>
std::vector<T> phasesAlongForest(const Sparse<T>& A) {
  std::vector<T> phases(A.rows);
  std::vector<int> queue;
  size_t next = 0;
  for (int root = 0; root < A.rows; ++root) {
    if (phases[root] != T{}) continue;
    phases[root] = 1;
    for (queue.push_back(root); next < queue.size(); ++next) {
      const int i = queue[next];
      A.forRow(i, [&](int j, T value) {
        if (phases[j] != T{} || value == T{}) return;
        phases[j] = phaseOf(-times(conjugate(value), phases[i]));
        queue.push_back(j);
      });
    }
  }
  return phases;
}

// The number of unknowns at a node, if they are numbered node by node. Each kind is then smooth by itself, so the
// couplings of a row to the other kinds cancel.
template <class T>
int unknownsPerNode(const Sparse<T>& A, const std::vector<T>& smooth) {
  constexpr int kSamples = 2000;
  constexpr double kCancelled = 0.1;
  for (int period : {6, 3, 2}) {
    if (A.rows % period != 0) continue;
    double net = 0, gross = 0;
    for (int sample = 0; sample < kSamples; ++sample) {
      const int i = static_cast<int>(int64_t{A.rows} * sample / kSamples);
      T sum = 0;
      A.forRow(i, [&](int j, T value) {
        if ((i - j) % period != 0) sum += times(value, smooth[j]), gross += std::abs(times(value, smooth[j]));
      });
      net += std::abs(sum);
    }
    if (net < kCancelled * gross) return period;
  }
  return 1;
}

// A symmetric Gauss–Seidel sweep on A x = 0, which fits x to the boundary conditions and to uneven weights. Long ranges
// of rows are swept side by side, each with the old values of the others.
template <class T>
void relax(const Sparse<T>& A, std::vector<T>& x) {
  const std::vector<T> old(x);
  Ranges(A.rows, 16384, 16).each([&](int, int first, int end) {
    const auto update = [&](int i) {
      T sum = 0;
      A.forRow(i, [&](int j, T value) { sum += times(value, (j >= first && j < end ? x.data() : old.data())[j]); });
      x[i] -= sum;
    };
    for (int i = first; i < end; ++i) update(i);
    for (int i = end; i-- > first;) update(i);
  });
}

// How much each entry draws its two unknowns toward the smooth vector's ratio, and which do so strongly.
template <class T>
class Couplings {
 public:
  Couplings(const Sparse<T>& A, const Unknowns<T>& unknowns, double share) : A_(A), sizes_(A.count()), bars_(A.rows) {
    std::vector<T> phases(A.rows);
    forEachRow(A.rows, [&](int i) { phases[i] = phaseOf(unknowns.smooth[i]); });
    forEachRow(A.rows, [&](int i) {
      float most = 0;
      for (int p = A.indptr[i]; p < A.indptr[i + 1]; ++p) {
        const int j = A.indices[p];
        if (j == i || unknowns.kinds[i] != unknowns.kinds[j]) continue;
        sizes_[p] = -std::real(times(conjugate(phases[i]), times(A.values[p], phases[j])));
        most = std::max(most, sizes_[p]);
      }
      bars_[i] = std::sqrt(share * most);
    });
  }

  float size(int p) const { return sizes_[p]; }
  bool isStrong(int i, int p) const { return sizes_[p] > bars_[i] * bars_[A_.indices[p]]; }

 private:
  const Sparse<T>& A_;
  Buffer<float> sizes_, bars_;
};

// The aggregate of each unknown, or −1 for one that is coupled to nothing, which the smoother solves for.
template <class T>
std::vector<int> aggregate(const Sparse<T>& A, const Couplings<T>& couplings, int& count) {
  std::vector<int> owners(A.rows, -1);
  // An unknown whose strong neighbours are all free makes an aggregate with them.
  for (int i = 0; i < A.rows; ++i) {
    checkpointAt(i);
    bool isFree = owners[i] < 0, isCoupled = false;
    for (int p = A.indptr[i]; isFree && p < A.indptr[i + 1]; ++p) {
      if (couplings.isStrong(i, p)) isCoupled = true, isFree = owners[A.indices[p]] < 0;
    }
    if (!isFree || !isCoupled) continue;
    for (int p = A.indptr[i]; p < A.indptr[i + 1]; ++p) {
      if (couplings.isStrong(i, p)) owners[A.indices[p]] = count;
    }
    owners[i] = count++;
  }
  // The others join the one that draws them most.
  std::vector<int> joined(owners);
  forEachRow(A.rows, [&](int i) {
    float most = 0;
    for (int p = A.indptr[i]; owners[i] < 0 && p < A.indptr[i + 1]; ++p) {
      const int owner = owners[A.indices[p]];
      if (owner >= 0 && couplings.size(p) > most) most = couplings.size(p), joined[i] = owner;
    }
  });
  return joined;
}

}  // namespace

template <class T>
Unknowns<T> examine(const Sparse<T>& A, std::vector<T> constant) {
  Unknowns<T> unknowns{std::move(constant), std::vector<uint8_t>(A.rows)};
  double least = roughness(A, unknowns.smooth);
  const auto consider = [&](std::vector<T> other) {
    // Relaxation mends a guess that is nearly right, so only a clear gain counts.
    if (const double own = roughness(A, other); !(2 * own > least)) least = own, unknowns.smooth = std::move(other);
  };
  consider(std::vector<T>(A.rows, 1));
  constexpr double kSmooth = 0.05;
  if (least > kSmooth) consider(phasesAlongForest(A));
  const int period = unknownsPerNode(A, unknowns.smooth);
  for (int i = 0; i < A.rows; ++i) unknowns.kinds[i] = i % period;
  relax(A, unknowns.smooth);
  return unknowns;
}

template <class T>
Sparse<T> coarsen(const Sparse<T>& A, double radius, bool isFinest, Unknowns<T>& unknowns) {
  relax(A, unknowns.smooth);
  const std::vector<T>& smooth = unknowns.smooth;
  const Couplings<T> couplings(A, unknowns, isFinest ? kStrongOnFinest : kStrongOnCoarse);
  int count = 0;
  const std::vector<int> owners = aggregate(A, couplings, count);

  Unknowns<T> coarse{std::vector<T>(count), std::vector<uint8_t>(count)};
  std::vector<double> lengths(count);
  for (int i = 0; i < A.rows; ++i) {
    if (owners[i] >= 0) lengths[owners[i]] += absSquared(smooth[i]), coarse.kinds[owners[i]] = unknowns.kinds[i];
  }
  for (int a = 0; a < count; ++a) {
    coarse.smooth[a] = std::sqrt(lengths[a]);
    lengths[a] = lengths[a] > 0 ? 1 / std::sqrt(lengths[a]) : 0;
  }

  // A weak coupling is credited to the row's own aggregate. That keeps the coarse matrix sparse, and the smooth vector
  // in the coarse space.
  const auto prolongator = [&](double weight) {
    return assemble<T>(A.rows, count, [&](int i, auto add) {
      if (owners[i] < 0) return;
      add(owners[i], smooth[i] * lengths[owners[i]]);
      for (int p = A.indptr[i]; weight > 0 && p < A.indptr[i + 1]; ++p) {
        const int j = A.indices[p], owner = couplings.isStrong(i, p) && owners[j] >= 0 ? owners[j] : owners[i];
        add(owner, times(A.values[p], smooth[j]) * (-weight * lengths[owner]));
      }
    });
  };
  Sparse<T> P = prolongator(4 / (3 * radius));
  const Ranges ranges(A.rows, 1024, 64);
  std::vector<double> work(ranges.parts());
  ranges.each([&](int part, int first, int end) {
    const auto lengthOf = [&](int i) { return int64_t{P.indptr[i + 1] - P.indptr[i]}; };
    int64_t sum = 0;
    for (int i = first; i < end; ++i) A.forRow(i, [&](int j, T) { sum += lengthOf(i) * lengthOf(j); });
    work[part] = static_cast<double>(sum);
  });
  if (std::accumulate(work.begin(), work.end(), 0.0) > kMostWork * A.count()) P = prolongator(0);
  unknowns = std::move(coarse);
  return P;
}

template Unknowns<double> examine(const Sparse<double>&, std::vector<double>);
template Unknowns<Complex> examine(const Sparse<Complex>&, std::vector<Complex>);
template Sparse<double> coarsen(const Sparse<double>&, double, bool, Unknowns<double>&);
template Sparse<Complex> coarsen(const Sparse<Complex>&, double, bool, Unknowns<Complex>&);

}  // namespace eigenpack::multigrid
