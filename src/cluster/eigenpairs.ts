// Which searches answer a question: at a shift, at an end of the spectrum, or at an end by way of a shift.
import { singularPencil } from '../eigs/problem/call.js';
import { abs, distance, real, sub } from '../matrix/complex.js';
import type { Complex } from '../matrix/scalar.js';
import type { Task } from '../runtime/task.js';
import type { Settings } from '../spectrum/options.js';
import { Selection } from '../spectrum/selection.js';
import { placeShift } from '../spectrum/shift.js';
import { residualLimit } from '../spectrum/tolerances.js';
import { STIFF } from './inputs.js';
import { LEAST_OFFSET, ODD, type Pair, type Pencil } from './pencil.js';
import { coefficientsOf, type End, endsOf, type Limits, type Ritz, Search } from './search.js';

/** A moved pole keeps this share of the wanted values' radius from them. */
export const CLEARANCE = ODD / 100;
/** How much a solve magnifies when its matrix is singular, when it leaves hardly a digit, and when it leaves none. */
const GROWTH = { singular: 1e10, noise: 1e14, useless: 1e17 };
/** A defective infinite eigenvalue is made finite by rounding, at about 1/√ε times the size of the others. */
const INFINITE_RATIO = 1e6;
/** The counts that are spent on bringing a shift closer to an end of the spectrum, once it has overshot. */
const BISECTIONS = 8;
/** A shift that needs more restarts than this is far from the wanted values. */
const SHIFT_CYCLES = 20;

export interface Outcome {
  end: Exclude<End, 'swamped'> | 'infinite' | 'ill-conditioned';
  /** The wanted ones of those that converged, most wanted first. */
  pairs: Pair[];
  /** The unconverged values that a search ended with. */
  rest?: Ritz[];
}

type Guess = Pick<Ritz, 'value' | 'doubt'>;

export function succeeded({ end, pairs }: Outcome, { tol }: Settings): boolean {
  return end === 'complete' && pairs.every(({ error }) => error <= residualLimit(tol));
}

/** The restarts of a search that nothing else could take over from. Those that a mesh needs grow with its side. */
export const usualCycles = (n: number): number => Math.max(300, Math.ceil(Math.min(n, 100 * Math.cbrt(n))));

export function findPairs(pencil: Pencil, settings: Settings): Task<Outcome> {
  const { selection } = settings;
  return typeof selection.criterion === 'object' ? aroundShift(pencil, settings) : outermost(pencil, settings);
}

function* pairsOf(pencil: Pencil, search: Search, selection: Selection): Task<Pair[]> {
  if (search.locked.length === 0) return [];
  const { values, vectors } = yield* search.project();
  const formed = new Map<number, Pair>();
  for (const j of selection.choose(values).filter((j) => Number.isFinite(abs(values[j])))) {
    const partner = pencil.dtype === 'float64' && values[j].im < 0 ? formed.get(j - 1) : undefined;
    const mirrored = partner && { ...partner, value: values[j], conjugate: true };
    formed.set(j, mirrored ?? (yield* pencil.pair(values[j], coefficientsOf(vectors, j))));
  }
  return [...formed.values()];
}

function merged(selection: Selection, parts: Outcome[]): Outcome {
  const all = parts.flatMap(({ pairs }) => pairs);
  const pairs = selection.choose(all.map(({ value }) => value)).map((j) => all[j]);
  return { ...(parts.find(({ end }) => end !== 'complete') ?? parts[0]), pairs };
}

/** A shift far beyond an end of a Hermitian spectrum asks for the values at that end, which a nearer one finds sooner. */
function* aroundShift(pencil: Pencil, settings: Settings): Task<Outcome> {
  const { selection, maxRestarts } = settings;
  if (!pencil.hermitian || pencil.weight === 2 || maxRestarts !== undefined) return yield* nearest(pencil, settings);
  const outcome = yield* nearest(pencil, settings, { cycles: SHIFT_CYCLES });
  if (outcome.end !== 'incomplete' && outcome.end !== 'unconfirmed') return outcome;
  const below = yield* pencil.countBelow((selection.criterion as Complex).re, -1);
  if (below > 0 && below < pencil.n) return yield* nearest(pencil, settings);
  pencil.stats.recoveries.push('moved-shift');
  const end = new Selection(below === 0 ? 'SR' : 'LR', selection.count);
  const nearer = yield* fromBeyond(pencil, settings, end, below, guessAt(end, outcome));
  // With a singular B a nearer point may not be found.
  return nearer.end === 'infinite' ? yield* nearest(pencil, settings) : nearer;
}

/** The best estimate that a search has left of an end of the spectrum. */
function guessAt(end: Selection, { rest = [], pairs }: Outcome): Guess | undefined {
  const guesses = [...rest, ...pairs.map(({ value }) => ({ value, doubt: 0 }))];
  return guesses[end.choose(guesses.map(({ value }) => value))[0]];
}

