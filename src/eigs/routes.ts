// The choice among three routes to the lowest values of a Hermitian problem: Lanczos on the matrix itself, LOBPCG, and
// Lanczos with a shift and its factors. 'SA', 'SM' and a shift at the bottom of the spectrum all ask for those values.
//
// The model prices each route, in nanoseconds of a two-core machine, from the diagonal and one breadth-first search:
//
//   Lanczos      steps ∝ √(‖A‖/gap), which is the graph's depth times the root of the diagonal's spread
//   LOBPCG       a constant number of steps with multigrid, on a mesh; steps ∝ depth with Jacobi, which undoes the spread
//   shift        the factorization, from the widths of the search's levels, and a constant number of solves
//
// The cheapest starts. Once it has spent what a surer route would cost, it gives way to that, so a wrong prediction about
// doubles the time at worst. No ordering is computed until an iteration has overrun by as much as one costs.
import { real } from '../matrix/complex.js';
import { widthOf } from '../matrix/scalar.js';
import { Combination, definiteness } from '../operators/factor.js';
import type { NativeMatrix } from '../operators/native-matrix.js';
import { type Diagonals, diagonalsOf, isMesh, type Levels, levelsOf } from '../operators/survey.js';
import { cheapest } from '../runtime/lists.js';
import type { Task } from '../runtime/task.js';
import { Selection } from '../spectrum/selection.js';
import { krylov } from './krylov/krylov.js';
import { sizesOf } from './krylov/sizes.js';
import { blockSize, lobpcg } from './lobpcg/lobpcg.js';
import { type Call, matricesOf, type Outcome, run, succeeded, typicalSize } from './problem/call.js';
import { areNearest, inOrder, targetOf } from './problem/lowest.js';

/** Each is surer than those before it: its cost depends less on the spectrum. */
const ROUTES = ['lanczos', 'lobpcg', 'shift'] as const;
type Route = (typeof ROUTES)[number];

/** Measured on grids, solids and graphs of 10⁴ to 10⁶ unknowns. */
const NANOSECONDS = {
  /** For an entry of a matrix or of its factor, times one vector; and for an entry of a Krylov basis in one step. */
  product: 0.4,
  solve: 0.6,
  basis: 0.15,
  /** For an operation of a factorization; and for an entry of the matrix, as it is ordered and planned. */
  flop: 0.012,
  ordering: 250,
  /** For a step of LOBPCG: an entry of a matrix times a vector, an entry of the block, and that times the block's size. */
  blockProduct: 0.15,
  block: 2,
  blockSquared: 0.15,
  /** For an entry of the matrix, as the multigrid is built and as it is applied to a vector. */
  coarsening: 60,
  cycle: 0.35,
  /** For a step of LOBPCG, whatever the size. */
  overhead: 5e5,
};

/** The steps for each decimal digit, those of `verify` included. */
const STEPS = { lanczos: 12, lanczosPerLevel: 0.6, jacobi: 12, jacobiPerLevel: 0.2, multigrid: 4.5, shift: 2.5 };

/** Rows longer than a scalar problem's on a 3-D mesh mean a system, as of elasticity, on which multigrid is slower. */
const SYSTEMS = { row: 30, slowdown: 3 };

/** A shift this share of the typical value above the least aᵢᵢ/bᵢᵢ may be meant for the null space below it. */
const NEAR_BOTTOM = 1e-6;

/** Beyond this norm, and below its inverse, the products of a block can leave the range of doubles. */
const LARGEST_NORM = 1e200;

/** The restarts of Lanczos that cost several times what the search of the graph does. */
const FIRST_SURVEY = 16;

export class Routes {
  private levels?: Levels;
  private isOrdered = false;
  /** Whether the last iteration gave way, and did not fail. */
  private resumable = false;
  private readonly open = new Set<Route>(ROUTES);

  private constructor(
    private readonly call: Call,
    private readonly matrices: [NativeMatrix, NativeMatrix?],
    private readonly diagonals: Diagonals,
    /** The point whose nearest values are wanted, unless the lowest were asked for by name. */
    private readonly target: number | undefined,
    /** The restarts after which the caller has a better way than any of these. */
    private readonly patience: number,
  ) {
    const { ncv, maxRestarts } = call.settings;
    const { norm } = call.problem.A;
    if (ncv !== undefined || !(norm < LARGEST_NORM && norm > 1 / LARGEST_NORM)) this.open.delete('lobpcg');
    // A limit on the restarts of 'SA' is one on its whole work.
    if (maxRestarts !== undefined && target === undefined) this.open = new Set(['lanczos']);
  }

