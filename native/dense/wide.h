// Numbers of about 32 digits, each the sum of two doubles (Dekker, 1971).
#pragma once

#include <cmath>
#include <complex>

namespace eigenpack::dense {

struct Wide {
  Wide(double high = 0, double low = 0) : high(high), low(low) {}
  double high, low;
};

inline Wide exactSum(double a, double b) {
  const double sum = a + b, ofB = sum - a;
  return {sum, (a - (sum - ofB)) + (b - ofB)};
}

inline Wide operator-(Wide a) { return {-a.high, -a.low}; }
// The error is relative to the terms, which is all that a backward stable method asks.
inline Wide operator+(Wide a, Wide b) {
  const Wide sum = exactSum(a.high, b.high);
  return exactSum(sum.high, sum.low + (a.low + b.low));
}
inline Wide operator-(Wide a, Wide b) { return a + -b; }
inline Wide operator*(Wide a, Wide b) {
  const double product = a.high * b.high;
  return exactSum(product, std::fma(a.high, b.high, -product) + (a.high * b.low + a.low * b.high));
}
inline Wide operator/(Wide a, Wide b) {
  const double quotient = a.high / b.high;
  return exactSum(quotient, (a - b * quotient).high / b.high);
}
inline Wide rootOf(Wide a) {
  const double root = std::sqrt(a.high);
  return exactSum(root, (a - Wide(root) * root).high / (2 * root));
}
inline Wide conjugateOf(Wide a) { return a; }
inline Wide squaredModulus(Wide a) { return a * a; }
inline double rounded(Wide a) { return a.high; }

struct WideComplex {
  WideComplex(Wide re = {}, Wide im = {}) : re(re), im(im) {}
  WideComplex(std::complex<double> z) : re(z.real()), im(z.imag()) {}
  Wide re, im;
};

inline WideComplex conjugateOf(WideComplex a) { return {a.re, -a.im}; }
inline Wide squaredModulus(WideComplex a) { return a.re * a.re + a.im * a.im; }
inline std::complex<double> rounded(WideComplex a) { return {a.re.high, a.im.high}; }
inline WideComplex operator+(WideComplex a, WideComplex b) { return {a.re + b.re, a.im + b.im}; }
inline WideComplex operator-(WideComplex a, WideComplex b) { return {a.re - b.re, a.im - b.im}; }
inline WideComplex operator*(WideComplex a, Wide b) { return {a.re * b, a.im * b}; }
inline WideComplex operator*(WideComplex a, WideComplex b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
inline WideComplex operator/(WideComplex a, WideComplex b) {
  return a * conjugateOf(b) * (Wide(1) / squaredModulus(b));
}

}  // namespace eigenpack::dense
