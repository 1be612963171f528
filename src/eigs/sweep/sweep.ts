// Finds every eigenvalue in a part of the plane, by shifts. That costs a factorization a shift, but needs no gap in the
// spectrum, and so reaches values that hide among others along an edge.
//
// The part that is still open is a list of boxes. Each shift goes to the box that is farthest from all earlier shifts. A
// survey there clears what it shows to be empty, and where it sees wanted values, all pairs in a disk are computed. Each
// disk's radius is put in a gap between its values, so a value belongs to the first disk that holds it, whichever finds it.
import { abs, conj, distance, real } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { EigenpackError } from '../../runtime/errors.js';
import { cheapest, largest, range } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import {
  type Box,
  centreOf,
  cornersOf,
  folded,
  gapToBox,
  halvesOf,
  heightOf,
  intersection,
  radiusOf,
  square,
  widthOf,
} from '../../spectrum/box.js';
import type { Progress } from '../../spectrum/options.js';
import { Selection } from '../../spectrum/selection.js';
import { residualLimit, worst } from '../../spectrum/tolerances.js';
import { krylov } from '../krylov/krylov.js';
import { type Call, matricesOf, type Outcome, type Pairs, roundingOf, typicalSize } from '../problem/call.js';
import { isSingularAt, valuesInRegion } from '../problem/edge.js';
import { within } from '../problem/pairs.js';
import { clearOfScatter, holds, type Scatter, SPLITTING } from '../problem/scatter.js';
import { Shifted } from '../problem/shifted.js';
import { copiesOf } from './copies.js';
import { conjugateOf, gathered, type Pair, pairOf } from './found.js';
import { type Disk, disputed, groupsAtRisk, type Owner, placeOf } from './owners.js';
import { type RitzValue, Survey } from './survey.js';

/** Which values a sweep is after. The set may shrink as they are found. */
export interface Goal {
  /** Holds the set, unless that is empty. */
  box: Box | undefined;
  /** The first shift. */
  start: Complex;
  /** The pairs that are wanted so far, in order. */
  found: Pair[];
  /** How far z is from the set at least. It is not positive inside. */
  gap(z: Complex): number;
  /** Whether a value that may be off by `error` is worth computing. */
  wants(z: Complex, error: number): boolean;
  /** Takes what it wants of some pairs that are new. */
  add(pairs: Pair[]): void;
  /** Takes in the defective values on its edge whose copies are among these values. Returns whether the set has grown. */
  widen?(
    values: Complex[],
    vague: Complex[],
    isSingularAt: (z: Complex, margin?: number) => Task<boolean>,
  ): Task<boolean>;
  /** What that has added. */
  scatters?: Scatter[];
  /** The error up to which a value at z is as good as exact. */
  resolution(z: Complex): number;
  /** Comes before each step, which may find up to `more` values. False ends the sweep, unfinished. */
  allows(more: number): Task<boolean>;
}

/** An open box, with the nearest shift so far. */
interface Cell extends Box {
  shift: Complex;
}

/** The steps of a survey. About a dozen go into showing anything at all, and the cost of the others grows with them. */
export const SURVEY_STEPS = 48;

/** A box is divided until its radius is this share of its distance from the shift that clears a part of it. */
const FINENESS = 1 / 16;

/** Where a box is cut: off its middle, so that shifts miss the eigenvalues of problems with round numbers in them. */
const CUT = 0.4871;

/** A Ritz value stands for an eigenvalue once its error is this share of its distance from the pole. */
const CREDIBLE = 1e-3;

/** From farther off than this many times its size, a value would lose too many digits to the shift. */
const FARTHEST = 16;

/** A disk is searched this far beyond the values that it is for, to leave room for a gap. */
const OVERLAP = 1.1;

/** Its values have half converged in the survey, so a search that needs more restarts has met a crowd. */
const DISK_RESTARTS = 8;

/** From this many copies on, a factorization of their own beats a search for each. Rounding breeds them in a search that fails. */
const MANY_COPIES = { usual: 12, afterFailure: 3 };

