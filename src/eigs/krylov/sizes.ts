// How large the Krylov basis is, and how much memory goes with it.
import { widthOf } from '../../matrix/scalar.js';
import type { Chain } from '../../operators/linear-map.js';
import { isProduct, type Strips } from '../../operators/native-matrix.js';
import { ensureBytes, ensureInt32, mostBytes } from '../../runtime/memory.js';
import type { Task } from '../../runtime/task.js';
import type { Selection } from '../../spectrum/selection.js';
import type { Call } from '../problem/call.js';
import type { Iteration } from './engine.js';

export interface Sizes {
  /** The values to lock: the caller's selection, or one that contains it. */
  selection: Selection;
  ncv: number;
  maxRestarts: number;
}

/** The fewest columns of a basis by default. A shift separates the wanted values, and so needs fewer. */
export const LEAST_NCV = { regular: 30, shifted: 20 };

/** A restart must have something to discard beside a conjugate pair that k cuts. */
const SPARE = 3;

export function sizesOf({ problem: { hermitian, sigma, space }, settings }: Call): Sizes {
  const { selection: asked, ncv: askedNcv, maxRestarts = Math.max(1000, 10 * space.n) } = settings;
  const selection = space.dtype === 'float64' && !hermitian ? asked.inRealArithmetic() : asked;
  const { count } = selection;
  const usual = Math.max(2 * count + 4, sigma ? LEAST_NCV.shifted : LEAST_NCV.regular);
  const ncv = askedNcv ? askedNcv * (count / asked.count) : usual;
  return { selection, ncv: Math.min(Math.max(ncv, count + SPARE), space.n - count - SPARE), maxRestarts };
}

/** From this many numbers on, a vector makes a basis too large for the caches. A short one has `spare` columns beyond 2k. */
const SHORT_BASIS = { reals: 2 ** 16, spare: 12 };

/** The columns that a search starts with, or 0 for all. A quick Lanczos search then never touches the others. */
export function firstNcv({ call, hermitian, op }: Iteration, wanted: number, ncv: number): number {
  const { n, dtype } = call.problem.space;
  const isLarge = n * widthOf(dtype) >= SHORT_BASIS.reals;
  const isShort = isLarge && hermitian && op.chain?.stages.every(isProduct) && !isTuned(call);
  return isShort ? Math.min(ncv, 2 * wanted + SHORT_BASIS.spare) : 0;
}

/** The caller's `ncv` and `maxRestarts` are meant for the plain method: one vector at a time, in cycles of one length. */
function isTuned({ settings }: Call): boolean {
  return settings.method === 'arpack' || settings.ncv !== undefined || settings.maxRestarts !== undefined;
}

/** The default basis is doubled at most this often: the work of a step grows with it. */
const MAX_DOUBLINGS = 3;

/** A basis of twice the size, unless the caller chose the size or there is no room. */
export function enlarged(call: Call, ncv: number): number | undefined {
  const { space } = call.problem;
  const { selection, ncv: first } = sizesOf(call);
  const bytes = call.reserved + 16 * widthOf(space.dtype) * space.n * ncv;
  const fits = 2 * (ncv + selection.count) < space.n && bytes <= mostBytes();
  if (!fits || call.settings.ncv !== undefined || ncv >= first * 2 ** MAX_DOUBLINGS) return undefined;
  ensureBytes(bytes, `${call.problem.caller} with ncv = ${2 * ncv}`);
  return 2 * ncv;
}

/** The vectors of a block, and the steps beyond 2k vectors that its basis has room for. Wider blocks gain no more. */
const BLOCK = { width: 4, steps: 8 };

/**
 * A block takes more products, so it pays only where reading the operator is most of a step: where that is beyond the
 * nearest caches, and has this many bytes for each real unknown. For few values the products nearly double.
 */
const BLOCK_BYTES = { least: 2 ** 20, forMany: 500, forFew: 2000 };

