// The commands that can iterate for a few values.

import type { EigshOptions, EigsOptions } from '../eigs/index.js';
import * as sparse from '../eigs/promises.js';
import type { PolyeigOptions, PolyeigsOptions } from '../nonlinear/index.js';
import * as nonlinear from '../nonlinear/promises.js';
import { usageError } from './arguments.js';
import type { Context, Solver } from './command.js';
import { type FlagName, pick, spell } from './flags.js';
import type { Stored } from './inputs.js';

const ITERATION = ['tol', 'ncv', 'maxRestarts', 'seed'] as const;
const SEARCH = [...ITERATION, 'v0', 'noVerify', 'plotConvergence'] as const;

/** The options that every iteration takes, with the solver's `own`. */
async function searchOptions<Options>(context: Context, own: FlagName[]): Promise<Options> {
  const { given, inputs, signal, onProgress } = context;
  return {
    ...pick<Options>(given, ['k', 'sigma', ...ITERATION, ...own]),
    v0: given.v0 === undefined ? undefined : await inputs.vector(given.v0, '--v0'),
    vectors: Boolean(given.vectors ?? given.save?.vectors),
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
    const options = await searchOptions<EigsOptions>(context, ['which', 'method']);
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
    return sparse.eigsh(A, { ...(await searchOptions<EigshOptions>(context, ['which', 'mode', 'method'])), B });
  },
};

export const polyeig: Solver = {
  summary: 'the eigenvalues of A0 + λ A1 + … + λᵈ Ad',
  operands: 'A0 A1…',
  mostOperands: Number.POSITIVE_INFINITY,
  flags: ['basis', 'k', 'sigma', 'shifts', 'keep', ...SEARCH],
  help: { k: 'only N values, by iteration, which suits large sparse matrices' },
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
    return nonlinear.polyeigs(terms, await searchOptions<PolyeigsOptions>(context, ['basis', 'shifts', 'keep']));
  },
};