/** Beside a defective value, a search loses copies unless its matrix is this many roundings from a singular one. */
const CLEAR_OF_SINGULAR = 1e3;

/** The disks in a row that may fail. Each is nearer its values than the one before. */
const MAX_FAILURES = 12;

/** How often the sweep of a region begins again, with other shifts, because two disks disagree. */
const MAX_DISPUTES = 3;

/** The shifts for the disk of a group, in its radii from its centre. The far ones scatter it least, but need more room. */
const GROUP_OFFSETS = [-2, 2, -1, 1, 0];

const DISPUTED: Outcome = {
  end: 'ill-conditioned',
  advice: 'Each shift puts some values of the region in other places: leave them out, or ask for them by k and sigma',
};

/** A search that runs out of room for the copies of a value has still converged to this share of that room. */
const CONVERGED_SHARE = 1 / 8;

const PSEUDOSPECTRUM: Outcome = {
  end: 'ill-conditioned',
  advice: 'Every point of a part of the region is an eigenvalue to rounding: leave that part out',
};

/** Disks part values by the gaps between them, and a survey must tell them from each other, so a loose `tol` will not do. */
const LOOSEST_TOL = 1e-10;

export function sharpened(call: Call): Call {
  return { ...call, settings: { ...call.settings, tol: Math.min(call.settings.tol, LOOSEST_TOL) } };
}

/** The outcome has the goal's pairs, however it ends. */
export function* sweep(given: Call, goal: Goal): Task<Outcome> {
  const [A, B] = matricesOf(given.problem) ?? [];
  if (!A) return { end: 'incomplete' };
  using shifted = yield* Shifted.of(A, B);
  const earlier = given.stats.recoveries.length;
  const search = new Sweep({ ...sharpened(given), shifted }, goal, residualLimit(given.settings.tol));
  const outcome = yield* search.run();
  // What each disk needed is no fallback of the call.
  given.stats.recoveries.length = earlier;
  shifted.forget();
  const { found } = goal;
  const { indices, doubt } = yield* valuesInRegion(
    given,
    found.map(({ value }) => value),
    typicalSize({ ...given.problem, sigma: undefined }),
    goal.scatters,
    outcome.end === 'complete' ? search.seen : [],
  );
  return {
    advice: 'Make it smaller, or raise tol',
    ...(doubt ?? outcome),
    pairs: yield* gathered(
      given,
      indices.map((j) => found[j]),
    ),
  };
}

class Sweep {
  /** The values of each survey and disk, wanted or not. */
  readonly seen: Complex[][] = [];
  /** The spectrum of a real problem is symmetric, so the upper half-plane stands for the lower too. */
  private readonly isReal: boolean;
  private readonly size: number;
  private disks: Owner[] = [];
  /** The disks of values with many copies, which the others avoid. */
  private crowds: Disk[] = [];
  private cells: Cell[] = [];
  private failures = 0;
  /** The shifts that have been moved off a defective value since the last pair was found. */
  private evasions = 0;
  private disputes = 0;
  /** The groups of copies that surveys have seen. One survey may clear the places where another put them, so each needs an owner. */
  private groups: Array<Scatter & { tries: number }> = [];

  constructor(
    private readonly call: Call,
    private readonly goal: Goal,
    /** The largest error of a pair that is kept. */
    private readonly limit: number,
  ) {
    this.isReal = call.problem.space.dtype === 'float64';
    this.size = typicalSize({ ...call.problem, sigma: undefined });
    this.begin();
  }

  /** Makes all of the goal's set open. */
  private begin(): void {
    const box = this.bounds;
    this.cells = box ? [{ ...box, shift: real(Infinity) }] : [];
    [this.disks, this.crowds, this.groups, this.goal.found] = [
      [],
      [],
      this.groups.map((own) => ({ ...own, tries: 0 })),
      [],
    ];
  }

