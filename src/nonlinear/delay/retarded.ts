// A delay system in retarded form, with an E that can be inverted. Only such a system has finitely many roots to the right
// of every vertical line.
//
// Where E has a zero row or column and no delayed matrix has an entry there, that line of T is multiplied by 1 + λ/a,
// which differentiates the constraint. That adds a root at −a, and loses none. Each a is about the system's own rate, so
// that the new entries of E have the size of the others in any unit of time. No two are equal, since the computed
// eigenvectors of a multiple root can be all but parallel.
import { multiplyTask, svdTask } from '../../dense/algebra.js';
import { compressEntries } from '../../matrix/compress.js';
import { entriesOf, type Visitor } from '../../matrix/entries.js';
import { SparseMatrix } from '../../matrix/sparse.js';
import { factor } from '../../operators/factor.js';
import { codedError } from '../../runtime/errors.js';
import { largest } from '../../runtime/lists.js';
import { ensureBytes } from '../../runtime/memory.js';
import { pause, type Task } from '../../runtime/task.js';
import { type CorkStats, recover } from '../cork/options.js';
import { regularPart } from '../problem/null-space.js';
import { equilibrated } from '../problem/scaling.js';
import { nonzeros, Terms } from '../problem/terms.js';
import { E_TERM } from './linearization.js';

/** With one matrix for each delay, and no delay of 0. */
export interface System {
  A0: SparseMatrix;
  E: SparseMatrix;
  delayed: Array<{ tau: number; A: SparseMatrix }>;
}

/** Dense decompositions of this order cost less than a few searches. */
export const SMALL = 200;
/** The highest index of a constraint: that of a mechanism's positions is 3. */
const MAX_INDEX = 4;
/** An equilibrated matrix with a smaller reciprocal condition is singular, and a smaller share of an entry is rounding. */
const NEGLIGIBLE = 1e-13;

export const visitEntries = (A: SparseMatrix, visit: Visitor): void => entriesOf(A, 'A').forEach(visit);

export const captured = (matrices: SparseMatrix[]): Terms =>
  Terms.capture(matrices.map((A) => [A, 'A term of the system']));

/** A copy with each entry times a factor. */
export function reweighted(A: SparseMatrix, weight: (i: number, j: number, size: number) => number): SparseMatrix {
  const forEach = (visit: Visitor): void =>
    visitEntries(A, (i, j, re, im) => {
      const factor = weight(i, j, Math.abs(re) + Math.abs(im));
      visit(i, j, re * factor, im * factor);
    });
  return SparseMatrix.wrap(compressEntries({ ...entriesOf(A, 'A'), forEach }, A.dtype));
}

export function* systemOf(terms: Terms, taus: number[]): Task<System> {
  ensureBytes(8 * terms.bytes, `The bounds on the roots of a system of order ${terms.n}`);
  const sums = new Map<number, SparseMatrix>();
  let E = SparseMatrix.identity(1) as SparseMatrix;
  for (const [t, matrix] of terms.matrices.entries()) {
    const A = SparseMatrix.wrap(compressEntries(yield* nonzeros(matrix), matrix.dtype));
    if (t === E_TERM) E = A;
    else sums.set(taus[t], (sums.get(taus[t])?.add(A) as SparseMatrix | undefined) ?? A);
  }
  const [[, A0], ...others] = [...sums];
  return { A0, E, delayed: others.map(([tau, A]) => ({ tau, A })) };
}

/**
 * A system with the roots of the equilibrated terms, and perhaps more, whose E is regular. `rate` is the typical ratio of
 * the entries of A₀ to those of E.
 */
export function* retardedForm(terms: Terms, taus: number[], rate: number, counter: CorkStats): Task<System> {
  let system = yield* systemOf(terms, taus);
  if (yield* isRegular(system.E, counter)) return system;
  using regular = (yield* regularPart(terms, counter))?.terms;
  if (regular) {
    recover(counter, 'shared-null-space');
    system = yield* systemOf(regular, taus);
  }
  for (let index = 0; !(yield* isRegular(system.E, counter)); index++) {
    const rateOf = (line: number): number => rate * (1 + index + line / terms.n);
    const next: System | undefined = differentiated(system, rateOf) ?? (yield* rotated(system, rateOf));
    if (!next || index === MAX_INDEX) {
      throw codedError(
        'ERR_SINGULAR',
        "which: 'LR' needs a bound on the roots, and this system has none that can be shown: E is singular, and not " +
          'just in rows or columns that are free of delays. It may be of neutral or advanced type, with infinitely many ' +
          'roots to the right of some line. Give sigma instead, or give nonlinearEigs a region.',
      );
    }
    system = next;
  }
  return system;
}

function* isRegular(E: SparseMatrix, counter: { factorizations: number }): Task<boolean> {
  if (usedLines([E]).some((used) => used.includes(0))) return false;
  using given = captured([E]);
  using scaled = yield* equilibrated(given, [1]);
  counter.factorizations++;
  using factors = yield* factor(E.rows, [[1, scaled.matrices[0]]], scaled.bytes);
  return factors !== undefined && factors.rcond > NEGLIGIBLE;
}

/** Marks the rows, and the columns, in which some matrix has an entry. */
function usedLines(matrices: SparseMatrix[]): Uint8Array[] {
  const [rows, columns] = [0, 1].map(() => new Uint8Array(matrices[0].rows));
  for (const A of matrices) {
    visitEntries(A, (i, j, re, im) => {
      if (re !== 0 || im !== 0) rows[i] = columns[j] = 1;
    });
  }
  return [rows, columns];
}

/** The a of a row or column. */
type RateOf = (line: number) => number;

/** The system with the rows that A₀ alone uses multiplied by 1 + λ/a, or else the columns, if there are any. */
function differentiated({ A0, E, delayed }: System, rateOf: RateOf): System | undefined {
  const [rows, columns] = usedLines([E, ...delayed.map(({ A }) => A)]);
  const byRows = rows.includes(0);
  if (!byRows && !columns.includes(0)) return undefined;
  const weights = Float64Array.from(byRows ? rows : columns, (isUsed, line) => (isUsed ? 0 : -1 / rateOf(line)));
  return { A0, E: E.add(reweighted(A0, (i, j) => weights[byRows ? i : j])) as SparseMatrix, delayed };
}

/** The same for a small system in the singular vectors of E, where its null vectors are zero lines. */
function* rotated({ A0, E, delayed }: System, rateOf: RateOf): Task<System | undefined> {
  if (E.rows > SMALL) return undefined;
  const { U, V } = yield* svdTask(E.toDense());
  const turned: SparseMatrix[] = [];
  for (const C of [A0, E, ...delayed.map(({ A }) => A)]) {
    const product = yield* multiplyTask(U, yield* multiplyTask(C.toDense(), V), { adjointA: true });
    yield* pause();
    const noise = NEGLIGIBLE * largest(Array.from(product.data, Math.abs));
    turned.push(reweighted(SparseMatrix.from(product), (_, __, size) => Number(size > noise)));
  }
  const others = delayed.map(({ tau }, k) => ({ tau, A: turned[k + 2] }));
  return differentiated({ A0: turned[0], E: turned[1], delayed: others }, rateOf);
}
