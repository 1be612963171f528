// The choice among three routes to the lowest values of a Hermitian problem: Lanczos on the matrix itself, LOBPCG, and
// Lanczos with a shift and its factors. 'SA', 'SM' and a shift at the bottom of the spectrum all ask for those values.
// So do their mirror images where the diagonal is negative, as in a diffusion operator. All is then said of −A.
//
// The model prices each route from the diagonal and a breadth-first search of the graph:
//
//   Lanczos   steps ∝ √(‖A‖/gap), which is the graph's depth times the root of the diagonal's spread
//   LOBPCG    on a mesh, a constant number of steps with multigrid; else steps ∝ depth with Jacobi, which undoes the spread
//   shift     the factorization, from the widths of the search's levels, and a constant number of solves
//
// The cheapest starts. It gives way once it has overrun and has more left to do than a surer route would cost. No ordering
// is computed for the choice until an iteration has overrun by as much as one costs.
import { widthOf } from '../matrix/scalar.js';
import { Combination, definiteness } from '../operators/factor.js';
import type { NativeMatrix } from '../operators/native-matrix.js';
import { type Diagonals, diagonalsOf, isMesh, type Levels, levelsOf } from '../operators/survey.js';
import { cheapest } from '../runtime/lists.js';
import { mostBytes } from '../runtime/memory.js';
import type { Task } from '../runtime/task.js';
import { Selection } from '../spectrum/selection.js';
import { EndShift } from './end-shift.js';
import { krylov } from './krylov/krylov.js';
import { sizesOf } from './krylov/sizes.js';
import { blockSize, lobpcg } from './lobpcg/lobpcg.js';
import { type Call, matricesOf, type Outcome, run, succeeded, typicalSize } from './problem/call.js';
import { areNearest, inOrder, targetOf } from './problem/lowest.js';

/** Each is surer than those before it: its cost depends less on the spectrum. */
const ROUTES = ['lanczos', 'lobpcg', 'shift'] as const;
type Route = (typeof ROUTES)[number];
type Matrices = [A: NativeMatrix, B?: NativeMatrix];

/** Fitted on two cores, to grids, solids and graphs of 3,000 to 250,000 unknowns. Only their ratios matter. */
const NANOSECONDS = {
  /** A Krylov step: for an entry of a matrix, of a factor, and of the basis. */
  krylov: { entry: 0.4, factor: 1.2, basis: 0.15 },
  /** A factorization: for an entry of the matrix, as it is ordered, and for an operation. */
  factorization: { entry: 330, flop: 0.012 },
  /** A step of LOBPCG: whatever the size; and for each vector, for an entry, a row, and a row of each other vector. */
  lobpcg: { step: 5e5, entry: 0.12, row: 3, pair: 0.15 },
  /** Multigrid: building it, for an entry and a row; and applying it to a vector, for an entry. */
  multigrid: { entry: 60, row: 700, cycle: 0.25 },
};

/** The steps for each decimal digit, those of `verify` included, and the further ones for each level of the graph. */
const STEPS = { lanczos: 30, lanczosPerLevel: 0.25, jacobi: 22, jacobiPerLevel: 0.2, multigrid: 3, shift: 4 };

/** How much slower the iterations are on a mesh where the diagonal does not dominate, as in solids and plates. */
const NOT_DOMINANT = 2;

/** An iteration must be predicted to beat a shift by this factor, as it is the likelier to overrun. */
const RISK = 1.3;

/** Below this many nanoseconds there is too little to gain to take that risk. */
const SLIGHT = 1e8;

/** An iteration that has cost this many times a surer route gives way to it, however near its end it seems. */
const MOST_OVERRUN = 3;

/** The restarts of Lanczos that cost several times what the search of the graph does. */
const FIRST_SURVEY = 16;

/** A shift this share of the typical value above the least aᵢᵢ/bᵢᵢ may be meant for the null space below it. */
const NEAR_BOTTOM = 1e-6;

/** Beyond this norm, and below its inverse, the products of a block can leave the range of doubles. */
const LARGEST_NORM = 1e200;

/** The predicted costs of one call, in nanoseconds. */
class Costs {
  /** Whether the fill comes from an ordering. The levels overrate that of graphs that are nearly trees. */
  isExact = false;
  readonly isMesh: boolean;
  private readonly n: number;
  private readonly width: number;
  private readonly entries: number;
  /** Whether Lanczos would have to factor B. */
  private readonly factorsB: boolean;

  constructor(
    private readonly call: Call,
    private readonly matrices: Matrices,
    private readonly diagonals: Diagonals,
    private levels: Levels,
  ) {
    const [[A, B], { n, dtype }] = [matrices, call.problem.space];
    [this.n, this.width, this.entries] = [n, widthOf(dtype), A.nnz + (B?.nnz ?? 0)];
    this.isMesh = A.storage !== 'dense' && isMesh(levels, n);
    this.factorsB = (B?.nnz ?? 0) > n;
  }

