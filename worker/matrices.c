// Small tools for distributed matrices and vectors, and the commands that measure the problem.
#include <stdlib.h>

#include "worker.h"

// The binary exponents of doubles lie within ±kExponents.
enum { kExponents = 1080 };

// A penalty exceeds the rest of the matrix by 2^kPenaltyGap. Condensing it errs by the inverse square of that.
enum { kPenaltyGap = 20 };

void* allocate(size_t count, size_t size) {
  void* memory = calloc(count + 1, size);
  if (!memory) fail("ERR_TOO_LARGE", "a rank could not allocate %.3g bytes. Use more hosts.", (double)count * size);
  return memory;
}

// for (Row row = rowsOf(A); nextRow(&row);) visits this rank's rows.
Row rowsOf(Mat matrix) {
  Row row = {.matrix = matrix};
  MatGetOwnershipRange(matrix, &row.first, &row.end);
  row.i = row.first - 1;
  return row;
}

bool nextRow(Row* row) {
  if (row->i >= row->first) MatRestoreRow(row->matrix, row->i, &row->count, &row->j, &row->values);
  if (++row->i == row->end) return false;
  MatGetRow(row->matrix, row->i, &row->count, &row->j, &row->values);
  return true;
}

void assemble(Mat matrix) {
  MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY);
  MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY);
}

Mat magnitudes(Mat matrix) {
  Mat sizes;
  MatDuplicate(matrix, MAT_DO_NOT_COPY_VALUES, &sizes);
  for (Row row = rowsOf(matrix); nextRow(&row);) {
    for (PetscInt p = 0; p < row.count; ++p) {
      MatSetValue(sizes, row.i, row.j[p], PetscAbsScalar(row.values[p]), INSERT_VALUES);
    }
  }
  assemble(sizes);
  return sizes;
}

// A multiple of the identity that is distributed as the rows or the columns of a matrix are.
Mat identityLike(Mat matrix, bool ofColumns, PetscScalar factor) {
  PetscInt own[2];
  MatGetLocalSize(matrix, &own[0], &own[1]);
  Mat identity;
  MatCreateAIJ(WORLD, own[ofColumns], own[ofColumns], PETSC_DETERMINE, PETSC_DETERMINE, 1, NULL, 0, NULL, &identity);
  const Row range = rowsOf(identity);
  for (PetscInt i = range.first; i < range.end; ++i) MatSetValue(identity, i, i, factor, INSERT_VALUES);
  assemble(identity);
  return identity;
}

PetscScalar timesPowerOfTwo(PetscScalar x, double exponent) {
  const int e = fmax(fmin(exponent, 4 * kExponents), -4 * kExponents);
  return SCALAR(ldexp(PetscRealPart(x), e), ldexp(PetscImaginaryPart(x), e));
}

Vec like(Vec model) {
  Vec x;
  VecDuplicate(model, &x);
  VecSet(x, 0);
  return x;
}

Vec rowSums(Mat matrix, bool offDiagonal) {
  Vec sums;
  PetscScalar* sum;
  MatCreateVecs(matrix, NULL, &sums);
  VecGetArray(sums, &sum);
  for (Row row = rowsOf(matrix); nextRow(&row);) {
    double total = 0;
    for (PetscInt p = 0; p < row.count; ++p)
      total += offDiagonal && row.j[p] == row.i ? 0 : PetscAbsScalar(row.values[p]);
    sum[row.i - row.first] = total;
  }
  VecRestoreArray(sums, &sum);
  return sums;
}

double largest(Vec x) {
  double most;
  VecNorm(x, NORM_INFINITY, &most);
  return most;
}

double overRanks(double x, MPI_Op operation) {
  MPI_Allreduce(MPI_IN_PLACE, &x, 1, MPI_DOUBLE, operation, WORLD);
  return x;
}

// Counts the finite entries that are not zero by their exponents, and returns how many there are.
static double histogram(Vec x, double counts[2 * kExponents]) {
  const PetscScalar* entries;
  PetscInt length;
  VecGetLocalSize(x, &length);
  VecGetArrayRead(x, &entries);
  double total = 0;
  for (PetscInt i = 0; i < length; ++i) {
    const double size = PetscAbsScalar(entries[i]);
    if (size > 0 && isfinite(size)) ++counts[ilogb(size) + kExponents], ++total;
  }
  VecRestoreArrayRead(x, &entries);
  MPI_Allreduce(MPI_IN_PLACE, counts, 2 * kExponents, MPI_DOUBLE, MPI_SUM, WORLD);
  return overRanks(total, MPI_SUM);
}

