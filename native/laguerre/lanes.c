#include "laguerre/lanes.h"

#include "laguerre/horner.h"
#include "vectors/instructions.h"

typedef struct {
  double re, im, squared;
} Difference;

// z − node j, in z's unit.
INLINE Difference difference(const Nodes* nodes, int j, double re, double im, double exponent, bool fused) {
  const double factor = powerOfTwo(lesser(greater(nodes->exponent[j] - exponent, -REACH), REACH));
  const double dRe = multiplyAdd(-factor, nodes->re[j], re, fused), dIm = multiplyAdd(-factor, nodes->im[j], im, fused);
  return (Difference){dRe, dIm, multiplyAdd(dRe, dRe, dIm * dIm, fused)};
}

INLINE PoleSums sumPoles(const Nodes* nodes, Point z, bool fused) {
  const double re = creal(z.w), im = cimag(z.w), exponent = z.exponent;
  ComplexLanes first = {0}, second = {0};
  for (int j = 0; j < nodes->padded; j += LANES) {
#pragma GCC unroll 1
    for (int l = 0; l < LANES; ++l) {
      const Difference d = difference(nodes, j + l, re, im, exponent, fused);
      const double inverse = 1 / (d.squared + 0x1p-500);  // This makes z's own term 0.
      const double tRe = d.re * inverse, tIm = -d.im * inverse;
      first.re[l] += tRe, first.im[l] += tIm;
      second.re[l] = multiplyAdd(tRe, tRe, multiplyAdd(-tIm, tIm, second.re[l], fused), fused);
      second.im[l] = multiplyAdd(2 * tRe, tIm, second.im[l], fused);
    }
  }
  PoleSums sums = {0, 0};
  for (int l = 0; l < LANES; ++l) sums.first += lane(&first, l), sums.second += lane(&second, l);
  return (PoleSums){sums.first * z.w, sums.second * z.w * z.w};
}

INLINE void distances(const Nodes* nodes, Point z, double* restrict distance, bool fused) {
  const double re = creal(z.w), im = cimag(z.w), exponent = z.exponent;
  for (int j = 0; j < nodes->padded; ++j) distance[j] = sqrt(difference(nodes, j, re, im, exponent, fused).squared);
}

// A function's target must be spelled out, so only a macro can repeat the four for each.
#define DEFINE_LOOPS(name, fused, target)                                                                       \
  target static void name##Roughly(const Coefficient* a, int n, const Point* z, RoughEvaluation* result) {      \
    evaluateRoughly(a, n, z, result, fused);                                                                    \
  }                                                                                                             \
  target static void name##Evaluate(const Coefficient* a, int n, const Point* z, Evaluation* result) {          \
    evaluate(a, n, z, result, fused);                                                                           \
  }                                                                                                             \
  target static PoleSums name##Poles(const Nodes* nodes, Point z) { return sumPoles(nodes, z, fused); }         \
  target static void name##Distances(const Nodes* nodes, Point z, double* d) { distances(nodes, z, d, fused); } \
  static const Loops name = {name##Roughly, name##Evaluate, name##Poles, name##Distances}

#if defined(FP_FAST_FMA) || defined(__ARM_FEATURE_FMA)
DEFINE_LOOPS(portable, true, );
#else
DEFINE_LOOPS(portable, false, );
#endif

#ifdef __x86_64__
DEFINE_LOOPS(avx2, true, EIGENPACK_AVX2);
DEFINE_LOOPS(avx512, true, EIGENPACK_AVX512);
static const Loops* const loops[] = {&portable, &avx2, &avx512};
#else
static const Loops* const loops[] = {&portable, &portable, &portable};
#endif

const Loops* laguerreLoops(void) { return loops[instructionSet()]; }
