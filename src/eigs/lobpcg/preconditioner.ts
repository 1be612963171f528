// Approximate inverses of A − σB, for a σ at or below the lowest value. Each is Hermitian and positive definite.
import { widthOf } from '../../matrix/scalar.js';
import type { LinearMap } from '../../operators/linear-map.js';
import type { NativeMatrix } from '../../operators/native-matrix.js';
import { isMesh, levelsOf } from '../../operators/survey.js';
import { divide, norm, Space } from '../../operators/vectors.js';
import { Handle, kernel } from '../../runtime/kernel.js';
import { largest } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import type { Call } from '../problem/call.js';
import { type Block, type Pencil, sparseOf } from './pencil.js';

type Vector = Float64Array;
const divideRows = kernel<[R: Block, a: Vector, b: Vector, shift: number, Z: Block]>('panel.divideRows');
const createCycle = kernel<[A: Handle, a: number, B: Handle | undefined, b: number, exponents: Int32Array], number>(
  'multigrid.create',
);
const isIndefinite = kernel<[cycle: Handle], boolean>('multigrid.isIndefinite');
const applyCycle = kernel<[cycle: Handle, R: Block, Z: Block]>('multigrid.apply');

/**
 * Ritz values that are this close, beside a typical row, lie in a null space that may be larger than the block. An
 * inverse that magnifies the rest of it by 1/s holds residuals above ε/√s, so σ then keeps this distance.
 */
const NULL_SPACE = { spread: 1e-13, shift: 1e-3 };

export interface Preconditioner extends Disposable {
  /** Z = T R, where Z may be R. */
  apply(R: Block, Z: Block): Task<void>;
  /** Whether it makes a random block a better start. */
  readonly smooths?: boolean;
  /** Fits σ to the Ritz values. The `errors` bound their distances from eigenvalues. */
  follow?(thetas: Vector, errors: number[]): void;
}

/** The one that was asked for, or else the one that suits the matrix. */
export function* preconditionerFor(pencil: Pencil, asked: Call['settings']['preconditioner']): Task<Preconditioner> {
  if (typeof asked === 'object') return new Given(pencil, asked);
  const { diagonals, call, n } = pencil;
  const matrix = sparseOf(call.problem.A);
  if (matrix && (asked === 'multigrid' || (!asked && isMesh(yield* levelsOf(matrix), n)))) {
    return new Multigrid(pencil, matrix);
  }
  // Without a diagonal this is the identity.
  return new Jacobi(diagonals ?? { leastRatio: 0, excess: new Float64Array(n), masses: new Float64Array(0) }, pencil);
}

/** The diagonal. Its σ follows the last wanted value, which helps where that is near the least aᵢᵢ/bᵢᵢ, as in graphs. */
class Jacobi implements Preconditioner {
  /** leastRatio − σ */
  private distance = 1;

  constructor(
    private readonly diagonals: { leastRatio: number; excess: Vector; masses: Vector },
    private readonly pencil: Pencil,
  ) {}

  apply(R: Block, Z: Block): Task<void> {
    return divideRows(R, this.diagonals.excess, this.diagonals.masses, this.distance, Z);
  }

  follow(thetas: Vector, errors: number[]): void {
    const { call, typical } = this.pencil;
    const { problem, settings } = call;
    if (!problem.A.matrix) return;
    // An isolated vertex has a value on the diagonal, and a σ too near it would drown all else in its direction.
    const spread = thetas[thetas.length - 1] - thetas[0];
    const clearance =
      spread <= NULL_SPACE.spread * typical ? NULL_SPACE.shift * typical : Math.max(spread / 4, largest(errors));
    this.distance = Math.max(0, this.diagonals.leastRatio - thetas[settings.selection.count - 1]) + clearance;
  }

  [Symbol.dispose](): void {}
}

/** A σ this many times farther below the Ritz values than they are apart is worth a new hierarchy. */
const TOO_FAR = 4;

/** A V-cycle of smoothed aggregation. Its σ is a guess at first, and it is built again if that was a poor one. */
class Multigrid implements Preconditioner {
  readonly smooths = true;
  private cycle?: Handle;
  private sigma: number;

