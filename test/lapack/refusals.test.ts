// Bad input, and the legal calls on which the library itself would leave its arrays or never return.
import * as lapack from 'eigenpack/lapack';
import * as lapacke from 'eigenpack/lapacke';
import { describe, expect, test } from 'vitest';
import { randomSource } from '../support/random.js';
import { callGuarded, errorOf } from './guards.js';
import { precisionOf, problem, routineNames, routines } from './problems.js';

const C = 'col-major';
const d = (...numbers) => Float64Array.from(numbers);
const ints = (...numbers) => Int32Array.from(numbers);
const zeros = (length) => new Float64Array(length);
const eye = () => d(1, 0, 0, 1);

/** A legal call of a routine, with some arguments replaced by name. */
function altered(name, changes, seed = 1, sizes = [4]) {
  const { signature, args } = problem(name, seed, { sizes, filler: 0 });
  return signature.parameters.map((parameter, k) => (parameter.name in changes ? changes[parameter.name] : args[k]));
}

const call = (name, changes) => () => lapack[name](...altered(name, changes));

describe('an error names the routine and the argument', () => {
  const detached = zeros(16);
  structuredClone(detached.buffer, { transfer: [detached.buffer] });
  const boastful = Object.defineProperty(zeros(1), 'length', { value: 16 });
  const shared = zeros(32);

  test.each([
    [call('dgeev', { jobvl: 'X' }), RangeError, `dgeev: jobvl must be one of 'N', 'V'; received "X"`],
    [call('dgeev', { jobvl: '' }), RangeError, 'dgeev: jobvl must be one of'],
    [call('dgeev', { n: '4' }), TypeError, 'dgeev: n must be an integer; received "4"'],
    [call('dgeev', { n: -1 }), RangeError, 'dgeev: n must be an integer from 0 to'],
    [call('dgeev', { n: 2.5 }), RangeError, 'dgeev: n must be an integer from 0 to'],
    [call('dgeev', { lda: 3 }), RangeError, 'dgeev: lda must be at least 4; received 3'],
    [call('dgeev', { a: [1, 2] }), TypeError, 'dgeev: a must be a Float64Array; received an array of length 2'],
    [call('sgeev', { a: zeros(16) }), TypeError, 'sgeev: a must be a Float32Array'],
    [call('dgeev', { a: null }), TypeError, 'dgeev: a must be a Float64Array; received null'],
    [call('dgeev', { a: detached }), RangeError, 'dgeev: a must be of length 16 or more; received length 0'],
    [call('dgeev', { a: boastful }), RangeError, 'dgeev: a must be of length 16 or more; received length 1'],
    [call('dgeev', { lwork: 2 }), RangeError, 'dgeev: lwork must be large enough'],
    [call('dggev3', { lwork: 2 }), RangeError, 'dggev3: lwork must be an integer from 32 to'],
    [call('dgeev', { jobvl: 'N', ldvl: 0 }), RangeError, 'dgeev: ldvl must be a value that dgeev accepts'],
    [call('dgemv', { incx: 0 }), RangeError, 'dgemv: incx must be a value that dgemv accepts'],
    [call('dgecon', { anorm: Number.NaN }), RangeError, 'dgecon: anorm must be finite'],
    [call('sgecon', { anorm: Number.NaN }), RangeError, 'sgecon: anorm must be finite'],
    [call('sgelss', { rcond: 1e39 }), RangeError, 'sgelss: rcond must be finite'],
    [call('dgehrd', { ilo: 1, ihi: 5 }), RangeError, 'dgehrd: ihi must be an integer from 1 to 4'],
    [call('dtrexc', { ifst: ints(9) }), RangeError, 'dtrexc: ifst must be a value that dtrexc accepts'],
    [call('zgeev', { a: zeros(32).with(13, Number.NaN) }), RangeError, 'zgeev: a(3, 2) must be finite; received NaN'],
    [call('dggev', { a: shared, b: shared.subarray(15) }), TypeError, 'dggev: a must not overlap b'],
    [call('dgetrs', { ipiv: new Int32Array(shared.buffer), b: shared }), TypeError, 'dgetrs: ipiv must not overlap b'],
    [
      () => lapack.dpotrf('U', 2, eye(), 2, ints(0)),
      TypeError,
      'dpotrf takes 4 arguments (uplo, n, a, lda); received 5',
    ],
  ])('case %#', (attempt, kind, message) => {
    const error = errorOf(attempt);
    expect(error).toBeInstanceOf(kind);
    expect(error).toMatchObject({ code: expect.stringMatching(/^ERR_/), message: expect.stringContaining(message) });
  });
});

