// Each rank reads its own rows of a matrix, and writes its own rows of the vectors.
#define _FILE_OFFSET_BITS 64
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "worker.h"

typedef struct {
  const char* path;
  int descriptor;
} File;

static _Noreturn void failOn(File file, const char* action, const char* reason) {
  char host[64] = "";
  gethostname(host, sizeof host - 1);
  fail("ERR_CLUSTER", "%s could not %s %s: %s. Every host must see it under that path.", host, action, file.path,
       reason);
}

static File takeFile(int flags) {
  File file = {takePath(), -1};
  if ((file.descriptor = open(file.path, flags)) < 0) failOn(file, "open", strerror(errno));
  return file;
}

static void transfer(File file, bool isWrite, void* data, size_t length, off_t offset) {
  for (char* at = data; length > 0;) {
    const ssize_t count =
        isWrite ? pwrite(file.descriptor, at, length, offset) : pread(file.descriptor, at, length, offset);
    if (count <= 0) failOn(file, isWrite ? "write" : "read", count < 0 ? strerror(errno) : "it ends early");
    at += count, offset += count, length -= count;
  }
}

// Reads big-endian words of `size` bytes, in order.
typedef struct {
  File file;
  off_t offset;
  int64_t left;
  int size, next, filled;
  unsigned char block[1 << 16];
} Words;

static uint64_t nextWord(Words* words) {
  if (words->next == words->filled) {
    words->filled = PetscMin((int64_t)sizeof words->block, words->left * words->size);
    transfer(words->file, false, words->block, words->filled, words->offset);
    words->offset += words->filled, words->left -= words->filled / words->size, words->next = 0;
  }
  uint64_t word = 0;
  for (int b = 0; b < words->size; ++b) word = word << 8 | words->block[words->next++];
  return word;
}

static double nextDouble(Words* words) {
  const uint64_t word = nextWord(words);
  double x;
  memcpy(&x, &word, sizeof x);
  return x;
}

static _Noreturn void damaged(File file, const char* fault) {
  fail("ERR_PARSE", "%s: the file is damaged: %s", file.path, fault);
}

static Mat readMatrix(const char* name) {
  const File file = takeFile(O_RDONLY);
  const int64_t rows = take(), cols = take(), count = take();
  const int integer = take(), width = take();
  const char* advice = "Use more processes, or a PETSc with 64-bit indices.";
  if (PetscMax(rows, cols) > PETSC_MAX_INT)
    fail("ERR_TOO_LARGE", "%s has too many rows or columns for this PETSc", name);
  PetscInt own = PETSC_DECIDE, total = rows;
  PetscSplitOwnership(WORLD, &own, &total);
  int64_t mine[2] = {own, 0}, upTo[2];  // rows, and entries
  MPI_Scan(mine, upTo, 1, MPI_INT64_T, MPI_SUM, WORLD);
  const int64_t first = upTo[0] - own;

  PetscInt* starts = allocate(own + 1, sizeof *starts);
  Words lengths = {file, (4 + first) * integer, own, integer};
  for (PetscInt i = 0; i < own; ++i) {
    const uint64_t length = nextWord(&lengths);
    if (length > (uint64_t)count) damaged(file, "a row is longer than the matrix");
    if ((mine[1] += length) > PETSC_MAX_INT)
      fail("ERR_TOO_LARGE", "%s has too many entries for a rank. %s", name, advice);
    starts[i + 1] = mine[1];
  }
  if (overRanks(mine[1], MPI_SUM) != count) damaged(file, "the lengths of the rows do not add up to its entries");
  MPI_Scan(mine, upTo, 2, MPI_INT64_T, MPI_SUM, WORLD);
  const int64_t before = upTo[1] - mine[1];

  PetscInt* j = allocate(mine[1], sizeof *j);
  PetscScalar* values = allocate(mine[1], sizeof *values);
  Words columns = {file, (4 + rows + before) * integer, mine[1], integer};
  Words numbers = {file, (4 + rows + count) * integer + before * width * 8, mine[1] * width, 8};
  for (PetscInt i = 0; i < own; ++i) {
    for (PetscInt p = starts[i]; p < starts[i + 1]; ++p) {
      const uint64_t column = nextWord(&columns);
      const double re = nextDouble(&numbers), im = width == 2 ? nextDouble(&numbers) : 0;
      if (column >= (uint64_t)cols) damaged(file, "a column is outside the matrix");
      if (!isfinite(re) || !isfinite(im)) {
        fail("ERR_NOT_FINITE", "%s[%lld][%lld] must be finite", name, (long long)(first + i), (long long)column);
      }
      j[p] = column, values[p] = SCALAR(re, im);
    }
    PetscSortIntWithScalarArray(starts[i + 1] - starts[i], j + starts[i], values + starts[i]);
    for (PetscInt p = starts[i] + 1; p < starts[i + 1]; ++p) {
      if (j[p] == j[p - 1]) damaged(file, "a row has the same column twice");
    }
  }
  close(file.descriptor);

  Mat matrix;
  MatCreate(WORLD, &matrix);
  MatSetSizes(matrix, own, PETSC_DECIDE, rows, cols);
  MatSetType(matrix, MATAIJ);
  MatSeqAIJSetPreallocationCSR(matrix, starts, j, values);
  MatMPIAIJSetPreallocationCSR(matrix, starts, j, values);
  free(starts), free(j), free(values);
  return matrix;
}

// which, adjoint, path, rows, columns, entries, bytes of an integer, doubles in a number. Reads a matrix in PETSc's
// binary format, which may be real where the worker is complex. Loading A starts a new problem.
void load(void) {
  const bool isB = take(), adjoint = take();
  Mat* matrix = isB ? &problem.B : &problem.A;
  MatDestroy(matrix);
  MatDestroy(&problem.sizes[isB]);
  VecDestroy(&problem.rows), VecDestroy(&problem.cols);
  dropFactors();
  Mat read = *matrix = readMatrix(isB ? "B" : "A");
  if (!adjoint) return;
  MatHermitianTranspose(read, MAT_INITIAL_MATRIX, matrix);
  MatDestroy(&read);
}

// path, offset, doubles in a number, count, and for each column a result and the sign of its imaginary part.
void save(void) {
  const File file = takeFile(O_WRONLY);
  const off_t offset = take();
  const int width = take(), count = take();
  for (int64_t column = 0; column < count; ++column) {
    const Result* result = &results[(int)take()];
    const double sign = take();
    PetscInt length, first, end;
    VecGetSize(result->part[0], &length);
    VecGetOwnershipRange(result->part[0], &first, &end);
    double* numbers = allocate(end - first, width * sizeof(double));
    for (int part = 0; part < 2 && result->part[part]; ++part) {
      const PetscScalar* x;
      VecGetArrayRead(result->part[part], &x);
      for (int64_t i = 0; i < end - first; ++i) {
        // Adding zero turns −0 into 0.
        numbers[width * i + part] = (part ? sign : 1) * PetscRealPart(x[i]) + 0.0;
        if (kIsComplex) numbers[2 * i + 1] = sign * PetscImaginaryPart(x[i]) + 0.0;
      }
      VecRestoreArrayRead(result->part[part], &x);
    }
    const size_t size = width * sizeof(double);
    transfer(file, true, numbers, (end - first) * size, offset + (column * length + first) * size);
    free(numbers);
  }
  if (close(file.descriptor) != 0) failOn(file, "write", strerror(errno));
  MPI_Barrier(WORLD);
}