/** What a product reads, and the part of it that is no matrix. A solve reads symmetric factors twice. */
export function bytesOf({ stages }: Chain): { read: number; factors: number } {
  const factors = stages.reduce((sum, stage) => sum + (isProduct(stage) ? 0 : stage.bytes), 0);
  return { read: stages.reduce((sum, { bytes }) => sum + bytes, factors), factors };
}

/** The block engine's sizes, if it suits a first search with this operator and there is room for it. */
export function blockSizes(iteration: Iteration): { width: number; ncv: number } | undefined {
  const { call, op, locked, hermitian, selection } = iteration;
  const { problem } = call;
  if (!hermitian || isTuned(call) || !op.chain || (locked.weight && !locked.weight.chain)) return undefined;
  const { width } = BLOCK;
  const [n, ncv] = [problem.space.n, 2 * selection.count + BLOCK.steps * width];
  if (ncv + width + 2 * selection.count + SPARE >= n) return undefined;

  const { read, factors } = bytesOf(op.chain);
  const reals = n * widthOf(problem.space.dtype);
  const perUnknown = selection.count >= 2 * width ? BLOCK_BYTES.forMany : BLOCK_BYTES.forFew;
  if (read < Math.max(BLOCK_BYTES.least, perUnknown * reals)) return undefined;

  const needed = call.reserved + factors + 8 * reals * (ncv - iteration.ncv + 5 * width);
  if (needed > mostBytes()) return undefined;
  ensureBytes(needed, `${problem.caller} with blocks of ${width} vectors`);
  return { width, ncv };
}

/** Strips save too little on a matrix of fewer entries, and must take no more than this share of its memory. */
const STRIPS = { leastEntries: 2 ** 14, share: 0.5 };

/** A in strips, if that suits it and there is room. One that would still be worth a block of vectors is left to those. */
export function* stripsOf(call: Call): Task<Strips | undefined> {
  const { caller, A, space } = call.problem;
  const { matrix } = A;
  if (!matrix || matrix.storage === 'dense' || matrix.dtype !== space.dtype) return undefined;
  const room = Math.min(STRIPS.share * matrix.bytes, (BLOCK_BYTES.forMany - 1) * space.n * widthOf(space.dtype));
  if (matrix.nnz < STRIPS.leastEntries || call.reserved + room > mostBytes()) return undefined;
  ensureBytes(call.reserved + room, `${caller} of order ${space.n}`);
  const strips = yield* matrix.inStrips(room);
  call.reserved += strips?.bytes ?? 0;
  return strips;
}

/** The most Ritz vectors beyond the wanted ones that are kept for the probe. They fit the locked basis. */
export function mostGuards(selection: Selection): number {
  return Math.min(selection.count + 4, 32);
}

/** Whether the space has room for the locked vectors and a basis of twice as many. */
export function fitsBasis(call: Call): boolean {
  return call.problem.space.n > 3 * sizesOf(call).selection.count + 2 * SPARE;
}

export function ensureRoom(call: Call): number {
  const { caller, A, B, space, hermitian } = call.problem;
  const { dtype, vectors, schur } = call.output;
  const { selection, ncv } = sizesOf(call);
  const what = `${caller} of order ${space.n} with ncv = ${ncv}`;
  const guards = hermitian && call.settings.verify ? mostGuards(selection) : 0;
  const working = widthOf(space.dtype) * (space.n * (ncv + 8 + guards + selection.count * (B ? 3 : 1)) + 8 * ncv ** 2);
  const result = widthOf(dtype) * space.n * selection.count * (Number(vectors) + Number(schur));
  const bytes = 8 * (working + result) + (A.matrix?.bytes ?? 0) + (B?.matrix?.bytes ?? 0);
  ensureBytes(bytes, what);
  ensureInt32(Math.max(3 * space.n, 3 * ncv * (ncv + 2)), what);
  return bytes;
}
