// Which eigenvalues are wanted: the k nearest some centres, all in a region, or the k nearest within a region.
import { add, between, distance, polar } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { largest } from '../../runtime/lists.js';
import { circle, disk, extent, FRINGE, gapTo, type Shape, turns } from '../../spectrum/shapes.js';
import { errorOf, type Ritz } from './decomposition.js';

export interface Choice {
  /** The answer, if they converge, most wanted first. */
  wanted: Ritz[];
  /** These and the values that are too near the region to be ruled out yet. A restart keeps them all. */
  pending: Ritz[];
  /** The other values, in the order in which they are worth keeping. */
  rest: Ritz[];
  /** An eigenvalue must be nearer a centre than this to change the answer. */
  reach: number;
  /** Whether k values are a must, and there are fewer. */
  short: boolean;
}

/** Distances that agree to this relative precision are a tie. */
const TIE = 1e-8;
/** An estimate of an error is trusted to within this factor. */
export const ERROR_MARGIN = 10;
/** Several for each zero that the filter of a usual basis has near the edge. */
const OUTLINE_POINTS = 256;
/** The points round a hole, and the share of the region's radius by which a shift keeps away from one. */
const [HOLE_POINTS, CLEAR_OF_HOLE] = [8, 0.05];

export class Target {
  private readonly outside: Complex[] = [];
  /** Disks on the edge of the region, over which rounding scatters the copies of a defective value. */
  private readonly scatters: Array<{ centre: Complex; radius: number }> = [];
  /** The last wanted value and its rounding error. Distances that differ by less than that are a tie. */
  last?: { value: Complex; error: number };

  constructor(
    readonly centres: Complex[],
    readonly k: number | undefined,
    readonly region?: Shape,
    /** Disks that do not belong to the region. */
    private readonly holes: ReadonlyArray<{ centre: Complex; radius: number }> = [],
  ) {}

  /** A point amid the wanted values, for a first shift. */
  get middle(): Complex {
    const { region, centres, k } = this;
    if (!region) return centres[0];
    const point = k === undefined ? region.centre : region.nearest(centres[0]);
    const hole = this.holes.find(({ centre }) => distance(point, centre) < CLEAR_OF_HOLE * region.radius);
    return hole ? add(hole.centre, polar(2 * CLEAR_OF_HOLE * region.radius, 1)) : point;
  }

  private isInHole(z: Complex): boolean {
    return this.holes.some(({ centre, radius }) => distance(z, centre) < radius);
  }

  distance(z: Complex): number {
    return this.centres.reduce((least, centre) => Math.min(least, distance(z, centre)), Infinity);
  }

  /** Records that a value in the fringe of the region is outside it. */
  exclude(z: Complex): void {
    this.outside.push(z);
  }

  /** Records that the values in a disk are copies of one on the edge of the region. */
  admit(centre: Complex, radius: number): void {
    this.scatters.push({ centre, radius });
  }

  /** How far a value is outside the region and those disks. */
  gap(z: Complex): number {
    const isCopy = this.scatters.some(({ centre, radius }) => distance(z, centre) < radius);
    return this.region && !isCopy ? gapTo(this.region, z) : 0;
  }

  /** `isLocked` tells the values that an earlier sequence found. They stay in the region, and win ties. */
  choose(values: Ritz[], isLocked: (ritz: Ritz) => boolean): Choice {
    const key = (ritz: Ritz): number => this.distance(ritz.value) - (isLocked(ritz) ? this.slack(ritz) : 0);
    const sorted = this.sorted(values, key);
    const gaps = new Map(sorted.map((ritz) => [ritz, isLocked(ritz) ? 0 : this.gap(ritz.value)]));
    const gap = (ritz: Ritz): number => gaps.get(ritz) ?? 0;

    const radius = this.region?.radius ?? 0;
    const isOpen = (ritz: Ritz): boolean =>
      !this.isInHole(ritz.value) && this.outside.every((z) => distance(z, ritz.value) >= gap(ritz) / 2);
    const wanted = sorted.filter((ritz) => gap(ritz) <= FRINGE * radius && isOpen(ritz)).slice(0, this.k);
    const last = wanted.length === this.k ? wanted[wanted.length - 1] : undefined;
    const reach = last ? this.distance(last.value) - 2 * this.slack(last) : Infinity;
    const mayBeInside = (ritz: Ritz): boolean =>
      gap(ritz) <= Math.min(ERROR_MARGIN * errorOf(ritz), ERROR_MARGIN * FRINGE * radius) &&
      this.distance(ritz.value) < reach &&
      !this.isInHole(ritz.value);
    const pending = new Set([...wanted, ...sorted.filter(mayBeInside)]);
    const excess = (ritz: Ritz): number => Math.max(gap(ritz), this.distance(ritz.value) - reach);
    const rest = sorted.filter((ritz) => !pending.has(ritz)).sort((a, b) => excess(a) - excess(b));
    return { wanted, pending: [...pending], rest, reach, short: !this.region && !last };
  }

