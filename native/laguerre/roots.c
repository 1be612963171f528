// The driver: start, polish, look into clusters, bound the errors, and report in order.
#include <string.h>

#include "laguerre/solver.h"

// The times that spare nodes are sent off to find the roots that were missed.
enum { EVICTION_ROUNDS = 12 };

static size_t paddedCount(int degree) { return ((size_t)degree / LANES + 1) * LANES; }

size_t laguerreWorkspace(int degree) {
  return paddedCount(degree) * (5 * sizeof(double) + 2 * sizeof(Coefficient) + sizeof(Root) + sizeof(Report));
}

static void* carve(char** workspace, size_t bytes) { return (*workspace += bytes) - bytes; }

static Solver makeSolver(const double* a, int degree, const LaguerreSettings* settings, char* memory) {
  const size_t count = paddedCount(degree);
  Solver s = {.degree = degree, .real = true, .loops = laguerreLoops(), .settings = settings};
  while (a[2 * s.degree] == 0 && a[2 * s.degree + 1] == 0) --s.degree, ++s.zeros;
  double** arrays[] = {&s.nodes.re, &s.nodes.im, &s.nodes.exponent, &s.distance, &s.weight};
  for (int k = 0; k < 5; ++k) *arrays[k] = carve(&memory, count * sizeof(double));
  s.coefficients = carve(&memory, count * sizeof(Coefficient));
  s.scaled = carve(&memory, count * sizeof(Coefficient));
  s.roots = carve(&memory, count * sizeof(Root));
  s.reports = carve(&memory, count * sizeof(Report));
  s.nodes.padded = (int)paddedCount(s.degree);
  for (int j = s.degree; j < s.nodes.padded; ++j) s.nodes.re[j] = 1, s.nodes.exponent[j] = INFINITY;
  for (int k = 0; k <= s.degree; ++k) {
    s.real &= a[2 * k + 1] == 0;
    const Point c = point(cartesian(a[2 * k], a[2 * k + 1]), 0);
    s.coefficients[k] = (Coefficient){creal(c.w), cimag(c.w), cabs(c.w), c.w == 0 ? -INFINITY : c.exponent};
  }
  return s;
}

// Fills s->scaled, and says whether working precision can evaluate it everywhere without harm from underflow.
static bool scaleCoefficients(Solver* s) {
  const Coefficient* a = s->coefficients;
  double largest = -INFINITY;
  for (int k = 0; k <= s->degree; ++k) largest = fmax(largest, a[k].exponent);
  for (int k = 0; k <= s->degree; ++k) {
    const double factor = exp2(a[k].exponent - largest);
    s->scaled[k] = (Coefficient){a[k].re * factor, a[k].im * factor, a[k].modulus * factor, 0};
  }
  return fmin(a[0].exponent, a[s->degree].exponent) > largest - 900;
}

// Puts the last `found` nodes at the roots that deflation finds. It works in the memory of s->scaled.
static LaguerreStatus startByDeflation(Solver* s, const double* a, int* found) {
  const int n = s->degree;
  Complex *copy = memcpy(s->scaled, a, (n + 1) * sizeof(Complex)), *z = copy + n + 1;
  const LaguerreStatus status = findAndDivide(copy, n, s->real, s->settings, z, found);
  for (int i = n - *found; i < n; ++i) moveNode(s, i, point(z[i], 0));
  return status;
}

static void start(Solver* s, const double* a) {
  int found;
  if (s->settings->deflation && startByDeflation(s, a, &found) == LAGUERRE_OK) return;
  startOnNewtonPolygon(s);
  for (int i = 0; i < s->degree; ++i) s->roots[i].moving = true;
  if (scaleCoefficients(s)) iterateLaguerre(s);
}

// Even when polishing is off, it goes to the nodes that might be doubled or that are poor roots.
static void chooseForPolishing(Solver* s) {
  if (!s->settings->polish) findNeighbours(s);
  for (int i = 0; i < s->degree; ++i) {
    const Evaluation* p = &s->roots[i].at;
    s->roots[i].moving =
        s->settings->polish || !isIsolated(s, i) || cabs(p->value) > 8.0 * s->degree * ROUNDOFF * p->magnitude;
  }
}

static void solve(Solver* s, const double* a) {
  start(s, a);
  chooseForPolishing(s);
  int round = 0;
  do {
    polish(s);
    findNeighbours(s);
  } while (resolveClusters(s, round++ < EVICTION_ROUNDS));
  for (int i = 0; i < s->degree; ++i) s->roots[i].suspect |= s->roots[i].moving;
  boundErrors(s);
  if (s->real) pairConjugates(s);
}

LaguerreStatus laguerreRoots(const double* a, int degree, const LaguerreSettings* settings, void* workspace,
                             LaguerreRoots* roots) {
  Solver s = makeSolver(a, degree, settings, workspace);
  if (s.degree > 0) solve(&s, a);
  report(&s, roots);
  return isCancelled(&s) ? LAGUERRE_CANCELLED : roots->found == degree ? LAGUERRE_OK : LAGUERRE_NO_CONVERGENCE;
}

LaguerreStatus laguerreDeflate(const double* a, int degree, const LaguerreSettings* settings, void* workspace,
                               double* z, int* found) {
  Solver s = makeSolver(a, degree, settings, workspace);
  int count;
  const LaguerreStatus status = startByDeflation(&s, a, &count);
  evaluateStale(&s, nodeOf);
  for (*found = 0; *found < s.zeros + count; ++*found) {
    const int i = degree - 1 - *found;
    if (i < s.degree && cabs(s.roots[i].at.value) > 0x1p-26 * s.roots[i].at.magnitude) return LAGUERRE_NO_CONVERGENCE;
    const Complex root = i < s.degree ? inUnit(nodeOf(&s, i), 0) : 0;
    z[2 * i] = creal(root), z[2 * i + 1] = cimag(root);
  }
  return status;
}
