// Forms the vectors of the result from the locked basis, and measures their residuals by fresh products.
#include <complex.h>
#include <stdlib.h>

#include "worker.h"

Result* results;
static int resultCount;

static BV leftBasis;  // the left singular vectors so far
static PetscInt leftCount;

static void keep(Result x) {
  results = realloc(results, (resultCount + 1) * sizeof x);
  if (!results) fail("ERR_TOO_LARGE", "a rank ran out of memory");
  results[resultCount] = x;
  put(resultCount++);
}

#define FOR_PARTS(x) for (int part = 0; part < 2 && (x).part[part]; ++part)

static void destroy(Result* x) { VecDestroy(&x->part[0]), VecDestroy(&x->part[1]); }

static Result product(Mat matrix, Result x) {
  Result y = {0};
  FOR_PARTS(x) {
    MatCreateVecs(matrix ? matrix : problem.A, NULL, &y.part[part]);
    matrix ? MatMult(matrix, x.part[part], y.part[part]) : VecCopy(x.part[part], y.part[part]);
  }
  return y;
}

// y += z x.
static void addMultiple(Result y, double complex z, Result x) {
  FOR_PARTS(x) VecAXPY(y.part[part], SCALAR(creal(z), cimag(z)), x.part[part]);
  if (x.part[1]) VecAXPY(y.part[0], -cimag(z), x.part[1]), VecAXPY(y.part[1], cimag(z), x.part[0]);
}

static void multiply(Result* x, double complex z) {
  Result y = {0};
  FOR_PARTS(*x) y.part[part] = like(x->part[part]);
  addMultiple(y, z, *x);
  destroy(x);
  *x = y;
}

static double length(Result x) {
  double parts[2] = {0, 0};
  FOR_PARTS(x) VecNorm(x.part[part], NORM_2, &parts[part]);
  return hypot(parts[0], parts[1]);
}

// Multiplies entry i by 2^(sign·exponents[i] − top), and returns `top`, which brings the largest to about 1.
static double unscale(Result x, Vec exponents, int sign) {
  const PetscScalar* e = NULL;
  PetscScalar* entries[2];
  PetscInt count;
  VecGetLocalSize(x.part[0], &count);
  if (exponents) VecGetArrayRead(exponents, &e);
  double top = -INFINITY;
  FOR_PARTS(x) {
    VecGetArray(x.part[part], &entries[part]);
    for (PetscInt i = 0; i < count; ++i) {
      top = fmax(top, logb(PetscAbsScalar(entries[part][i])) + (e ? sign * PetscRealPart(e[i]) : 0));
    }
  }
  top = overRanks(top, MPI_MAX);
  if (!isfinite(top)) top = 0;
  FOR_PARTS(x) {
    for (PetscInt i = 0; i < count; ++i)
      entries[part][i] = timesPowerOfTwo(entries[part][i], (e ? sign * PetscRealPart(e[i]) : 0) - top);
    VecRestoreArray(x.part[part], &entries[part]);
  }
  if (exponents) VecRestoreArrayRead(exponents, &e);
  return top;
}

// Multiplies x by `factor`, and by the phase that makes its largest component real and positive, which it returns.
static double complex rotate(Result x, double factor) {
  PetscScalar* entries[2] = {NULL, NULL};
  PetscInt count, place = 0;
  VecGetLocalSize(x.part[0], &count);
  FOR_PARTS(x) VecGetArray(x.part[part], &entries[part]);
#define ENTRY(i) (entries[0][i] + (entries[1] ? I * entries[1][i] : 0))
  struct {
    double size;
    int rank;
  } peak = {-1, 0};
  int rank;
  MPI_Comm_rank(WORLD, &rank);
  for (PetscInt i = 0; i < count; ++i) {
    if (cabs(ENTRY(i)) > peak.size) peak.size = cabs(ENTRY(i)), peak.rank = rank, place = i;
  }
  MPI_Allreduce(MPI_IN_PLACE, &peak, 1, MPI_DOUBLE_INT, MPI_MAXLOC, WORLD);
  double complex phase = rank == peak.rank && peak.size > 0 ? conj(ENTRY(place)) / peak.size : 1;
  MPI_Bcast(&phase, 2, MPI_DOUBLE, peak.rank, WORLD);
  for (PetscInt i = 0; i < count; ++i) {
    double complex z = ENTRY(i) * phase * factor;
    // Rounding must not let a component of equal modulus overtake the chosen one.
    if (rank == peak.rank && i == place) z = peak.size * factor * (1 + 4 * PETSC_MACHINE_EPSILON);
    entries[0][i] = SCALAR(creal(z), cimag(z));
    if (entries[1]) entries[1][i] = cimag(z);
  }
  FOR_PARTS(x) VecRestoreArray(x.part[part], &entries[part]);
  return phase;
}

// ‖ |M||x| ‖, or the same for Mᴴ: the size of the entries that x meets.
static double entriesMet(bool isB, Result x, bool adjoint) {
  Mat matrix = isB ? problem.B : problem.A, *sizes = &problem.sizes[isB];
  if (!matrix) return length(x);
  if (!*sizes) *sizes = magnitudes(matrix);
  Vec sides[2];
  MatCreateVecs(matrix, &sides[0], &sides[1]);
  double total = 0;
  FOR_PARTS(x) {
    VecCopy(x.part[part], sides[adjoint]);
    VecAbs(sides[adjoint]);
    (adjoint ? MatMultTranspose : MatMult)(*sizes, sides[adjoint], sides[!adjoint]);
    total = hypot(total, length((Result){{sides[!adjoint]}}));
  }
  VecDestroy(&sides[0]), VecDestroy(&sides[1]);
  return total;
}

