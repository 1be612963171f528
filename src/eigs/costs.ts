// Prices each route to the lowest values from the diagonal and a breadth-first search of the graph:
//
//   Lanczos   steps ∝ √(‖A‖/gap), which is the graph's depth times the root of the diagonal's spread
//   LOBPCG    on a mesh, a constant number of steps with multigrid; else steps ∝ depth with Jacobi, which undoes the spread
//   shift     the factorization, from the widths of the search's levels, and a constant number of solves
import { widthOf } from '../matrix/scalar.js';
import { Combination } from '../operators/factor.js';
import type { NativeMatrix } from '../operators/native-matrix.js';
import { type Diagonals, isMesh, type Levels, levelsOf } from '../operators/survey.js';
import { mostBytes } from '../runtime/memory.js';
import type { Task } from '../runtime/task.js';
import { sizesOf } from './krylov/sizes.js';
import { blockSize } from './lobpcg/lobpcg.js';
import { digitsOfStart } from './probes.js';
import type { Call } from './problem/call.js';
import { targetOf } from './problem/lowest.js';

/** Each is surer than those before it: its cost depends less on the spectrum. */
export const ROUTES = ['lanczos', 'lobpcg', 'shift'] as const;
export type Route = (typeof ROUTES)[number];
export type Matrices = [A: NativeMatrix, B?: NativeMatrix];

/** Fitted on two cores, to grids, solids and graphs of 3,000 to 250,000 unknowns. Only their ratios matter. */
const NANOSECONDS = {
  /** A Krylov step: for an entry of a matrix, of a factor, and of the basis. */
  krylov: { entry: 0.4, factor: 1.2, basis: 0.15 },
  /** A factorization: for an entry of the pattern that A and B share, as it is ordered, and for an operation. */
  factorization: { entry: 330, flop: 0.012 },
  /** A step of LOBPCG: whatever the size; and for each vector, for an entry, a row, and a row of each other vector. */
  lobpcg: { step: 5e5, entry: 0.12, row: 3, pair: 0.15 },
  /** Its small dense problems, for the cube of the number of vectors. */
  rayleighRitz: 45,
  /** Multigrid: building it, for an entry and a row; and applying it to a vector, for an entry. */
  multigrid: { entry: 60, row: 700, cycle: 0.25 },
};

/** The steps for each decimal digit, those of `verify` included, and the further ones for each level of the graph. */
const STEPS = { lanczos: 30, lanczosPerLevel: 0.25, jacobi: 22, jacobiPerLevel: 0.2, multigrid: 3, shift: 4 };

/** The share of the steps that a perfect warm start spares. The rest go to `verify`, and to LOBPCG's guard vectors. */
const SPARED = { lanczos: 0.5, lobpcg: 0.7, shift: 0.5 };

/** How much slower the iterations are on a mesh where the diagonal does not dominate, as in solids and plates. */
const NOT_DOMINANT = 2;

/** The predicted costs of one call, in nanoseconds. */
export class Costs {
  /** Whether the fill comes from an ordering. The levels overrate that of graphs that are nearly trees. */
  isExact = false;
  readonly isMesh: boolean;
  private readonly n: number;
  private readonly width: number;
  private readonly entries: number;
  private readonly pattern: number;
  /** Whether Lanczos would have to factor B. */
  private readonly factorsB: boolean;

  constructor(
    private readonly call: Call,
    private readonly matrices: Matrices,
    private readonly diagonals: Diagonals,
    private levels: Levels,
    /** Those that a warm start has already. */
    private readonly givenDigits: number,
  ) {
    const [[A, B], { n, dtype }] = [matrices, call.problem.space];
    [this.n, this.width, this.entries] = [n, widthOf(dtype), A.nnz + (B?.nnz ?? 0)];
    this.pattern = Math.max(A.nnz, B?.nnz ?? 0);
    this.isMesh = A.storage !== 'dense' && isMesh(levels, n);
    this.factorsB = (B?.nnz ?? 0) > n;
  }

