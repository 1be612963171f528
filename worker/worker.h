// The MPI worker of eigenpack/cluster. It holds the matrices and vectors and does what src/cluster tells it to, which
// makes every decision. All ranks run each command together. PETSc's errors end the job through `fail`, so no call's
// status is checked.
#pragma once

#include <math.h>
#include <slepceps.h>
#include <stdbool.h>
#include <stdint.h>

#define WORLD PETSC_COMM_WORLD

#ifdef PETSC_USE_COMPLEX
#define SCALAR(re, im) PetscCMPLX(re, im)
enum { kIsComplex = 1 };
#else
#define SCALAR(re, im) ((void)(im), (re))
enum { kIsComplex = 0 };
#endif

// The operator that a search iterates with. S is the inverse that was factored last, and Mode in src/cluster/search.ts
// has the same order.
typedef enum {
  kPlain,      // A, or S A where S is B⁻¹
  kCondensed,  // A without its penalised unknowns
  kInverse,    // S B for a Hermitian problem, and otherwise B S, which keeps the null space of B out of the basis
  kGram,       // AᴴA
  kGramInverse,
} Mode;

typedef struct {
  Mat A, B;        // B may be null
  Vec rows, cols;  // entry (i, j) has been multiplied by 2^(rows[i] + cols[j]); null if it has not
  Mat sizes[2];    // |A| and |B|, once they have been needed
  Vec compliance;  // 1 / aᵢᵢ for a penalised unknown, and 0 for the others
  Mat weight;      // the inner product of a Hermitian pencil
  bool hermitian;
  Mode mode;
  double pole;     // of kGramInverse
  BV locked;       // the invariant subspace that the searches have found
  PetscInt found;  // its dimension
} Problem;

extern Problem problem;

// channel.c: commands arrive as a name and numbers, and are answered with numbers.
void openChannel(double patience);
void closeChannel(void);
const char* nextCommand(void);
double take(void);
PetscScalar takeScalar(void);
const char* takePath(void);
void put(double number);
void putScalar(PetscScalar number);
void sendLine(const char* kind);
_Noreturn void fail(const char* code, const char* format, ...);

// matrices.c
typedef struct {
  Mat matrix;
  PetscInt first, end, i, count;  // this rank's rows; the current one, and its entries
  const PetscInt* j;
  const PetscScalar* values;
} Row;
Row rowsOf(Mat matrix);
bool nextRow(Row* row);
void* allocate(size_t count, size_t size);
void assemble(Mat matrix);
Mat magnitudes(Mat matrix);
Mat identityLike(Mat matrix, bool ofColumns, PetscScalar factor);
PetscScalar timesPowerOfTwo(PetscScalar x, double exponent);
Vec like(Vec model);
Vec rowSums(Mat matrix, bool offDiagonal);
double largest(Vec x);
double quantile(Vec x, double share);
double overRanks(double x, MPI_Op operation);
void fillRandom(Vec x, double seed);
void measure(void), asymmetry(void), condense(void);

// files.c
void load(void), save(void);

// scaling.c
void equilibrate(void), divide(void);

// factors.c
void solve(Vec b, Vec x);
void solveBlock(bool fromLeft, bool toLeft, Vec b, Vec x);
void dropFactors(void);
void factor(void), factorBordered(void), inertia(void);

// search.c
void applyOperator(Vec x, Vec y);
void applyB(Vec x, Vec y);
void relaxPenalties(Vec x, PetscScalar value);
void appendOrthonormal(BV basis, PetscInt column, Vec x);
void begin(void), search(void), project(void);

// pairs.c
typedef struct {
  Vec part[2];  // a real worker holds the imaginary part of a complex vector apart
} Result;
extern Result* results;
void pair(void), images(void), triplet(void);
