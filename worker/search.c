// One search by SLEPc's Krylov–Schur, in the complement of what earlier ones have locked.
#include <complex.h>
#include <stdlib.h>

#include "worker.h"

// Criterion in src/cluster/search.ts has the same order.
typedef enum { kLargest, kRight, kLeft, kUp, kDown, kUpOrDown, kNearest } Criterion;

static struct {
  Criterion criterion;
  double complex target;  // for kNearest: σ less the pole
  PetscInt count;
  double floor, slope;  // an estimate is relative to floor + |θ| + slope·|θ|², which allows for rounding
  double range;         // the widest span of |θ| that one search can resolve
  PetscInt seen;        // the Ritz values of the last cycle: re, im and the estimate of each
  double* ritz;
} wanted;

static Vec work, leftWork;
static Vec hasMass;  // under a shift in the inner product of B: 0 where its row is zero, and 1 elsewhere
static double applications;

void applyB(Vec x, Vec y) { problem.B ? MatMult(problem.B, x, y) : VecCopy(x, y); }

static void clearPenalised(Vec x) {
  const PetscScalar* compliance;
  PetscScalar* entries;
  PetscInt length;
  VecGetLocalSize(x, &length);
  VecGetArrayRead(problem.compliance, &compliance), VecGetArray(x, &entries);
  for (PetscInt i = 0; i < length; ++i) entries[i] = compliance[i] == 0 ? entries[i] : 0;
  VecRestoreArrayRead(problem.compliance, &compliance), VecRestoreArray(x, &entries);
}

// The inner product cannot see these unknowns, so nothing would keep them from growing until they overflow. They change
// no product with B, and `purify` restores them.
static void clearMassless(Vec x) {
  if (hasMass) VecPointwiseMult(x, x, hasMass);
}

static Vec nonzeroRows(Mat matrix) {
  Vec sums = rowSums(matrix, false);
  PetscScalar* entries;
  PetscInt length;
  VecGetLocalSize(sums, &length);
  VecGetArray(sums, &entries);
  for (PetscInt i = 0; i < length; ++i) entries[i] = entries[i] != 0;
  VecRestoreArray(sums, &entries);
  return sums;
}

// A step of Jacobi's iteration on the penalised rows of (A − value) x = 0.
void relaxPenalties(Vec x, PetscScalar value) {
  MatMult(problem.A, x, leftWork);
  VecAXPY(leftWork, -value, x);
  VecPointwiseMult(leftWork, leftWork, problem.compliance);
  VecAXPY(x, -1, leftWork);
}

void applyOperator(Vec x, Vec y) {
  ++applications;
  switch (problem.mode) {
    case kPlain:
      MatMult(problem.A, x, problem.B ? work : y);
      if (problem.B) solve(work, y);
      break;
    case kCondensed:
      VecCopy(x, work);
      clearPenalised(work);
      relaxPenalties(work, 0);
      MatMult(problem.A, work, y);
      clearPenalised(y);
      break;
    case kInverse:
      if (problem.hermitian) applyB(x, work), solve(work, y), clearMassless(y);
      if (!problem.hermitian) solve(x, work), applyB(work, y);
      break;
    case kGram:
      MatMult(problem.A, x, leftWork);
      MatMultHermitianTranspose(problem.A, leftWork, y);
      break;
    case kGramInverse:
      solveBlock(false, false, x, y);
  }
}

// mode, hermitian, weight (none, B or A). Forgets what was locked.
void begin(void) {
  problem.mode = take();
  problem.hermitian = take();
  const int weight = take();
  problem.weight = weight == 0 ? NULL : weight == 1 ? problem.B : problem.A;
  VecDestroy(&work), VecDestroy(&leftWork), VecDestroy(&hasMass);
  if (problem.mode == kInverse && weight == 1) hasMass = nonzeroRows(problem.B);
  MatCreateVecs(problem.A, &work, &leftWork);
  BVDestroy(&problem.locked);
  problem.found = 0;
}

static double merit(PetscScalar re, PetscScalar im) {
  const double complex theta = kIsComplex ? re : re + I * im;
  switch (wanted.criterion) {
    case kLargest:
      return cabs(theta);
    case kRight:
      return creal(theta);
    case kLeft:
      return -creal(theta);
    case kUp:
      return cimag(theta);
    case kDown:
      return -cimag(theta);
    case kUpOrDown:
      return fabs(cimag(theta));
    default:
      return theta == 0 ? -INFINITY : -cabs(1 / theta - wanted.target);
  }
}