// Takes complex coefficients, and returns that combination of the locked vectors.
static Result takeCombination(bool isSplit) {
  Result x = {0};
  PetscScalar* c = allocate(2 * problem.found, sizeof *c);
  for (PetscInt j = 0; j < problem.found; ++j) {
    const double re = take(), im = take();
    c[j] = SCALAR(re, im), c[problem.found + j] = im;
  }
  for (int part = 0; part <= isSplit; ++part) {
    BVCreateVec(problem.locked, &x.part[part]);
    BVMultVec(problem.locked, 1, 0, x.part[part], c + part * problem.found);
  }
  free(c);
  return x;
}

// A solve clears x of what the iteration cannot see: the null space of B, and noise in the penalised unknowns.
static void purify(Result x, double complex value) {
  Vec y = like(x.part[0]);
  FOR_PARTS(x) {
    if (problem.mode == kInverse) {
      problem.hermitian ? applyB(x.part[part], y) : (void)VecCopy(x.part[part], y);
      solve(y, x.part[part]);
    }
    for (int step = 0; step < 3 && problem.mode == kCondensed; ++step) {
      relaxPenalties(x.part[part], SCALAR(creal(value), cimag(value)));
    }
  }
  VecDestroy(&y);
}

// value (re, im), seed, and if that is 0 the coefficients. With a seed, x comes from a step of inverse iteration.
// → for a unit x of the scaled problem ‖Ax − λBx‖, ‖|A||x|‖, ‖|B||x|‖ and ‖Bx‖; log₂ of the first for the problem as
// it was given; and the number of the result.
void pair(void) {
  const double re = take(), im = take(), seed = take();
  Result x = {0};
  if (seed) MatCreateVecs(problem.A, &x.part[0], NULL), fillRandom(x.part[0], seed);
  if (!seed) x = takeCombination(!kIsComplex && im != 0);
  purify(x, re + I * im);
  unscale(x, NULL, 0);
  multiply(&x, 1 / length(x));

  Result r = product(problem.A, x), Bx = product(problem.B, x);
  PetscScalar weight = 0;
  if (problem.weight) VecDot((problem.weight == problem.A ? r : Bx).part[0], x.part[0], &weight);
  addMultiple(r, -(re + I * im), Bx);
  put(length(r));
  put(entriesMet(false, x, false));
  put(entriesMet(true, x, false));
  put(length(Bx));

  // Scaling by powers of two is exact, so these are the products with the user's own matrices.
  const double topOfX = unscale(x, problem.cols, 1), topOfR = unscale(r, problem.rows, -1), size = length(x);
  put(log2(length(r) / size) + topOfR - topOfX);
  rotate(x, problem.weight ? exp2(topOfX) / sqrt(PetscRealPart(weight)) : 1 / size);
  keep(x);
  destroy(&r), destroy(&Bx);
}

// → R by columns, where A Q = U R for the locked basis Q. Its singular values are those of A on that subspace.
void images(void) {
  Vec v, u;
  MatCreateVecs(problem.A, &v, &u);
  BVDestroy(&leftBasis);
  BVCreate(WORLD, &leftBasis);
  BVSetSizesFromVec(leftBasis, u, problem.found);
  BVSetType(leftBasis, BVVECS);
  PetscScalar* column = allocate(problem.found, sizeof *column);
  for (PetscInt j = 0; j < problem.found; ++j) {
    BVCopyVec(problem.locked, j, v);
    // A solve clears v of the vectors of large values, which the inverse hardly sees and A would magnify.
    if (problem.mode == kGramInverse) {
      solveBlock(false, false, v, v), unscale((Result){{v}}, NULL, 0);
      appendOrthonormal(problem.locked, j, v);
      BVCopyVec(problem.locked, j, v);
    }
    MatMult(problem.A, v, u);
    appendOrthonormal(leftBasis, j, u);
    BVSetActiveColumns(leftBasis, 0, j + 1);
    BVDotVec(leftBasis, u, column);
    for (PetscInt i = 0; i < problem.found; ++i) putScalar(column[i]);
  }
  leftCount = 0;
  free(column);
  VecDestroy(&u), VecDestroy(&v);
}

// σ, steps, seed, whether to solve for u, whether u has the phase, coefficients of v. The values must come largest
// first. u is along A v, or random with a seed, and is then improved by steps of inverse iteration. → the larger of ‖Av
// − σu‖ and ‖Aᴴu − σv‖, the size of the entries met, and the numbers of u and v.
void triplet(void) {
  const double value = take(), steps = take(), seed = take();
  const bool isStiff = take(), leadsWithU = take();
  Result v = takeCombination(false), Av = product(problem.A, v), u = {{like(Av.part[0])}}, Au = {{like(v.part[0])}};
  seed ? fillRandom(u.part[0], seed) : (void)VecCopy(Av.part[0], u.part[0]);
  // Beside a huge entry the product has rounding errors that the solve has not.
  if (isStiff && !seed) solveBlock(false, true, v.part[0], u.part[0]), unscale(u, NULL, 0);
  for (int step = 0; step < steps; ++step) solveBlock(true, true, u.part[0], u.part[0]), unscale(u, NULL, 0);
  appendOrthonormal(leftBasis, leftCount, u.part[0]);
  BVCopyVec(leftBasis, leftCount++, u.part[0]);
  MatMultHermitianTranspose(problem.A, u.part[0], Au.part[0]);
  addMultiple(Av, -value, u), addMultiple(Au, -value, v);
  put(fmax(length(Av), length(Au)));
  put(fmax(entriesMet(false, v, false), entriesMet(false, u, true)));
  multiply(leadsWithU ? &v : &u, rotate(leadsWithU ? u : v, 1));
  keep(u), keep(v);
  destroy(&Av), destroy(&Au);
}
