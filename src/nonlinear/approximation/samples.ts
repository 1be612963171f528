// The values of the user's functions on a region. An analytic function is determined by its edge, so that is where
// they are fitted; the inner samples show whether they are analytic.
import { abs, distance, isFiniteComplex } from '../../matrix/complex.js';
import type { Matrix } from '../../matrix/dense.js';
import type { Complex } from '../../matrix/scalar.js';
import { codedError, describe, notFiniteError } from '../../runtime/errors.js';
import { largest, range } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import { interior, type Shape, turns } from '../../spectrum/shapes.js';
import type { Table } from '../problem/table.js';
import type { Terms } from '../problem/terms.js';

/** The value of each function at each point. */
export type Evaluate = (points: Complex[]) => Task<Table>;

export interface Sample {
  z: Complex;
  /** How far round the edge it is, from 0 to 1. */
  turn: number;
  /** fₜ(z) for each term. */
  values: Complex[];
  /** The size beside which an error in fₜ(z) counts: that of fₜ on the edge, or less where a row of T is smaller. */
  scales: number[];
}

/** About four for each support point that a fit can have. More are added where they are needed. */
const EDGE_POINTS = 240;
/** The share of the edge on which a row may dip below its usual size, as it does at its zeros. */
const DIPS = 0.1;
/** How far below that size a row still counts as small: on the edge, and inside, where most of its zeros are. */
const [EDGE_DIP, INNER_DIP] = [0.1, 1e-4];
/** Rows are told apart by at most this many patterns of the terms' shares in them. */
const MAX_PROFILES = 64;
/** The fraction of the samples' spacing over which a derivative is taken. */
const DIFFERENCE = 1e-5;
/** The smallest double that has all its digits. */
const TINY = 2 ** -1022;

const quantile = (values: number[], share: number): number =>
  values.toSorted((a, b) => a - b)[Math.floor(share * values.length)];

/** The size of a row of T, given that of each term in it. */
const rowSize = (profile: number[], values: Complex[]): number =>
  profile.reduce((sum, share, t) => (share === 0 ? sum : sum + share * abs(values[t])), 0);

/** The functions at the first points of the edge. */
export function* edgeValues(evaluate: Evaluate, region: Shape): Task<Table> {
  const points = turns(EDGE_POINTS).map(region.edge);
  const table = yield* evaluate(points);
  const nowhere = table[0].findIndex((_, t) => table.every((values) => !isFiniteComplex(values[t])));
  if (nowhere >= 0) throw notFiniteError(`terms[${nowhere}].f(${describe(points[0])})`, table[0][nowhere]);
  return ensureFinite(table, points);
}

/** The median modulus of each function. */
export function usualSizes(table: Table): number[] {
  return table[0].map((_, t) =>
    quantile(
      table.map((values) => abs(values[t])),
      0.5,
    ),
  );
}

function ensureFinite(table: Table, points: Complex[]): Table {
  for (const [i, values] of table.entries()) {
    const t = values.findIndex((value) => !isFiniteComplex(value));
    if (t < 0) continue;
    const name = `terms[${t}].f(${describe(points[i])})`;
    throw codedError('ERR_NO_APPROXIMATION', `${name} is not finite: choose a region in which it is`);
  }
  return table;
}

export class Samples {
  /** In order round the edge. */
  edge: Sample[];
  inner: Sample[] = [];
  /** Round the poles. They are part of the boundary of the set in which the functions are analytic. */
  private rings: Sample[] = [];
  /** The largest modulus of each function on the edge. */
  readonly peaks: number[];
  /** The least usual size of each row on the edge. */
  private readonly floors: number[];

  private constructor(
    private readonly evaluate: Evaluate,
    private readonly region: Shape,
    /** The terms' norms, and then their absolute sums in some rows that stand for all. */
    private readonly profiles: number[][],
    table: Table,
  ) {
    this.peaks = table[0].map((_, t) => largest(table.map((values) => abs(values[t]))));
    this.floors = profiles.map((profile) =>
      quantile(
        table.map((values) => rowSize(profile, values)),
        DIPS,
      ),
    );
    this.edge = turns(EDGE_POINTS).map((turn, i) => this.sample(region.edge(turn), table[i], turn));
  }

  /** `table` holds the `edgeValues`, and the terms are equilibrated for them. */
  static *of(evaluate: Evaluate, terms: Terms, region: Shape, table: Table, rings: Complex[]): Task<Samples> {
    const profiles = [terms.norms, ...distinctRows(yield* terms.rowSums())];
    const samples = new Samples(evaluate, region, profiles, table);
    samples.inner = yield* samples.take(interior(region), []);
    if (rings.length > 0) samples.rings = yield* samples.take(rings, []);
    return samples;
  }