// Ties go to the larger modulus, which an iteration finds more easily.
static PetscErrorCode compare(PetscScalar re1, PetscScalar im1, PetscScalar re2, PetscScalar im2, PetscInt* order,
                              void* context) {
  double first = merit(re1, im1), second = merit(re2, im2);
  if (first == second) first = SlepcAbsEigenvalue(re1, im1), second = SlepcAbsEigenvalue(re2, im2);
  *order = (first < second) - (first > second);
  return 0;
}

static PetscErrorCode estimate(EPS eps, PetscScalar re, PetscScalar im, PetscReal residual, PetscReal* relative,
                               void* context) {
  const double size = SlepcAbsEigenvalue(re, im);
  *relative = residual == 0 ? 0 : residual / (wanted.floor + size * (1 + wanted.slope * size));
  return 0;
}

static PetscErrorCode monitor(EPS eps, PetscInt cycle, PetscInt converged, PetscScalar* re, PetscScalar* im,
                              PetscReal* estimates, PetscInt count, void* context) {
  wanted.seen = count;
  for (PetscInt j = 0; j < count; ++j) {
    double* ritz = wanted.ritz + 3 * j;
    ritz[0] = PetscRealPart(re[j]), ritz[1] = kIsComplex ? PetscImaginaryPart(re[j]) : PetscRealPart(im[j]);
    ritz[2] = estimates[j];
  }
  for (PetscInt p = 0; p < 3 * PetscMin(count, wanted.count); ++p) put(wanted.ritz[p]);
  sendLine("progress");
  return 0;
}

static bool isInRange(PetscInt j) {
  return !(hypot(wanted.ritz[0], wanted.ritz[1]) > wanted.range * hypot(wanted.ritz[3 * j], wanted.ritz[3 * j + 1]));
}

// A pole that is too near an eigenvalue shows at once.
static PetscErrorCode shouldStop(EPS eps, PetscInt cycle, PetscInt most, PetscInt converged, PetscInt count,
                                 EPSConvergedReason* reason, void* context) {
  EPSStoppingBasic(eps, cycle, most, converged, count, reason, context);
  // The monitor runs after this test, and so has seen the cycle before.
  if (cycle == 2 && *reason == EPS_CONVERGED_ITERATING && wanted.criterion == kNearest &&
      !isInRange(PetscMin(count, wanted.seen) - 1)) {
    *reason = EPS_CONVERGED_USER;
  }
  return 0;
}

static PetscErrorCode multiply(Mat shell, Vec x, Vec y) {
  applyOperator(x, y);
  return 0;
}

// Makes x a column of an orthonormal basis, or a random vector if x lies in the span of the earlier ones.
void appendOrthonormal(BV basis, PetscInt column, Vec x) {
  BVInsertVec(basis, column, x);
  BVOrthonormalizeColumn(basis, column, PETSC_TRUE, NULL, NULL);
}

static void lock(EPS eps, PetscInt count) {
  if (count == 0) return;
  if (problem.locked) {
    BVResize(problem.locked, problem.found + count, PETSC_TRUE);
  } else {
    BVCreate(WORLD, &problem.locked);
    BVSetSizesFromVec(problem.locked, work, count);
    BVSetType(problem.locked, BVVECS);
    BVSetMatrix(problem.locked, problem.weight, PETSC_FALSE);
  }
  BVSetActiveColumns(problem.locked, 0, problem.found + count);
  // These are Schur vectors, as long as no eigenvector has been asked for.
  BV basis;
  EPSGetBV(eps, &basis);
  for (PetscInt j = 0; j < count; ++j) {
    BVCopyVec(basis, j, work);
    appendOrthonormal(problem.locked, problem.found++, work);
  }
}

static void deflate(EPS eps) {
  Vec* columns = allocate(problem.found, sizeof(Vec));
  for (PetscInt j = 0; j < problem.found; ++j) BVCopyVec(problem.locked, j, columns[j] = like(work));
  EPSSetDeflationSpace(eps, problem.found, columns);
  for (PetscInt j = 0; j < problem.found; ++j) VecDestroy(&columns[j]);
  free(columns);
}

