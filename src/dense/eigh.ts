import { BandMatrix, copyToBand } from '../matrix/band.js';
import { captureValues, ensureFinite } from '../matrix/capture.js';
import { Matrix } from '../matrix/dense.js';
import { ensureSquare } from '../matrix/entries.js';
import type { CommonDType, MatrixLike } from '../matrix/matrix-like.js';
import { revived } from '../matrix/revive.js';
import { commonDType, type DType, widthOf } from '../matrix/scalar.js';
import { typedKernel } from '../runtime/kernel.js';
import { allocate, ensureBytes } from '../runtime/memory.js';
import { anything, boolean, type CommonOptions, commonOptions, readOptions } from '../runtime/options.js';
import type { Task } from '../runtime/task.js';
import type { VectorsOf } from './eig.js';
import { captureSquare, ensureRoom, isGraded, type SecondMatrix } from './input.js';
import { type Subset, type SubsetOptions, subsetOf, subsetSchema } from './subset.js';

export interface EighTridiagonalOptions extends CommonOptions, SubsetOptions {
  /** Whether to compute the eigenvectors. Default: `true`. */
  vectors?: boolean;
}

export interface EighOptions extends EighTridiagonalOptions {
  /** Solves A x = λ B x. B must be Hermitian and positive definite. */
  B?: MatrixLike;
}

/** Everything that `eigh` can return. */
export interface HermitianEigensystem<D extends DType = DType> {
  /** In ascending order. */
  values: Float64Array;
  /** Column j is the eigenvector of value j. The columns are orthonormal, or B-orthonormal. */
  vectors?: Matrix<D>;
}

/** The result of `eigh` and `eighTridiagonal`, in which `vectors` is optional only if the options may turn it off. */
export type EighResult<D extends DType = DType, Options = object> = HermitianEigensystem<D> &
  VectorsOf<Options, Matrix<D>>;

const solve = typedKernel<[A: Matrix, B: Matrix | undefined, subset: Subset, vectors: boolean], Float64Array>(
  'dense.eigh',
);
const bandValues = typedKernel<
  [A: BandMatrix, B: BandMatrix | undefined, subset: Subset],
  { begin: number; values: Float64Array; few: boolean; declined: boolean }
>('dense.bandValues');
const bandVectors = typedKernel<[A: BandMatrix, B: BandMatrix | undefined, values: Float64Array, X: Matrix], boolean>(
  'dense.bandVectors',
);

const tridiagonalSchema = { ...commonOptions, ...subsetSchema, vectors: boolean };
const eighSchema = { ...tridiagonalSchema, B: anything };

type Settings = SubsetOptions & { vectors?: boolean };

export function eighTask<Input extends MatrixLike, const Options extends EighOptions = object>(
  A: Input,
  options?: Options & EighOptions,
): Task<EighResult<CommonDType<Input, SecondMatrix<Options>>, Options>>;
export function eighTask(givenA: MatrixLike, options?: EighOptions): Task<HermitianEigensystem> {
  const { B: givenB, ...settings } = readOptions('eigh', options, eighSchema);
  const [A, B] = [revived(givenA), revived(givenB)];
  if (!(isNarrow(A) && (B === undefined || isNarrow(B)))) return denseEigh('eigh', A, B, settings);
  if (B) ensureSquare(B, 'B', A.n);
  const dtype = commonDType(A.dtype, B?.dtype);
  return bandEigh('eigh', captureBand(A, 'A', dtype), B && captureBand(B, 'B', dtype), settings);
}

export function eighTridiagonalTask<const Options extends EighTridiagonalOptions = object>(
  d: ArrayLike<number>,
  e: ArrayLike<number>,
  options?: Options & EighTridiagonalOptions,
): Task<EighResult<'float64', Options>>;
export function eighTridiagonalTask(d: unknown, e: unknown, options?: unknown): Task<HermitianEigensystem> {
  const settings = readOptions('eighTridiagonal', options, tridiagonalSchema);
  const diagonal = captureValues(d, 'd', 'float64').data;
  const n = diagonal.length;
  const offDiagonal = captureValues(e, 'e', 'float64', Math.max(n - 1, 0)).data;
  const width = n > 1 ? 1 : 0;
  const data = allocate(Float64Array, (2 * width + 1) * n, `eighTridiagonal of order ${n}`);
  for (let j = 0; j < n; j++) data[3 * j + width] = diagonal[j];
  for (let j = 0; j < n - 1; j++) data[3 * j + 2] = data[3 * j + 3] = offDiagonal[j];
  return bandEigh('eighTridiagonal', new BandMatrix({ n, kl: width, ku: width, data }), undefined, settings);
}

/** Whether a matrix is a band so narrow that reducing it by rotations beats the dense reduction. */
function isNarrow(input: unknown): input is BandMatrix {
  return input instanceof BandMatrix && 16 * Math.max(input.kl, input.ku) <= input.n;
}

function captureBand(input: BandMatrix, name: string, dtype: DType): BandMatrix {
  const band = copyToBand(input, name, dtype);
  ensureFinite(band.data, dtype, (p) => {
    const j = Math.floor(p / band.ld);
    return `${name}[${j + (p % band.ld) - band.ku}][${j}]`;
  });
  return band;
}

function* denseEigh(caller: string, givenA: unknown, givenB: unknown, settings: Settings): Task<HermitianEigensystem> {
  const { vectors = true } = settings;
  const matrices = (givenB === undefined ? 1 : 2) + (vectors ? 2 : 0.5);
  const { n, dtype, A, B } = captureSquare(caller, givenA, givenB, () => matrices);
  const subset = subsetOf(settings, n);
  // The levels of a graded matrix need all its vectors, and products with them.
  if ((yield* isGraded(A)) || (yield* isGraded(B))) ensureRoom(caller, n, dtype, B ? 9 : 8);
  const values = yield* solve[dtype](A, B, subset, vectors);
  if (!vectors) return { values };
  const cols = values.length;
  const data = cols === n ? A.data : A.data.slice(0, n * cols * widthOf(dtype));
  return { values, vectors: new Matrix({ rows: n, cols, dtype, data }) };
}

/** The values, and a few vectors, take memory in proportion to the band. Many vectors are left to the dense method. */
function* bandEigh(
  caller: string,
  A: BandMatrix,
  B: BandMatrix | undefined,
  settings: Settings,
): Task<HermitianEigensystem> {
  const { n, dtype } = A;
  const { vectors = true, index, interval } = settings;
  if (vectors && !index && !interval) return yield* denseEigh(caller, A, B, settings);
  const ensureRoomFor = (columns: number): void =>
    ensureBytes(8 * widthOf(dtype) * n * (4 * (A.ld + (B?.ld ?? 0)) + 8 + columns), `${caller} of order ${n}`);
  const subset = subsetOf(settings, n);
  ensureRoomFor(vectors && index ? subset.end - subset.begin : 0);

  const { begin, values, few, declined } = yield* bandValues[dtype](A, B, subset);
  if (declined) return yield* denseEigh(caller, A, B, settings);
  if (!vectors) return { values };
  if (few) {
    ensureRoomFor(values.length);
    const X = new Matrix({ rows: n, cols: values.length, dtype });
    if (values.length === 0 || (yield* bandVectors[dtype](A, B, values, X))) return { values, vectors: X };
  }
  return { ...(yield* denseEigh(caller, A, B, { index: [begin, begin + values.length - 1] })), values };
}
