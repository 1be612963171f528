// The preconditions that LAPACK relies on without checking them, where a breach would take it outside its arrays.
import { rangeError } from '../runtime/errors.js';
import type { Operand } from './operand.js';
import { readInteger } from './scalars.js';

/** A call's other arguments, by name. */
interface Others {
  scalar(name: string): number;
  array(name: string): Operand;
}

type Rule = (operand: Operand, others: Others) => void;

/** An element as Fortran writes it, counting from 1, for a message. */
export function placeOf({ parameter }: Operand, i: number, j = 1): string {
  return `${parameter.label}(${parameter.matrix ? `${i}, ${j}` : i})`;
}

function requireZeroBelow(operand: Operand, subdiagonals: number, form: string): void {
  const { data, width, rows, cols, ld } = operand;
  for (let j = 0; j < cols; j++) {
    for (let p = (j + 1 + subdiagonals) * width; p < rows * width; p++) {
      const x = data[j * ld * width + p];
      if (x !== 0) throw rangeError(placeOf(operand, Math.floor(p / width) + 1, j + 1), `0 in ${form}`, x);
    }
  }
}

/** The diagonal blocks of a real Schur form have order 1 or 2. */
function blocks(operand: Operand): void {
  const { data, rows, ld } = operand;
  const below = (j: number): number => data[(j - 1) * ld + j];
  for (let j = 2; j < rows; j++) {
    if (below(j - 1) === 0 || below(j) === 0) continue;
    throw rangeError(placeOf(operand, j + 1, j), '0 in a quasi-triangular matrix, after a 2×2 block', below(j));
  }
}

function modulus({ data, width, ld }: Operand, i: number, j: number): number {
  const p = (j * ld + i) * width;
  return width === 1 ? Math.abs(data[p]) : Math.hypot(data[p], data[p + 1]);
}

/** The ∞-norm of a diagonal block. */
function hessenbergNorm(h: Operand, first: number, last: number): number {
  let norm = 0;
  for (let i = first; i <= last; i++) {
    let sum = 0;
    for (let j = Math.max(first, i - 1); j <= last; j++) sum += modulus(h, i, j);
    norm = Math.max(norm, sum);
  }
  return norm;
}

/** The first pivot that is not a row number, or that is negative and not followed by its partner; or −1. */
function badPivot(data: ArrayLike<number>, n: number, isPartner: (first: number, second: number) => boolean): number {
  for (let i = 0; i < n; i++) {
    const pivot = data[i];
    if (!(pivot !== 0 && Math.abs(pivot) <= n)) return i;
    if (pivot < 0 && (++i === n || !isPartner(pivot, data[i]))) return i - 1;
  }
  return -1;
}

/** The pivots of symmetric factorizations, where a 2×2 block has two negated rows. Bunch and Kaufman's are equal. */
export const pivotRules: Record<string, (data: ArrayLike<number>, n: number) => number> = {
  blockPivots: (data, n) => badPivot(data, n, (first, second) => first === second),
  rookPivots: (data, n) => badPivot(data, n, (_, second) => second < 0 && second >= -n),
};

function pivots(operand: Operand): void {
  const { data, rows, parameter } = operand;
  const bad = pivotRules[parameter.structure as string](data, rows);
  if (bad >= 0)
    throw rangeError(placeOf(operand, bad + 1), `a row from 1 to ${rows}, or one of a negated pair`, data[bad]);
}

/** ?geqr and ?gelq start T with the sizes of their tiles, along the long side and across it. They lay out the rest. */
function tiles(operand: Operand, { scalar }: Others, along: number, across: number): void {
  const { data, width, rows } = operand;
  const [m, n, k] = ['m', 'n', 'k'].map(scalar);
  if (Math.min(m, n, k) === 0) return;
  const order = String.fromCharCode(scalar('side')) === 'L' ? m : n;
  const long = readInteger(placeOf(operand, along), data[(along - 1) * width], 1, order);
  const short = readInteger(placeOf(operand, across), data[(across - 1) * width], 1, k);
  const needed = 5 + short * k * (long > k ? Math.ceil((order - k) / (long - k)) : 1);
  if (rows < needed) throw rangeError(`${operand.parameter.label}size`, `at least ${needed}`, rows);
}