// Whether x lies in the locked subspace, as every vector does once that holds the whole range of a singular weight.
static bool isExhausted(Vec x) {
  if (problem.found == 0 || !problem.weight) return false;
  double before, after;
  VecCopy(x, work);
  BVNormVec(problem.locked, work, NORM_2, &before);
  BVOrthogonalizeVec(problem.locked, work, NULL, &after, NULL);
  return after < 1e3 * PETSC_MACHINE_EPSILON * before;
}

// criterion, target (re, im), count, ncv, cycles, tol, floor, slope, range, seed
// → the dimension locked, the applications, and the Ritz values, of which those just locked come first. There are
// none if no finite value is left.
void search(void) {
  wanted.criterion = take();
  const double re = take(), im = take();
  wanted.target = re + I * im;
  wanted.count = take();
  const PetscInt ncv = take(), cycles = take();
  const double tol = take();
  wanted.floor = take(), wanted.slope = take(), wanted.range = take(), wanted.seen = 0;
  wanted.ritz = allocate(3 * (ncv + 1), sizeof(double));
  applications = 0;

  // SLEPc gets the operator as its A, and the weight as a B whose inverse is the identity.
  EPS eps;
  ST transform;
  KSP solver;
  PC inverse;
  Mat shell;
  PetscInt own;
  VecGetLocalSize(work, &own);
  MatCreateShell(WORLD, own, own, PETSC_DETERMINE, PETSC_DETERMINE, NULL, &shell);
  MatShellSetOperation(shell, MATOP_MULT, (void (*)(void))multiply);
  EPSCreate(WORLD, &eps);
  EPSSetOperators(eps, shell, problem.weight);
  EPSSetProblemType(eps, problem.weight ? EPS_GHEP : problem.hermitian ? EPS_HEP : EPS_NHEP);
  EPSSetType(eps, EPSKRYLOVSCHUR);
  EPSGetST(eps, &transform);
  STSetType(transform, STSHIFT);
  STGetKSP(transform, &solver);
  KSPSetType(solver, KSPPREONLY);
  KSPGetPC(solver, &inverse);
  PCSetType(inverse, PCNONE);
  EPSSetPurify(eps, PETSC_FALSE);
  EPSSetDimensions(eps, wanted.count, ncv, ncv);
  EPSSetTolerances(eps, tol, cycles);
  EPSSetEigenvalueComparison(eps, compare, NULL);
  EPSSetConvergenceTestFunction(eps, estimate, NULL, NULL);
  EPSSetStoppingTestFunction(eps, shouldStop, NULL, NULL);
  EPSMonitorSet(eps, monitor, NULL, NULL);
  EPSSetTrackAll(eps, PETSC_TRUE);
  if (problem.found > 0) deflate(eps);
  Vec start = like(work);
  fillRandom(start, take());
  if (problem.mode == kCondensed) clearPenalised(start);
  clearMassless(start);
  // A solve with anything outside the range of B would magnify a null vector that A and B share.
  if (problem.mode == kInverse && !problem.hermitian) applyB(start, work), VecCopy(work, start);
  // This leaves nothing in penalised unknowns that a product with A would magnify.
  if (problem.mode == kGramInverse) solveBlock(false, false, start, start);
  EPSSetInitialSpace(eps, 1, &start);
  PetscInt converged = 0;
  if (!isExhausted(start)) EPSSolve(eps), EPSGetConverged(eps, &converged);
  VecDestroy(&start);
  while (problem.mode == kGram && converged > 1 && !isInRange(converged - 1)) --converged;
  lock(eps, converged);
  put(problem.found);
  put(applications);
  for (PetscInt p = 0; p < 3 * wanted.seen; ++p) put(wanted.ritz[p]);
  free(wanted.ritz);
  EPSDestroy(&eps), MatDestroy(&shell);
}

// → Qᴴ W OP Q by columns, for the locked basis Q and the weight W.
void project(void) {
  Vec x = like(work), y = like(work);
  PetscScalar* column = allocate(problem.found, sizeof *column);
  for (PetscInt j = 0; j < problem.found; ++j) {
    BVCopyVec(problem.locked, j, x);
    applyOperator(x, y);
    BVDotVec(problem.locked, y, column);
    for (PetscInt i = 0; i < problem.found; ++i) putScalar(column[i]);
  }
  free(column);
  VecDestroy(&x), VecDestroy(&y);
}