  /** Whether a value is as far as the last wanted one, to within that one's error, and no less accurate. */
  tiesWithLast(ritz: Ritz): boolean {
    const { last } = this;
    if (!last || ritz.estimate * ritz.span > last.error) return false;
    return Math.abs(this.distance(ritz.value) - this.distance(last.value)) <= this.slack(ritz);
  }

  /** Whether an eigenvalue at z would be wanted. */
  contains(z: Complex, { reach }: Choice): boolean {
    return this.distance(z) < reach && (!this.region || gapTo(this.region, z) === 0) && !this.isInHole(z);
  }

  /**
   * Points on the edge of the set in which an eigenvalue would be wanted, clear of the values that are `known`. The
   * filter dips beside each of its zeros, so the points nearest to the `others` are among them.
   */
  outline({ reach }: Choice, known: Ritz[], others: Ritz[]): Complex[] {
    const { region } = this;
    const zeros = others.map(({ value }) => value);
    const rim = reach > 0 && reach < Infinity ? this.rim(reach, zeros) : [];
    const edge = region ? [...turns(OUTLINE_POINTS).map(region.edge), ...zeros.map(region.nearest)] : [];
    const points = [
      ...rim.filter((z) => !region || gapTo(region, z) === 0),
      ...edge.filter((z) => this.distance(z) < reach),
    ];
    const clearance = FRINGE * Math.min(reach, region?.radius ?? Infinity);
    const isClear = (z: Complex, by: number): boolean => known.every(({ value }) => distance(z, value) > by);
    const rings = this.holes.flatMap(({ centre, radius }) => {
      // The edge of a large hole is like the region's own.
      const isLarge = radius > CLEAR_OF_HOLE * (region?.radius ?? 0);
      const beside = zeros
        .filter((z) => distance(z, centre) < radius)
        .map((z) => between(centre, z, radius / distance(z, centre)));
      const points = isLarge
        ? [...circle(centre, radius, OUTLINE_POINTS), ...beside]
        : circle(centre, radius, HOLE_POINTS);
      return points.filter((z) => this.distance(z) < reach && isClear(z, isLarge ? clearance : radius / 4));
    });
    return [...points.filter((z) => !this.isInHole(z) && isClear(z, clearance)), ...rings];
  }

  /** Points at the distance `reach`, with those that are nearest to the `zeros` beyond it. */
  protected rim(reach: number, zeros: Complex[]): Complex[] {
    // Only a short arc of a large circle may cross the region.
    const edge = this.region ? turns(OUTLINE_POINTS).map(this.region.edge) : [];
    return this.centres.flatMap((centre) => [
      ...circle(centre, reach, OUTLINE_POINTS),
      ...[...zeros, ...edge].filter((z) => distance(z, centre) > reach).map(disk(centre, reach).nearest),
    ]);
  }

  /** The values of which one more copy would change the answer. */
  repeatable({ wanted, reach }: Choice): Complex[] {
    return wanted.map(({ value }) => value).filter((z) => this.distance(z) < reach);
  }

  /** The distance from the centres over which the given values spread. */
  extent(values: Array<{ value: Complex }>): number {
    return largest(values.map(({ value }) => this.distance(value)));
  }

  /** In the order of `key`. Of two values that tie, such as a conjugate pair, the upper comes first. */
  sorted<T extends { value: Complex }>(items: T[], key = ({ value }: T): number => this.distance(value)): T[] {
    const keyed = items.map((item) => ({ item, key: key(item) })).sort((a, b) => a.key - b.key);
    for (let i = 1; i < keyed.length; i++) {
      const [a, b] = [keyed[i - 1], keyed[i]];
      const tolerance = (TIE / 10) * Math.abs(b.key);
      if (b.key - a.key <= tolerance && b.item.value.im - a.item.value.im > 1e3 * tolerance)
        [keyed[i - 1], keyed[i]] = [b, a];
    }
    return keyed.map(({ item }) => item);
  }

  /** By how much another value must be nearer than this one to count as nearer. */
  slack({ value, span }: Ritz): number {
    return TIE * Math.max(this.distance(value), span / 100) + (this.last?.error ?? 0);
  }
}

/** The k rightmost values in a region. Their distance is that from the vertical line through `origin`, to their right. */
export class Rightmost extends Target {
  constructor(
    private readonly origin: Complex,
    k: number | undefined,
    region?: Shape,
  ) {
    super([origin], k, region);
  }

  override distance(z: Complex): number {
    return this.origin.re - z.re;
  }

  protected override rim(reach: number, zeros: Complex[]): Complex[] {
    const [low, high] = extent(this.region?.hull ?? this.centres, 'im');
    const heights = turns(OUTLINE_POINTS).map((t) => low + t * (high - low));
    return [...heights, ...zeros.map(({ im }) => im)].map((im) => ({ re: this.origin.re - reach, im }));
  }
}
