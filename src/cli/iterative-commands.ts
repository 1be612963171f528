// The commands that can iterate for a few values.

import type { CountEigsOptions, EigshOptions, EigsOptions } from '../eigs/index.js';
import * as sparse from '../eigs/promises.js';
import type { Stored } from '../io/variables.js';
import type { DelayEigsOptions, PolyeigOptions, PolyeigsOptions } from '../nonlinear/index.js';
import * as nonlinear from '../nonlinear/promises.js';
import type { SvdsOptions } from '../svds/index.js';
import * as singular from '../svds/promises.js';
import { usageError } from './arguments.js';
import type { Context, Result, Solver, Usage } from './command.js';
import { type FlagName, type Given, pick, spell } from './flags.js';

const ITERATION = ['tol', 'ncv', 'maxRestarts', 'seed'] as const;
const SEARCH = [...ITERATION, 'v0', 'verify', 'noVerify', 'plotConvergence'] as const;

const NONLINEAR_DEFAULTS = { sigma: '0', tol: '1e-10', maxRestarts: '200', ncv: 'as needed' };

/** The options that every iteration takes, with the solver's `own`. */
async function searchOptions<Options>(context: Context, own: FlagName[]): Promise<Options> {
  const { given, inputs, signal, onProgress } = context;
  if (given.noVerify && given.verify) throw usageError('--verify and --no-verify exclude each other');
  return {
    ...pick<Options>(given, ['k', ...ITERATION, ...own]),
    v0: given.v0 === undefined ? undefined : await inputs.vectors(given.v0),
    vectors: Boolean(given.vectors ?? given.save?.vectors ?? given.save?.U ?? given.save?.V),
    verify: given.verify ?? !given.noVerify,
    ...(wantsLeft(given) && { left: true }),
    onProgress,
    signal,
  };
}

const wantsLeft = ({ left, save }: Given): boolean => left === true || save?.leftVectors !== undefined;

const errorRadii = ({ valueErrors }: Result): Float64Array | undefined => valueErrors;

export const eigs: Solver = {
  summary: 'a few eigenvalues of a large matrix or pencil',
  operands: '[A]',
  mostOperands: 1,
  flags: ['B', 'k', 'which', 'sigma', 'region', 'left', 'method', ...SEARCH],
  matrices: ['vectors', 'schurVectors', 'leftVectors'],
  examples: [
    'eigs A.mtx -B M.mtx -k 6 --sigma 0.4+0.6i',
    'eigs A.npz --which LR --csv',
    'eigs A.mtx --region -1,1,0,50 --left --plot values.svg',
  ],
  errorRadii,
  async solve(context) {
    const { operands, given, inputs } = context;
    const [A, B] = [await inputs.matrix(operands[0]), await inputs.optional(given.B)];
    const options = await searchOptions<EigsOptions>(context, ['sigma', 'which', 'region', 'method']);
    return sparse.eigs(A, { ...options, B, schur: given.save?.schurVectors !== undefined });
  },
};

export const eigsh: Solver = {
  summary: 'a few eigenvalues of a large symmetric or Hermitian matrix or pencil',
  operands: '[A]',
  mostOperands: 1,
  flags: ['B', 'k', 'which', 'sigma', 'interval', 'mode', 'method', 'preconditioner', ...SEARCH],
  help: {
    which: 'by magnitude (LM, SM), by value (LA, SA), or from both ends (BE)',
    interval: 'all values in this interval',
    mode: 'with --sigma or --interval: normal, buckling or cayley',
    method: 'auto, arpack, krylov-schur or lobpcg',
  },
  defaults: { interval: '' },
  matrices: ['vectors'],
  examples: ['eigsh K.rsa -B M.rsa -k 10 --sigma 0 --vectors modes.npy', 'eigsh K.mtx -B M.mtx --interval 0,1.6e8'],
  async solve(context) {
    const { operands, given, inputs } = context;
    const [A, B] = [await inputs.matrix(operands[0]), await inputs.optional(given.B)];
    return sparse.eigsh(A, {
      ...(await searchOptions<EigshOptions>(context, [
        'sigma',
        'which',
        'interval',
        'mode',
        'method',
        'preconditioner',
      ])),
      B,
    });
  },
};

