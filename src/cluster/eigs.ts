// eigs and eigsh: from the user's arguments to a result.
import { subsetSchema } from '../dense/subset.js';
import { eigsTask } from '../eigs/eigs.js';
import { eigshTask } from '../eigs/eigsh.js';
import { real, ZERO } from '../matrix/complex.js';
import { ComplexVector } from '../matrix/complex-vector.js';
import { ensureSquare } from '../matrix/entries.js';
import { type Complex, commonDType, finiteComplex } from '../matrix/scalar.js';
import { Space } from '../operators/vectors.js';
import { codedError, rangeError, shapeError } from '../runtime/errors.js';
import { withJson } from '../runtime/json.js';
import { largest } from '../runtime/lists.js';
import { anything, type Checked, oneOf, readOptions } from '../runtime/options.js';
import type { Task } from '../runtime/task.js';
import { noCount, realParts, type Settings, settingsOf } from '../spectrum/options.js';
import { type Criterion, Selection } from '../spectrum/selection.js';
import { residualLimit } from '../spectrum/tolerances.js';
import type { PartialEigensystem } from '../spectrum/types.js';
import {
  type ClusterTask,
  clusterSchema,
  clusterStats,
  finish,
  isTiny,
  localOptions,
  mayRescue,
  refused,
} from './call.js';
import { inInterval, isCounted } from './counts.js';
import { findPairs, type Outcome, succeeded } from './eigenpairs.js';
import { captureInput, type Input, openInput, readWhole, startWith } from './inputs.js';
import { Job } from './job.js';
import { isReproducible, mendVectors } from './nonnormal.js';
import { collect, deliver, destinations, draftsOf, ensureRoomFor } from './outputs.js';
import { type Pair, Pencil } from './pencil.js';

const shared = { ...clusterSchema, B: anything, sigma: finiteComplex, vectors: destinations('path'), solve: refused };
const eigsSchema = {
  ...shared,
  which: oneOf('LM', 'SM', 'LR', 'SR', 'LI', 'SI'),
  schur: refused,
  left: refused,
  region: refused,
};
const eigshSchema = {
  ...shared,
  which: oneOf('LM', 'SM', 'LA', 'SA', 'BE'),
  mode: oneOf('normal', 'buckling', 'cayley'),
  interval: subsetSchema.interval,
};
const criteria = { LM: 'LM', LA: 'LR', SA: 'SR', LR: 'LR', SR: 'SR', LI: 'LI', SI: 'SI', BE: 'BE', SM: ZERO } as const;

type Given = Checked<typeof shared> & { which?: keyof typeof criteria; mode?: string; interval?: number[] };

export const clusterEigs: ClusterTask = (A, options, jobs) =>
  solve('eigs', A, readOptions('eigs', options, eigsSchema), jobs);

export const clusterEigsh: ClusterTask = (A, options, jobs) => {
  const given = readOptions('eigsh', options, eigshSchema);
  const { mode = 'normal', sigma } = given;
  if (mode !== 'normal' && !sigma && !given.interval) throw rangeError('mode', "'normal' unless sigma is given", mode);
  for (const name of given.interval ? (['k', 'which', 'sigma', 'ncv'] as const) : []) {
    if (given[name] !== undefined)
      throw rangeError(name, 'left out with interval, which asks for every value in it', given[name]);
  }
  // The real values nearest σ are those nearest its real part.
  return solve('eigsh', A, { ...given, sigma: sigma && real(sigma.re) }, jobs);
};

