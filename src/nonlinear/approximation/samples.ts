// The values of the user's functions on a region. An analytic function is determined by its edge, so that is where
// they are fitted; the inner samples show whether they are analytic.
import { abs, isFiniteComplex } from '../../matrix/complex.js';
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
  /** The size beside which an error in fₜ(z) counts: that of fₜ on the edge, or less where the whole sum is smaller. */
  scales: number[];
}

/** About four for each support point that a fit can have. More are added where they are needed. */
const EDGE_POINTS = 240;

export class Samples {
  /** In order round the edge. */
  edge: Sample[] = [];
  inner: Sample[] = [];
  /** By how much the size of the sum varies round the edge, leaving aside the dips at its zeros. */
  spread = 1;
  private peaks: number[] = [];
  private floor = 0;

  private constructor(
    private readonly evaluate: Evaluate,
    private readonly terms: Terms,
    private readonly region: Shape,
  ) {}

  static *of(evaluate: Evaluate, terms: Terms, region: Shape): Task<Samples> {
    const samples = new Samples(evaluate, terms, region);
    samples.edge = yield* samples.onEdge(turns(EDGE_POINTS));
    samples.inner = yield* samples.take(interior(region), []);
    return samples;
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
    const table = yield* this.evaluate(points);
    const { norms } = this.terms;
    for (const t of range(norms.length)) {
      const bad = table.findIndex((values) => !isFiniteComplex(values[t]));
      if (bad < 0) continue;
      const name = `terms[${t}].f(${describe(points[bad])})`;
      const nowhere = this.edge.length === 0 && table.every((values) => !isFiniteComplex(values[t]));
      if (nowhere) throw notFiniteError(name, table[bad][t]);
      throw codedError('ERR_NO_APPROXIMATION', `${name} is not finite: choose a region in which it is`);
    }
    const sizes = table.map((values) => this.terms.size(values));
    if (this.edge.length === 0) {
      this.peaks = norms.map((_, t) => largest(table.map((values) => abs(values[t]))));
      this.floor = sizes.toSorted((a, b) => a - b)[EDGE_POINTS / 10];
      this.spread = largest(sizes) / this.floor || 1;
    }
    return table.map((values, i) => {
      const size = places.length > 0 ? Math.max(sizes[i], this.floor / 10) : sizes[i];
      const scales = this.peaks.map((peak, t) => Math.min(peak || 1, size / norms[t] || Infinity));
      return { z: points[i], turn: places[i] ?? NaN, values, scales };
    });
  }
}