  static *of(call: Call, matrices: Matrices, diagonals: Diagonals): Task<Costs> {
    const [[A, B = A], { n }] = [matrices, call.problem.space];
    const isDense = A.storage === 'dense' || B.storage === 'dense';
    const levels = isDense
      ? { depth: 1, work: n ** 3 / 3, entries: n ** 2 / 2 }
      : yield* levelsOf(B.nnz > A.nnz ? B : A);
    return new Costs(call, matrices, diagonals, levels, yield* digitsOfStart(call));
  }

  total(route: Route): number {
    const { n, width, levels, matrices } = this;
    const { selection, tol } = this.call.settings;
    const { leastRatio, meanRatio, greatestRatio, floor } = this.diagonals;
    // Residuals reach their rounding errors at about the upper limit.
    const all = Math.min(13, Math.max(3, -Math.log10(tol)));
    const digits = all - SPARED[route] * Math.min(all, this.givenDigits);
    const slowdown = this.isMesh && floor < 0 && leastRatio >= 0 ? NOT_DOMINANT : 1;
    const { entry, flop } = NANOSECONDS.factorization;
    const factorization = entry * this.pattern + flop * width ** 2 * levels.work;
    if (route === 'shift') {
      // Showing that 'SA' is semidefinite may take a factorization of its own.
      const checks = targetOf(selection) === undefined && floor < 0 && leastRatio >= 0 ? 1 : 0;
      return (1 + checks) * factorization + (STEPS.shift * digits + 4 * selection.count) * this.step(route);
    }
    if (route === 'lanczos') {
      const base = Math.min(0, 2 * leastRatio);
      const typical = leastRatio > 0 ? Math.sqrt(leastRatio) * Math.sqrt(meanRatio) : meanRatio - base;
      const spread = (greatestRatio - base) / typical || 1;
      const steps = digits * (STEPS.lanczos + STEPS.lanczosPerLevel * levels.depth) * (1 + selection.count / 10);
      return (this.factorsB ? factorization : 0) + slowdown * steps * Math.sqrt(spread) * this.step(route);
    }
    if (!this.isMesh) return digits * (STEPS.jacobi + STEPS.jacobiPerLevel * levels.depth) * this.step(route);
    const building = width * (NANOSECONDS.multigrid.entry * matrices[0].nnz + NANOSECONDS.multigrid.row * n);
    return building + digits * STEPS.multigrid * slowdown * this.step(route);
  }

  step(route: Route): number {
    const { n, width, entries } = this;
    if (route === 'lobpcg') {
      const { step, entry, row, pair } = NANOSECONDS.lobpcg;
      const lanes = width * blockSize(this.call);
      const cycle = this.isMesh ? NANOSECONDS.multigrid.cycle * this.matrices[0].nnz : 0;
      const small = (NANOSECONDS.rayleighRitz * lanes ** 3) / width;
      return step + small + lanes * (entry * entries + cycle + n * (row + pair * lanes));
    }
    const { entry, factor, basis } = NANOSECONDS.krylov;
    const solved = route === 'shift' || this.factorsB ? this.levels.entries : 0;
    return width * (entry * entries + factor * solved + basis * n * sizesOf(this.call).ncv);
  }

  /** A factor with a large dense end makes the ordering itself slow. */
  get ordering(): number {
    return NANOSECONDS.factorization.entry * this.pattern + this.levels.entries;
  }

  get mayFit(): boolean {
    return this.call.reserved + 8 * this.width * this.levels.entries <= mostBytes();
  }

  *order(): Task<void> {
    const [[A, B], { width }] = [this.matrices, this];
    using sums = yield* Combination.of(this.n, [A, B ?? 'identity']);
    const { flops, bytes } = yield* sums.estimate([1, 1]);
    this.levels = { ...this.levels, work: flops / width ** 2, entries: bytes / (8 * width) };
    this.isExact = true;
  }
}
