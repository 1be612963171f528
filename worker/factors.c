// Factorizations and counts, by MUMPS.
#include <dmumps_c.h>
#include <stdlib.h>

#include "worker.h"

// Values of MUMPS's INFOG(1).
enum { kStructurallySingular = -6, kSingular = -10, kNoMemory = -13 };

// Pivoting can outgrow the room that the analysis foresaw. This is the first margin and the last, in per cent. Pivots
// that are put off can fill a whole front, as around the hub of a graph, so only memory and the range of an int limit
// it.
enum { kFirstMargin = 30, kLastMargin = INT32_MAX / 4 };

static Mat shifted, factors;
static Vec whole[2];  // for a bordered matrix

static bool needsMargin(int status) {
  return status == -8 || status == -9 || status == -14 || status == -15 || status == -17 || status == -20;
}

// Whether the matrix was regular.
static bool succeeded(int status) {
  if (status >= 0 || status == kSingular || status == kStructurallySingular) return status >= 0;
  if (status == kNoMemory || status == -5 || status == -7 || needsMargin(status)) {
    fail("ERR_TOO_LARGE", "The factors do not fit the memory of the ranks. Use more hosts.");
  }
  fail("ERR_CLUSTER", "MUMPS failed with INFOG(1) = %d", status);
}

void dropFactors(void) {
  MatDestroy(&factors), MatDestroy(&shifted);
  VecDestroy(&whole[0]), VecDestroy(&whole[1]);
}

// MUMPS has no factorization for complex Hermitian matrices but LU.
static bool factorShifted(bool hermitian) {
  const bool symmetric = hermitian && !kIsComplex;
  MatFactorInfo info;
  MatFactorInfoInitialize(&info);
  if (symmetric) MatSetOption(shifted, MAT_SYMMETRIC, PETSC_TRUE);
  PetscInt status = 0;
  for (int margin = kFirstMargin; margin <= kLastMargin; margin *= 4) {
    // After a failure PETSc does not try the same factors again.
    MatDestroy(&factors);
    MatGetFactor(shifted, MATSOLVERMUMPS, symmetric ? MAT_FACTOR_CHOLESKY : MAT_FACTOR_LU, &factors);
    symmetric ? MatCholeskyFactorSymbolic(factors, shifted, NULL, &info)
              : MatLUFactorSymbolic(factors, shifted, NULL, NULL, &info);
    MatMumpsGetInfog(factors, 1, &status);
    if (status < 0) break;
    MatMumpsSetIcntl(factors, 14, margin);
    symmetric ? MatCholeskyFactorNumeric(factors, shifted, &info) : MatLUFactorNumeric(factors, shifted, &info);
    MatMumpsGetInfog(factors, 1, &status);
    if (!needsMargin(status)) break;
  }
  return succeeded(status);
}

// Takes a, b and c, and returns aA + bB + cI with all of its diagonal stored.
static Mat takeCombination(void) {
  const PetscScalar a = takeScalar(), b = takeScalar(), c = takeScalar();
  Mat sum = identityLike(problem.A, false, problem.B ? c : b + c);
  if (a != 0) MatAXPY(sum, a, problem.A, DIFFERENT_NONZERO_PATTERN);
  if (b != 0 && problem.B) MatAXPY(sum, b, problem.B, DIFFERENT_NONZERO_PATTERN);
  return sum;
}

void solve(Vec b, Vec x) { MatSolve(factors, b, x); }

// hermitian, a, b, c → about the norm of S, and of the larger of B S and S B, where S inverts aA + bB + cI. Both are
// infinite if that is singular.
void factor(void) {
  const bool hermitian = take();
  dropFactors();
  shifted = takeCombination();
  if (!factorShifted(hermitian)) {
    put(INFINITY), put(INFINITY);
    return;
  }
  Vec x, y, z;
  double plain, left, right;
  MatCreateVecs(shifted, &x, &y);
  z = like(x);
  fillRandom(x, -1);
  VecNormalize(x, NULL);
  solve(x, y), VecNorm(y, NORM_2, &plain);
  applyB(y, z), VecNorm(z, NORM_2, &left);
  applyB(x, y), solve(y, z), VecNorm(z, NORM_2, &right);
  put(plain);
  put(isnan(left + right) ? INFINITY : fmax(left, right));
  VecDestroy(&x), VecDestroy(&y), VecDestroy(&z);
}