  static *of(call: Call, matrices: Matrices, diagonals: Diagonals): Task<Costs> {
    const [[A, B = A], { n }] = [matrices, call.problem.space];
    const isDense = A.storage === 'dense' || B.storage === 'dense';
    const levels = isDense
      ? { depth: 1, work: n ** 3 / 3, entries: n ** 2 / 2 }
      : yield* levelsOf(B.nnz > A.nnz ? B : A);
    return new Costs(call, matrices, diagonals, levels);
  }

  total(route: Route): number {
    const { n, width, levels, matrices } = this;
    const { selection, tol } = this.call.settings;
    const { leastRatio, meanRatio, greatestRatio, floor } = this.diagonals;
    // Residuals reach their rounding errors at about the upper limit.
    const digits = Math.min(13, Math.max(3, -Math.log10(tol)));
    const slowdown = this.isMesh && floor < 0 && leastRatio >= 0 ? NOT_DOMINANT : 1;
    const { entry, flop } = NANOSECONDS.factorization;
    const factorization = entry * this.entries + flop * width ** 2 * levels.work;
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
      return step + lanes * (entry * entries + cycle + n * (row + pair * lanes));
    }
    const { entry, factor, basis } = NANOSECONDS.krylov;
    const solved = route === 'shift' || this.factorsB ? this.levels.entries : 0;
    return width * (entry * entries + factor * solved + basis * n * sizesOf(this.call).ncv);
  }

  /** A factor with a large dense end makes the ordering itself slow. */
  get ordering(): number {
    return NANOSECONDS.factorization.entry * this.entries + this.levels.entries;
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

export class Routes {
  private costs?: Costs;
  /** Those that have been neither ruled out nor tried to the end. */
  private open: Route[] = [...ROUTES];
  /** The point whose nearest values are wanted, unless the lowest were asked for by name. */
  private readonly target: number | undefined;

  private constructor(
    private readonly call: Call,
    private readonly matrices: Matrices,
    private readonly diagonals: Diagonals,
    private readonly sign: 1 | -1,
  ) {
    const { method, ncv, maxRestarts, selection } = call.settings;
    const { norm } = call.problem.A;
    const target = targetOf(selection);
    this.target = target && sign * target;
    if (method !== 'auto' || ncv !== undefined || !(norm < LARGEST_NORM && norm > 1 / LARGEST_NORM))
      this.close('lobpcg');
    // A limit on the restarts of 'SA' is one on its whole work.
    if (maxRestarts !== undefined && this.target === undefined) this.close('lobpcg', 'shift');
  }

  /** The routes of a call that may be asking for the lowest values. */
  static *of(call: Call): Task<Routes | undefined> {
    const { problem, settings } = call;
    const { B, weight, hermitian } = problem;
    const [matrices, target] = [matricesOf(problem), targetOf(settings.selection)];
    const { criterion } = settings.selection;
    const isAtEnd = criterion === 'SR' || (settings.method === 'auto' && (target !== undefined || criterion === 'LR'));
    const isDefinite = !B || (weight?.operand === B && weight.definite);
    if (!hermitian || !matrices || !isAtEnd || !isDefinite || settings.radius) return undefined;
    const none = new Float64Array(0);
    const given = yield* diagonalsOf(matrices[0], 1, matrices[1], 1, none, none, none);
    const sign = criterion !== 'SR' && given.leastRatio < 0 && given.greatestRatio <= 0 ? -1 : 1;
    if (criterion === 'LR' && sign > 0) return undefined;
    const diagonals = sign > 0 ? given : yield* diagonalsOf(matrices[0], sign, matrices[1], 1, none, none, none);
    const highest = Math.min(diagonals.greatestRatio, diagonals.leastRatio + NEAR_BOTTOM * typicalSize(problem));
    return target === undefined || sign * target < highest ? new Routes(call, matrices, diagonals, sign) : undefined;
  }

  *solve(): Task<Outcome> {
    const { problem, settings, stats } = this.call;
    // Lanczos is soon done on most Hamiltonians, so those are spared the search until it has been slow.
    const isHamiltonian = this.target === undefined && !problem.B && this.diagonals.leastRatio < 0;
    let route = isHamiltonian || settings.method !== 'auto' ? 'lanczos' : yield* this.cheapestOf(this.open);
    let [failed, refusal]: [Outcome?, unknown?] = [];
    for (;;) {
      let next: Route[] | undefined;
      try {
        const outcome = yield* route === 'shift' ? this.shift() : this.iterate(route);
        if (outcome === 'overrun') next = this.surerThan(route);
        else if (outcome?.end === 'interior') {
          this.close('lanczos', 'lobpcg');
          // More memory for those would not have helped.
          if (this.open.length > 0) refusal = undefined;
        } else if (outcome && (route === 'shift' || succeeded(this.call, outcome))) return outcome;
        else failed = outcome ?? failed;
      } catch (error) {
        if ((error as { code?: string }).code !== 'ERR_TOO_LARGE') throw error;
        refusal ??= error;
      }
      // A route that gave way stays open, in case the surer ones prove impossible.
      if (!next) this.close(route);
      if (this.open.length === 0) break;
      route = yield* this.cheapestOf(next ?? this.open);
      stats.recoveries.push(route === 'shift' ? 'shift-invert' : route);
    }
    if (failed) return failed;
    throw refusal;
  }

  /** Undefined if no shift can be shown to be below the values. */
  private *shift(): Task<Outcome | undefined> {
    const { call, matrices, sign } = this;
    const { method, maxRestarts } = call.settings;
    krylov.ensureRoom(call);
    using end = yield* EndShift.of(call, matrices, sign);
    const point = this.target ?? (yield* this.lowerBound()) ?? (yield* end.pointBelow(this.diagonals.leastRatio));
    if (point === undefined) return undefined;
    return yield* end.solve(point, method === 'auto' && maxRestarts === undefined ? this.isSlow.bind(this) : undefined);
  }

  /** One that takes no search. Gershgorin's says nothing of a pencil, and little of finite elements. */
  private *lowerBound(): Task<number | undefined> {
    const [[A, B], { floor, leastRatio }] = [this.matrices, this.diagonals];
    if (floor >= 0) return B ? 0 : floor;
    if (leastRatio < 0) return B ? undefined : floor;
    return this.sign > 0 && (yield* definiteness(A, this.call.reserved)) !== 'indefinite' ? 0 : undefined;
  }

  private *isSlow(solves: number): Task<boolean> {
    const costs = yield* this.survey();
    return solves * costs.step('shift') > costs.total('shift');
  }

  private *iterate(route: 'lanczos' | 'lobpcg'): Task<Outcome | 'overrun'> {
    const { call, target, sign } = this;
    const { problem, settings, stats } = call;
    const [first, hasOverrun] = [stats.applications, this.hasOverrun.bind(this)];
    let gaveWay = false;
    function* shouldYield(restarts: number, stepsLeft?: number): Task<boolean> {
      if (call.shouldYield && (yield* call.shouldYield(restarts))) return true;
      const steps = route === 'lanczos' ? stats.applications - first : restarts;
      gaveWay = yield* hasOverrun(route, restarts, steps, stepsLeft);
      return gaveWay;
    }
    const bound = problem.B ? undefined : Math.min(problem.bound ?? Infinity, -this.diagonals.floor);
    const unshifted = { ...call, problem: { ...problem, sigma: undefined, bound }, shouldYield, isAtTop: sign < 0 };
    if (route === 'lobpcg') {
      const preconditioner = (yield* this.survey()).isMesh ? 'multigrid' : 'jacobi';
      const outcome = yield* run(lobpcg, { ...unshifted, settings: { ...settings, preconditioner } });
      return gaveWay ? 'overrun' : outcome;
    }
    const selection = new Selection(sign > 0 ? 'SR' : 'LR', settings.selection.count);
    const outcome = yield* run(krylov, { ...unshifted, settings: { ...settings, selection } });
    const { pairs, end } = outcome;
    if (gaveWay && end !== 'complete') return 'overrun';
    if (target === undefined || !pairs?.values.length) return outcome;
    const [least, last] = [sign * pairs.values[0].re, sign * pairs.values[pairs.values.length - 1].re];
    const rounding = 64 * Number.EPSILON * typicalSize(problem);
    if (end === 'complete' && !areNearest(least, last, target, rounding)) return { end: 'interior' };
    return { ...outcome, pairs: inOrder(pairs, settings.selection) };
  }

  /** An iteration that cannot tell how many steps it has left is taken to be half done. */
  private *hasOverrun(route: Route, restarts: number, steps: number, stepsLeft = steps): Task<boolean> {
    const surer = this.surerThan(route);
    if (surer.length === 0 || (!this.costs && restarts < FIRST_SURVEY)) return false;
    const costs = yield* this.survey();
    const [spent, left, predicted] = [steps * costs.step(route), stepsLeft * costs.step(route), costs.total(route)];
    const mayOrder = surer.includes('shift') && !costs.isExact && spent > predicted + costs.ordering;
    if (mayOrder && left > costs.ordering) yield* costs.order();
    return surer.some((other) => {
      const cost = other === 'shift' && !costs.mayFit ? Infinity : costs.total(other);
      return spent > MOST_OVERRUN * cost || (spent > Math.min(predicted, cost) && left > cost);
    });
  }

  private *cheapestOf(routes: Route[]): Task<Route> {
    if (routes.length === 1) return routes[0];
    const costs = yield* this.survey();
    // Only a shift is sure to give the values nearest a point.
    const isSlight = this.target !== undefined && costs.mayFit && costs.total('shift') < SLIGHT;
    if (isSlight && routes.includes('shift')) return 'shift';
    return cheapest(routes, (route) => {
      if (route !== 'shift') return RISK * costs.total(route);
      return costs.mayFit ? costs.total(route) : Infinity;
    });
  }

  private *survey(): Task<Costs> {
    this.costs ??= yield* Costs.of(this.call, this.matrices, this.diagonals);
    return this.costs;
  }

  private surerThan(route: Route): Route[] {
    return this.open.filter((other) => ROUTES.indexOf(other) > ROUTES.indexOf(route));
  }

  private close(...routes: Route[]): void {
    this.open = this.open.filter((route) => !routes.includes(route));
  }
}
