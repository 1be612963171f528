// Arithmetic on W real or complex numbers at once, one to each lane of a register: the rows of a column, the roots of
// an equation, or the matrices of a batch. There are no branches, so no lane's result depends on its neighbours.
#pragma once

#include <cstdint>

#include "core/scalar.h"
#include "vectors/simd.h"

// These functions are always inlined, so how vectors would be passed to them does not matter.
#pragma GCC diagnostic ignored "-Wpsabi"

namespace eigenpack::dense {

template <int W>
struct Bits {
  typedef uint64_t Vector __attribute__((vector_size(8 * W)));
};

template <int W>
struct RealLanes {
  using Mask = typename Bits<W>::Vector;
  using Vector = typename vectors::Lanes<W>::Vector;
  using R = RealLanes;
  typename vectors::Lanes<W>::Unaligned v;

  EIGENPACK_INLINE static R all(double x) { return {x - Vector{}}; }
  EIGENPACK_INLINE static R load(const double* from) {
    return {*reinterpret_cast<const typename vectors::Lanes<W>::Unaligned*>(from)};
  }
  EIGENPACK_INLINE void store(double* to) const { *reinterpret_cast<typename vectors::Lanes<W>::Unaligned*>(to) = v; }
  EIGENPACK_INLINE double get(int lane) const { return reinterpret_cast<const double*>(this)[lane]; }
  EIGENPACK_INLINE void set(int lane, double x) { reinterpret_cast<double*>(this)[lane] = x; }

  EIGENPACK_INLINE friend R operator+(const R& a, const R& b) { return {a.v + b.v}; }
  EIGENPACK_INLINE friend R operator-(const R& a, const R& b) { return {a.v - b.v}; }
  EIGENPACK_INLINE friend R operator*(const R& a, const R& b) { return {a.v * b.v}; }
  EIGENPACK_INLINE friend R operator/(const R& a, const R& b) { return {a.v / b.v}; }
  EIGENPACK_INLINE friend R operator*(double a, const R& b) { return {a * b.v}; }
  EIGENPACK_INLINE friend R operator-(double a, const R& b) { return {a - b.v}; }
  // sum += a b, and sum += ā b, each in one expression so that it is fused.
  EIGENPACK_INLINE friend void addProduct(R& sum, const R& a, double b) { sum.v += a.v * b; }
  EIGENPACK_INLINE friend void addConjugateProduct(R& sum, const R& a, const R& b) { sum.v += a.v * b.v; }
  EIGENPACK_INLINE friend double total(const R& a) {
    const Vector x = a.v;
    if constexpr (W == 8) {
      const auto half = __builtin_shufflevector(x, x, 0, 1, 2, 3) + __builtin_shufflevector(x, x, 4, 5, 6, 7);
      return total(RealLanes<4>{half});
    } else if constexpr (W == 4) {
      return total(RealLanes<2>{__builtin_shufflevector(x, x, 0, 1) + __builtin_shufflevector(x, x, 2, 3)});
    } else {
      return x[0] + x[1];
    }
  }
  EIGENPACK_INLINE friend R conj(const R& a) { return a; }
  EIGENPACK_INLINE friend R real(const R& a) { return a; }
  EIGENPACK_INLINE friend R squared(const R& a) { return a * a; }
  EIGENPACK_INLINE friend R modulus(const R& a) { return {Vector(Mask(a.v) << 1 >> 1)}; }
  EIGENPACK_INLINE friend R magnitude(const R& a) { return modulus(a); }
  // The power of two in a positive number.
  EIGENPACK_INLINE friend R leadingPower(const R& a) { return {Vector(Mask(a.v) >> 52 << 52)}; }
  // |a| with the sign of b.
  EIGENPACK_INLINE friend R withSign(const R& a, const R& b) {
    return {Vector(Mask(modulus(a).v) | Mask(b.v) >> 63 << 63)};
  }
  EIGENPACK_INLINE friend R root(const R& a) {
    R result;
    for (int lane = 0; lane < W; ++lane) result.v[lane] = __builtin_sqrt(a.v[lane]);
    return result;
  }

