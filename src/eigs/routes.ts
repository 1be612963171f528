// The choice among three routes to the lowest values of a Hermitian problem: Lanczos on the matrix itself, LOBPCG, and
// Lanczos with a shift and its factors. 'SA', 'SM' and a shift at the bottom of the spectrum all ask for those values.
// 'LA' asks for those of −A, as do 'SM' and a shift at the top if the diagonal is negative. All is then said of −A.
//
// The cheapest starts. It gives way once it has overrun and has more left to do than a surer route would cost. No ordering
// is computed for the choice until an iteration has overrun by as much as one costs.
import type { Complex } from '../matrix/scalar.js';
import { definiteness } from '../operators/factor.js';
import { type Diagonals, diagonalsOf } from '../operators/survey.js';
import { cheapest } from '../runtime/lists.js';
import type { Task } from '../runtime/task.js';
import type { Progress } from '../spectrum/options.js';
import { Selection } from '../spectrum/selection.js';
import { Costs, type Matrices, ROUTES, type Route } from './costs.js';
import { EndShift } from './end-shift.js';
import { krylov } from './krylov/krylov.js';
import { lobpcg } from './lobpcg/lobpcg.js';
import { mayBeStiffness } from './probes.js';
import { type Call, largestSize, matricesOf, type Outcome, run, succeeded, typicalSize } from './problem/call.js';
import { areNearest, inOrder, targetOf } from './problem/lowest.js';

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

/** The errors of values in a running iteration, over the largest, and of checked ones, over the typical one. */
const ROUNDING = { ritz: 1024 * Number.EPSILON, checked: 64 * Number.EPSILON };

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
    const read = (sign: number): Task<Diagonals> => diagonalsOf(matrices[0], sign, matrices[1], 1, none, none, none);
    const given = criterion === 'LR' ? undefined : yield* read(1);
    const sign = !given || (target !== undefined && given.leastRatio < 0 && given.greatestRatio <= 0) ? -1 : 1;
    const diagonals = given && sign > 0 ? given : yield* read(sign);
    const highest = Math.min(diagonals.greatestRatio, diagonals.leastRatio + NEAR_BOTTOM * typicalSize(problem));
    return target === undefined || sign * target < highest ? new Routes(call, matrices, diagonals, sign) : undefined;
  }

  *solve(): Task<Outcome> {
    const { settings, stats } = this.call;
    let route = settings.method !== 'auto' || (yield* this.isEasy()) ? 'lanczos' : yield* this.cheapestOf(this.open);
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

  /** Lanczos is soon done on most Hamiltonians and at the top of a mesh's spectrum. Those are spared the search until it is slow. */
  private *isEasy(): Task<boolean> {
    const { problem } = this.call;
    const { leastRatio, floor } = this.diagonals;
    if (this.target !== undefined || (problem.B && this.sign > 0)) return false;
    if (leastRatio < 0) return true;
    if (problem.B || floor >= 0) return false;
    // A positive diagonal that does not dominate may be a Hamiltonian's as well as a stiffness matrix's.
    return leastRatio === 0 || !(yield* mayBeStiffness(this.call, this.sign));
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
    let [gaveWay, isInterior] = [false, false];
    function* shouldYield(restarts: number, stepsLeft?: number): Task<boolean> {
      if (isInterior) return true;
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
    // Ritz values are upper bounds, so a restart or two can show that the lowest values are not the nearest.
    const missTarget = (values: readonly Complex[], error: number): boolean =>
      target !== undefined &&
      values.length === selection.count &&
      !areNearest(sign * values[0].re, sign * values[values.length - 1].re, target, error);
    function* watch(progress: Progress): Task<void> {
      isInterior = missTarget(progress.values, ROUNDING.ritz * largestSize(problem));
      if (settings.report) yield* settings.report(progress);
    }
    const report = target === undefined ? settings.report : watch;
    const outcome = yield* run(krylov, { ...unshifted, settings: { ...settings, selection, report } });
    const { pairs, end } = outcome;
    if (end === 'complete' ? pairs && missTarget(pairs.values, ROUNDING.checked * typicalSize(problem)) : isInterior)
      return { end: 'interior' };
    if (gaveWay && end !== 'complete') return 'overrun';
    if (target === undefined || !pairs?.values.length) return outcome;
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