  /** Those from which a fit is made. */
  get fitted(): Sample[] {
    return [...this.edge, ...this.rings];
  }

  /** By how much the size of a row of T varies over some of the edge, at most, leaving aside the dips at its zeros. */
  spread(part = this.edge): number {
    const ratios = this.profiles.map((profile) => {
      const sizes = part.map(({ values }) => rowSize(profile, values));
      return largest(sizes) / quantile(sizes, DIPS) || 1;
    });
    return largest(ratios);
  }

  /** Whether term t is below the rounding errors of every row, everywhere. */
  isNegligible(t: number): boolean {
    const peak = Math.max(this.peaks[t], largest([...this.inner, ...this.rings].map(({ values }) => abs(values[t]))));
    return this.profiles.every((profile, p) => profile[t] * peak <= Number.EPSILON * EDGE_DIP * this.floors[p]);
  }

  /**
   * The terms whose functions change by more than their own size from one sample to the next, at more places than
   * a few singularities explain. No fit has the degree for them. It is judged by derivatives, which cannot alias.
   */
  *oscillating(): Task<number[]> {
    const { edge } = this;
    const ahead = yield* this.evaluate(edge.map(({ turn }) => this.region.edge(turn + DIFFERENCE / edge.length)));
    return range(this.peaks.length).filter((t) => {
      const moduli = edge.map(({ values }) => abs(values[t]));
      const fast = edge.filter(({ values, scales }, i) => {
        const size = Math.max(moduli[i], moduli.at(i - 1) ?? 0, moduli[i + 1] ?? 0, DIFFERENCE * scales[t]);
        return distance(ahead[i][t], values[t]) > DIFFERENCE * size;
      });
      return fast.length > (DIPS / 2) * edge.length && !this.isNegligible(t);
    });
  }

  /** New samples, halfway between each two on the edge. */
  midpoints(): Task<Sample[]> {
    return this.onEdge(range(this.edge.length).flatMap((i) => this.after(i)));
  }

  insert(samples: Sample[]): void {
    this.edge = [...this.edge, ...samples].sort((a, b) => a.turn - b.turn);
  }

  /** Halves the spacing on both sides of a sample. Support points gather near a singularity, and samples must follow. */
  *refineAround(sample: Sample): Task<void> {
    const i = this.edge.indexOf(sample);
    if (i < 0) return;
    this.insert(yield* this.onEdge([...this.after((i || this.edge.length) - 1), ...this.after(i)]));
  }

  /** The turn halfway from sample i to the next, if there is room for one. */
  private after(i: number): number[] {
    const from = this.edge[i].turn;
    const to = this.edge[i + 1]?.turn ?? this.edge[0].turn + 1;
    return to - from > 1e-13 ? [((from + to) / 2) % 1] : [];
  }

  private onEdge(places: number[]): Task<Sample[]> {
    return this.take(places.map(this.region.edge), places);
  }

  private *take(points: Complex[], places: number[]): Task<Sample[]> {
    const table = ensureFinite(yield* this.evaluate(points), points);
    return table.map((values, i) => this.sample(points[i], values, places[i]));
  }

  private sample(z: Complex, values: Complex[], turn = NaN): Sample {
    const scales = this.peaks.map((peak, t) => Math.max(peak, abs(values[t])) || 1);
    for (const [p, profile] of this.profiles.entries()) {
      const dip = Number.isNaN(turn) ? (p === 0 ? 0 : INNER_DIP) : EDGE_DIP;
      const size = Math.max(rowSize(profile, values), dip * this.floors[p]);
      for (const [t, share] of profile.entries()) scales[t] = Math.min(scales[t], size / share || Infinity);
    }
    return { z, turn, values, scales: scales.map((scale) => Math.max(scale, TINY)) };
  }
}

/** One row of `sums` for each pattern of ratios between its entries. Ratios are rounded until the patterns are few. */
function distinctRows({ rows, cols, data }: Matrix): number[][] {
  for (let octaves = 4; ; octaves *= 2) {
    const seen = new Map<number, number>();
    // Coarser than the range of doubles, the patterns only say which terms are in a row, and there is an end.
    const isLast = octaves > 2048;
    for (let i = 0; i < rows && seen.size <= MAX_PROFILES; i++) {
      let [first, hash] = [0, 0];
      for (let t = 0; t < cols; t++) {
        const sum = data[i + t * rows];
        first ||= sum;
        const level = sum === 0 ? 0 : 1024 + Math.round((Math.log2(sum) - Math.log2(first)) / octaves);
        hash = (Math.imul(hash, 2053) + level) | 0;
      }
      if (first > 0 && !seen.has(hash)) seen.set(hash, i);
    }
    if (seen.size <= MAX_PROFILES || isLast)
      return [...seen.values()].map((i) => range(cols).map((t) => data[i + t * rows]));
  }
}