// The power of two below which about this share of those entries lie, and `more` besides. It is 0 if there are too few.
static double orderStatistic(Vec x, double share, double more) {
  double counts[2 * kExponents] = {0}, left = share * histogram(x, counts) + more;
  for (int e = 0; e < 2 * kExponents; ++e) {
    if ((left -= counts[e]) < 0) return ldexp(1, e - kExponents);
  }
  return 0;
}

double quantile(Vec x, double share) { return orderStatistic(x, share, 0); }

// SplitMix64's mixing function.
static uint64_t mixed(uint64_t z) {
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
  z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
  return z ^ (z >> 31);
}

static double uniform(uint64_t stream, uint64_t place) {
  return ldexp(mixed(stream + (place + 1) * 0x9e3779b97f4a7c15) >> 11, -52) - 1;
}

// An entry depends on its index and not on its rank, so the number of ranks changes only the rounding.
void fillRandom(Vec x, double seed) {
  const uint64_t stream = mixed((int64_t)seed);
  PetscScalar* entries;
  PetscInt first, end;
  VecGetOwnershipRange(x, &first, &end);
  VecGetArray(x, &entries);
  for (int64_t i = first; i < end; ++i) entries[i - first] = SCALAR(uniform(stream, 2 * i), uniform(stream, 2 * i + 1));
  VecRestoreArray(x, &entries);
}

static Mat takeMatrix(void) { return take() ? problem.B : problem.A; }

// which, k → the 1-norm, the ∞-norm, the sum of a typical row, the largest sum off the diagonal, and the kth smallest
// sum of a column.
void measure(void) {
  Mat matrix = takeMatrix();
  Vec sums = rowSums(matrix, false), couplings = rowSums(matrix, true), columns;
  MatCreateVecs(matrix, &columns, NULL);
  // MatNorm would hold a whole row of sums on every rank.
  Mat sizes = magnitudes(matrix);
  Vec ones = like(sums);
  VecSet(ones, 1);
  MatMultTranspose(sizes, ones, columns);
  put(largest(columns));
  put(largest(sums));
  put(quantile(sums, 0.25));
  put(largest(couplings));
  put(orderStatistic(columns, 0, take() - 1));
  MatDestroy(&sizes);
  VecDestroy(&sums), VecDestroy(&couplings), VecDestroy(&columns), VecDestroy(&ones);
}

// which, typical → the norm of M − Mᴴ, and its largest entry against the rows that meet there.
void asymmetry(void) {
  Mat matrix = takeMatrix(), gap;
  const double typical = take();
  MatHermitianTranspose(matrix, MAT_INITIAL_MATRIX, &gap);
  MatAXPY(gap, -1, matrix, UNKNOWN_NONZERO_PATTERN);
  Vec sums = rowSums(gap, false), roots = rowSums(matrix, false);
  put(largest(sums));
  VecShift(roots, typical);
  VecSqrtAbs(roots);
  VecReciprocal(roots);
  MatDiagonalScale(gap, roots, roots);
  double most = 0;
  for (Row row = rowsOf(gap); nextRow(&row);) {
    for (PetscInt p = 0; p < row.count; ++p) most = fmax(most, PetscAbsScalar(row.values[p]));
  }
  put(overRanks(most, MPI_MAX));
  MatDestroy(&gap);
  VecDestroy(&sums), VecDestroy(&roots);
}

// rest → how many diagonal entries of A are penalties, beyond a gap above `rest`, and how many of those have real parts
// that are as large, and positive or negative.
void condense(void) {
  double counts[2 * kExponents] = {0}, count = 0, positive = 0, negative = 0;
  int top = ilogb(take()) + kExponents;
  VecDestroy(&problem.compliance);
  MatCreateVecs(problem.A, NULL, &problem.compliance);
  MatGetDiagonal(problem.A, problem.compliance);
  histogram(problem.compliance, counts);
  for (int e = top; e < 2 * kExponents && e <= top + kPenaltyGap; ++e) top = counts[e] ? e : top;
  const double least = ldexp(1, top + kPenaltyGap - kExponents);
  PetscScalar* entries;
  PetscInt length;
  VecGetLocalSize(problem.compliance, &length);
  VecGetArray(problem.compliance, &entries);
  for (PetscInt i = 0; i < length; ++i) {
    const bool isPenalty = PetscAbsScalar(entries[i]) >= least;
    const double re = isPenalty ? PetscRealPart(entries[i]) : 0;
    count += isPenalty, positive += re >= least / 2, negative += re <= -least / 2;
    entries[i] = isPenalty ? 1 / entries[i] : 0;
  }
  VecRestoreArray(problem.compliance, &entries);
  put(overRanks(count, MPI_SUM));
  put(overRanks(positive, MPI_SUM));
  put(overRanks(negative, MPI_SUM));
}
