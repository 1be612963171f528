// The native engines and probe as tasks. A job runs to the next report unless a product needs JavaScript.
import { ZERO } from '../../matrix/complex.js';
import { ComplexVector } from '../../matrix/complex-vector.js';
import { type Complex, widthOf } from '../../matrix/scalar.js';
import type { Basis } from '../../operators/basis.js';
import type { Chain } from '../../operators/linear-map.js';
import { Handle, typedKernel } from '../../runtime/kernel.js';
import type { Task } from '../../runtime/task.js';
import type { Call } from '../problem/call.js';
import type { Sizes } from './sizes.js';
import type { Form, Transform } from './transform.js';

/** What the steps of the method share. They work with OP on the complement of `locked`, in its inner product. */
export interface Iteration extends Sizes, Form {
  call: Call;
  transform: Transform;
  locked: Basis;
  /** Where OP has a `rest`: the images of the locked vectors under `purify`, which are a by-product of projecting it. */
  purified?: Basis;
  /** Whether OP is self-adjoint in that inner product, so that Arnoldi is Lanczos. */
  hermitian: boolean;
  tol: number;
  /** What `stats.applications` was when it began. */
  firstApplication: number;
  /** The vectors that OP takes at a time where that is allowed, once the first search has chosen. */
  width?: number;
  /** A point among the unwanted Ritz values, once there is one. See `Setup` in native/krylov/engine.h. */
  unwanted?: Complex;
  /** How nearly the locked basis spans an invariant subspace, where that is known. */
  invariance?: Invariance;
  /** That of the least wanted value, once it has been measured. */
  blur?: Blur;
}

/** What the errors of a solve do to an eigenvalue of OP: see blur.ts. */
export interface Blur {
  theta: Complex;
  /** How far they scatter its copies. */
  radius: number;
  /** A residual that is no larger than they are. */
  residual: number;
}

/** See native/krylov/probe.h. */
export interface Invariance {
  low: number;
  high: number;
  residual: number;
}

/** See `Setup` in native/krylov/engine.h. */
export interface EngineSetup {
  wanted: number;
  ncv: number;
  firstNcv?: number;
  /** Above 1, it asks for the block engine. */
  width: number;
  seed: number;
  unwanted: Complex;
}

/** See `Ritz` in native/krylov/engine.h. */
export interface Ritz {
  values: Complex[];
  estimates: Float64Array;
  exhausted: boolean;
  kept: number;
  logNorms: number;
  room: number;
  couplings: Float64Array;
}

/** See native/krylov/probe.h. */
export interface Recurrence {
  alpha: Complex[];
  gamma: Complex[];
  beta: Float64Array;
}

type Vector = Float64Array;
type Flat<Report> = { [Name in keyof Report]: Report[Name] extends Complex[] ? Vector : Report[Name] };
type Plan = EngineSetup & { locked: Handle; op: Chain; weight?: Chain; start: Vector } & Pick<
    Iteration,
    'hermitian' | 'tol'
  > & { inverted: boolean };

/** Either a report, or a request for the product with OP (0) or the weight (1). */
interface Outcome<Report> {
  request?: number;
  report?: Flat<Report>;
  applications: number;
}

const startEngine = typedKernel<[plan: Plan, arpack: boolean], number>('iteration.startEngine');
const advanceEngine = typedKernel<
  [engine: Handle, x: Vector, y: Vector, order?: Int32Array, steps?: number],
  Outcome<Ritz>
>('iteration.advanceEngine');
const extract = typedKernel<[engine: Handle, chosen: Int32Array]>('iteration.extract');
const startProbe = typedKernel<[plan: Plan, invariance: Invariance | undefined], number>('iteration.startProbe');
const advanceProbe = typedKernel<[probe: Handle, x: Vector, y: Vector], Outcome<Recurrence>>('iteration.advanceProbe');

const handedBack: Chain = { stages: [], divisor: 1, bounded: false };
const unpack = (data: Vector): Complex[] => new ComplexVector(data).toArray();

