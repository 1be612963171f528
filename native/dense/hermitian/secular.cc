// Root j lies between poles j and j + 1, and the last beyond all. With the nearer pole as the origin, and qᵢ = ρ zᵢ²,
// f(τ) = g(τ) − q/τ. A step keeps that pole's term as it is, replaces g by the function with one pole that has the same
// value and two derivatives, and solves the quadratic equation that results. Convergence is cubic, and a bracket
// guards it.
#include "dense/hermitian/secular.h"

#include <algorithm>
#include <atomic>
#include <numeric>

#include "core/job.h"
#include "dense/hermitian/sharing.h"
#include "dense/lanes.h"
#include "lapack/scaling.h"

namespace eigenpack::dense {
namespace {

using lapack::kEpsilon;

constexpr int kGroup = SecularEquation::kGroup;
// The roots that are worth handing to another thread.
constexpr int kShare = 4 * kGroup;
// No pole is nearer than the origin, so a step of η leaves an error of at most η³/τ²: after this one, under ε|τ|/32.
constexpr double kLastStep = 0x1p-19;
// A root takes about three steps. From the first limit on every other one bisects, which ends well within the second.
constexpr int kPatience = 12, kMostSteps = 200;

double modulus(double x) { return std::abs(x); }

// Over some poles, with r = 1/(dᵢ − λ): Σ qr, Σ |qr|, Σ qr² and Σ qr³.
template <class Real>
struct Sums {
  Real value{}, size{}, slope{}, bend{};

  EIGENPACK_INLINE void add(double q, const Real& r) {
    const Real term = q * r, derivative = term * r;
    value = value + term;
    size = size + modulus(term);
    slope = slope + derivative;
    bend = bend + derivative * r;
  }
};

// For the group of roots from `first` on: the sums over all poles but the two on either side of each.
struct FarSums {
  template <int W>
  EIGENPACK_INLINE static void run(std::span<const double> q, const double* poles, int first, const double* origins,
                                   const double* offsets, Sums<double>* found) {
    using Real = RealLanes<W>;
    static constexpr double kMiddles[kGroup] = {0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5};
    const int k = static_cast<int>(q.size()), beyond = std::min(k, first + kGroup + 1);
    const Real one = Real::all(1);
    for (int lane = 0; lane < kGroup; lane += W) {
      const Real origin = Real::load(origins + lane), offset = Real::load(offsets + lane);
      // The farthest poles come first, as their terms tend to be the smallest.
      Sums<Real> sums;
      for (int i = 0; i < first; ++i) sums.add(q[i], one / ((poles[i] - origin) - offset));
      for (int i = k - 1; i >= beyond; --i) sums.add(q[i], one / ((poles[i] - origin) - offset));
      for (int i = first; i < beyond; ++i) {
        const Real isFar = isLess(one, modulus((i - first) - Real::load(kMiddles + lane)));
        sums.add(q[i], isFar & (one / ((poles[i] - origin) - offset)));
      }
      for (int l = 0; l < W; ++l) {
        found[lane + l] = {sums.value.get(l), sums.size.get(l), sums.slope.get(l), sums.bend.get(l)};
      }
    }
  }
};

// The search for one root. `low` and `high` bracket |τ|.
struct Root {
  int pole, other;  // the origin, and the pole on the root's other side or −1
  double tau, low, high;
  bool found = false;