describe('contents that would lead the library astray are refused', () => {
  const ones = () => zeros(16).fill(1);
  const hessenberg = () => ones().map((_, p) => Number(p % 4 <= (p >> 2) + 1));

  test.each([
    ['dgetrs', { ipiv: ints(1, 2, 5, 4) }, 'ipiv(3) must be an integer from 3 to 4'],
    ['zgbtrs', { ipiv: ints(0, 2, 3, 4) }, 'ipiv(1) must be an integer from 1 to 4'],
    ['dgttrs', { ipiv: ints(3, 2, 3, 4) }, 'ipiv(1) must be an integer from 1 to 2'],
    ['dsytrs', { ipiv: ints(1, 2, 3, -4) }, 'ipiv(4) must be a row from 1 to 4, or one of a negated pair'],
    ['dgebak', { job: 'P', ilo: 2, ihi: 4, scale: d(7, 1, 1, 1) }, 'scale(1) must be an integer from 1 to 4'],
    ['dggbak', { job: 'B', side: 'R', ilo: 1, ihi: 3, rscale: d(1, 1, 1, 0) }, 'rscale(4) must be an integer'],
    ['dstein', { m: 1, w: d(0), iblock: ints(2), isplit: ints(2, 9, 0, 0), z: zeros(4), ifail: ints(0) }, 'isplit(2)'],
    ['dtrexc', { t: ones() }, 't(3, 1) must be 0 in a quasi-triangular matrix'],
    ['dtrevc', { t: hessenberg() }, 't(3, 2) must be 0 in a quasi-triangular matrix, after a 2×2 block'],
    ['dhgeqz', { h: hessenberg(), t: ones() }, 't(2, 1) must be 0 in a triangular matrix'],
    ['dhsein', { wi: d(0, 0, 0, 1) }, 'wi(4) must be 0 or the first of a pair'],
    ['dhsein', { eigsrc: 'N', wr: d(1e9, 1e9, 0, 0), wi: zeros(4) }, 'wr(2) must be no larger than the norm of h'],
    ['dbdsqr', { d: d(1, 1.7e308, 1, 1) }, 'd(2) must be at most 1.12e+307 in size'],
    ['dstebz', { e: d(1, 1, 1e160) }, 'e(3) must be at most 1.34e+154 in size'],
    ['dsytrs_rook', { ipiv: ints(-1, 2, 3, 4) }, 'ipiv(1) must be a row from 1 to 4, or one of a negated pair'],
    ['dsysvx', { fact: 'F', af: ones(), ipiv: ints(1, 2, 3, 9) }, 'ipiv(4) must be a row from 1 to 4'],
    ['dlapmt', { k: ints(2, 2, 3, 4) }, 'k(2) must be an index that is not repeated'],
    ['dlaswp', { k1: 1, k2: 2, incx: 1, ipiv: ints(0, 2) }, 'ipiv(1) must be an integer from 1 to 2'],
    ['dlacn2', { kase: ints(1), isave: ints(4, 5, 0) }, 'isave(2) must be an integer from 1 to 4'],
    ['dgemqr', { k: 2, a: ones(), t: zeros(21).fill(3) }, 't(3) must be an integer from 1 to 2'],
    ['dsytrs_aa_2stage', { tb: ones().fill(2), ltb: 16 }, 'tb(1) must be an integer from 1 to 1'],
    ['dgeqrt3', { n: 0 }, 'n must be an integer from 1 to 4'],
    ['dpbstf', { kd: 7 }, 'kd must be an integer from 0 to 4'],
  ])('%s: %#', (name, changes, message) => {
    expect(call(name, changes)).toThrow(`${name}: ${message}`);
  });
});

test("sizes beyond LAPACK's 32-bit integers are refused before anything is allocated", () => {
  const attempts = [
    () => lapack.dpotrf('U', 50_000, eye(), 50_000),
    () => lapack.dpptrf('U', 50_000, eye()),
    () => lapack.dsyevd('V', 'U', 33_000, null, 33_000, null, d(0), -1, ints(0), -1),
    () => lapack.dgeqrf(1, 2 ** 26, null, 1, null, d(0), -1),
  ];
  for (const attempt of attempts) expect(errorOf(attempt)?.code).toBe('ERR_TOO_LARGE');
});

test('a length in single precision is never rounded down', () => {
  const [work, iwork] = [new Float32Array(1), new Int32Array(1)];
  for (let n = 3000; n < 3010; n++) {
    lapack.ssyevd('V', 'U', n, null, n, null, work, -1, iwork, -1);
    expect(work[0]).toBeGreaterThanOrEqual(2 * n * n + 6 * n + 1);
  }
});

