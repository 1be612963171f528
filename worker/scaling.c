// Scales rows and columns by powers of two, to a form that does not depend on the units that the problem came in. As in
// native/operators/equilibrate.h, a congruence brings the diagonal to 1, and a similarity then makes each |aᵢⱼ| about
// |aⱼᵢ|. Here the similarity comes from solves with the Laplacian of the matrix's graph, which PETSc distributes.
// Magnitudes are logarithms to base 2: a scaling may span more than the range of a double.
#include <stdlib.h>
#include <string.h>

#include "worker.h"

enum { kMaxSweeps = 40, kMaxFitSweeps = 100, kMaxNewtonSteps = 8, kMaxIterations = 2000 };

// A similarity is worth while if it shrinks the entries by this factor, or spans so much that it could matter to the
// condition of the eigenvalues.
static const double kLeastShrinkage = 4, kLeastSpread = 12;

// In the first fit a link without a mirror image counts this little, and none counts less than kLeastWeight.
static const double kOneWayWeight = 0x1p-10, kLeastWeight = 0x1p-20;

// This rank's rows of the pattern of A, B and their transposes. An array over nodes has its own, and then the
// neighbours that other ranks own.
static struct {
  PetscInt own, first, nodes, *global, *starts, *to;
  float *a, *b, *aMirror, *bMirror;
  Vec owned, gathered;
  VecScatter scatter;
} graph;

#define FOR_NODES for (PetscInt i = 0; i < graph.own; ++i)
#define FOR_LINKS \
  FOR_NODES for (PetscInt p = graph.starts[i], j; p < graph.starts[i + 1] && (j = graph.to[p], true); ++p)

static double* newLogs(void) { return allocate(graph.nodes, sizeof(double)); }

static PetscInt nodeOf(PetscInt global) {
  PetscInt place;
  if (global >= graph.first && global < graph.first + graph.own) return global - graph.first;
  PetscFindInt(global, graph.nodes - graph.own, graph.global + graph.own, &place);
  return graph.own + place;
}

static void toVector(const double* x, Vec vector) {
  PetscScalar* entries;
  VecGetArray(vector, &entries);
  FOR_NODES entries[i] = x[i];
  VecRestoreArray(vector, &entries);
}

static void fromVector(Vec vector, double* x) {
  const PetscScalar* entries;
  VecScatterBegin(graph.scatter, vector, graph.gathered, INSERT_VALUES, SCATTER_FORWARD);
  VecScatterEnd(graph.scatter, vector, graph.gathered, INSERT_VALUES, SCATTER_FORWARD);
  VecGetArrayRead(graph.gathered, &entries);
  for (PetscInt i = 0; i < graph.nodes; ++i) x[i] = PetscRealPart(entries[i]);
  VecRestoreArrayRead(graph.gathered, &entries);
}

static void share(double* x) { toVector(x, graph.owned), fromVector(graph.owned, x); }

// The magnitudes of a matrix, or of the identity, on the links.
static float* logsOf(Mat matrix) {
  float* logs = allocate(graph.starts[graph.own], sizeof *logs);
  FOR_LINKS logs[p] = !matrix && i == j ? 0 : -INFINITY;
  if (!matrix) return logs;
  for (Row row = rowsOf(matrix); nextRow(&row);) {
    for (PetscInt q = 0, p = graph.starts[row.i - row.first]; q < row.count; ++q) {
      while (graph.global[graph.to[p]] != row.j[q]) ++p;
      logs[p] = log2(PetscAbsScalar(row.values[q]));
    }
  }
  return logs;
}