function* solve(caller: 'eigs' | 'eigsh', input: unknown, given: Given, jobs: Job[]): Task<unknown> {
  const { which = 'LM', sigma, vectors: [destination] = [true] } = given;
  if (sigma && which !== 'LM' && which !== 'SM') {
    throw rangeError('which', 'left out with sigma, which asks for the values nearest it', which);
  }
  const sources = [captureInput(input, 'A'), ...(given.B === undefined ? [] : [captureInput(given.B, 'B')])];
  const inputs: Input[] = [];
  for (const [place, source] of sources.entries()) inputs.push(yield* openInput(source, 'AB'[place]));
  const n = ensureSquare(inputs[0], 'A');
  if (n === 0) throw shapeError('A', 'at least 1×1', '0×0');
  if (inputs[1]) ensureSquare(inputs[1], 'B', n);
  const dtype = commonDType(inputs[0].dtype, inputs[1]?.dtype, sigma?.im ? 'complex128' : undefined);
  const [present, outputType] = caller === 'eigs' ? [ComplexVector.from, 'complex128' as const] : [realParts, dtype];
  const settings = settingsOf({ ...given, vectors: undefined }, new Space(n, dtype), sigma ?? criteria[which], present);
  const ensureRoom = (cols: number): void =>
    void (destination === true && ensureRoomFor({ rows: n, cols, dtype: outputType }));
  if (!given.interval) ensureRoom(settings.selection.count);

  using job = yield* Job.create(dtype, given, draftsOf([destination]));
  jobs.push(job);
  const files = yield* startWith(job, inputs);
  const stats = clusterStats(job);
  function* locally(): Task<unknown> {
    const [A, B] = [yield* readWhole(files[0]), files[1] && (yield* readWhole(files[1]))];
    const options = { ...localOptions(given), B, vectors: Boolean(destination) };
    const result: PartialEigensystem<unknown, typeof dtype> = yield* caller === 'eigs'
      ? eigsTask(A, options)
      : eigshTask(A, options);
    const vectors = yield* deliver(result.vectors, destination);
    yield* finish(job, stats, result.stats);
    return { values: result.values, ...(vectors && { vectors }), residuals: result.residuals, stats };
  }
  if (isTiny(n, given.interval ? 0 : settings.selection.count)) return yield* locally();

  const weight = caller === 'eigs' ? undefined : given.mode === 'buckling' ? 'A' : 'B';
  const pencil = yield* Pencil.load({
    job,
    files,
    dtype,
    settings,
    stats,
    weight,
    sigma: which === 'SM' ? ZERO : sigma,
    interval: given.interval,
  });
  const outcome = yield* given.interval
    ? inInterval(pencil, settings, given.interval, ensureRoom)
    : confirmed(pencil, settings, Boolean(destination));
  const isGood = ({ error, residual }: Pair): boolean => Math.max(error, residual) <= residualLimit(settings.tol);
  const pairs = outcome.pairs.filter(isGood);
  const isWhole =
    outcome.end === 'complete' && pairs.length === (given.interval ? outcome.pairs.length : settings.selection.count);
  if (!isWhole && mayRescue(n, settings)) return yield* locally();
  if (outcome.end === 'infinite') {
    const advice =
      typeof settings.selection.criterion === 'object'
        ? 'Lower k.'
        : 'Give sigma, for the finite eigenvalues nearest it.';
    throw codedError('ERR_SINGULAR', `B is singular, and infinite eigenvalues are among the wanted ones. ${advice}`);
  }

  // A file holds a whole result or is left as it was.
  const vectors = yield* collect(job, pairs, n, outputType, isWhole ? destination : destination === true);
  yield* finish(job, stats);
  const residuals = Float64Array.from(pairs, ({ residual }) => residual);
  const result = { values: present(pairs.map(({ value }) => value)), ...(vectors && { vectors }), residuals, stats };
  if (!isWhole) {
    const wanted = given.interval ? 'the' : settings.selection.count;
    const message = `${caller} found ${pairs.length} of ${wanted} values${explain(outcome, stats.restarts, sigma)}`;
    throw codedError('ERR_NO_CONVERGENCE', message, { partial: withJson(result) });
  }
  stats.evidence = given.interval || settings.verify === 'count' ? 'count' : settings.verify ? 'search' : 'none';
  return result;
}

/** The wanted pairs, with the further checks that the problem or the options call for. */
function* confirmed(pencil: Pencil, asked: Settings, needsVectors: boolean): Task<Outcome> {
  const { criterion, count } = asked.selection;
  // Real values all tie in their imaginary parts, and those nearest σ are those nearest its real part.
  const forReal: Criterion =
    typeof criterion === 'object' ? real(criterion.re) : criterion === 'LI' || criterion === 'SI' ? 'LM' : criterion;
  const settings = pencil.hermitian ? { ...asked, selection: new Selection(forReal, count) } : asked;
  if (settings.verify === 'count' && !pencil.hermitian) throw noCount('the ranks count only in Hermitian problems');
  const outcome = yield* findPairs(pencil, settings);
  if (!succeeded(outcome, settings) || outcome.pairs.length < count) return outcome;
  if (pencil.hermitian) {
    const isMiscounted = settings.verify === 'count' && !(yield* isCounted(pencil, settings.selection, outcome.pairs));
    return isMiscounted ? { ...outcome, end: 'unconfirmed' } : outcome;
  }
  if (!pencil.isWellScaled && !(yield* isReproducible(pencil, settings, outcome)))
    return { end: 'ill-conditioned', pairs: [] };
  if (needsVectors) return { ...outcome, pairs: yield* mendVectors(pencil, settings, outcome.pairs) };
  // Without vectors, those that scaling back would spoil do not matter.
  const limit = residualLimit(settings.tol);
  return {
    ...outcome,
    pairs: outcome.pairs.map((pair) => (pair.residual <= limit ? pair : { ...pair, residual: pair.error })),
  };
}

function explain({ end, pairs }: Outcome, restarts: number, sigma?: Complex): string {
  const shift = `${sigma ? 'move' : 'give'} sigma near the wanted values`;
  if (end === 'incomplete') return ` in ${restarts} restarts. Raise maxRestarts or ncv, or ${shift}.`;
  if (end === 'unconfirmed') return `, but could not confirm that it missed none. Set verify: false, or ${shift}.`;
  if (end === 'ill-conditioned')
    return `, as rounding errors of the matrix change the result too much. Try to ${shift}.`;
  const worst = largest(pairs.map(({ error, residual }) => Math.max(error, residual)));
  const isScaling = pairs.every(({ error, residual }) => error <= residual / 100 || error <= residualLimit(0));
  return `; the rest have residuals of up to ${worst.toPrecision(2)}. ${isScaling ? 'Set vectors: false' : 'Raise tol'}, or ${shift}.`;
}
