import { ComplexVector } from '../matrix/complex-vector.js';
import { Matrix } from '../matrix/dense.js';
import type { MatrixLike } from '../matrix/matrix-like.js';
import { type DType, widthOf } from '../matrix/scalar.js';
import { typeError } from '../runtime/errors.js';
import { typedKernel } from '../runtime/kernel.js';
import {
  anything,
  boolean,
  type Check,
  type CommonOptions,
  commonOptions,
  oneOf,
  readOptions,
} from '../runtime/options.js';
import type { Task } from '../runtime/task.js';
import { captureSquare, ensureRoom, isUneven } from './input.js';
import { carve, copyIfSmall } from './small-input.js';

/** `true` permutes and scales, and `false` does neither. The strings are LAPACK's four choices. */
export type Balance = boolean | 'both' | 'permute' | 'scale' | 'none';

export interface EigvalsOptions extends CommonOptions {
  /** Solves A x = λ B x. B may be singular. */
  B?: MatrixLike;
  /** How to balance the problem first. Default: `true`. */
  balance?: Balance;
}

export interface EigOptions extends EigvalsOptions {
  /** Whether to compute the right eigenvectors. Default: `true`. */
  vectors?: boolean;
  /** Whether to compute the left eigenvectors. Default: `false`. */
  left?: boolean;
}

/** Everything that `eig` can return. */
export interface Eigensystem {
  /** By ascending real part, then the infinite values, then the indeterminate ones (NaN). */
  values: ComplexVector;
  /** Column j is the right eigenvector of value j. */
  vectors?: Matrix<'complex128'>;
  /** With `left`: column j is a y with yᴴA = λyᴴB. */
  leftVectors?: Matrix<'complex128'>;
  /** With `B`: the numerators of λ = α/β. */
  alpha?: ComplexVector;
  /** With `B`: the denominators, which are not negative. */
  beta?: Float64Array;
  /** With `B`: whether det(A − λB) is zero for every λ. Values are then NaN, or may be arbitrary. */
  singular?: boolean;
}

/** Nothing more if the options may hold `vectors: false`; otherwise a `vectors` that is certain. */
export type VectorsOf<Options, Vectors> = 'vectors' extends keyof Options
  ? false extends Options['vectors']
    ? unknown
    : { vectors: Vectors }
  : { vectors: Vectors };

/** The result of `eig`, in which the fields that the options ask for are not optional. */
export type EigResult<Options = object> = Eigensystem &
  VectorsOf<Options, Matrix<'complex128'>> &
  (Options extends { left: true } ? Required<Pick<Eigensystem, 'leftVectors'>> : unknown) &
  (Options extends { B: MatrixLike } ? Required<Pick<Eigensystem, 'alpha' | 'beta' | 'singular'>> : unknown);

type Data = Float64Array;
const solve = typedKernel<
  [A: Data, B: Data | undefined, permute: boolean, scale: boolean, values: Data, ...rest: Array<Data | undefined>],
  boolean
>('dense.eig');

const balanceName = oneOf('both', 'permute', 'scale', 'none');

const balance: Check<Balance> = (value, name) => {
  if (typeof value === 'string') return balanceName(value, name);
  if (typeof value !== 'boolean') throw typeError(name, "true, false, 'both', 'permute', 'scale' or 'none'", value);
  return value ? 'both' : 'none';
};

const eigvalsSchema = { ...commonOptions, B: anything, balance };
const eigSchema = { ...eigvalsSchema, vectors: boolean, left: boolean };

export function eigTask<const Options extends EigOptions = object>(
  A: MatrixLike,
  options?: Options & EigOptions,
): Task<EigResult<Options>> {
  return eigensystem('eig', A, readOptions('eig', options, eigSchema)) as Task<EigResult<Options>>;
}

export function* eigvalsTask(A: MatrixLike, options?: EigvalsOptions): Task<ComplexVector> {
  const checked = readOptions('eigvals', options, eigvalsSchema);
  return (yield* eigensystem('eigvals', A, { ...checked, vectors: false })).values;
}

/** The matrices to work in, and each set of vectors, which is held packed and then as complex. */
const footprint = (work: number, vectorSets: number, dtype: DType): number =>
  work + vectorSets * (1 + 2 / widthOf(dtype));

function capture(
  caller: string,
  A: unknown,
  B: unknown,
  vectorSets: number,
): { n: number; dtype: DType; A: Data; B?: Data } {
  const small = B === undefined ? copyIfSmall(A) : undefined;
  if (small) return { n: Math.sqrt(small.length), dtype: 'float64', A: small };
  const copies = captureSquare(caller, A, B, (dtype) => footprint(B === undefined ? 5 : 10, vectorSets, dtype));
  return { n: copies.n, dtype: copies.dtype, A: copies.A.data, B: copies.B?.data };
}

function* eigensystem(
  caller: string,
  input: unknown,
  { B: givenB, balance = 'both', vectors = true, left = false }: Omit<EigOptions, 'B'> & { B?: unknown },
): Task<Eigensystem> {
  const vectorSets = Number(vectors) + Number(left);
  const { n, dtype, A, B } = capture(caller, input, givenB, vectorSets);
  // Two scalings side by side, each with its Schur form and both kinds of vectors, or a complex form to repair them by.
  if (yield* isUneven(n, dtype, A, B)) ensureRoom(caller, n, dtype, footprint(B ? 22 : 15, vectorSets, dtype));
  const result: Eigensystem = { values: new ComplexVector(n) };
  // V8 keeps up to 64 bytes on its own heap, where they are cheap until native code asks for their address.
  const values = n <= 4 ? carve(2 * n) : result.values.data;
  if (vectors) result.vectors = new Matrix({ rows: n, cols: n, dtype: 'complex128' });
  if (left) result.leftVectors = new Matrix({ rows: n, cols: n, dtype: 'complex128' });
  if (B) {
    result.alpha = new ComplexVector(n);
    result.beta = new Float64Array(n);
  }
  const singular = yield* solve[dtype](
    A,
    B,
    balance === 'both' || balance === 'permute',
    balance === 'both' || balance === 'scale',
    values,
    result.vectors?.data,
    result.leftVectors?.data,
    result.alpha?.data,
    result.beta,
  );
  if (values !== result.values.data) result.values.data.set(values);
  if (B) result.singular = singular;
  return result;
}