static void buildGraph(void) {
  Mat parts[4] = {problem.A, problem.B, NULL, NULL};
  MatTranspose(problem.A, MAT_INITIAL_MATRIX, &parts[2]);
  if (problem.B) MatTranspose(problem.B, MAT_INITIAL_MATRIX, &parts[3]);
  Mat pattern = identityLike(problem.A, false, 1);
  for (int m = 0; m < 4; ++m) {
    if (parts[m]) MatAXPY(pattern, 1, parts[m], DIFFERENT_NONZERO_PATTERN);
  }
  MatInfo info;
  MatGetInfo(pattern, MAT_LOCAL, &info);
  Row row = rowsOf(pattern);
  graph.first = row.first, graph.own = row.end - row.first;
  graph.starts = allocate(graph.own + 1, sizeof(PetscInt));
  graph.to = allocate(info.nz_used, sizeof(PetscInt));
  graph.global = allocate(graph.own + info.nz_used, sizeof(PetscInt));
  PetscInt links = 0, others = 0;
  while (nextRow(&row)) {
    graph.global[row.i - row.first] = row.i;
    for (PetscInt q = 0; q < row.count; ++q) {
      graph.to[links++] = row.j[q];
      if (row.j[q] < row.first || row.j[q] >= row.end) graph.global[graph.own + others++] = row.j[q];
    }
    graph.starts[row.i - row.first + 1] = links;
  }
  PetscSortRemoveDupsInt(&others, graph.global + graph.own);
  graph.nodes = graph.own + others;
  for (PetscInt p = 0; p < links; ++p) graph.to[p] = nodeOf(graph.to[p]);
  graph.a = logsOf(parts[0]), graph.b = logsOf(parts[1]);
  graph.aMirror = logsOf(parts[2]), graph.bMirror = logsOf(parts[3]);

  IS nodes;
  MatCreateVecs(pattern, &graph.owned, NULL);
  VecCreateSeq(PETSC_COMM_SELF, graph.nodes, &graph.gathered);
  ISCreateGeneral(PETSC_COMM_SELF, graph.nodes, graph.global, PETSC_USE_POINTER, &nodes);
  VecScatterCreate(graph.owned, nodes, graph.gathered, NULL, &graph.scatter);
  ISDestroy(&nodes);
  MatDestroy(&pattern), MatDestroy(&parts[2]), MatDestroy(&parts[3]);
}

static void destroyGraph(void) {
  free(graph.global), free(graph.starts), free(graph.to);
  free(graph.a), free(graph.b), free(graph.aMirror), free(graph.bMirror);
  VecDestroy(&graph.owned), VecDestroy(&graph.gathered), VecScatterDestroy(&graph.scatter);
}

// The typical size of the eigenvalues, by a measure that no scaling changes.
static double typicalRatio(const double* massive) {
  double *ratios = newLogs(), sum[2] = {0, 0}, count[2] = {0, 0};
  FOR_LINKS {
    const double ratio = (graph.a[p] + graph.aMirror[p] - massive[i] - massive[j]) / 2;
    if (isfinite(ratio)) ratios[i] = fmax(ratios[i], exp2(ratio));
    if (isfinite(graph.a[p])) sum[0] += graph.a[p], ++count[0];
    if (isfinite(graph.b[p])) sum[1] += graph.b[p], ++count[1];
  }
  toVector(ratios, graph.owned);
  free(ratios);
  const double median = quantile(graph.owned, 0.5);
  for (int m = 0; m < 2; ++m) sum[m] = overRanks(sum[m], MPI_SUM) / fmax(1, overRanks(count[m], MPI_SUM));
  return median > 0 ? log2(median) : sum[0] - sum[1];
}

// A node with no diagonal entry, such as a Lagrange multiplier, takes its scale from its neighbours.
static void extendCongruence(double* c) {
  double *most = newLogs(), added = 1;
  for (int sweep = 0; sweep < kMaxSweeps && overRanks(added, MPI_SUM) > 0; ++sweep) {
    share(c);
    added = 0;
    FOR_NODES most[i] = -INFINITY;
    FOR_LINKS if (isfinite(c[j])) most[i] = fmax(most[i], (graph.a[p] + graph.aMirror[p]) / 2 + c[j]);
    FOR_NODES if (!isfinite(c[i]) && isfinite(most[i])) c[i] = -most[i], ++added;
  }
  FOR_NODES c[i] = isfinite(c[i]) ? c[i] : 0;
  share(c);
  free(most);
}

static double spread(const double* s) {
  double least = INFINITY, most = -INFINITY;
  FOR_NODES least = fmin(least, s[i]), most = fmax(most, s[i]);
  return overRanks(most, MPI_MAX) - overRanks(least, MPI_MIN);
}

// The sum of the entries off the diagonal, after a similarity that adds s[j] − s[i] to entry (i, j).
static double total(const double* s) {
  double sum = 0;
  FOR_LINKS if (i != j) sum += exp2(graph.a[p] + s[j] - s[i]);
  return overRanks(sum, MPI_SUM);
}