  *run(): Task<Outcome> {
    const { call, goal } = this;
    for (let step = 0; this.cells.length > 0 || this.orphan; step++) {
      if (this.failures >= MAX_FAILURES || !(yield* goal.allows(0))) return { end: 'incomplete' };
      if (this.evasions >= MAX_FAILURES) return PSEUDOSPECTRUM;
      const { orphan } = this;
      if (this.disputes > MAX_DISPUTES || (orphan && orphan.tries >= GROUP_OFFSETS.length)) return DISPUTED;
      const sigma = yield* this.usable(orphan ? this.shiftBeside(orphan, orphan.tries++) : this.nextShift(step), step);
      const ncv = Math.max(call.settings.ncv ?? 0, SURVEY_STEPS);
      const survey = yield* surveyAt(this.callAt(sigma, 1, ncv), sigma, step);
      if (!(survey instanceof Survey)) return survey.end === 'ill-conditioned' ? PSEUDOSPECTRUM : survey;
      const vague = survey.ritz.filter((own) => !isCredible(own) && own.distance < Infinity);
      yield* this.widen(valuesOf(survey.ritz.filter(isCredible)), valuesOf(vague));
      const earlier = new Set(this.disks);
      if (!(yield* this.collect(sigma, survey.ritz))) return { end: 'incomplete' };
      this.clear(
        survey,
        this.disks.filter((disk) => !earlier.has(disk)),
      );
      if (call.settings.report) yield* call.settings.report(this.progress());
    }
    return { end: 'complete', evidence: 'search' };
  }

  private get bounds(): Box | undefined {
    const { box } = this.goal;
    const part =
      box && intersection(box, { ...square(Infinity), ...(this.call.problem.hermitian && { low: 0, high: 0 }) });
    return part && this.isReal ? folded(part) : part;
  }

  private upper(z: Complex): Complex {
    return this.isReal && z.im < 0 ? conj(z) : z;
  }

  /** How far z is from all that is wanted and has no owner yet. */
  private gap(z: Complex, disks: Disk[]): number {
    const outside = Math.min(this.goal.gap(z), this.isReal ? this.goal.gap(conj(z)) : Infinity);
    const point = this.upper(z);
    return disks.reduce((most, { centre, radius }) => Math.max(most, radius - distance(point, centre)), outside);
  }

  private nextShift(step: number): Complex {
    const cell = cheapest(this.cells, (cell) => -distance(centreOf(cell), cell.shift));
    const { re, im } = step === 0 ? this.goal.start : centreOf(cell);
    if (this.call.problem.hermitian) return real(re);
    // Only real arithmetic can tell a real value from a pair, and it is the quicker.
    const room = step === 0 ? radiusOf(cell) : distance({ re, im }, cell.shift);
    return this.isReal ? { re, im: Math.abs(im) < room / 4 ? 0 : Math.abs(im) } : { re, im };
  }

  /** The shift, or one that is clear of a defective value there. */
  private *usable(sigma: Complex, step: number): Task<Complex> {
    const { call, size } = this;
    if (call.problem.hermitian) return sigma;
    const moved = yield* clearOfScatter(sigma, size, step % 2 ? -1 : 1, (z) =>
      isSingularAt(call, z, CLEAR_OF_SINGULAR),
    );
    this.evasions += Number(moved !== sigma);
    return moved;
  }

  /** Lets the goal take in scattered copies. Earlier steps took no notice of those, so the sweep then begins again. */
  private *widen(values: Complex[], vague: Complex[] = []): Task<void> {
    const { call, goal } = this;
    this.seen.push(values);
    if (goal.widen && (yield* goal.widen(values, vague, (z, margin) => isSingularAt(call, z, margin)))) this.begin();
  }