test('shared memory works, and any nonzero LOGICAL is true', () => {
  const t = new Float64Array(new SharedArrayBuffer(32));
  t.set([1, 0, 1, 2]);
  const [wr, m] = [zeros(2), ints(0)];
  expect(lapacke.dtrsen(C, 'N', 'N', ints(0, -2), 2, t, 2, null, 1, wr, zeros(2), m, null, null)).toBe(0);
  expect([m[0], t[0], t[3], ...wr]).toEqual([1, 2, 1, 2, 1]);
});

test('a getter that detaches an array is seen before the call', () => {
  const c = zeros(2);
  const alpha = {
    im: 0,
    get re() {
      if (c.length > 0) structuredClone(c.buffer, { transfer: [c.buffer] });
      return 1;
    },
  };
  expect(() => lapack.zgemm('N', 'N', 1, 1, 1, alpha, d(1, 0), 1, d(1, 0), 1, 0, c, 1)).toThrow(
    'c must be of length 2',
  );
});

describe('legal calls that the library mishandles are made safe', () => {
  test.each([
    ['dggev3', { lwork: 640 }, 80],
    ['cgges3', { lwork: 160, alpha: new Float32Array(160).fill(Number.NaN), sort: 'N' }, 80],
    ['zgghd3', { ilo: 1, ihi: 80, work: zeros(246), lwork: 123 }, 80],
    ['cgemqr', { k: 0, lwork: 1 }, 4],
    ['dgehrd', { ilo: 2, ihi: 2, work: zeros(1), lwork: 1 }, 4],
    ['dsytrf_aa_2stage', { ltb: 0, lwork: 0 }, 0],
    ['zhesv_aa_2stage', { ltb: 0, lwork: -1 }, 0],
    ['ztgsen', { ijob: 5, select: ints(1, 1, 1, 1, 1, 1, 1, 0) }, 8],
    ['dgtsv', { nrhs: 0, b: null }, 4],
    ['dgelss', { nrhs: 0, b: null }, 4],
    ['dgeqp3', { m: 0, a: null, lwork: 1 }, 4],
  ])('%s', (name, changes, n) => {
    const extra = name === 'ztgsen' ? { pl: d(0), pr: d(0), dif: d(0, 0), iwork: new Int32Array(40), liwork: 40 } : {};
    expect(callGuarded(lapack[name], altered(name, { ...changes, ...extra }, 1, [n])).result).toBe(0);
  });

  test.each(['dsptrf', 'zsptrf', 'zhptrf', 'dspsv', 'chpsv'])('%s when a subnormal pivot makes a NaN', (name) => {
    for (let seed = 0; seed < 8; seed++) {
      const { signature, args } = problem(name, seed, { sizes: [2, 5, 6] });
      const ap = args[signature.names.indexOf('ap')];
      ap.set(ap.map((x) => Math.round(x) * (signature.single ? 1e-44 : 1e-320)));
      const { result, after } = callGuarded(lapack[name], args);
      const pivots = after[signature.names.indexOf('ipiv')];
      expect(result >= 0 && pivots.every((row) => row !== 0 && Math.abs(row) <= pivots.length)).toBe(true);
    }
  });

  test('dsbevx on a matrix that it cannot scale', () => {
    const ab = zeros(12).fill(1e308);
    const args = [C, 'N', 'I', 'L', 2, 5, ab, 6, null, 1, 0, 0, 1, 1, 0, ints(0), zeros(2), null, 1, null];
    expect(errorOf(() => callGuarded(lapacke.dsbevx, args))?.code).toBe('ERR_NOT_FINITE');
  });
});

test('any one wild argument gives a result or a coded error', () => {
  const wild = [
    undefined,
    null,
    Number.NaN,
    -1,
    0,
    1,
    5,
    2 ** 31,
    1e300,
    'N',
    'V',
    true,
    1n,
    {},
    [],
    zeros(0),
    ints(-7),
  ];
  const random = randomSource(9);
  const pick = (count) => Math.floor(((random() + 1) / 2) * count);
  const faults = [];
  for (const name of routineNames.filter((each) => 'sz'.includes(precisionOf(each)))) {
    const { args } = problem(name, 6, { sizes: [2, 3] });
    for (let trial = 0; trial < 10; trial++) {
      const error = errorOf(() => callGuarded(routines[name], args.with(pick(args.length), wild[pick(wild.length)])));
      if (error && !/^ERR_(?!INTERNAL)/.test(error.code)) faults.push(`${name}: ${error.message}`);
    }
  }
  expect(faults).toEqual([]);
});
