// svds, through the eigenvectors of MᴴM for the tall one M of A and Aᴴ. The smallest values come from an inverse that
// does not square the condition number.
import { svdTask } from '../dense/algebra.js';
import { real, ZERO } from '../matrix/complex.js';
import { Matrix } from '../matrix/dense.js';
import type { Complex } from '../matrix/scalar.js';
import { Space } from '../operators/vectors.js';
import { codedError, shapeError } from '../runtime/errors.js';
import { withJson } from '../runtime/json.js';
import { oneOf, readOptions } from '../runtime/options.js';
import type { Task } from '../runtime/task.js';
import { noCount, type Settings, settingsOf } from '../spectrum/options.js';
import { residualGoal, residualLimit, SLACK } from '../spectrum/tolerances.js';
import { svdsTask } from '../svds/svds.js';
import { clusterSchema, clusterStats, finish, isTiny, localOptions, mayRescue } from './call.js';
import { CLEARANCE, usualCycles } from './eigenpairs.js';
import { captureInput, load, openInput, readWhole, STIFF, startWith, typicalFor } from './inputs.js';
import { Job } from './job.js';
import { collect, deliver, destinations, draftsOf, ensureRoomFor } from './outputs.js';
import { coefficientsOf, type End, type Remote, Search } from './search.js';

const schema = { ...clusterSchema, which: oneOf('LM', 'SM'), vectors: destinations('U', 'V') };

/** The first τ of the inverse (MᴴM + τ²)⁻¹, beside a typical row. */
const FIRST_TAU = 1e-8;
/** Below this share of a typical row, M v / σ has lost too many digits to be a left vector. */
const SMALL_VALUE = 1e-5;

interface Triplet {
  value: number;
  /** The larger of the norms of the two residuals, and the same over the size of the entries that the vectors meet. */
  gap: number;
  error: number;
  /** The left and the right vector of M. */
  ids: number[];
}

interface Found {
  end: End;
  triplets: Triplet[];
}

/** Forms the wanted triplets from what a search has locked. */
type Form = (search: Search) => Task<Triplet[]>;

export function* clusterSvds(input: unknown, options: unknown, jobs: Job[]): Task<unknown> {
  const given = readOptions('svds', options, schema);
  const { which = 'LM', vectors: to = [true, true] } = given;
  if (given.verify === 'count') throw noCount('svds does not count singular values');
  const A = yield* openInput(captureInput(input, 'A'), 'A');
  const { rows, cols, dtype } = A;
  if (rows * cols === 0) throw shapeError('A', 'at least 1×1', `${rows}×${cols}`);
  const [n, isWide] = [Math.min(rows, cols), rows < cols];
  let unit = 1;
  const present = (squares: Complex[]): Float64Array =>
    Float64Array.from(squares, ({ re }) => unit * Math.sqrt(Math.max(re, 0)));
  const settings = settingsOf(
    { ...given, vectors: undefined },
    new Space(n, dtype),
    which === 'SM' ? ZERO : 'LR',
    present,
  );
  const { count } = settings.selection;
  if (to[0] === true) ensureRoomFor({ rows: rows + cols, cols: count, dtype });

  using job = yield* Job.create(dtype, given, draftsOf(to));
  jobs.push(job);
  const [file] = yield* startWith(job, [A]);
  const stats = clusterStats(job);
  function* locally(): Task<unknown> {
    const result = yield* svdsTask(yield* readWhole(file), localOptions(given));
    const [U, V] = [yield* deliver(result.U, to[0]), yield* deliver(result.V, to[1])];
    yield* finish(job, stats, result.stats);
    return { values: result.values, ...(U && { U, V }), residuals: result.residuals, stats };
  }
  if (isTiny(n, count)) return yield* locally();

  const norms = yield* load(job, 0, file, isWide, count);
  unit = typicalFor(norms, which === 'SM' ? 0 : Infinity) || 1;
  yield* job.ask('divide', [unit]);
  const remote: Remote = { job, n, dtype, stats, hermitian: true, weight: 0, unit: 1, size: 1 };
  const norm = (Math.sqrt(norms.one) * Math.sqrt(norms.infinity)) / unit;
  const form: Form = (search) => tripletsOf(remote, search, count, { isWide, norm });
  const { end, triplets: all } = yield* (which === 'SM' ? smallest : largest)(remote, settings, form);
  const triplets = all.filter(({ error }) => error <= residualLimit(settings.tol));
  const isWhole = end === 'complete' && triplets.length === count;
  if (!isWhole && mayRescue(n, settings)) return yield* locally();

  const sides: Array<Matrix | undefined> = [];
  for (const [side, length] of [rows, cols].entries()) {
    const columns = triplets.map(({ ids }) => ({ id: ids[isWide ? 1 - side : side] }));
    sides.push(yield* collect(job, columns, length, dtype, isWhole ? to[side] : to[side] === true));
  }
  yield* finish(job, stats);
  const [values, [U, V]] = [Float64Array.from(triplets, ({ value }) => unit * value), sides];
  const result = {
    values,
    ...(U && { U, V }),
    residuals: Float64Array.from(triplets, ({ gap }) => gap && gap / norm),
    stats,
  };
  if (isWhole && settings.verify) stats.evidence = 'search';
  if (isWhole) return result;
  const advice = `Raise maxRestarts, ncv or tol${end === 'unconfirmed' ? ', or set verify: false' : ''}.`;
  const message = `svds could confirm only ${triplets.length} of ${count} values. ${advice}`;
  throw codedError('ERR_NO_CONVERGENCE', message, { partial: withJson(result) });
}