  private callAt(sigma: Complex, count: number, ncv: number, radius?: number): Call {
    const { problem, settings, output, reserved } = this.call;
    const selection = new Selection(sigma, count);
    const maxRestarts = settings.maxRestarts ?? DISK_RESTARTS * (1 + this.failures);
    return {
      ...this.call,
      problem: {
        ...problem,
        sigma,
        bound: undefined,
        space: sigma.im ? problem.space.over('complex128') : problem.space,
      },
      settings: { ...settings, selection, radius, ncv, maxRestarts, verify: true, v0: undefined, report: undefined },
      output: { ...output, schur: false },
      reserved: reserved + this.goal.found.length * (this.goal.found[0]?.vector?.byteLength ?? 0),
      shouldYield: undefined,
    };
  }

  /** Computes the pairs in a disk about the shift, if the survey has seen wanted ones. False if the sweep must end. */
  private *collect(centre: Complex, ritz: RitzValue[]): Task<boolean> {
    const credible = this.call.problem.hermitian ? [] : valuesOf(ritz.filter(isCredible));
    const groups = yield* groupsAtRisk(credible, centre, this.disks, this.size, (z) => isSingularAt(this.call, z));
    const radius = this.radiusFor(centre, ritz, groups);
    const isNew = ({ centre }: Scatter): boolean => !this.groups.some((known) => holds(known, centre));
    this.groups.push(...groups.filter(isNew).map((group) => ({ ...group, tries: 0 })));
    if (!radius) return true;
    // A survey sees one copy of each value. No smaller disk can part the others from it.
    const seen = ritz.filter((own) => own.distance < radius).length;
    const most = Math.floor(this.call.problem.space.n / 4);
    for (let count = Math.min(2 * seen + 4, most); ; count = Math.min(2 * count, most)) {
      if (!(yield* this.goal.allows(count))) return false;
      const call = this.callAt(centre, count, 2 * seen + 16, radius);
      const { end, pairs } = yield* krylov.solve({ ...call, reserved: call.reserved + krylov.ensureRoom(call) });
      const { limit } = this;
      if (end !== 'complete' || !pairs || worst(pairs.errors) > limit) {
        const values = pairs ? within(pairs, limit).values : [];
        if (yield* this.collectCopies(values, ritz, MANY_COPIES.afterFailure)) return yield* this.collect(centre, ritz);
        if (end !== 'complete' && count < most && this.mostSplit(values) >= CONVERGED_SHARE * count) continue;
        this.failures++;
        return true;
      }
      const distances = pairs.values.map((value) => distance(value, centre));
      const isFull = distances.length === count;
      if (isFull && (yield* this.collectCopies(pairs.values, ritz, MANY_COPIES.usual)))
        return yield* this.collect(centre, ritz);
      const disk = { centre, radius: widestGap(distances, isFull ? largest(distances) : radius) };
      const isCut = groups.some((group) => Math.abs(distance(group.centre, centre) - disk.radius) < group.radius);
      if (!isFull || (!isCut && distances.filter((d) => d < disk.radius).length >= count / 2)) {
        yield* this.widen(pairs.values);
        this.take(disk, pairs, groups);
        return true;
      }
      if (count === most) return false;
    }
  }

  /** The most of some values that may be copies of one defective value. No smaller disk would part them, so they need room. */
  private mostSplit(values: Complex[]): number {
    const copies = (z: Complex): number =>
      values.filter((w) => distance(z, w) <= SPLITTING * (this.size + abs(z))).length;
    const most = largest(values.map(copies));
    return most >= MANY_COPIES.afterFailure ? most : 0;
  }

  /** A group that is wanted, and has no owner yet. */
  private get orphan(): Sweep['groups'][number] | undefined {
    return this.groups.find(({ centre }) => this.gap(centre, this.disks) <= 0);
  }

  private shiftBeside({ centre: { re, im }, radius }: Scatter, tries: number): Complex {
    const offset = GROUP_OFFSETS[tries] * radius;
    // Near the axis of a real problem, only a disk about a real shift has room for the group.
    const height = Math.abs(im) < 4 * radius ? 0 : Math.abs(im);
    return { re: re + offset, im: this.isReal ? height : im };
  }

