#include "dense/normalize.h"

#include "lapack/scaling.h"

namespace eigenpack {
namespace {

struct Survey {
  size_t largest = 0;
  double peakSquared = 0;
  double sumOfSquares = 0;
};

template <bool WithSum, class T>
Survey survey(std::span<T> x) {
  Survey found;
  // Kahan's compensation: a plain sum of a million squares is off in the 14th digit.
  [[maybe_unused]] double lost = 0;
  for (size_t i = 0; i < x.size(); ++i) {
    const double square = absSquared(x[i]);
    if constexpr (WithSum) {
      const double term = square - lost, sum = found.sumOfSquares + term;
      lost = (sum - found.sumOfSquares) - term;
      found.sumOfSquares = sum;
    }
    if (square > found.peakSquared) {
      found.peakSquared = square;
      found.largest = i;
    }
  }
  return found;
}

// Returns the exponent by which x was scaled down so that its squares could be summed.
template <bool WithSum, class T>
int surveyInRange(std::span<T> x, Survey& found) {
  found = survey<WithSum>(x);
  if (found.peakSquared > 0x1p-600 && found.peakSquared < 0x1p600) return 0;
  if (!std::all_of(x.begin(), x.end(), [](T entry) { return isFinite(entry); })) {
    found = {};
    return 0;
  }
  const int exponent = lapack::scaleIntoRange(x);
  found = survey<WithSum>(x);
  return exponent;
}

// Multiplies x by `length` and by the phase that makes component `largest` positive, which it returns.
template <class T>
T rotate(std::span<T> x, const Survey& found, double length) {
  const double peak = std::sqrt(found.peakSquared);
  const T phase = conjugate(x[found.largest]) / peak, factor = phase * length;
  double rival = 0;
  for (size_t i = 0; i < x.size(); ++i) {
    x[i] = times(x[i], factor) + T(0);  // Adding zero turns −0 into 0.
    if (i != found.largest) rival = std::max(rival, absSquared(x[i]));
  }
  // Rounding must not let a component of equal modulus overtake the chosen one.
  x[found.largest] = std::max(peak * length, std::sqrt(rival) * (1 + 2 * lapack::kEpsilon));
  return phase;
}

}  // namespace

template <class T>
void normalizeVector(std::span<T> x) {
  Survey found;
  surveyInRange<true>(x, found);
  if (found.peakSquared > 0) rotate(x, found, 1 / std::sqrt(found.sumOfSquares));
}

template <class T>
T normalizePhase(std::span<T> x) {
  Survey found;
  const int exponent = surveyInRange<false>(x, found);
  const T phase = found.peakSquared > 0 ? rotate(x, found, 1) : T(1);
  lapack::scaleByPowerOfTwo(x, exponent);
  return phase;
}

template void normalizeVector(std::span<double>);
template void normalizeVector(std::span<Complex>);
template double normalizePhase(std::span<double>);
template Complex normalizePhase(std::span<Complex>);

}  // namespace eigenpack