function* largest(remote: Remote, settings: Settings, form: Form): Task<Found> {
  const search = yield* Search.begin(remote, settings, 'gram');
  const end = yield* search.converge(settings.selection, { cycles: settings.maxRestarts ?? usualCycles(remote.n) });
  return { end, triplets: yield* form(search) };
}

function* factorAt({ job, stats }: Remote, tau: number): Task<void> {
  stats.factorizations++;
  const [isRegular] = yield* job.ask('factorBordered', [tau]);
  if (!isRegular) throw codedError('ERR_SINGULAR', 'A is too badly scaled to find its smallest singular values');
}

function* smallest(remote: Remote, settings: Settings, form: Form): Task<Found> {
  const { selection, maxRestarts: cycles = usualCycles(remote.n) } = settings;
  for (let tau = FIRST_TAU; ; ) {
    yield* factorAt(remote, tau);
    const search = yield* Search.begin(remote, settings, 'gramInverse', real(-tau * tau));
    const end = yield* search.converge(selection, { cycles, mayMove: tau < CLEARANCE });
    // The block of the inverse is τ/σ of the whole, and so has σ/τ times its rounding errors.
    const suited = Math.sqrt(CLEARANCE * Math.min(search.reach(selection).far, 1));
    if (end !== 'swamped') {
      const triplets = yield* form(search);
      const isPoor = triplets.some(({ error }) => !(error <= residualGoal(settings.tol)));
      if (!(isPoor && suited > 10 * tau)) return { end, triplets };
    }
    remote.stats.recoveries.push('moved-shift');
    tau = Math.max(10 * tau, suited);
  }
}

/** The wanted triplets of M on the locked subspace, most wanted first. */
function* tripletsOf(
  remote: Remote,
  { locked, pole }: Search,
  count: number,
  { isWide, norm }: { isWide: boolean; norm: number },
): Task<Triplet[]> {
  const { job, dtype } = remote;
  const order = locked.length;
  if (order === 0) return [];
  const data = Float64Array.from(yield* job.ask('images'));
  const { values, V } = yield* svdTask(new Matrix({ rows: order, cols: order, dtype, data }));
  const triplets: Triplet[] = [];
  let tau = 0;
  for (const j of pole ? [...values.keys()].slice(-count) : [...values.keys()].slice(0, count)) {
    const [value, least] = [values[j], Math.max(values[j], SLACK * Number.EPSILON)];
    // Inverse iteration restores the digits, with a τ that favours no null vector of Mᴴ much.
    const steps = pole && value < SMALL_VALUE ? 2 : 0;
    if (steps > 0 && (tau < least || tau > 100 * least)) {
      tau = 10 * least;
      yield* factorAt(remote, tau);
    }
    const seed = steps > 0 && value < least ? j + 1 : 0;
    const [gap, met, ...ids] = yield* job.ask('triplet', [
      value,
      steps,
      seed,
      norm > STIFF && Boolean(pole),
      isWide,
      ...coefficientsOf(V, j),
    ]);
    triplets.push({ value, gap, error: gap && gap / Math.min(norm, SLACK * (met + 1)), ids });
  }
  return pole ? triplets.reverse() : triplets;
}