/** The values nearest the point of the selection. They are ranked from there, wherever the pole has to go. */
export function* nearest(pencil: Pencil, settings: Settings, limits: Partial<Limits> = {}): Task<Outcome> {
  const { selection, maxRestarts = usualCycles(pencil.n) } = settings;
  const sigma = selection.criterion as Complex;
  const size = pencil.size + abs(sigma);
  let growth = yield* pencil.factor(sigma);
  if (pencil.isDefinite ? !pencil.hermitian && growth > GROWTH.noise : growth > GROWTH.singular) {
    if (!(yield* isDetermined(pencil, sigma))) return { end: 'ill-conditioned', pairs: [] };
    growth = yield* pencil.factor(sigma);
  }
  let pole = growth < GROWTH.useless ? sigma : yield* moved(pencil, sigma, LEAST_OFFSET * size);
  for (let mayMove = true; ; ) {
    const search = yield* Search.begin(pencil, settings, 'inverse', pole);
    const end: End = yield* search.converge(selection, { cycles: maxRestarts, mayMove, ...limits });
    const { far } = search.reach(selection);
    if (end !== 'swamped') {
      const isExhausted = end === 'incomplete' && search.rest.length === 0;
      const isInfinite = !pencil.isDefinite && (isExhausted || far > INFINITE_RATIO * (pencil.largest + abs(sigma)));
      if (isInfinite) return { end: 'infinite', pairs: [] };
      return { end, pairs: yield* pairsOf(pencil, search, selection), rest: search.rest };
    }
    const offset = Math.max(CLEARANCE * Math.min(far, size), 10 * distance(pole, sigma), LEAST_OFFSET * size);
    mayMove = offset < CLEARANCE * size;
    pencil.stats.recoveries.push('moved-shift');
    pole = yield* moved(pencil, sigma, offset);
  }
}

/** Factors at σ − offset, or farther off where that is singular. To the left, a semidefinite problem is definite. */
function* moved(pencil: Pencil, sigma: Complex, offset: number): Task<Complex> {
  const moves = { step: -offset, limit: offset + pencil.size, offAxis: false };
  const pole = yield* placeShift(sub(sigma, real(offset)), moves, function* (point) {
    return (yield* pencil.factor(point)) < GROWTH.useless ? point : undefined;
  });
  if (!pole) throw singularPencil();
  return pole;
}

/** Tells a shift at an eigenvalue from a problem for which every point near it passes for one. */
function* isDetermined(pencil: Pencil, sigma: Complex): Task<boolean> {
  const beside = (share: number): Task<number> => pencil.factor(sub(sigma, real(share * pencil.size)));
  if (!pencil.isDefinite) {
    let growth = yield* beside(1 / ODD);
    // A null vector that A and B share leaves the eigenvalues determined, but may make a pivot exactly zero.
    if (growth === Infinity && pencil.regularization === 0) {
      pencil.stats.recoveries.push('regularization');
      pencil.regularization = (8 * Number.EPSILON * pencil.size) / pencil.unit;
      growth = yield* beside(1 / ODD);
    }
    if (!(growth <= GROWTH.singular)) throw singularPencil();
  }
  return (
    pencil.hermitian || (yield* beside(CLEARANCE)) <= GROWTH.noise || (yield* beside(CLEARANCE / ODD)) <= GROWTH.noise
  );
}

/** The penalised unknowns, by the sign of their own values, which lie far outside the others. */
interface Penalties {
  all: number;
  positive: number;
  negative: number;
}

function* penaltiesOf(pencil: Pencil): Task<Penalties> {
  const { typical, coupling } = pencil.held[0];
  const rest = Math.max(typical, coupling) / pencil.unit;
  const [all, positive, negative] = isStiff(pencil) ? yield* pencil.job.ask('condense', [rest]) : [0, 0, 0];
  return { all, positive, negative };
}

const isStiff = (pencil: Pencil): boolean => pencil.largest > STIFF * pencil.size;

function* outermost(pencil: Pencil, settings: Settings): Task<Outcome> {
  const { selection } = settings;
  const { hermitian, hasB, held, isDefinite } = pencil;
  const penalties = yield* penaltiesOf(pencil);
  // A shift costs no more than the factors of B would.
  const isShiftFree = hermitian && hasB && (held[1].coupling > 0 || isStiff(pencil) || !isDefinite);
  if (isShiftFree && selection.criterion === 'SR' && penalties.negative === 0) {
    return yield* fromBeyond(pencil, settings, selection, 0);
  }
  if (hasB && !((isDefinite || !hermitian) && (yield* pencil.factorB()))) return { end: 'infinite', pairs: [] };
  const { all, positive, negative } = penalties;
  if (all === 0) return yield* inBulk(pencil, settings, penalties);
  // The small part of a penalty's own value is lost in the rounding errors of its large part, and cannot be ranked.
  const isImaginary = selection.criterion === 'LI' || selection.criterion === 'SI';
  if (isImaginary || (selection.criterion !== 'LM' && all > positive + negative))
    return { end: 'ill-conditioned', pairs: [] };

  // An iteration that saw those values would lose the others, so each kind has searches of its own.
  const [parts, ends] = [[] as Outcome[], endsOf(selection)];
  let left = 0;
  for (const { criterion, count } of ends) {
    const own = Math.min(count, criterion === 'LR' ? positive : criterion === 'SR' ? negative : all);
    const outer = { ...settings, selection: new Selection(criterion, own) };
    if (own > 0) parts.push(yield* unshifted(pencil, outer, 'plain', settings.maxRestarts ?? usualCycles(pencil.n)));
    left = Math.max(left, count - own);
  }
  const inner = { ...settings, selection: new Selection(selection.criterion, left * ends.length) };
  if (left > 0) parts.push(yield* inBulk(pencil, inner, penalties));
  return merged(selection, parts);
}

