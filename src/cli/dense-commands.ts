// The commands that find a whole spectrum.
import type { CondeigOptions, EighOptions, EigOptions, SchurOptions } from '../dense/index.js';
import * as dense from '../dense/promises.js';
import { abs } from '../matrix/complex.js';
import { ComplexVector } from '../matrix/complex-vector.js';
import type { RootsOptions } from '../roots/index.js';
import * as polynomial from '../roots/promises.js';
import { usageError } from './arguments.js';
import type { Solver } from './command.js';
import { type Given, pick } from './flags.js';
import { formResiduals, pairResiduals, tripletResiduals } from './residuals.js';

const needsVectors = ({ noResiduals, vectors, save }: Given): boolean => !noResiduals || Boolean(vectors ?? save);

export const eig: Solver = {
  summary: 'all eigenvalues of a matrix or pencil',
  operands: '[A]',
  mostOperands: 1,
  flags: ['B', 'balance', 'noResiduals'],
  matrices: ['vectors', 'leftVectors'],
  examples: ['eig A.csv', 'eig A.mtx -B B.mtx --vectors X.npy --plot spectrum.svg'],
  async solve({ operands, given, inputs, signal }) {
    const [A, B] = [await inputs.matrix(operands[0]), await inputs.optional(given.B)];
    const wanted = { vectors: needsVectors(given), left: given.save?.leftVectors !== undefined };
    const result = await dense.eig(A, { ...pick<EigOptions>(given, ['balance']), ...wanted, B, signal });
    if (given.noResiduals || !result.vectors) return result;
    return { ...result, residuals: await pairResiduals(A, B, result.values, result.vectors) };
  },
};

export const eigh: Solver = {
  summary: 'eigenvalues of a symmetric or Hermitian matrix or pencil',
  operands: '[A]',
  mostOperands: 1,
  flags: ['B', 'index', 'interval', 'noResiduals'],
  matrices: ['vectors'],
  examples: ['eigh K.mtx -B M.mtx --index 0,4', 'eigh H.npy --interval -1,1'],
  async solve({ operands, given, inputs, signal }) {
    const [A, B] = [await inputs.matrix(operands[0]), await inputs.optional(given.B)];
    const subset = pick<EighOptions>(given, ['index', 'interval']);
    const result = await dense.eigh(A, { ...subset, B, vectors: needsVectors(given), signal });
    if (given.noResiduals || !result.vectors) return result;
    return { ...result, residuals: await pairResiduals(A, B, result.values, result.vectors) };
  },
};

export const svd: Solver = {
  summary: 'all singular values of a matrix of any shape',
  operands: '[A]',
  mostOperands: 1,
  flags: ['full', 'noResiduals'],
  help: { noResiduals: 'skip the residuals, and the vectors that they need' },
  matrices: ['U', 'V'],
  examples: ['svd data.csv --columns height,weight,age --save V=axes.csv'],
  async solve({ operands, given, inputs, signal }) {
    const A = await inputs.matrix(operands[0]);
    const result = await dense.svd(A, { vectors: needsVectors(given), full: given.full, signal });
    if (given.noResiduals || !result.U || !result.V) return result;
    return { ...result, residuals: await tripletResiduals(A, result.values, result.U, result.V) };
  },
};

const FORM_BALANCE = 'both, or none to keep the units given';

function formOptions(given: Given): SchurOptions {
  const { balance = 'both' } = given;
  if (balance !== 'both' && balance !== 'none') throw usageError('--balance of a Schur form is both or none');
  return { ...pick<SchurOptions>(given, ['output', 'select']), balance: balance === 'both' };
}

export const schur: Solver = {
  summary: 'the Schur form A = Z T Zᴴ',
  operands: '[A]',
  mostOperands: 1,
  flags: ['output', 'select', 'balance'],
  help: { balance: FORM_BALANCE },
  matrices: ['Z', 'T'],
  examples: ['schur A.csv --select lhp --save T=T.csv --save Z=Z.csv'],
  async solve({ operands, given, inputs, signal }) {
    const A = await inputs.matrix(operands[0]);
    const result = await dense.schur(A, { ...formOptions(given), signal });
    return { ...result, residuals: await formResiduals(A, result.Z, result.Z, result.T) };
  },
};

export const qz: Solver = {
  summary: 'the generalized Schur form A = Q S Zᴴ, B = Q T Zᴴ',
  operands: 'A B',
  mostOperands: 2,
  flags: ['B', 'output', 'select', 'balance'],
  help: { B: 'B, in place of the second operand', balance: FORM_BALANCE },
  defaults: { B: '' },
  matrices: ['Z', 'Q', 'S', 'T'],
  examples: ['qz A.mtx B.mtx --select iuc --vectors Z.mtx'],
  async solve({ operands, given, inputs, signal }) {
    if ((operands.length === 2) === (given.B !== undefined))
      throw usageError('qz needs two matrices: qz A B, or qz A -B B');
    const [A, B] = [await inputs.matrix(operands[0]), await inputs.matrix(given.B ?? operands[1])];
    const result = await dense.qz(A, B, { ...formOptions(given), signal });
    const { S, T, Q, Z } = result;
    const [ofA, ofB] = [await formResiduals(A, Z, Q, S), await formResiduals(B, Z, Q, T)];
    return { ...result, residuals: ofA.map((residual, j) => Math.max(residual, ofB[j])) };
  },
};

export const cond: Solver = {
  summary: 'eigenvalues with condition numbers and error bounds',
  operands: '[A]',
  mostOperands: 1,
  flags: ['B', 'select'],
  help: { select: 'only these: lhp, rhp (half-planes), iuc, ouc (unit circle)' },
  examples: ['cond A.mtx --plot bounds.svg'],
  async solve({ operands, given, inputs, signal }) {
    const [A, B] = [await inputs.matrix(operands[0]), await inputs.optional(given.B)];
    return dense.condeig(A, { ...pick<CondeigOptions>(given, ['select']), B, signal });
  },
  errorRadii({ values, valueErrors }, { B }) {
    // A pencil's bounds are chordal distances.
    const stretch = ComplexVector.from(values)
      .toArray()
      .map((value) => (B === undefined ? 1 : 1 + abs(value) ** 2));
    return valueErrors?.map((bound, j) => bound * stretch[j]);
  },
};

export const roots: Solver = {
  summary: 'the roots of a polynomial, highest degree first',
  operands: '[C… | FILE]',
  mostOperands: Number.POSITIVE_INFINITY,
  flags: ['method', 'noPolish', 'noScale'],
  help: { method: 'auto, deflation or simultaneous' },
  examples: ['roots 1 -3 2', 'roots 1 0 -2+0.5i --json', 'roots coefficients.txt --plot roots.svg'],
  async solve({ operands, given, inputs, signal }) {
    const options = {
      ...pick<RootsOptions>(given, ['method']),
      polish: !given.noPolish,
      scale: !given.noScale,
      signal,
    };
    return polynomial.roots(await inputs.numbers(operands, 'the coefficients'), options);
  },
  errorRadii: ({ errorBounds }) => errorBounds,
};