  /** How far to search about a shift: past the last wanted value before any that is vague, and through none of the groups. */
  private radiusFor(centre: Complex, ritz: RitzValue[], groups: Scatter[]): number | undefined {
    const { goal, isReal, disks } = this;
    const isVague = ({ value, distance, error }: RitzValue): boolean =>
      !(error <= CREDIBLE * distance && distance <= FARTHEST * (abs(value) + this.size));
    const isWanted = ({ value, error }: RitzValue): boolean =>
      (goal.wants(value, error) || (isReal && goal.wants(conj(value), error))) && this.gap(value, disks) <= 0;
    let limit = Math.min(
      ritz.find(isVague)?.distance ?? Infinity,
      // A disk off the axis of a real problem stays clear of it.
      isReal && centre.im ? centre.im / OVERLAP : Infinity,
      ...this.crowds.map((crowd) => distance(crowd.centre, centre) - crowd.radius),
    );
    const spans = groups
      .map((group) => [-1, 1].map((side) => distance(group.centre, centre) + side * group.radius))
      .sort(([x], [y]) => x - y);
    for (const [near, far] of spans.toReversed()) if (OVERLAP * far >= limit) limit = Math.min(limit, near);
    const last = ritz.findLast((own) => OVERLAP ** 2 * own.distance < limit && isWanted(own));
    if (!last) return undefined;
    const needed = OVERLAP * distance(last.value, centre);
    const next = ritz.find((own) => own.distance > needed)?.distance ?? Infinity;
    const radius = Math.max(OVERLAP * needed, Math.min(limit / 2, next / 2, this.size));
    return spans.reduce((least, [near, far]) => (least > near ? Math.max(least, OVERLAP * far) : least), radius);
  }

  /** Gives the most repeated of some values a disk of its own, if it has many copies. */
  private *collectCopies(values: Complex[], ritz: RitzValue[], least: number): Task<boolean> {
    const isSame = (z: Complex, w: Complex): boolean => distance(z, w) <= roundingOf(this.call, z) / CREDIBLE;
    const copies = (z: Complex): number => values.filter((w) => isSame(z, w)).length;
    const found = cheapest(values, (z) => -copies(z));
    if (!found || copies(found) < least) return false;
    const { re, im } = isSame(found, conj(found)) ? real(found.re) : found;
    const centre = { re, im: this.isReal ? Math.abs(im) : im };
    const others = [...values, ...ritz.map(({ value }) => value), conj(centre)].filter((z) => !isSame(centre, z));
    const gap = Math.min(...others.map((z) => distance(z, centre)), this.size + abs(centre));
    const space = yield* copiesOf(this.callAt(centre, 1, 1), centre, gap, (count) => this.goal.allows(count));
    if (!space) return false;
    const disk = { centre, radius: space.radius };
    this.take(disk, space.pairs);
    this.crowds.push(disk);
    return true;
  }

  /** Hands the goal those pairs of a disk that no earlier disk owns. */
  private take(disk: Disk, pairs: Pairs, groups: Scatter[] = []): void {
    const inside = [...pairs.values.keys()].filter((j) => distance(pairs.values[j], disk.centre) < disk.radius);
    const places = pairs.values.map((z) => placeOf(z, groups));
    const owner = { ...disk, places: inside.map((j) => places[j]) };
    // A group that was not known by its shape may have been cut. Only a region's goal can begin again.
    if (this.goal.widen && this.disks.some((own) => disputed(own, owner).some((z) => this.gap(z, []) <= 0))) {
      this.disputes++;
      this.begin();
      return;
    }
    const isFresh = (j: number): boolean =>
      this.gap(pairs.values[j], []) <= 0 && !this.disks.some((own) => holds(own, this.upper(places[j])));
    const fresh = inside.filter(isFresh).map((j) => pairOf(pairs, j));
    this.goal.add(this.isReal && disk.centre.im ? fresh.flatMap((pair) => [pair, conjugateOf(pair)]) : fresh);
    this.disks.push(owner);
    if (fresh.length > 0) this.evasions = 0;
    this.failures = inside.length > 0 ? 0 : this.failures + 1;
  }

