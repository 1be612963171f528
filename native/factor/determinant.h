// A product of pivots, which would overflow as a plain number.
#pragma once

#include <numbers>
#include <span>
#include <vector>

#include "core/scalar.h"

namespace eigenpack::factor {

class Determinant {
 public:
  void multiply(Complex factor) {
    mantissa_ = times(mantissa_, normalized(factor));
    mantissa_ = normalized(mantissa_);
  }

  void invert() { mantissa_ = 1.0 / mantissa_, exponent_ = -exponent_; }
  void negate() { mantissa_ = -mantissa_; }

  // Multiplies by the sign of a permutation.
  void permute(std::span<const int> places) {
    std::vector<bool> seen(places.size());
    for (int first = 0; first < std::ssize(places); ++first) {
      if (seen[first]) continue;
      for (int i = places[first]; i != first; i = places[i]) seen[i] = true, negate();
    }
  }

  // The principal value.
  Complex log() const {
    return {std::log(std::abs(mantissa_)) + exponent_ * std::numbers::ln2,
            std::atan2(mantissa_.imag() + 0.0, mantissa_.real())};  // adding 0 clears the sign of a zero
  }

 private:
  // Moves the exponent of a very large or small z into the product's own.
  Complex normalized(Complex z) {
    const double size = std::max(std::abs(z.real()), std::abs(z.imag()));
    if ((size > 0x1p-400 && size < 0x1p400) || size == 0 || !std::isfinite(size)) return z;
    const int exponent = std::ilogb(size);
    exponent_ += exponent;
    return {std::scalbn(z.real(), -exponent), std::scalbn(z.imag(), -exponent)};
  }

  Complex mantissa_ = 1;
  double exponent_ = 0;  // of two
};

}  // namespace eigenpack::factor