/** The outermost values that are not a penalty's: without a shift, or where that fails and counts can place one, with. */
function* inBulk(pencil: Pencil, settings: Settings, { all, positive, negative }: Penalties): Task<Outcome> {
  const { selection, maxRestarts } = settings;
  const mayShift = pencil.hermitian && maxRestarts === undefined;
  const cycles = maxRestarts ?? Math.max(300, Math.ceil(usualCycles(pencil.n) / (mayShift ? 10 : 1)));
  const mode = all > 0 ? 'condensed' : 'plain';
  // The ranks condense only a single matrix.
  const outcome: Outcome =
    mode === 'condensed' && pencil.hasB
      ? { end: 'ill-conditioned', pairs: [] }
      : yield* unshifted(pencil, settings, mode, cycles);
  if (!mayShift || succeeded(outcome, settings)) return outcome;

  pencil.stats.recoveries.push('shift-invert');
  const parts: Outcome[] = [];
  for (const end of endsOf(selection.criterion === 'LM' ? new Selection('BE', 2 * selection.count) : selection)) {
    const below = end.criterion === 'SR' ? negative : pencil.n - positive;
    parts.push(yield* fromBeyond(pencil, settings, end, below, guessAt(end, outcome)));
  }
  // Two ends that meet in one multiple value would each have vectors of their own for it.
  const [top, bottom] = parts.map(({ pairs }) => pairs.at(-1));
  return top && bottom && top.value.re - bottom.value.re <= top.uncertainty ? outcome : merged(selection, parts);
}

function* unshifted(pencil: Pencil, settings: Settings, mode: 'plain' | 'condensed', cycles: number): Task<Outcome> {
  const { selection } = settings;
  const search = yield* Search.begin(pencil, settings, mode);
  // No value exceeds a norm, and those of a stochastic matrix reach it.
  const bound = (1 - 1e-12) * Math.min(pencil.given[0].one, pencil.given[0].infinity);
  let end: End = 'complete';
  for (const each of endsOf(selection)) {
    const isEnough = (values: Complex[]): boolean =>
      !pencil.hasB && values.filter((value) => each.ends[0](value) >= bound).length >= each.count;
    if (end === 'complete') end = yield* search.converge(each, { cycles, isEnough });
  }
  return {
    end: end === 'swamped' ? 'incomplete' : end,
    pairs: yield* pairsOf(pencil, search, selection),
    rest: search.rest,
  };
}

/**
 * The values at one end of a Hermitian spectrum are those nearest a point beyond it. Such a point has `below` values
 * below it. The search for one starts from the guess, or else from 0.
 */
function* fromBeyond(pencil: Pencil, settings: Settings, end: Selection, below: number, guess?: Guess): Task<Outcome> {
  const sign = end.criterion === 'SR' ? -1 : 1;
  const doubt = guess?.doubt ?? 0;
  // Most models have no negative values, and lowest ones that are tiny beside any guess.
  const isLocated = guess && (sign > 0 || Math.abs(guess.value.re) > Math.max(2 * doubt, CLEARANCE * pencil.size));
  const start = isLocated ? guess.value.re : 0;
  function* excess(step: number): Task<number> {
    return sign * (below - (yield* pencil.countBelow(start + sign * step, sign)));
  }
  let [inside, step] = [0, (isLocated ? doubt : 0) + pencil.blur(start)];
  for (let missed = yield* excess(step); missed !== 0; missed = yield* excess(step)) {
    // With a singular B the count need never reach 0.
    if (!pencil.isDefinite) return { end: 'infinite', pairs: [] };
    if (missed < 0 || step > INFINITE_RATIO ** 3 * pencil.largest) return { end: 'ill-conditioned', pairs: [] };
    [inside, step] = [step, Math.max(8 * step, (isLocated ? CLEARANCE ** 3 : CLEARANCE) * pencil.size)];
  }
  // Values that crowd the end come apart only when the point is near them.
  for (let cut = 0; inside > 0 && cut < BISECTIONS; cut++) {
    const middle = (inside + step) / 2;
    [inside, step] = (yield* excess(middle)) === 0 ? [inside, middle] : [middle, step];
  }
  const selection = new Selection(real(start + sign * step), end.count);
  return merged(end, [yield* nearest(pencil, { ...settings, selection })]);
}