// The step from s that evens the links in the sense of least squares, or Newton's step for the least total. Returns
// whether its equations were solved.
static bool findStep(const double* s, bool isNewton, double* step) {
  PetscInt *inside = allocate(graph.own, sizeof *inside), *outside = allocate(graph.own, sizeof *outside);
  FOR_LINKS++(j < graph.own ? inside : outside)[i];
  Mat laplacian;
  MatCreateAIJ(WORLD, graph.own, graph.own, PETSC_DETERMINE, PETSC_DETERMINE, 0, inside, 0, outside, &laplacian);
  double *degrees = newLogs(), *excess = newLogs(), imbalance = 0;
  FOR_LINKS {
    const double out = graph.a[p] + s[j] - s[i], in = graph.aMirror[p] + s[i] - s[j];
    if (i == j || !(isfinite(out) || isfinite(in))) continue;
    double weight = kOneWayWeight, gap = isfinite(out) ? out : -in;
    if (isfinite(out + in)) weight = fmax(exp2(fmin((out + in) / 2, 0)), kLeastWeight), gap = (out - in) / 2;
    if (isNewton) weight = exp2(out) + exp2(in), gap = tanh((out - in) / 2 * M_LN2) / M_LN2;
    degrees[i] += weight, excess[i] += weight * gap;
    MatSetValue(laplacian, graph.first + i, graph.global[j], -weight, INSERT_VALUES);
  }
  FOR_NODES {
    imbalance = fmax(imbalance, fabs(excess[i]) / degrees[i]);
    // The Laplacian itself is singular.
    MatSetValue(laplacian, graph.first + i, graph.first + i, degrees[i] > 0 ? degrees[i] * (1 + 1e-13) : 1,
                INSERT_VALUES);
  }
  assemble(laplacian);
  Vec x = like(graph.owned);
  KSPConvergedReason reason = KSP_CONVERGED_ATOL;
  // The magnitudes are held in single precision.
  if (overRanks(imbalance, MPI_MAX) > 1e-4) {
    // Incomplete factors of each rank's block are exact on a chain, which is where the iteration would be slowest.
    KSP solver;
    PC blocks;
    KSPCreate(WORLD, &solver);
    KSPSetOperators(solver, laplacian, laplacian);
    KSPSetType(solver, KSPCG);
    KSPGetPC(solver, &blocks);
    PCSetType(blocks, PCBJACOBI);
    KSPSetNormType(solver, KSP_NORM_UNPRECONDITIONED);
    KSPSetTolerances(solver, isNewton ? 1e-3 : 1e-7, 0, 1e100, kMaxIterations);
    toVector(excess, graph.owned);
    KSPSolve(solver, graph.owned, x);
    KSPGetConvergedReason(solver, &reason);
    KSPDestroy(&solver);
    if (!isfinite(largest(x))) VecSet(x, 0);
  }
  fromVector(x, step);
  VecDestroy(&x), MatDestroy(&laplacian);
  free(inside), free(outside), free(degrees), free(excess);
  return reason > 0;
}

// Writes the similarity into s, which stays zero if none is worth while. Returns whether it is known to be the best.
static bool findSimilarity(double* s) {
  const size_t bytes = graph.nodes * sizeof(double);
  const double before = total(s);
  double *step = newLogs(), *next = newLogs();
  bool isSure = findStep(s, false, next),
       isWorthWhile = spread(next) > kLeastSpread || before > kLeastShrinkage * total(next);
  if (isWorthWhile) memcpy(s, next, bytes);
  // Around a cycle with a preferred direction, evening some links unbalances the others.
  for (int newton = 0; isWorthWhile && newton < kMaxNewtonSteps && isfinite(total(s)); ++newton) {
    findStep(s, true, step);
    const double last = total(s);
    for (double length = 1; length > 0.01; length /= 4) {
      for (PetscInt i = 0; i < graph.nodes; ++i) next[i] = s[i] + length * step[i];
      if (total(next) <= last) memcpy(s, next, bytes), length = 0;
    }
    if (spread(step) < 1) break;
  }
  if (!(total(s) <= (1 + 1e-6) * before && spread(s) < 1e9)) memset(s, 0, bytes), isSure = false;
  free(step), free(next);
  return isSure;
}

// Curtis and Reid's scaling, which brings all entries near 1 in the sense of least squares and needs no diagonal.
// Returns the size of A beside B that fits best.
static double fitLines(double* rows, double* cols) {
  double ratio = 0, *sums = newLogs(), *counts = newLogs();
  for (int sweep = 0; sweep < 2 * kMaxFitSweeps; ++sweep) {
    const bool isRows = sweep % 2 == 0;
    double *own = isRows ? rows : cols, *other = isRows ? cols : rows, inA[2] = {0, 0};
    const float *a = isRows ? graph.a : graph.aMirror, *b = isRows ? graph.b : graph.bMirror;
    FOR_LINKS if (isfinite(a[p])) inA[0] += a[p] + own[i] + other[j], ++inA[1];
    ratio = overRanks(inA[0], MPI_SUM) / fmax(1, overRanks(inA[1], MPI_SUM));
    FOR_NODES sums[i] = counts[i] = 0;
    FOR_LINKS {
      if (isfinite(a[p])) sums[i] += a[p] - ratio + other[j], ++counts[i];
      if (isfinite(b[p])) sums[i] += b[p] + other[j], ++counts[i];
    }
    FOR_NODES own[i] = -sums[i] / fmax(1, counts[i]);
    share(own);
  }
  free(sums), free(counts);
  return ratio;
}

