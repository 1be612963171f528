// The loops that cost O(degree) for each root, compiled once for each instruction set.
#pragma once

#include "laguerre/laguerre.h"
#include "laguerre/numbers.h"

// The points that are evaluated together. It is the same for every instruction set, and so is the order of all steps.
enum { LANES = 16 };

// (re + i·im)·2^exponent. A zero has the exponent −∞.
typedef struct {
  double re, im, modulus, exponent;
} Coefficient;

// p at a point z, in units of 2^exponent.
typedef struct {
  Complex value;     // p(z)
  Complex slope;     // z·p′(z)
  double magnitude;  // Σ |aₖ|·|z|ᵏ
  double noise;      // a bound on the rounding error in `value`
  double exponent;
} Evaluation;

// Sums of t = z/(z − r) and of t² over a set of points r. Over the roots of p they are z·p′/p and −z²·(p′/p)′.
typedef struct {
  Complex first, second;
} PoleSums;

// The sums over the roots of p, unless p(z) cannot be told from zero.
typedef struct {
  PoleSums sums;
  bool isRoot;
} RoughEvaluation;

// The approximations to the roots. The arrays are padded to a multiple of LANES with very distant points.
typedef struct {
  double *re, *im, *exponent;
  int padded;
} Nodes;

typedef struct {
  // Horner's rule in working precision at LANES points. It ignores the coefficients' exponents.
  void (*evaluateRoughly)(const Coefficient* a, int degree, const Point* z, RoughEvaluation* result);
  // Horner's rule as if in twice the precision and with unlimited exponents, at LANES points.
  void (*evaluate)(const Coefficient* a, int degree, const Point* z, Evaluation* result);
  // The sums over the nodes that differ from z.
  PoleSums (*sumPoles)(const Nodes* nodes, Point z);
  // The distance from z to each node, in z's unit. A node whose exponent is higher by more than REACH counts as if it
  // were higher by REACH.
  void (*distances)(const Nodes* nodes, Point z, double* distance);
} Loops;

enum { REACH = 150 };

const Loops* laguerreLoops(void);