function planOf({ call, op, locked, hermitian, tol }: Iteration, start: Vector, setup: EngineSetup): Plan {
  const weight = locked.weight && (locked.weight.chain ?? handedBack);
  return {
    firstNcv: 0,
    ...setup,
    locked,
    op: op.chain ?? handedBack,
    weight,
    start,
    hermitian,
    tol,
    inverted: call.problem.sigma !== undefined,
  };
}

/** The vectors in which an engine hands over its requests: a user's own where they fit, so that nothing is copied. */
function exchangeOf({ op, locked: { space, weight } }: Iteration): Vector[] {
  const own = weight ? undefined : op.exchange?.();
  return own?.[0].length === space.n * widthOf(space.dtype) ? own : space.scratch(2);
}

function* serve<Report>(
  iteration: Iteration,
  advance: (x: Vector, y: Vector) => Task<Outcome<Report>>,
): Task<Flat<Report>> {
  const { op, locked, call } = iteration;
  const [x, y] = exchangeOf(iteration);
  for (;;) {
    const { request, report, applications } = yield* advance(x, y);
    call.stats.applications += applications;
    if (report) return report;
    yield* (request === 1 && locked.weight ? locked.weight : op).apply(x, y);
  }
}

/** A Schur vector with less than this outside the locked basis is a locked one that rounding has brought back. */
const NEW_SHARE = 1e-4;

/** Gram–Schmidt would make long vectors no more orthonormal than this. */
const ORTHONORMAL = 16 * Number.EPSILON;

export class Engine extends Handle {
  private isPaused = false;

  private constructor(
    id: number,
    private readonly iteration: Iteration,
  ) {
    super(id);
  }

  static *start(iteration: Iteration, start: Vector, setup: EngineSetup, arpack: boolean): Task<Engine> {
    const plan = planOf(iteration, start, setup);
    return new Engine(yield* startEngine[iteration.locked.space.dtype](plan, arpack), iteration);
  }

  /**
   * Fills the basis, or pauses after `steps` of the way. A full one is first restarted, for which its Ritz values are
   * ranked.
   */
  *cycle(order?: number[], steps?: number): Task<Ritz> {
    const [ranks, limits] = [order ? [Int32Array.from(order)] : [], [steps]];
    const isNew = !this.isPaused;
    const advance = advanceEngine[this.iteration.locked.space.dtype];
    const report = yield* serve<Ritz>(this.iteration, (x, y) => advance(this, x, y, ranks.pop(), limits.pop()));
    if (isNew) this.iteration.call.stats.restarts++;
    this.isPaused = report.room > 0;
    return { ...report, values: unpack(report.values) };
  }

  /**
   * Ends the iteration, adds the Schur vectors of some Ritz values to the locked basis, and counts the new ones. Those
   * of the `spare` values are left after them.
   */
  *lock(chosen: number[], spare: number[] = []): Task<number> {
    const { locked } = this.iteration;
    const [x, work] = locked.space.scratch(2);
    const first = locked.size;
    yield* extract[locked.space.dtype](this, Int32Array.from([...chosen, ...spare]));
    if (chosen.length === 0 || (yield* locked.adopt(chosen.length, ORTHONORMAL))) return chosen.length;
    for (let j = 0; j < chosen.length; j++) {
      yield* locked.read(first + j, x);
      yield* locked.extend(x, work, NEW_SHARE);
    }
    return locked.size - first;
  }
}

export class Probe extends Handle {
  private constructor(
    id: number,
    private readonly iteration: Iteration,
  ) {
    super(id);
  }

  static *start(iteration: Iteration, start: Vector, width: number, seed: number): Task<Probe> {
    const plan = planOf(iteration, start, { wanted: 0, ncv: 0, width, seed, unwanted: ZERO });
    return new Probe(yield* startProbe[iteration.locked.space.dtype](plan, iteration.invariance), iteration);
  }

  /** Takes a few more steps, and returns their coefficients. */
  *advance(): Task<Recurrence> {
    const advance = advanceProbe[this.iteration.locked.space.dtype];
    const { alpha, gamma, beta } = yield* serve<Recurrence>(this.iteration, (x, y) => advance(this, x, y));
    return { alpha: unpack(alpha), gamma: unpack(gamma), beta };
  }
}