  /** Removes the boxes that a survey clears or the `fresh` disks hold, and divides those partly gone. */
  private clear(survey: Survey, fresh: Disk[]): void {
    const { pole, ritz } = survey;
    const [reach, bounds] = [survey.reach(), this.bounds];
    const span = Math.max(reach, ...fresh.map(({ centre, radius }) => distance(centre, pole) + radius));
    const disks = this.disks.filter(({ centre, radius }) => distance(centre, pole) < span + radius);
    for (const own of ritz) own.clearance = this.clearanceOf(own, ritz, disks);

    const open: Cell[] = [];
    const visit = (part: Box, before: Complex): void => {
      const box = bounds && intersection(part, bounds);
      if (!box) return;
      const [centre, radius] = [centreOf(box), radiusOf(box)];
      const apart = distance(centre, pole);
      const shift = apart < distance(centre, before) ? pole : before;
      if (gapToBox(box, pole) <= span) {
        if (this.gap(centre, disks) > radius || survey.clears(box)) return;
        const isGone = (z: Complex): boolean => this.gap(z, disks) > 0 || survey.clearsPoint(z);
        const isCoarse = radius > Math.max(FINENESS * apart, 4 * Number.EPSILON * abs(pole));
        if (isCoarse && (radius > apart / 4 || [centre, ...cornersOf(box)].some(isGone))) {
          for (const half of halvesOf(box, heightOf(box) >= widthOf(box), CUT)) visit(half, shift);
          return;
        }
      }
      open.push({ ...box, shift });
    };
    for (const cell of this.cells) visit(cell, cell.shift);
    this.cells = open.filter((cell) => this.gap(centreOf(cell), []) <= radiusOf(cell));
  }

  /** A converged value may tie, and lie on the edge. Its own residual speaks for what is nearer than the next value. */
  private clearanceOf({ value, error }: RitzValue, ritz: RitzValue[], disks: Disk[]): number {
    const [gap, resolution] = [this.gap(value, disks), this.goal.resolution(value)];
    if (!(gap > error && error <= resolution)) return Math.max(gap, 0);
    const others = ritz.filter((other) => !(distance(other.value, value) <= resolution / CREDIBLE));
    return Math.max(gap, Math.min(...others.map((other) => distance(other.value, value)), this.size));
  }

  private progress(): Progress {
    const { found } = this.goal;
    const { count } = this.call.settings.selection;
    return {
      restarts: this.call.stats.restarts,
      converged: found.length,
      wanted: count < Infinity ? count : found.length,
      values: found.map(({ value }) => value),
      estimates: Float64Array.from(found, ({ error }) => error),
    };
  }
}

const isCredible = ({ error, distance }: RitzValue): boolean => error <= CREDIBLE * distance;

const valuesOf = (ritz: RitzValue[]): Complex[] => ritz.map(({ value }) => value);

/** A pencil that was regular at the first shift seems singular only at one so far out that A is rounded away. */
function* surveyAt(call: Call, sigma: Complex, step: number): Task<Survey | Outcome> {
  try {
    return yield* Survey.of(call, sigma, step);
  } catch (error) {
    if (step === 0 || !(error instanceof EigenpackError && error.code === 'ERR_SINGULAR')) throw error;
    const advice = `At a modulus of ${abs(sigma).toPrecision(2)} finite values cannot be told from infinite ones: make it smaller`;
    return { end: 'incomplete', advice };
  }
}

/** The middle of the widest gap between some ascending distances, in the last part of the way up to `reach`. */
function widestGap(distances: number[], reach: number): number {
  const marks = [reach / OVERLAP, ...distances.filter((d) => d > reach / OVERLAP && d < reach), reach];
  const widest = cheapest(range(marks.length - 1), (i) => marks[i] - marks[i + 1]);
  return (marks[widest] + marks[widest + 1]) / 2;
}