export const structures: Record<string, Rule> = {
  blocks,

  schur(operand) {
    requireZeroBelow(operand, 1, 'a quasi-triangular matrix');
    blocks(operand);
  },

  hessenberg(operand) {
    requireZeroBelow(operand, 1, 'a Hessenberg matrix');
  },

  triangular(operand) {
    requireZeroBelow(operand, 0, 'a triangular matrix');
  },

  /** Outside ilo…ihi, the output of ?gebal and ?ggbal holds row numbers. */
  balancing(operand, { scalar }) {
    if (String.fromCharCode(scalar('job')) === 'S') return;
    const { data, rows } = operand;
    const [ilo, ihi] = [scalar('ilo'), scalar('ihi')];
    for (let i = 1; i <= rows; i++) if (i < ilo || i > ihi) readInteger(placeOf(operand, i), data[i - 1], 1, rows);
  },

  /** The imaginary parts of a real matrix's eigenvalues are nonzero in adjacent pairs. */
  pairs(operand) {
    const { data, rows } = operand;
    for (let i = 0; i < rows; i++) {
      if (data[i] === 0) continue;
      if (++i === rows || data[i] === 0) throw rangeError(placeOf(operand, i), '0 or the first of a pair', data[i - 1]);
    }
  },

  /**
   * ?hsein parts equal shifts by adding ε‖H‖ until they differ. That never ends for a shift well beyond ‖H‖, which no
   * eigenvalue is. With eigsrc = 'Q', H is the shift's own unreduced block.
   */
  shifts(operand, { array, scalar }) {
    const { data, width, rows: n } = operand;
    const h = array('h');
    const imaginary = (k: number): number => (width === 2 ? data[2 * k + 1] : array('wi').data[k]);
    const tolerance = 4 * n * (data instanceof Float32Array ? 2 ** -23 : Number.EPSILON);
    const splits = String.fromCharCode(scalar('eigsrc')) === 'Q';
    for (let first = 0, last = 0; last < n; last++) {
      if (last + 1 < n && !(splits && modulus(h, last + 1, last) === 0)) continue;
      const bound = 1.5 * hessenbergNorm(h, first, last);
      for (let k = first; k <= last; k++) {
        const re = data[k * width];
        for (let i = first; i < k && Math.abs(re) > bound; i++) {
          if (Math.hypot(data[i * width] - re, imaginary(i) - imaginary(k)) > tolerance * Math.abs(re)) continue;
          throw rangeError(placeOf(operand, k + 1), 'no larger than the norm of h, since it is repeated', re);
        }
      }
      first = last + 1;
    }
  },

  /** The last rows of a tridiagonal matrix's blocks increase, as far as `iblock` refers to them. */
  splitting(operand, { array, scalar }) {
    const { data, rows } = operand;
    let count = 0;
    for (let k = 0, iblock = array('iblock').data, m = scalar('m'); k < m; k++) count = Math.max(count, iblock[k]);
    for (let k = 0; k < count; k++) readInteger(placeOf(operand, k + 1), data[k], k === 0 ? 1 : data[k - 1] + 1, rows);
  },

  blockPivots: pivots,
  rookPivots: pivots,
  qrTiles: (operand, others) => tiles(operand, others, 2, 3),
  lqTiles: (operand, others) => tiles(operand, others, 3, 2),

  /** The band factor of Aasen's two-stage method starts with its number of subdiagonals. */
  aasenBand(operand, { scalar }) {
    const n = scalar('n');
    if (n > 0) readInteger(placeOf(operand, 1), operand.data[0], 1, Math.floor((operand.rows / n - 1) / 3));
  },

  /** The rows that ?laswp exchanges. */
  interchanges(operand, { scalar }) {
    const { data, rows } = operand;
    for (let p = scalar('k1') - 1; p < rows; p += Math.abs(scalar('incx'))) {
      readInteger(placeOf(operand, p + 1), data[p], 1, scalar('top'));
    }
  },

  /** Each index comes once, or the search for a cycle's end would not stop. */
  permutation(operand) {
    const { data, rows } = operand;
    const seen = new Uint8Array(rows + 1);
    for (let i = 0; i < rows; i++) {
      const place = placeOf(operand, i + 1);
      if (seen[readInteger(place, data[i], 1, rows)]++)
        throw rangeError(place, 'an index that is not repeated', data[i]);
    }
  },

  /** What ?lacn2 keeps between calls: where to resume and, from its third stage to its fourth, an index of x. */
  estimatorState(operand, { array, scalar }) {
    if (array('kase').data[0] === 0) return;
    const stage = readInteger(placeOf(operand, 1), operand.data[0], 1, 5);
    if (stage === 3 || stage === 4) readInteger(placeOf(operand, 2), operand.data[1], 1, scalar('n'));
  },
};
