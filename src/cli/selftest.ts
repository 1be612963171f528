// Checks each library and family of solvers on this machine, against closed forms.
import { eig, eigh, eighBatch, svd } from '../dense/promises.js';
import { eigs, eigsh } from '../eigs/promises.js';
import { factorize } from '../factorize/promises.js';
import { parseMatrix } from '../io/promises.js';
import { abs } from '../matrix/complex.js';
import { ComplexVector } from '../matrix/complex-vector.js';
import { Matrix } from '../matrix/dense.js';
import { SparseMatrix } from '../matrix/sparse.js';
import { complex } from '../nonlinear/complex.js';
import { delayEigs, nonlinearEigs, polyeig } from '../nonlinear/promises.js';
import { roots } from '../roots/promises.js';
import { codedError } from '../runtime/errors.js';
import { svds } from '../svds/promises.js';
import type { Usage } from './command.js';

export const selftest: Usage = {
  summary: 'checks each library and solver on this machine',
  operands: '',
  mostOperands: 0,
  flags: [],
  examples: ['selftest'],
};

/** Computes some values, and gives the moduli that they should have, in any order. */
type Check = () => Promise<[found: ComplexVector | Float64Array, exact: number[]]>;

/** Every problem is well conditioned, and has values of at most about 100. */
const TOLERANCE = 1e-9;

/** Large enough for the blocked and threaded code. */
const n = 300;

/** Second differences, which a diagonal similarity by the powers of `phase`, a number of modulus 1, leaves alike. */
const chain = (phase = { re: 1, im: 0 }): SparseMatrix =>
  SparseMatrix.diagonals(n, phase.im ? { [-1]: phase, 0: 2, 1: { ...phase, im: -phase.im } } : { [-1]: 1, 0: 2, 1: 1 });
const lowest = (k: number): number[] =>
  Array.from({ length: k }, (_, j) => 2 - 2 * Math.cos(((j + 1) * Math.PI) / (n + 1)));

/** The chain times a number of modulus 1, which is not Hermitian. */
const turned = (): SparseMatrix => chain().scale({ re: 0.6, im: 0.8 });

/** 2 on the diagonal and 1 on a cycle beside it. Its values are 2 plus the roots of unity. */
const cycle = (): SparseMatrix => SparseMatrix.diagonals(n, { 0: 2, 1: 1, [1 - n]: 1 });
const onCircle = (): number[] =>
  Array.from({ length: n }, (_, j) => Math.sqrt(5 + 4 * Math.cos((2 * Math.PI * j) / n)));

const CHECKS: Record<string, Check> = {
  'eig, real': async () => [(await eig(cycle())).values, onCircle()],
  'eig, complex': async () => [(await eig(turned())).values, lowest(n)],
  'eig, pencil': async () => [(await eig(chain().multiply(cycle()), { B: cycle() })).values, lowest(n)],
  eigh: async () => [(await eigh(Matrix.from(chain({ re: 0, im: 1 })))).values, lowest(n)],
  eighBatch: async () => [(await eighBatch({ n: 2, data: [2, 1, 1, 2, 5, 0, 0, 4] })).values, [1, 3, 4, 5]],
  svd: async () => [(await svd(cycle())).values, onCircle()],
  'eigsh, Lanczos': async () => [
    (await eigsh(chain(), { k: 3, which: 'SA', method: 'krylov-schur' })).values,
    lowest(3),
  ],
  'eigsh, ARPACK': async () => [(await eigsh(chain(), { k: 3, sigma: 0, method: 'arpack' })).values, lowest(3)],
  'eigs, Krylov–Schur': async () => [
    (await eigs(turned(), { k: 3, sigma: 0, method: 'krylov-schur' })).values,
    lowest(3),
  ],
  'eigs, ARPACK': async () => [(await eigs(turned(), { k: 3, sigma: 0, method: 'arpack' })).values, lowest(3)],
  svds: async () => [(await svds(chain(), { k: 3 })).values, lowest(n).slice(-3)],
  factorize: async () => {
    using factors = await factorize(cycle());
    return [await factors.solve(new Float64Array(n).fill(3)), new Array<number>(n).fill(1)];
  },
  roots: async () => [(await roots([1, -6, 11, -6])).values, [1, 2, 3]],
  polyeig: async () => [(await polyeig([[[6]], [[-5]], [[1]]])).values, [2, 3]],
  // λ = −(π/2)e^(−λ) has the solutions ±πi/2.
  delayEigs: async () => [
    (await delayEigs({ A0: [[0]], delays: [{ tau: 1, matrix: [[-Math.PI / 2]] }] }, { k: 2 })).values,
    [Math.PI / 2, Math.PI / 2],
  ],
  nonlinearEigs: async () => [
    (await nonlinearEigs([{ matrix: [[1]], f: complex.sin }], { region: { center: 5, radius: 2.5 } })).values,
    [Math.PI, 2 * Math.PI],
  ],
  parseMatrix: async () => [Matrix.from(await parseMatrix('1.5, 2e1\n-3, 4\n')).data, [1.5, 20, 3, 4]],
};

/** What is wrong, if anything. */
async function faultOf(check: Check): Promise<string | undefined> {
  try {
    const [values, exact] = await check();
    const found = Float64Array.from(ComplexVector.from(values).toArray(), abs).sort();
    if (found.length !== exact.length) return `${found.length} values, not ${exact.length}`;
    const error = Math.max(
      ...Float64Array.from(exact)
        .sort()
        .map((value, j) => Math.abs(value - found[j])),
    );
    return error <= TOLERANCE ? undefined : `an error of ${error.toPrecision(2)}`;
  } catch (error) {
    return error instanceof Error ? error.message : String(error);
  }
}

/** Prints a line for each check as it ends, so that a crash shows where it was. */
export async function runSelftest(print: (text: string) => Promise<void>, signal: AbortSignal): Promise<void> {
  let failures = 0;
  for (const [name, check] of Object.entries(CHECKS)) {
    signal.throwIfAborted();
    const fault = await faultOf(check);
    if (fault) failures++;
    await print(fault ? `FAILED  ${name}: ${fault}\n` : `ok      ${name}\n`);
  }
  if (failures > 0)
    throw codedError('ERR_INTERNAL', `${failures} checks failed. Report them with the output of eigenpack info`);
}
