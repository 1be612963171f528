#include "dense/bisection.h"

#include <bit>
#include <cfloat>
#include <cstdint>

#include "core/job.h"
#include "dense/hermitian/hermitian.h"

namespace eigenpack::dense {
namespace {

// The double at a position in the ascending list of all of them, where 0 is at position 0.
double doubleAt(int64_t position) {
  return position < 0 ? -std::bit_cast<double>(-position) : std::bit_cast<double>(position);
}

}  // namespace

Tridiagonal::Tridiagonal(std::span<const double> d, std::span<const double> e, int exponent, bool graded)
    : Bisection(narrow(d.size()), exponent), d_(d.begin(), d.end()), e_(d.size()), graded_(graded) {
  require(e.size() + 1 >= d.size(), "an off-diagonal of the matrix's order");
  for (size_t i = 1; i < d.size(); ++i) e_[i] = e[i - 1];
  ownExponent_ = excessExponent(std::max(largestMagnitude(std::span(d_)), largestMagnitude(std::span(e_))));
  scaleByPowerOfTwo(std::span(d_), -ownExponent_);
  scaleByPowerOfTwo(std::span(e_), -ownExponent_);
}

// Counts the negative pivots of T − xI. A pivot may overflow, which leaves the next one exact.
void Tridiagonal::countBelow(const double (&x)[kLanes], double tie, double (&counts)[kLanes]) const {
  double pivots[kLanes], negatives[kLanes] = {};
  std::fill_n(pivots, kLanes, 1);
  for (size_t i = 0; i < d_.size(); ++i) {
    const double diagonal = d_[i], square = e_[i] * e_[i];
    for (int lane = 0; lane < kLanes; ++lane) {
      const double pivot = (diagonal - x[lane]) - square / pivots[lane];
      pivots[lane] = pivot == 0 ? tie : pivot;
      negatives[lane] += pivots[lane] < 0 ? 1 : 0;
    }
  }
  std::copy_n(negatives, kLanes, counts);
}

Range Bisection::indicesOf(Subset subset) const {
  const auto count = [&](double bound, double tie) {
    double x[kLanes], counts[kLanes];
    std::fill_n(x, kLanes, std::clamp(std::ldexp(bound, -exponent_ - ownExponent_), -0x1p500, 0x1p500));
    countBelow(x, tie, counts);
    return static_cast<int>(counts[0]);
  };
  const int begin = std::max(subset.begin, count(subset.lower, DBL_MIN));
  const int end = std::min(subset.end, count(subset.upper, -DBL_MIN));
  return begin < end ? Range{begin, end} : Range{};
}

std::vector<double> Tridiagonal::values(Range indices) const {
  if (indices.size() <= std::max(kLanes, n_ / 8)) return Bisection::values(indices);
  requireRange(indices, n_);
  std::vector<double> d = d_, e(e_.begin() + 1, e_.end());
  tridiagonalEig(d, e, {});
  // The QL algorithm's errors can be ε times the largest value. In a graded matrix, two counts check each to 13 digits.
  std::vector<Range> doubtful;
  for (int first = indices.begin; graded_ && first < indices.end; first += kLanes) {
    checkpoint();
    const Range group{first, std::min(first + kLanes, indices.end)};
    bool sure = true;
    for (const int side : {-1, 1}) {
      double x[kLanes] = {}, counts[kLanes];
      for (int k = 0; k < group.size(); ++k) x[k] = d[first + k] + side * 512 * kEpsilon * std::abs(d[first + k]);
      countBelow(x, DBL_MIN, counts);
      for (int k = 0; k < group.size(); ++k) sure = sure && (counts[k] > first + k) == (side > 0);
    }
    if (!sure) doubtful.push_back(group);
  }
  scaleByPowerOfTwo(std::span(d), ownExponent_);
  for (const Range group : doubtful) std::ranges::copy(Bisection::values(group), d.begin() + group.begin);
  std::sort(d.begin() + indices.begin, d.begin() + indices.end);
  return {d.begin() + indices.begin, d.begin() + indices.end};
}

template <class T>
void GradedBand<T>::countBelow(const double (&x)[kLanes], double tie, double (&counts)[kLanes]) const {
  for (int lane = 0; lane < kLanes; ++lane) {
    counts[lane] = lane > 0 && x[lane] == x[lane - 1] ? counts[lane - 1] : pencil_.countBelow(x[lane], tie);
  }
}

template class GradedBand<double>;
template class GradedBand<Complex>;

std::vector<double> Bisection::values(Range indices) const {
  requireRange(indices, n_);
  std::vector<double> found;
  // Bisecting the list of doubles, and not the real line, ends in 64 steps with the last bit of even a tiny value.
  for (int index = indices.begin; index < indices.end; index += kLanes) {
    checkpoint();
    int64_t below[kLanes];
    std::fill_n(below, kLanes, -std::bit_cast<int64_t>(DBL_MAX));
    for (uint64_t step = uint64_t{1} << 63; step > 0; step /= 2) {
      int64_t trial[kLanes];
      double x[kLanes], counts[kLanes];
      for (int lane = 0; lane < kLanes; ++lane) {
        trial[lane] = std::min(static_cast<int64_t>(below[lane] + step), std::bit_cast<int64_t>(0x1p500));
        x[lane] = doubleAt(trial[lane]);
      }
      countBelow(x, DBL_MIN, counts);
      for (int lane = 0; lane < kLanes; ++lane) {
        if (counts[lane] <= std::min(index + lane, indices.end - 1)) below[lane] = trial[lane];
      }
    }
    for (int lane = 0; lane < std::min(kLanes, indices.end - index); ++lane) found.push_back(doubleAt(below[lane]));
  }
  scaleByPowerOfTwo(std::span(found), ownExponent_);
  return found;
}

void Bisection::restore(std::span<double> values, Subset subset) const {
  scaleByPowerOfTwo(values, exponent_);
  for (double& value : values) value = std::min(std::max(value, subset.lower), subset.upper) + 0.0;
}

}  // namespace eigenpack::dense
