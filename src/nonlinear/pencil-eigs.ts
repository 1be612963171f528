// The solvers whose problem is a pencil of fixed degree: `cork`, `rationalKrylov` and `polyeigs`.

import { captureDense } from '../matrix/capture.js';
import { abs, neg, ONE, ZERO } from '../matrix/complex.js';
import { entriesOf } from '../matrix/entries.js';
import type { MatrixLike } from '../matrix/matrix-like.js';
import { type Complex, finiteComplex } from '../matrix/scalar.js';
import { SparseMatrix } from '../matrix/sparse.js';
import { shapeError, typeError } from '../runtime/errors.js';
import { largest, range } from '../runtime/lists.js';
import { ensureBytes } from '../runtime/memory.js';
import { anything, boolean, type Checked, isRecord, readOptions } from '../runtime/options.js';
import type { Task } from '../runtime/task.js';
import { noCount } from '../spectrum/options.js';
import { circle } from '../spectrum/shapes.js';
import { cork } from './cork/cork.js';
import { countedNearest, type Search } from './cork/count.js';
import { findTail, NO_TAIL, pencilProblem } from './cork/linearization.js';
import {
  type SearchOptions,
  type Settings,
  type Shifted,
  searchSchema,
  settingsOf,
  shiftList,
} from './cork/options.js';
import { better, type CorkResult, emptyStats, resultOf } from './cork/result.js';
import { Target } from './cork/target.js';
import { type PolynomialBasis, readBasis } from './problem/bases.js';
import { blockSizes, degreeOf, linearPencil, type Pencil, rescaled, weightsNear } from './problem/pencil.js';
import { equilibrated, relativeSizes, SOFT_ROWS, tropicalRange } from './problem/scaling.js';
import { largestModuli, sparseRow, type Table } from './problem/table.js';
import { namedList, Terms } from './problem/terms.js';
import { nearestByRings } from './rings.js';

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
export const [NUDGE, LINEAR_NUDGE] = [1e-4, 1e-6];

/** What is asked for: the values nearest `sigma`, or without it those nearest any shift. */
interface Request {
  settings: Settings;
  centres: Complex[];
  shifts?: Complex[];
}

/** It copies `v0`, so a task calls it before its first yield. */
export function requestOf(given: Checked<typeof schema>, n: number, degree: number): Request {
  const { sigma, shifts } = given;
  return {
    settings: settingsOf(given, { n, count: n && n * degree }),
    centres: sigma ? [sigma] : (shifts ?? [ZERO]),
    shifts,
  };
}

export function* corkTask<const Options extends CorkOptions = object>(
  pencil: StructuredPencil,
  options?: Options & CorkOptions,
): Task<CorkResult<Options>> {
  const given = readOptions('cork', options, { ...schema, lowRank: boolean });
  if (given.verify === 'count') throw noCount('the basis functions of a pencil are known only up to a factor');
  if (!isRecord(pencil)) throw typeError('pencil', 'an object with A, B, M and N', pencil);
  const parts = readOptions('The pencil of cork', pencil, { A: anything, B: anything, M: anything, N: anything });
  const [A, B] = [namedList(parts.A, 'A', 1), namedList(parts.B, 'B', 1)];
  const d = A.length;
  if (B.length !== d) throw shapeError('B', `${d} matrices, like A`, `${B.length}`);
  ensureTables(d, 'cork');
  const picks = (first: number): Table => range(2 * d).map((t) => sparseRow(d, [t - first, ONE]));
  const scalars = { a: picks(0), b: picks(d), M: readRelations(parts.M, 'M', d), N: readRelations(parts.N, 'N', d) };
  using terms = Terms.capture([...A, ...B]);
  const request = requestOf(given, terms.n, d);
  const sizes = yield* relativeSizes(terms, SOFT_ROWS);
  // The ratio of the Aᵢ to the Bᵢ may be a power of the eigenvalues' scale, so T must not have grown much at it.
  let { least: scale } = tropicalRange([largest(sizes.slice(0, d)), largest(sizes.slice(d))]);
  const sizeAt = (weights: Complex[]): number => weights.reduce((sum, weight, t) => sum + abs(weight) * sizes[t], 0);
  for (; scale > 1; scale /= 16) {
    const [here, there] = weightsNear(scalars, [ZERO, { re: 0, im: scale }]).map(sizeAt);
    if (!(here > 0) || there <= 16 * here) break;
  }
  return yield* nearest('cork', terms, scalars, { scale, nudge: NUDGE, lowRank: given.lowRank ?? true }, request);
}