  constructor(
    private readonly pencil: Pencil,
    private readonly matrix: NativeMatrix,
  ) {
    const { floor, diagonals } = pencil;
    const least = diagonals?.leastRatio ?? 0;
    // Finite elements are semidefinite though Gershgorin's discs do not show it.
    this.sigma = least >= 0 ? Math.max(0, floor) : Number.isFinite(floor) ? floor : 2 * least;
  }

  *apply(R: Block, Z: Block): Task<void> {
    const { floor, typical } = this.pencil;
    while (!this.cycle) {
      this.cycle = yield* this.build();
      // A positive diagonal need not be a stiffness matrix's. Far enough down, B makes any pencil definite.
      const lower = Number.isFinite(floor) ? floor : TOO_FAR * Math.min(this.sigma, 0) - typical;
      if (lower < this.sigma && Number.EPSILON * -lower < typical && (yield* isIndefinite(this.cycle)))
        this.moveTo(lower);
    }
    yield* applyCycle(this.cycle, R, Z);
  }

  follow(thetas: Vector, [error]: number[]): void {
    const [first, spread] = [thetas[0], thetas[thetas.length - 1] - thetas[0]];
    const { typical, floor } = this.pencil;
    if (spread < NULL_SPACE.spread * typical) {
      if (first - this.sigma < (NULL_SPACE.shift * typical) / 2) this.moveTo(first - NULL_SPACE.shift * typical);
      return;
    }
    const isAbove = this.sigma - first > Math.max(spread / TOO_FAR, Math.sqrt(Number.EPSILON));
    const isFar = first - this.sigma > TOO_FAR * spread && error < spread;
    // While the values are still falling, each move is longer than the last.
    if (isAbove || isFar) this.moveTo(Math.max(floor, first - Math.max(spread, this.sigma - first)));
  }

  [Symbol.dispose](): void {
    this.cycle?.[Symbol.dispose]();
    this.cycle = undefined;
  }

  private moveTo(sigma: number): void {
    this.sigma = sigma;
    this[Symbol.dispose]();
  }

  private *build(): Task<Handle> {
    const { call, a, b } = this.pencil;
    const { exponents = new Int32Array(0), places } = call.problem.origin ?? {};
    const own = places && exponents.length > 0 ? Int32Array.from(places, (p) => exponents[p]) : exponents;
    const B = sparseOf(call.problem.B);
    return new Handle(yield* createCycle(this.matrix, a, B, -this.sigma * (B ? b : 1), own));
  }
}

/** The user's function, which sees the user's own unknowns whatever the reductions have done. */
class Given implements Preconditioner {
  /** Brings its results to the size of its arguments. It is fixed at the first, so that the map stays linear. */
  private divisor = 0;
  private whole?: Vector[];

  constructor(
    private readonly pencil: Pencil,
    private readonly given: { map: LinearMap; n: number },
  ) {}

  *apply(R: Block, Z: Block): Task<void> {
    for (const [p, panel] of R.entries()) yield* this.pencil.mapColumns(panel, Z[p], (r, z) => this.applyOne(r, z));
  }

  [Symbol.dispose](): void {}

  private *applyOne(r: Vector, z: Vector): Task<void> {
    const { call, dtype, n } = this.pencil;
    const { origin } = call.problem;
    if (origin) {
      // The reduced matrix is Eᴴ A E, and its preconditioner E⁺ T E⁺ᴴ.
      const width = widthOf(dtype);
      this.whole ??= new Space(this.given.n, dtype).scratch(2);
      const [x, y] = this.whole;
      const each = (move: (own: number, given: number, factor: number) => void): void => {
        for (let i = 0; i < n; i++) {
          const p = origin.places?.[i] ?? i;
          const factor = 2 ** -(origin.exponents?.[p] ?? 0);
          for (let part = 0; part < width; part++) move(width * i + part, width * p + part, factor);
        }
      };
      each((own, given, factor) => {
        x[given] = r[own] * factor;
      });
      yield* this.given.map.apply(x, y);
      each((own, given, factor) => {
        z[own] = y[given] * factor;
      });
    } else yield* this.given.map.apply(r, z);
    this.divisor ||= (yield* norm(z)) / (yield* norm(r));
    if (this.divisor > 0) yield* divide(z, this.divisor, z);
  }
}