  void advance(int step, const double* poles, const double* q, const Sums<double>& far) {
    const auto withOther = [&] {
      Sums<double> sums = far;
      if (other >= 0) sums.add(q[other], 1 / ((poles[other] - poles[pole]) - tau));
      return sums;
    };
    Sums<double> g = withOther();
    double own = q[pole] / tau;
    const double f = (1 + g.value) - own;
    // The search starts midway, where the sign tells which pole is the nearer.
    if (step == 0 && f < 0 && other >= 0) {
      std::swap(pole, other);
      tau = -tau;
      g = withOther();
      own = q[pole] / tau;
    }
    const double side = std::copysign(1.0, tau), size = std::abs(tau);
    (side * f > 0 ? high : low) = size;

    // g(τ + η) ≈ g + g′η / (1 − hη), which makes f = 0 into aη² + bη + c = 0.
    const double h = g.slope > 0 ? g.bend / g.slope : 0;
    const double a = g.slope - (1 + g.value) * h, c = tau * f, b = (own + tau * g.slope) + (f - h * c);
    const double radical = side * std::sqrt(std::max(b * b - 4 * a * c, 0.0));
    const double eta = side * b > 0 ? -2 * c / (b + radical) : (radical - b) / (2 * a);
    found = std::abs(eta) <= kLastStep * size;
    if (found) return void(tau += eta);
    found = std::abs(f) <= kEpsilon * (1 + g.size + std::abs(own)) || high - low <= 2 * kEpsilon * high;
    if (found) return;
    const double next = side * (tau + eta);
    const bool trusted = low < next && next < high && (step < kPatience || step % 2 == 0);
    // A root can be within ε² of its pole, so it is the exponent that is bisected.
    tau = side * (trusted ? next : low > 0 ? std::sqrt(low) * std::sqrt(high) : kLastStep * high);
  }
};

bool findGroup(std::span<const double> q, const double* poles, int first, double* origins, double* offsets) {
  const int k = static_cast<int>(q.size()), count = std::min(kGroup, k - first);
  Root roots[kGroup];
  for (int lane = 0; lane < count; ++lane) {
    const int j = first + lane;
    const double start = j + 1 < k ? (poles[j + 1] - poles[j]) / 2 : std::accumulate(q.begin(), q.end(), 0.0);
    roots[lane] = {j, j + 1 < k ? j + 1 : -1, start, 0, 2 * start};
  }
  for (int step = 0, left = count; step < kMostSteps; ++step) {
    for (int lane = 0; lane < kGroup; ++lane) {
      const Root& root = roots[std::min(lane, count - 1)];
      origins[lane] = poles[root.pole], offsets[lane] = root.tau;
    }
    if (left == 0) return true;
    Sums<double> far[kGroup];
    vectors::vectorized<FarSums>(q, poles, first, origins, offsets, far);
    for (int lane = 0; lane < count; ++lane) {
      if (roots[lane].found) continue;
      roots[lane].advance(step, poles, q.data(), far[lane]);
      left -= roots[lane].found;
    }
  }
  return false;
}

// Replaces some of z by a multiple of the vector for which the computed roots are exact. That makes their vectors
// orthogonal (Gu and Eisenstat, 1995): zᵢ² is in proportion to Π (λⱼ − dᵢ) / Π (dⱼ − dᵢ), without the factor that is 0.
struct ExactWeights {
  template <int W>
  EIGENPACK_INLINE static void run(int k, const double* poles, const double* origins, const double* offsets, int first,
                                   int count, double* z) {
    using Real = RealLanes<W>;
    for (int i = first; i < first + count; i += W) {
      const Real own = Real::load(poles + i), one = Real::all(1);
      Real product = one;
      for (int j = 0; j < k; ++j) {
        const Real gap = poles[j] - own;
        product =
            product * ((offsets[j] - (own - Real::all(origins[j]))) / select(isLess(Real{}, modulus(gap)), gap, one));
      }
      withSign(root(modulus(product)), Real::load(z + i)).store(z + i);
    }
  }
};

// The vector of λ has the components zᵢ / (dᵢ − λ).
struct UnitVectors {
  template <int W>
  EIGENPACK_INLINE static void run(const double* poles, const double* z, const double* origins, const double* offsets,
                                   std::span<const int> order, DenseView<double> S) {
    using Real = RealLanes<W>;
    for (int j = 0; j < S.rows; j += W) {
      const Real origin = Real::load(origins + j), offset = Real::load(offsets + j);
      // Kahan's sum, since a few components dwarf the many others.
      Real sum{}, lost{};
      for (int i = 0; i < S.cols; ++i) {
        const Real x = Real::all(z[order[i]]) / ((poles[order[i]] - origin) - offset);
        const Real term = x * x - lost, next = sum + term;
        lost = (next - sum) - term, sum = next;
        x.store(&S(j, i));
      }
      const Real factor = Real::all(1) / root(sum);
      for (int i = 0; i < S.cols; ++i) (factor * Real::load(&S(j, i))).store(&S(j, i));
    }
  }
};

}  // namespace

SecularEquation::SecularEquation(std::span<const double> d, std::span<const double> z, double rho)
    : k_(static_cast<int>(d.size())), poles_(d.begin(), d.end()), z_(z.begin(), z.end()) {
  require(k_ > 0 && z.size() == d.size(), "a weight for each pole");
  for (std::vector<double>* list : {&poles_, &origins_, &offsets_, &z_})
    list->resize((k_ + kGroup - 1) & -kGroup, d.back());
  std::vector<double> q(k_);
  for (int i = 0; i < k_; ++i) q[i] = rho * z[i] * z[i];
  std::atomic<bool> converged = true;
  shareRanges(k_, k_, kShare, [&](int first, int count) {
    if (k_ >= kLeastSharedOrder) checkpoint();
    for (int j = first; j < first + count; j += kGroup) {
      if (!findGroup(q, poles_.data(), j, &origins_[j], &offsets_[j])) converged = false;
    }
  });
  converged_ = converged;
  shareRanges(k_, k_, kShare, [&](int first, int count) {
    vectors::vectorized<ExactWeights>(k_, poles_.data(), origins_.data(), offsets_.data(), first, count, z_.data());
  });
}

void SecularEquation::vectors(int first, std::span<const int> order, DenseView<double> S) const {
  require(first % kGroup == 0 && S.rows % kGroup == 0 && first + S.rows <= std::ssize(origins_) && S.cols == k_ &&
              std::ssize(order) == k_,
          "whole groups of roots");
  vectors::vectorized<UnitVectors>(poles_.data(), z_.data(), &origins_[first], &offsets_[first], order, S);
}

}  // namespace eigenpack::dense