export const count: Usage = {
  summary: 'how many eigenvalues lie in an interval or a region',
  operands: '[A]',
  mostOperands: 1,
  flags: ['B', 'interval', 'region', 'mode', 'json'],
  help: {
    interval: 'for a Hermitian problem: count the values in this interval',
    region: 'count those in a disk CENTER,RADIUS, a rectangle RE,RE,IM,IM, upper:CENTER,RADIUS or polygon:Z,Z,Z,…',
    mode: 'with --interval: normal or buckling',
  },
  defaults: { interval: '' },
  examples: ['count K.mtx -B M.mtx --interval 0,1.6e8', 'count A.mtx --region 0,100,-100,100'],
};

export async function countText({ operands, given, inputs, signal }: Omit<Context, 'onProgress'>): Promise<string> {
  if (!given.interval === !given.region) throw usageError('count needs either --interval or --region');
  const [A, B] = [await inputs.matrix(operands[0]), await inputs.optional(given.B)];
  const options = pick<CountEigsOptions>(given, ['interval', 'region', 'mode']);
  const result = await sparse.countEigs(A, { ...options, B, signal });
  return `${given.json ? JSON.stringify(result) : result.count}\n`;
}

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
  flags: ['tau', 'E', 'k', 'sigma', 'which', 'left', 'keep', ...SEARCH],
  help: { which: 'LR for the rightmost roots, which decide stability' },
  defaults: { ...NONLINEAR_DEFAULTS, which: 'those nearest --sigma' },
  matrices: ['vectors', 'leftVectors'],
  errorRadii,
  examples: [
    'delay A0.csv A1.csv --tau 1.5 --which LR',
    'delay model.mat:A0 model.mat:A1 model.mat:A2 --tau 1,2 -k 10',
  ],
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
    return nonlinear.delayEigs(
      { A0, delays, E },
      await searchOptions<DelayEigsOptions>(context, ['sigma', 'which', 'keep']),
    );
  },
};

export const polyeig: Solver = {
  summary: 'the eigenvalues of A0 + λ A1 + … + λᵈ Ad',
  operands: 'A0 A1…',
  mostOperands: Number.POSITIVE_INFINITY,
  flags: ['basis', 'k', 'sigma', 'shifts', 'left', 'keep', ...SEARCH],
  help: { k: 'only N values, by iteration, which suits large sparse matrices' },
  defaults: { ...NONLINEAR_DEFAULTS, k: 'all' },
  matrices: ['vectors', 'leftVectors'],
  errorRadii,
  examples: ['polyeig K.mtx C.mtx M.mtx', 'polyeig K.mtx C.mtx M.mtx -k 8 --sigma 100i'],
  async solve(context) {
    const { operands, given, inputs, signal } = context;
    if (operands.length < 2) throw usageError('polyeig needs two or more matrices, lowest degree first');
    const few = [given.k, given.sigma, given.shifts].some((value) => value !== undefined);
    const idle = few ? undefined : [...SEARCH, 'keep'].find((name) => name in given);
    if (idle) throw usageError(`${spell(idle)} needs -k, --sigma or --shifts`);
    const terms: Stored[] = [];
    for (const path of operands) terms.push(await inputs.matrix(path));
    if (!few)
      return nonlinear.polyeig(terms, { ...pick<PolyeigOptions>(given, ['basis']), left: wantsLeft(given), signal });
    return nonlinear.polyeigs(
      terms,
      await searchOptions<PolyeigsOptions>(context, ['sigma', 'basis', 'shifts', 'keep']),
    );
  },
};
