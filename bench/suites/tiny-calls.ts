// Raw calls of order 4, whose time is all overhead, beside SciPy's wrappers of the same routines.
import * as blas from 'eigenpack/blas';
import * as cblas from 'eigenpack/cblas';
import { dgesv, dgetrf, dpotrf, dsyev } from 'eigenpack/lapack';
import * as lapacke from 'eigenpack/lapacke';
import { everyScipy, saveArray } from '../external.js';
import { type Benchmark, compare, type Row, type Side } from '../harness.js';

const [n, CALLS, BATCHES] = [4, 5000, 20];
/** Our side goes on for at least this long, since its batches can be over before V8 has optimized the call. */
const LEAST_MS = 100;

/** A positive definite matrix, and then the numbers of two complex vectors. */
const input = Float64Array.from({ length: n * (n + 4) }, (_, p) =>
  p < n * n ? 1 / (1 + Math.abs((p % n) - Math.floor(p / n))) : Math.sin(p * p),
);

type Answer = number | { re: number; im: number } | Float64Array | Float32Array;

/**
 * For each routine, SciPy's statement and ours, on fresh arrays. The peer's x and y have the routine's type. Where it
 * copies an input, so do we.
 */
function callsOf(): Record<string, [statement: string, call: () => Answer]> {
  const [a, x, y] = [input.slice(0, n * n), input.slice(n * n, n * (n + 2)), input.slice(n * (n + 2))];
  const [xs, ys, dot, b] = [Float32Array.from(x), Float32Array.from(y), new Float32Array(2), x.slice(0, n)];
  const [c, w, work, ipiv] = [new Float64Array(n * n), new Float64Array(n), new Float64Array(3 * n), new Int32Array(n)];
  const i = { re: 0, im: 1 };
  const fresh = (to: Float64Array, from: Float64Array): Float64Array => {
    to.set(from);
    return to;
  };
  // The first argument is the call, and the second the array in which it has left its answer.
  const into = (_: unknown, answer: Answer): Answer => answer;
  return {
    ddot: ['ddot(x, y)', () => blas.ddot(n, x, 1, y, 1)],
    sdot: ['sdot(x, y)', () => blas.sdot(n, xs, 1, ys, 1)],
    zdotc: ['zdotc(x, y)', () => blas.zdotc(n, x, 1, y, 1)],
    cblas_cdotu_sub: ['cdotu(x, y)', () => into(cblas.cdotu_sub(n, xs, 1, ys, 1, dot), dot)],
    daxpy: ['daxpy(x, y)', () => into(blas.daxpy(n, 1, x, 1, y, 1), y)],
    cblas_caxpy: ['caxpy(x, y)', () => into(cblas.caxpy(n, 1, xs, 1, ys, 1), ys)],
    dscal: ['dscal(-1.0, x)', () => into(blas.dscal(n, -1, x, 1), x)],
    zscal: ['zscal(1j, x)', () => into(blas.zscal(n, i, x, 1), x)],
    dcopy: ['dcopy(x, y)', () => into(blas.dcopy(n, x, 1, y, 1), y)],
    zcopy: ['zcopy(x, y)', () => into(blas.zcopy(n, x, 1, y, 1), y)],
    dnrm2: ['dnrm2(x)', () => blas.dnrm2(n, x, 1)],
    scnrm2: ['scnrm2(x)', () => blas.scnrm2(n, xs, 1)],
    cblas_idamax: ['idamax(x)', () => cblas.idamax(n, x, 1)],
    dgemv: ['dgemv(1.0, a, x)', () => into(blas.dgemv('N', n, n, 1, a, n, x, 1, 0, w, 1), w)],
    cblas_dgemv: ['dgemv(1.0, a, x)', () => into(cblas.dgemv(101, 111, n, n, 1, a, n, x, 1, 0, w, 1), w)],
    dsymv: ['dsymv(1.0, a, x)', () => into(blas.dsymv('U', n, 1, a, n, x, 1, 0, w, 1), w)],
    dtrmv: ['dtrmv(a, x)', () => into(blas.dtrmv('U', 'N', 'N', n, a, n, fresh(w, b), 1), w)],
    cblas_dgemm: ['dgemm(1.0, a, a)', () => into(cblas.dgemm(101, 111, 111, n, n, n, 1, a, n, a, n, 0, c, n), c)],
    LAPACKE_dgesv: ['dgesv(a, x)[2]', () => into(lapacke.dgesv(101, n, 1, fresh(c, a), n, ipiv, fresh(w, b), 1), w)],
    dgemm: ['dgemm(1.0, a, a)', () => into(blas.dgemm('N', 'N', n, n, n, 1, a, n, a, n, 0, c, n), c)],
    dgesv: ['dgesv(a, x)[2]', () => into(dgesv(n, 1, fresh(c, a), n, ipiv, fresh(w, b), n), w)],
    dgetrf: ['dgetrf(a)[0]', () => into(dgetrf(n, n, fresh(c, a), n, ipiv), c)],
    dpotrf: ['dpotrf(a, 1)[0]', () => into(dpotrf('L', n, fresh(c, a), n), c)],
    dsyev: ['dsyev(a)[0]', () => into(dsyev('V', 'U', n, fresh(c, a), n, w, work, work.length), w)],
  };
}

/** The first n numbers of an answer, or a scalar's two parts. */
function numbersOf(answer: Answer): number[] {
  if (typeof answer === 'number') return [answer, 0];
  return 're' in answer ? [answer.re, answer.im] : Array.from(answer.subarray(0, n));
}

/** The answer is the first call's. The fastest batch counts, on both sides. */
function batched(name: string): Side {
  const answer = numbersOf(callsOf()[name][1]());
  const [, call] = callsOf()[name];
  return () => {
    let best = Number.POSITIVE_INFINITY;
    for (let batch = 0, end = performance.now() + LEAST_MS; batch < BATCHES || performance.now() < end; batch++) {
      const start = performance.now();
      for (let k = 0; k < CALLS; k++) call();
      best = Math.min(best, performance.now() - start);
    }
    return { seconds: best / 1000 / CALLS, answer };
  };
}

async function tinyCalls(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [name, [statement]] of Object.entries(callsOf())) {
    const request = { statement, n, calls: CALLS, batches: BATCHES, input: saveArray('tiny', input) };
    const peers = everyScipy('SciPy', 'tiny_calls.py', request, { threads: 1 });
    const tolerance = /^[sc]/.test(statement) ? 1e-6 : 1e-13;
    rows.push(
      await compare({ work: `raw \`${name}\`, n = ${n}`, ours: batched(name), peers, target: 1, rounds: 3, tolerance }),
    );
  }
  return rows;
}

export const benchmarks: Benchmark[] = [{ name: 'lapack-tiny', run: tinyCalls }];
