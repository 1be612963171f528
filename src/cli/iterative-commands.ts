// The commands that can iterate for a few values.

import type { EigshOptions, EigsOptions } from '../eigs/index.js';
import * as sparse from '../eigs/promises.js';
import type { Stored } from '../io/variables.js';
import type { DelayEigsOptions, PolyeigOptions, PolyeigsOptions } from '../nonlinear/index.js';
import * as nonlinear from '../nonlinear/promises.js';
import type { SvdsOptions } from '../svds/index.js';
import * as singular from '../svds/promises.js';
import { usageError } from './arguments.js';
import type { Context, Solver } from './command.js';
import { type FlagName, pick, spell } from './flags.js';

const ITERATION = ['tol', 'ncv', 'maxRestarts', 'seed'] as const;
const SEARCH = [...ITERATION, 'v0', 'noVerify', 'plotConvergence'] as const;

const NONLINEAR_DEFAULTS = { sigma: '0', tol: '1e-10', maxRestarts: '200', ncv: 'as needed' };

/** The options that every iteration takes, with the solver's `own`. */
async function searchOptions<Options>(context: Context, own: FlagName[]): Promise<Options> {
  const { given, inputs, signal, onProgress } = context;
  return {
    ...pick<Options>(given, ['k', ...ITERATION, ...own]),
    v0: given.v0 === undefined ? undefined : await inputs.vector(given.v0, '--v0'),
    vectors: Boolean(given.vectors ?? given.save?.vectors ?? given.save?.U ?? given.save?.V),
    verify: !given.noVerify,
    onProgress,
    signal,
  };
}

export const eigs: Solver = {
  summary: 'a few eigenvalues of a large matrix or pencil',
  operands: '[A]',
  mostOperands: 1,
  flags: ['B', 'k', 'which', 'sigma', 'method', ...SEARCH],
  matrices: ['vectors', 'schurVectors'],
  examples: ['eigs A.mtx -B M.mtx -k 6 --sigma 0.4+0.6i', 'eigs A.npz --which LR --csv'],
  async solve(context) {
    const { operands, given, inputs } = context;
    const [A, B] = [await inputs.matrix(operands[0]), await inputs.optional(given.B)];
    const options = await searchOptions<EigsOptions>(context, ['sigma', 'which', 'method']);
    return sparse.eigs(A, { ...options, B, schur: given.save?.schurVectors !== undefined });
  },
};

export const eigsh: Solver = {
  summary: 'a few eigenvalues of a large symmetric or Hermitian matrix or pencil',
  operands: '[A]',
  mostOperands: 1,
  flags: ['B', 'k', 'which', 'sigma', 'mode', 'method', ...SEARCH],
  help: { which: 'by magnitude (LM, SM), by value (LA, SA), or from both ends (BE)' },
  matrices: ['vectors'],
  examples: ['eigsh K.rsa -B M.rsa -k 10 --sigma 0 --vectors modes.npy'],
  async solve(context) {
    const { operands, given, inputs } = context;
    const [A, B] = [await inputs.matrix(operands[0]), await inputs.optional(given.B)];
    return sparse.eigsh(A, {
      ...(await searchOptions<EigshOptions>(context, ['sigma', 'which', 'mode', 'method'])),
      B,
    });
  },
};

export const svds: Solver = {
  summary: 'a few singular values of a large matrix',
  operands: '[A]',
  mostOperands: 1,
  flags: ['k', 'which', 'method', ...SEARCH],
  help: { which: 'the largest (LM) or the smallest (SM)' },
  matrices: ['U', 'V'],
  examples: ['svds A.npz -k 10 --save U=U.npy --save V=V.npy'],
  async solve(context) {
    const A = await context.inputs.matrix(context.operands[0]);
    return singular.svds(A, await searchOptions<SvdsOptions>(context, ['which', 'method']));
  },
};

export const delay: Solver = {
  summary: 'a few roots of E x′(t) = A0 x(t) + A1 x(t − τ₁) + …',
  operands: 'A0 A1…',
  mostOperands: Number.POSITIVE_INFINITY,
  flags: ['tau', 'E', 'k', 'sigma', 'keep', ...SEARCH],
  defaults: NONLINEAR_DEFAULTS,
  matrices: ['vectors'],
  examples: ['delay A0.csv A1.csv --tau 1.5', 'delay model.mat:A0 model.mat:A1 model.mat:A2 --tau 1,2 -k 10'],
  async solve(context) {
    const { operands, given, inputs } = context;
    const { tau = [] } = given;
    if (operands.length < 2 || tau.length !== operands.length - 1) {
      throw usageError('delay needs A0, and a matrix for each delay: delay A0 A1 A2 --tau 1,2');
    }
    const [A0, E] = [await inputs.matrix(operands[0]), await inputs.optional(given.E)];
    const delays: Array<{ tau: number; matrix: Stored }> = [];
    for (const [p, path] of operands.slice(1).entries())
      delays.push({ tau: tau[p], matrix: await inputs.matrix(path) });
    return nonlinear.delayEigs({ A0, delays, E }, await searchOptions<DelayEigsOptions>(context, ['sigma', 'keep']));
  },
};

export const polyeig: Solver = {
  summary: 'the eigenvalues of A0 + λ A1 + … + λᵈ Ad',
  operands: 'A0 A1…',
  mostOperands: Number.POSITIVE_INFINITY,
  flags: ['basis', 'k', 'sigma', 'shifts', 'keep', ...SEARCH],
  help: { k: 'only N values, by iteration, which suits large sparse matrices' },
  defaults: { ...NONLINEAR_DEFAULTS, k: 'all' },
  matrices: ['vectors'],
  examples: ['polyeig K.mtx C.mtx M.mtx', 'polyeig K.mtx C.mtx M.mtx -k 8 --sigma 100i'],
  async solve(context) {
    const { operands, given, inputs, signal } = context;
    if (operands.length < 2) throw usageError('polyeig needs two or more matrices, lowest degree first');
    const few = [given.k, given.sigma, given.shifts].some((value) => value !== undefined);
    const idle = few ? undefined : [...SEARCH, 'keep'].find((name) => name in given);
    if (idle) throw usageError(`${spell(idle)} needs -k, --sigma or --shifts`);
    const terms: Stored[] = [];
    for (const path of operands) terms.push(await inputs.matrix(path));
    if (!few) return nonlinear.polyeig(terms, { ...pick<PolyeigOptions>(given, ['basis']), signal });
    return nonlinear.polyeigs(
      terms,
      await searchOptions<PolyeigsOptions>(context, ['sigma', 'basis', 'shifts', 'keep']),
    );
  },
};