// τ → whether K = [−τI A; Aᴴ τI] is regular. The diagonal blocks of its inverse are −τ(AAᴴ + τ²)⁻¹ and τ(AᴴA + τ²)⁻¹,
// which are so had without squaring the condition number. Each rank has its rows of both blocks.
void factorBordered(void) {
  const double tau = take();
  dropFactors();
  problem.pole = -tau * tau;
  Mat blocks[4] = {identityLike(problem.A, false, -tau), problem.A, NULL, identityLike(problem.A, true, tau)}, nest;
  MatHermitianTranspose(problem.A, MAT_INITIAL_MATRIX, &blocks[2]);
  MatCreateNest(WORLD, 2, NULL, 2, NULL, blocks, &nest);
  MatConvert(nest, MATAIJ, MAT_INITIAL_MATRIX, &shifted);
  MatDestroy(&nest), MatDestroy(&blocks[0]), MatDestroy(&blocks[2]), MatDestroy(&blocks[3]);
  MatCreateVecs(shifted, &whole[0], &whole[1]);
  put(factorShifted(true));
}

// A block of that inverse, over τ: x = (AᴴA + τ²)⁻¹b from right to right, and otherwise a multiple of (AAᴴ + τ²)⁻¹b or
// of A (AᴴA + τ²)⁻¹b.
void solveBlock(bool fromLeft, bool toLeft, Vec b, Vec x) {
  PetscInt rows, length;
  const PetscScalar* from;
  PetscScalar* to;
  MatGetLocalSize(problem.A, &rows, NULL);
  VecGetLocalSize(b, &length);
  VecSet(whole[0], 0);
  VecGetArrayRead(b, &from), VecGetArray(whole[0], &to);
  PetscArraycpy(to + (fromLeft ? 0 : rows), from, length);
  VecRestoreArrayRead(b, &from), VecRestoreArray(whole[0], &to);
  solve(whole[0], whole[1]);
  VecGetLocalSize(x, &length);
  VecGetArrayRead(whole[1], &from), VecGetArray(x, &to);
  PetscArraycpy(to, from + (toLeft ? 0 : rows), length);
  VecRestoreArrayRead(whole[1], &from), VecRestoreArray(x, &to);
  VecScale(x, (fromLeft ? -1 : 1) / sqrt(-problem.pole));
}

// a, b, c → how many eigenvalues of the Hermitian aA + bB + cI are negative, or −1 if it is singular.
//
// Only MUMPS's real solver counts, so it is called directly. A complex entry becomes the block [re −im; im re], which
// doubles each eigenvalue. The factors are discarded as they are made.
void inertia(void) {
  enum { kWidth = 1 + kIsComplex, kStart = -1, kEnd = -2, kAnalyse = 1, kFactor = 2 };
  dropFactors();
  Mat sum = takeCombination();
  MatInfo info;
  PetscInt n;
  MatGetInfo(sum, MAT_LOCAL, &info);
  MatGetSize(sum, &n, NULL);
  if ((double)n * kWidth > INT32_MAX) fail("ERR_TOO_LARGE", "The order is too large for MUMPS to count eigenvalues");
  const size_t room = info.nz_used * kWidth * kWidth;
  MUMPS_INT *i = allocate(room, sizeof *i), *j = allocate(room, sizeof *j);
  double* values = allocate(room, sizeof *values);
  size_t count = 0;
  for (Row row = rowsOf(sum); nextRow(&row);) {
    for (PetscInt p = 0; p < row.count; ++p) {
      const double re = PetscRealPart(row.values[p]), im = PetscImaginaryPart(row.values[p]);
      for (int place = 0; place < kWidth * kWidth; ++place) {
        i[count] = kWidth * row.i + place / 2 + 1, j[count] = kWidth * row.j[p] + place % 2 + 1;
        values[count] = place == 1 ? -im : place == 2 ? im : re;
        count += i[count] <= j[count];
      }
    }
  }
  MatDestroy(&sum);

  DMUMPS_STRUC_C mumps = {.job = kStart, .par = 1, .sym = 2, .comm_fortran = MPI_Comm_c2f(WORLD)};
  dmumps_c(&mumps);
#define ICNTL(number) mumps.icntl[number - 1]
  ICNTL(1) = ICNTL(2) = ICNTL(3) = ICNTL(4) = 0;  // no printing
  ICNTL(13) = 1;                                  // no ScaLAPACK, whose pivots are not counted
  ICNTL(18) = 3;                                  // distributed input
  ICNTL(31) = 1;                                  // no factors
  mumps.n = kWidth * n, mumps.nnz_loc = count, mumps.irn_loc = i, mumps.jcn_loc = j, mumps.a_loc = values;
  mumps.job = kAnalyse;
  dmumps_c(&mumps);
  const bool isAnalysed = succeeded(mumps.infog[0]);
  for (int margin = kFirstMargin; isAnalysed && margin <= kLastMargin; margin *= 4) {
    ICNTL(14) = margin, mumps.job = kFactor;
    dmumps_c(&mumps);
    if (!needsMargin(mumps.infog[0])) break;
  }
  // Rounding may part the two copies of a value that is as good as zero.
  const int negative = mumps.infog[11];
  put(succeeded(mumps.infog[0]) && negative % kWidth == 0 ? negative / kWidth : -1);
  mumps.job = kEnd;
  dmumps_c(&mumps);
  free(i), free(j), free(values);
}
