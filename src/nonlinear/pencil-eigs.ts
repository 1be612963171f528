// The solvers whose problem is a pencil of fixed degree: `cork`, `rationalKrylov` and `polyeigs`.

import { captureDense } from '../matrix/capture.js';
import { abs, ONE, ZERO } from '../matrix/complex.js';
import { entriesOf } from '../matrix/entries.js';
import type { MatrixLike } from '../matrix/matrix-like.js';
import { type Complex, finiteComplex } from '../matrix/scalar.js';
import { SparseMatrix } from '../matrix/sparse.js';
import { shapeError, typeError } from '../runtime/errors.js';
import { largest, range } from '../runtime/lists.js';
import { ensureBytes } from '../runtime/memory.js';
import { anything, boolean, type Checked, isRecord, readOptions } from '../runtime/options.js';
import type { Task } from '../runtime/task.js';
import { circle } from '../spectrum/shapes.js';
import { solve } from './cork/cork.js';
import { findTail, NO_TAIL, type Problem, pencilProblem } from './cork/linearization.js';
import { type SearchOptions, type Shifted, searchSchema, settingsOf, shiftList } from './cork/options.js';
import type { CorkResult } from './cork/result.js';
import { Target } from './cork/target.js';
import { type PolynomialBasis, readBasis } from './problem/bases.js';
import { blockSizes, degreeOf, linearPencil, type Pencil, rescaled } from './problem/pencil.js';
import { sparseRow, type Table } from './problem/table.js';
import { namedList, Terms, tropicalRange } from './problem/terms.js';

/** The pencil whose first block row is [A₀ − λB₀, …], and whose other rows are (M − λN) ⊗ I. */
export interface StructuredPencil {
  /** d matrices of order n. */
  A: readonly MatrixLike[];
  /** d matrices of order n. */
  B: readonly MatrixLike[];
  /** (d − 1)×d. M − λN must have full rank for every λ. */
  M: MatrixLike;
  /** (d − 1)×d. */
  N: MatrixLike;
}

export interface CorkOptions extends SearchOptions, Shifted {
  /** Whether to use the low-rank form when the last blocks have few nonzero columns. Default: `true`. */
  lowRank?: boolean;
}

export interface RationalKrylovOptions extends SearchOptions, Shifted {
  /** Solves A x = λ B x. B may be singular. */
  B?: MatrixLike;
}

export interface PolyeigsOptions extends SearchOptions, Shifted {
  /** The basis in which the coefficients are given. Default: `'monomial'`. */
  basis?: PolynomialBasis;
}

const schema = { ...searchSchema, sigma: finiteComplex, shifts: shiftList };
/** The first move of a shift, as a fraction of the size of the smallest eigenvalues. A linear pencil has more of them. */
const [NUDGE, LINEAR_NUDGE] = [1e-4, 1e-6];
type Given = Checked<typeof schema>;

export function* corkTask<const Options extends CorkOptions = object>(
  pencil: StructuredPencil,
  options?: Options & CorkOptions,
): Task<CorkResult<Options>> {
  const given = readOptions('cork', options, { ...schema, lowRank: boolean });
  if (!isRecord(pencil)) throw typeError('pencil', 'an object with A, B, M and N', pencil);
  const parts = readOptions('The pencil of cork', pencil, { A: anything, B: anything, M: anything, N: anything });
  const [A, B] = [namedList(parts.A, 'A', 1), namedList(parts.B, 'B', 1)];
  const d = A.length;
  if (B.length !== d) throw shapeError('B', `${d} matrices, like A`, `${B.length}`);
  ensureTables(d, 'cork');
  const picks = (first: number): Table => range(2 * d).map((t) => sparseRow(d, [t - first, ONE]));
  const scalars = { a: picks(0), b: picks(d), M: readRelations(parts.M, 'M', d), N: readRelations(parts.N, 'N', d) };
  using terms = new Terms([...A, ...B]);
  const { least } = tropicalRange([largest(terms.norms.slice(0, d)), largest(terms.norms.slice(d))]);
  return yield* nearest('cork', terms, scalars, { nudge: NUDGE * least, lowRank: given.lowRank ?? true }, given);
}

export function* rationalKrylovTask<const Options extends RationalKrylovOptions = object>(
  A: MatrixLike,
  options?: Options & RationalKrylovOptions,
): Task<CorkResult<Options>> {
  const given = readOptions('rationalKrylov', options, { ...schema, B: anything });
  using terms = new Terms([
    [A, 'A'],
    [given.B === undefined ? SparseMatrix.identity(entriesOf(A, 'A').rows) : given.B, 'B'],
  ]);
  const nudge = LINEAR_NUDGE * tropicalRange(terms.norms).least;
  return yield* nearest('rationalKrylov', terms, linearPencil, { nudge, lowRank: false }, given);
}

export function* polyeigsTask<const Options extends PolyeigsOptions = object>(
  coefficients: readonly MatrixLike[],
  options?: Options & PolyeigsOptions,
): Task<CorkResult<Options>> {
  const given = readOptions('polyeigs', options, { ...schema, basis: anything });
  const inputs = namedList(coefficients, 'coefficients', 2);
  ensureTables(inputs.length, 'polyeigs');
  const { pencil, home } = readBasis(given.basis, inputs.length - 1);
  using terms = new Terms(inputs);

  // The first scaling is a guess, which the first Ritz values correct.
  const centre = given.sigma ?? given.shifts?.[0] ?? ZERO;
  const scale = home.length > 0 ? largest(home.map(abs)) : tropicalRange(terms.norms).least;
  const radius = abs(centre) / 2 || scale;
  const points = home.length > 0 ? [centre, ...home] : circle(centre, radius, 3);
  const balanced = rescaled(pencil, blockSizes(pencil, points));
  return yield* nearest('polyeigs', terms, balanced, { nudge: NUDGE * scale, radius, lowRank: true }, given);
}

/** The eigenvalues nearest `sigma`, or without it those nearest any shift. */
function* nearest<Options>(
  name: string,
  terms: Terms,
  pencil: Pencil,
  { nudge, radius, lowRank }: Pick<Problem, 'nudge' | 'radius'> & { lowRank: boolean },
  given: Given,
): Task<CorkResult<Options>> {
  const settings = settingsOf(given, { n: terms.n, count: terms.n * degreeOf(pencil) });
  const centres: Complex[] = given.sigma ? [given.sigma] : (given.shifts ?? [ZERO]);
  const tail = lowRank ? yield* findTail(pencil, terms) : NO_TAIL;
  const problem = { ...pencilProblem(name, terms, pencil, nudge, tail), radius };
  return yield* solve(problem, new Target(centres, settings.k), settings, given.shifts);
}

function ensureTables(d: number, name: string): void {
  ensureBytes(400 * d ** 2, `${name} of degree ${d}`);
}

function readRelations(input: unknown, name: string, d: number): Table {
  const matrix = captureDense(input, name, 'complex128');
  if (matrix.rows !== d - 1 || (d > 1 && matrix.cols !== d))
    throw shapeError(name, `${d - 1}×${d}`, `${matrix.rows}×${matrix.cols}`);
  return matrix.toArray() as Table;
}