// Ruiz's iteration, for a pencil whose largest entries are off the diagonal. A line is measured in B if it has entries
// there.
static void normalizeLines(double* rows, double* cols) {
  double* most[4] = {newLogs(), newLogs(), newLogs(), newLogs()};  // a row and a column of B, and of both
  for (int sweep = 0, moved = 1; sweep < kMaxSweeps && overRanks(moved, MPI_MAX) > 0; ++sweep) {
    FOR_NODES most[0][i] = most[1][i] = most[2][i] = most[3][i] = -INFINITY;
    FOR_LINKS {
      const double sizes[] = {graph.b[p], graph.bMirror[p], graph.a[p], graph.aMirror[p]};
      for (int m = 0; m < 4; ++m)
        most[m][i] = fmax(most[m][i], sizes[m] + (m % 2 ? rows[j] + cols[i] : rows[i] + cols[j]));
    }
    moved = 0;
    FOR_NODES for (int side = 0; side < 2; ++side) {
      const double size = isfinite(most[side][i]) ? most[side][i] : most[2 + side][i];
      if (isfinite(size) && fabs(size) >= 2) (side ? cols : rows)[i] -= size / 2, moved = 1;
    }
    share(rows), share(cols);
  }
  for (int m = 0; m < 4; ++m) free(most[m]);
}

static void scale(Mat* matrix, const double* rows, const double* cols) {
  Mat scaled;
  MatDuplicate(*matrix, MAT_DO_NOT_COPY_VALUES, &scaled);
  for (Row row = rowsOf(*matrix); nextRow(&row);) {
    for (PetscInt q = 0; q < row.count; ++q) {
      const double exponent = rows[row.i - row.first] + cols[nodeOf(row.j[q])];
      MatSetValue(scaled, row.i, row.j[q], timesPowerOfTwo(row.values[q], exponent), INSERT_VALUES);
    }
  }
  assemble(scaled);
  MatDestroy(matrix);
  *matrix = scaled;
}

// hermitian, whether A has the diagonal to bring to 1, log₂ of the weight of B beside A
// → the span of the exponents, and whether the scaling is known to be a good one.
void equilibrate(void) {
  const bool hermitian = take(), leadsWithA = take();
  const double weightOfB = take();
  buildGraph();
  double *mass = newLogs(), *c = newLogs(), *s = newLogs(), *rows = newLogs(), *cols = newLogs(), misplaced = 0;
  FOR_LINKS if (i == j) mass[i] = graph.b[p];
  share(mass);
  FOR_LINKS {
    // A pair of entries of B much larger than the diagonal shows that the equations are in another order.
    const double pair = mass[i] + mass[j];
    misplaced += isfinite(graph.b[p]) && !(isfinite(pair) && graph.b[p] + graph.bMirror[p] <= pair + 4);
  }
  const bool isAligned = hermitian || overRanks(misplaced, MPI_SUM) == 0;
  const double ratio = isAligned ? typicalRatio(mass) : fitLines(rows, cols);
  // From here on `a` has the larger of A and B, in units of the eigenvalues.
  FOR_LINKS {
    if (i == j && isAligned) c[i] = -(leadsWithA ? graph.a[p] : isfinite(mass[i]) ? mass[i] : graph.a[p] - ratio) / 2;
    graph.a[p] = fmax(graph.a[p] - ratio, graph.b[p] + weightOfB);
    graph.aMirror[p] = fmax(graph.aMirror[p] - ratio, graph.bMirror[p] + weightOfB);
  }
  extendCongruence(c);
  float* const sizes[] = {graph.a, graph.aMirror, graph.b, graph.bMirror};
  for (int m = 0; m < 4; ++m) FOR_LINKS sizes[m][p] += c[i] + c[j];
  const bool isSure = hermitian || (isAligned && findSimilarity(s));
  for (PetscInt i = 0; i < graph.nodes; ++i) rows[i] -= round(s[i]), cols[i] += round(s[i]);
  if (!hermitian && problem.B) normalizeLines(rows, cols);
  for (PetscInt i = 0; i < graph.nodes; ++i) {
    rows[i] = round(rows[i]) + round(c[i]), cols[i] = round(cols[i]) + round(c[i]);
  }

  const double span = fmax(spread(rows), spread(cols));
  if (problem.B || span > 0) {
    scale(&problem.A, rows, cols);
    if (problem.B) scale(&problem.B, rows, cols);
    toVector(rows, problem.rows = like(graph.owned));
    toVector(cols, problem.cols = like(graph.owned));
  }
  put(span), put(isSure);
  free(mass), free(c), free(s), free(rows), free(cols);
  destroyGraph();
}

// unit. Divides A by it.
void divide(void) { MatScale(problem.A, 1 / take()); }