  /** The routes of a call that may be asking for the lowest values, and leaves the method open. */
  static *of(call: Call, patience: number): Task<Routes | undefined> {
    const { problem, settings } = call;
    const { B, weight, hermitian } = problem;
    const [matrices, target] = [matricesOf(problem), targetOf(settings.selection)];
    const isLowest = settings.selection.criterion === 'SR' || (target !== undefined && !settings.radius);
    const isDefinite = !B || (weight?.operand === B && weight.definite);
    if (!hermitian || !matrices || !isLowest || !isDefinite || settings.method === 'arpack') return undefined;
    if (settings.method !== 'auto' && target !== undefined) return undefined;
    const none = new Float64Array(0);
    const diagonals = yield* diagonalsOf(matrices[0], 1, matrices[1], 1, none, none, none);
    const isInside = target !== undefined && target > diagonals.leastRatio + NEAR_BOTTOM * typicalSize(problem);
    // A diagonal of zeros has values on both sides of it.
    if (isInside || (target !== undefined && diagonals.greatestRatio <= target)) return undefined;
    return new Routes(call, matrices, diagonals, target, patience);
  }

  *solve(): Task<Outcome> {
    const { stats, settings } = this.call;
    // Lanczos is soon done on most Hamiltonians, so those are spared the search until it has been slow.
    const isPlain = settings.method !== 'auto' || (this.target === undefined && this.diagonals.leastRatio < 0);
    if (settings.method !== 'auto') this.open.delete('lobpcg');
    let route = isPlain ? 'lanczos' : yield* this.cheapestOf([...this.open]);
    let [best, refusal]: [Outcome?, unknown?] = [];
    for (;;) {
      this.open.delete(route);
      try {
        const outcome = yield* this.take(route);
        if (outcome?.end === 'interior') for (const other of ['lanczos', 'lobpcg'] as const) this.open.delete(other);
        else if (outcome) {
          if (succeeded(this.call, outcome) || route === 'shift') return outcome;
          best = outcome;
        }
      } catch (error) {
        if ((error as { code?: string }).code !== 'ERR_TOO_LARGE') throw error;
        refusal ??= error;
      }
      // A route that gave way to one which then proved impossible is open again.
      const surer = this.surerThan(route);
      if (this.open.size === 0 || (surer.length === 0 && best && !this.resumable)) break;
      route = yield* this.cheapestOf(surer.length > 0 ? surer : [...this.open]);
      stats.recoveries.push(route === 'shift' ? 'shift-invert' : route);
    }
    if (best) return best;
    throw refusal;
  }

  private surerThan(route: Route): Route[] {
    return ROUTES.slice(ROUTES.indexOf(route) + 1).filter((other) => this.open.has(other));
  }

  /** Undefined if the route turns out not to exist. */
  private *take(route: Route): Task<Outcome | undefined> {
    const { call, target, patience } = this;
    const { problem, settings, stats } = call;
    const { selection } = settings;
    if (route === 'shift') {
      // biome-ignore lint/correctness/useYield: other routes need steps of their own to answer.
      const shouldYield = function* (restarts: number): Task<boolean> {
        return restarts >= patience;
      };
      if (target !== undefined) return yield* run(krylov, { ...call, shouldYield });
      const bottom = yield* this.bottom();
      if (bottom === undefined) return undefined;
      const sigma = real(bottom);
      return yield* run(krylov, {
        ...call,
        problem: { ...problem, sigma, bound: undefined },
        settings: { ...settings, selection: new Selection(sigma, selection.count) },
      });
    }

    const first = stats.applications;
    const routes = this;
    function* shouldYield(restarts: number): Task<boolean> {
      if (restarts >= routes.patience) return true;
      if (!(yield* routes.hasOverrun(route, stats.applications - first, restarts))) return false;
      routes.open.add(route);
      routes.resumable = true;
      return true;
    }
    this.resumable = false;
    const unshifted = { ...call, problem: { ...problem, sigma: undefined }, shouldYield };
    if (route === 'lobpcg') {
      const preconditioner = this.isMesh(yield* this.survey()) ? 'multigrid' : 'jacobi';
      return yield* run(lobpcg, { ...unshifted, settings: { ...settings, preconditioner } });
    }
    if (!problem.B) unshifted.problem.bound = Math.min(problem.bound ?? Infinity, -this.diagonals.floor);
    const lowest = new Selection('SR', selection.count);
    const outcome = yield* run(krylov, { ...unshifted, settings: { ...settings, selection: lowest } });
    const { pairs } = outcome;
    if (target === undefined || !pairs?.values.length) return outcome;
    const [{ re: least }, { re: last }] = [pairs.values[0], pairs.values[pairs.values.length - 1]];
    const error = 64 * Number.EPSILON * typicalSize(problem);
    if (outcome.end === 'complete' && !areNearest(least, last, target, error)) return { end: 'interior' };
    return { ...outcome, pairs: inOrder(pairs, selection) };
  }

  /** A shift that no value is below, if one can be found. */
  private *bottom(): Task<number | undefined> {
    const [A, B] = this.matrices;
    const { floor, leastRatio } = this.diagonals;
    if (floor >= 0) return B ? 0 : floor;
    if (leastRatio >= 0 && (yield* definiteness(A, this.call.reserved)) !== 'indefinite') return 0;
    return B ? undefined : floor;
  }