export function* rationalKrylovTask<const Options extends RationalKrylovOptions = object>(
  A: MatrixLike,
  options?: Options & RationalKrylovOptions,
): Task<CorkResult<Options>> {
  const given = readOptions('rationalKrylov', options, { ...schema, B: anything });
  using terms = Terms.capture([
    [A, 'A'],
    [given.B === undefined ? SparseMatrix.identity(entriesOf(A, 'A').rows) : given.B, 'B'],
  ]);
  const request = requestOf(given, terms.n, 1);
  const scale = tropicalRange(yield* relativeSizes(terms, SOFT_ROWS)).least;
  const form = { scale, nudge: LINEAR_NUDGE, lowRank: false, weightsAt: (z: Complex) => [ONE, neg(z)] };
  return yield* nearest('rationalKrylov', terms, linearPencil, form, request);
}

export function* polyeigsTask<const Options extends PolyeigsOptions = object>(
  coefficients: readonly MatrixLike[],
  options?: Options & PolyeigsOptions,
): Task<CorkResult<Options>> {
  const given = readOptions('polyeigs', options, { ...schema, basis: anything });
  const inputs = namedList(coefficients, 'coefficients', 2);
  ensureTables(inputs.length, 'polyeigs');
  const basis = readBasis(given.basis, inputs.length - 1);
  const { pencil, home } = basis;
  using terms = Terms.capture(inputs);
  const request = requestOf(given, terms.n, degreeOf(pencil));

  // The first scaling is a guess, which the first Ritz values correct.
  const centre = given.sigma ?? given.shifts?.[0] ?? ZERO;
  const scale = home.length > 0 ? largest(home.map(abs)) : tropicalRange(yield* relativeSizes(terms, SOFT_ROWS)).least;
  const radius = abs(centre) / 2 || scale;
  const points = home.length > 0 ? [centre, ...home] : circle(centre, radius, 3);
  const balanced = rescaled(pencil, blockSizes(pencil, points));
  const weightsAt = (z: Complex): Complex[] =>
    basis.at({ value: z, slope: ZERO }, { value: ONE, slope: ZERO }).map(({ value }) => value);
  return yield* nearest(
    'polyeigs',
    terms,
    balanced,
    { scale, nudge: NUDGE, radius, lowRank: true, weightsAt },
    request,
  );
}

/** An error in the k-th value, over its distance, beside which the order of the values is in doubt. */
const BLURRED = 1e-7;

interface Form {
  /** A guess at the modulus of the smaller eigenvalues. */
  scale: number;
  /** The fraction of it by which a shift is first moved. */
  nudge: number;
  /** For a polynomial: the distance from the centre for which its blocks are scaled. */
  radius?: number;
  lowRank: boolean;
  /** The functions themselves, with no further factor, which a count needs. */
  weightsAt?: (z: Complex) => Complex[];
}

/** The eigenpairs of a pencil of fixed degree. */
export function* nearest<Options>(
  name: string,
  givenTerms: Terms,
  pencil: Pencil,
  { scale, nudge, radius, lowRank, weightsAt }: Form,
  { settings, centres, shifts }: Request,
): Task<CorkResult<Options>> {
  const weights = circle(centres[0], scale, 3).flatMap((z) => weightsNear(pencil, [z]));
  using terms = yield* equilibrated(givenTerms, largestModuli(weights));
  const tail = lowRank ? yield* findTail(pencil, terms) : NO_TAIL;
  const farthest = Math.max(scale, tropicalRange(yield* relativeSizes(terms, 1)).greatest);
  const problem = { ...pencilProblem(name, terms, pencil, nudge * scale, tail), radius, farthest };
  const [target, stats] = [new Target(centres, settings.k), emptyStats(name)];
  const search: Search = function* (settings) {
    const wanted = new Target(centres, settings.k);
    const direct = yield* cork(problem, wanted, settings, stats, shifts);
    // A value that only Newton's method could finish may have tied with a nearer one by the errors of the linearization.
    // Values that are all at the centre have no order.
    const reach = wanted.extent(direct.pairs);
    const isBlurred =
      stats.recoveries.includes('newton') && reach > problem.nudge && (wanted.last?.error ?? 0) > BLURRED * reach;
    const hasScales = radius !== undefined && centres.length === 1 && degreeOf(pencil) > 1;
    if (!hasScales || direct.all || !(direct.failure ? direct.failure.inaccurate : isBlurred)) return direct;
    const ranged = { terms: givenTerms, pencil, least: scale, greatest: farthest };
    const divided = yield* nearestByRings(ranged, centres[0], settings, stats);
    return direct.failure || !divided.failure ? better(direct, divided) : direct;
  };
  const outcome = yield* weightsAt
    ? countedNearest(search, problem, weightsAt, target, settings, stats)
    : search(settings);
  return yield* resultOf(name, outcome, target, settings, stats);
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