  // A condition has all the bits of a lane set, or none. It comes from a sign bit, because GCC compiles a comparison
  // for the instruction set of the function that it is written in.
  EIGENPACK_INLINE friend R isLess(const R& a, const R& b) { return {Vector(-(Mask(a.v - b.v) >> 63))}; }
  EIGENPACK_INLINE friend R operator&(const R& a, const R& b) { return {Vector(Mask(a.v) & Mask(b.v))}; }
  EIGENPACK_INLINE friend R select(const R& condition, const R& a, const R& b) {
    return {Vector((Mask(condition.v) & Mask(a.v)) | (~Mask(condition.v) & Mask(b.v)))};
  }
  EIGENPACK_INLINE friend R operator|(const R& a, const R& b) { return {Vector(Mask(a.v) | Mask(b.v))}; }
  EIGENPACK_INLINE friend R larger(const R& a, const R& b) { return select(isLess(a, b), b, a); }
  EIGENPACK_INLINE friend R smaller(const R& a, const R& b) { return select(isLess(a, b), a, b); }
  EIGENPACK_INLINE friend bool any(const R& condition) {
    const Mask bits = Mask(condition.v);
    uint64_t found = 0;
    for (int lane = 0; lane < W; ++lane) found |= bits[lane];
    return found != 0;
  }
};

template <int W>
struct ComplexLanes {
  using R = RealLanes<W>;
  using C = ComplexLanes;
  R re, im;

  EIGENPACK_INLINE static C all(double x) { return {R::all(x), R{}}; }
  EIGENPACK_INLINE Complex get(int lane) const { return {re.get(lane), im.get(lane)}; }
  EIGENPACK_INLINE void set(int lane, Complex z) { re.set(lane, z.real()), im.set(lane, z.imag()); }

  EIGENPACK_INLINE friend C operator+(const C& a, const C& b) { return {a.re + b.re, a.im + b.im}; }
  EIGENPACK_INLINE friend C operator-(const C& a, const C& b) { return {a.re - b.re, a.im - b.im}; }
  EIGENPACK_INLINE friend C operator*(const C& a, const C& b) {
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
  }
  EIGENPACK_INLINE friend C operator*(const R& a, const C& b) { return {a * b.re, a * b.im}; }
  EIGENPACK_INLINE friend void addProduct(C& sum, const C& a, const Complex& b) {
    sum.re.v = (sum.re.v + a.re.v * b.real()) - a.im.v * b.imag();
    sum.im.v = (sum.im.v + a.im.v * b.real()) + a.re.v * b.imag();
  }
  EIGENPACK_INLINE friend void addConjugateProduct(C& sum, const C& a, const C& b) {
    sum.re.v = (sum.re.v + a.re.v * b.re.v) + a.im.v * b.im.v;
    sum.im.v = (sum.im.v + a.re.v * b.im.v) - a.im.v * b.re.v;
  }
  EIGENPACK_INLINE friend Complex total(const C& a) { return {total(a.re), total(a.im)}; }
  EIGENPACK_INLINE friend C conj(const C& a) { return {a.re, R{} - a.im}; }
  EIGENPACK_INLINE friend R real(const C& a) { return a.re; }
  EIGENPACK_INLINE friend R squared(const C& a) { return a.re * a.re + a.im * a.im; }
  EIGENPACK_INLINE friend R modulus(const C& a) { return root(squared(a)); }
  EIGENPACK_INLINE friend R magnitude(const C& a) { return larger(modulus(a.re), modulus(a.im)); }
  EIGENPACK_INLINE friend C select(const R& condition, const C& a, const C& b) {
    return {select(condition, a.re, b.re), select(condition, a.im, b.im)};
  }
};

template <class T, int W>
using LanesOf = std::conditional_t<kIsComplex<T>, ComplexLanes<W>, RealLanes<W>>;

}  // namespace eigenpack::dense