  /** Whether an iteration that has taken this many products has spent what a surer route would. */
  private *hasOverrun(route: Route, products: number, restarts: number): Task<boolean> {
    const surer = this.surerThan(route);
    if (surer.length === 0 || (!this.levels && restarts < FIRST_SURVEY)) return false;
    const levels = yield* this.survey();
    const spent = route === 'lanczos' ? products * this.lanczosStep(levels) : restarts * this.lobpcgStep(levels);
    // The levels overrate the fill of graphs that are nearly trees. A dense end makes an ordering itself slow.
    const ordering = NANOSECONDS.ordering * this.entries + levels.entries;
    if (this.open.has('shift') && !this.isOrdered && spent > this.cost(route, levels) + ordering) {
      using sums = yield* Combination.of(this.call.problem.space.n, [this.matrices[0], this.matrices[1] ?? 'identity']);
      const { flops, bytes } = yield* sums.estimate([1, 1]);
      [levels.work, levels.entries, this.isOrdered] = [flops / this.width ** 2, bytes / 8 / this.width, true];
    }
    return surer.some((other) => this.cost(other, levels) <= spent);
  }

  private *cheapestOf(routes: Route[]): Task<Route> {
    if (routes.length === 1) return routes[0];
    const levels = yield* this.survey();
    return cheapest(routes, (route) => this.cost(route, levels));
  }

  private *survey(): Task<Levels> {
    const { n } = this.call.problem.space;
    const [A, B] = this.matrices;
    const dense = { depth: 1, work: n ** 3 / 3, entries: n ** 2 / 2 };
    this.levels ??=
      A.storage === 'dense' || B?.storage === 'dense' ? dense : yield* levelsOf(B && B.nnz > A.nnz ? B : A);
    return this.levels;
  }

  private cost(route: Route, levels: Levels): number {
    const { problem, settings } = this.call;
    const { n } = problem.space;
    const { count } = settings.selection;
    const { leastRatio, meanRatio, greatestRatio, floor } = this.diagonals;
    // A method that converges linearly is good to rounding at about this many digits.
    const digits = Math.min(13, Math.max(3, -Math.log10(settings.tol)));
    const factorization = NANOSECONDS.ordering * this.entries + NANOSECONDS.flop * this.width ** 2 * levels.work;
    if (route === 'shift') {
      const step = this.krylovStep + 2 * NANOSECONDS.solve * this.width * levels.entries;
      // Showing 'SA' to be semidefinite may take a factorization of its own.
      const checks = this.target === undefined && floor < 0 && leastRatio >= 0 ? 1 : 0;
      return (1 + checks) * factorization + (STEPS.shift * digits + 4 * count) * step;
    }
    if (route === 'lanczos') {
      const base = Math.min(0, 2 * leastRatio);
      const spread = (greatestRatio - base) / (meanRatio - base) || 1;
      const steps =
        digits * (STEPS.lanczos + STEPS.lanczosPerLevel * levels.depth) * Math.sqrt(spread) * (1 + count / 10);
      return (this.hasMassMatrix ? factorization : 0) + steps * this.lanczosStep(levels);
    }
    const step = this.lobpcgStep(levels);
    if (!this.isMesh(levels)) return digits * (STEPS.jacobi + STEPS.jacobiPerLevel * levels.depth) * step;
    const slowdown = this.matrices[0].nnz > SYSTEMS.row * n ? SYSTEMS.slowdown : 1;
    return NANOSECONDS.coarsening * this.width * this.matrices[0].nnz + digits * STEPS.multigrid * slowdown * step;
  }

  /** A step's products with A and B, and its orthogonalization. */
  private get krylovStep(): number {
    const basis = this.call.problem.space.n * sizesOf(this.call).ncv;
    return this.width * (NANOSECONDS.product * this.entries + NANOSECONDS.basis * basis);
  }

  private lanczosStep({ entries }: Levels): number {
    return this.krylovStep + (this.hasMassMatrix ? 2 * NANOSECONDS.solve * this.width * entries : 0);
  }

  private lobpcgStep(levels: Levels): number {
    const { blockProduct, block, blockSquared, cycle, overhead } = NANOSECONDS;
    const lanes = this.width * blockSize(this.call);
    const sparse = blockProduct * this.entries + (this.isMesh(levels) ? cycle * this.matrices[0].nnz : 0);
    return overhead + lanes * (sparse + this.call.problem.space.n * (block + blockSquared * lanes));
  }

  private isMesh(levels: Levels): boolean {
    return this.matrices[0].storage !== 'dense' && isMesh(levels, this.call.problem.space.n);
  }

  private get hasMassMatrix(): boolean {
    return (this.matrices[1]?.nnz ?? 0) > this.call.problem.space.n;
  }

  private get entries(): number {
    return this.matrices[0].nnz + (this.matrices[1]?.nnz ?? 0);
  }

  private get width(): number {
    return widthOf(this.call.problem.space.dtype);
  }
}
