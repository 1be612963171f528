// Rounding scatters the m copies of a defective value over a circle about it, whose radius is the mth root of the error.
// So a value on the edge of a region is computed with some copies well outside. Such a group is known by its shape, and
// confirmed by a factorization: the matrix is singular to rounding all over the inside of the circle.
import { abs, add, between, distance, mul, polar, scale, sub, ZERO } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { cheapest, largest } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import { gapTo, type Shape } from '../../spectrum/shapes.js';

/** Rounding splits a double defective value, such as a free structure's 0, by up to this share of the spectrum's size. */
export const SPLITTING = 8 * Math.sqrt(Number.EPSILON);

/** At this many times the splitting from a value, only a pencil that is singular all about is singular to rounding. */
export const CONTROL = 137;

/** The share of the spectrum's size at which that holds beside a Jordan block of order up to about 14. */
const WIDEST = 0.137;

/** The most copies in a group. A Jordan block of this order is scattered over a third of the spectrum. */
const MOST_COPIES = 32;

/** In radii of a group: the least distance of any other value from its centre, and the most room that it is given. */
const [ISOLATION, MOST_ROOM] = [3.5, 30];

/** Σ(λ − c)² vanishes for points that are evenly spaced on circles about c. It may be this share of Σ|λ − c|². */
const ROUNDNESS = 0.2;

/** How far out a group is tested: off its centre, where a simple value may lie, but well within the errors of a search. */
const TESTED = 0.137;

/** A disk that holds the copies of one value however they are computed, and no other value. */
export interface Scatter {
  centre: Complex;
  radius: number;
}

export const holds = ({ centre, radius }: Scatter, z: Complex): boolean => distance(z, centre) < radius;

/**
 * The groups among some values that touch a region and have one of the `strays` in them. `size` is that of the bulk of
 * the spectrum. There may be other values where the `vague` ones are.
 */
export function* scattersOf(
  values: Complex[],
  strays: Complex[],
  region: Shape,
  size: number,
  isSingularAt: (z: Complex, margin?: number) => Task<boolean>,
  vague: Complex[] = [],
): Task<Scatter[]> {
  const found: Scatter[] = [];
  const touches = (centre: Complex, spread: number): boolean => gapTo(region, centre) <= spread;
  for (const { centre, spread, radius: most } of yield* confirmedGroups(values, strays, touches, size, isSingularAt)) {
    const least = HALO * spread;
    let radius = Math.max(least, Math.min(most, ...vague.map((z) => distance(z, centre) / 2)));
    // The higher the order of a block, the less do larger errors widen its circle.
    while (radius / 2 > least && !(yield* isSingularAt(add(centre, polar(radius / 2, 1)), LARGEST_ERRORS))) radius /= 2;
    found.push({ centre, radius });
  }
  return found;
}

/** In radii of a group: the disk about it that is nearer to it than to any other value. */
export const HALO = ISOLATION / 2;

/** The groups of copies that have one of the `strays` in them and that `matter`, each with the most room it can have. */
export function* confirmedGroups(
  values: Complex[],
  strays: Complex[],
  matter: (centre: Complex, spread: number) => boolean,
  size: number,
  isSingularAt: (z: Complex) => Task<boolean>,
): Task<Array<Scatter & { spread: number }>> {
  const found: Array<Scatter & { spread: number }> = [];
  const tested = new Set<string>();
  for (const stray of strays) {
    for (const { centre, spread, room, members } of groupsAbout(stray, values, size)) {
      const name = members.toSorted().join();
      if (!matter(centre, spread) || tested.has(name) || found.some((other) => holds(other, stray))) continue;
      tested.add(name);
      const farthest = values[cheapest(members, (j) => -distance(values[j], centre))];
      const radius = Math.min(room, MOST_ROOM * spread);
      const far = Math.max(radius, Math.min(room, WIDEST * size), CONTROL * SPLITTING * (size + abs(centre)));
      const control = add(centre, polar(far, 1));
      if (!(yield* isSingularAt(between(centre, farthest, TESTED)))) continue;
      // A neighbour may leave no room for a control outside the singular area.
      if (!(yield* isSingularAt(control)) || !(yield* isSingularAt(farFrom(centre, size))))
        found.push({ centre, radius, spread });
    }
  }
  return found;
}

/** Some values of a region, with the copies in each group that reaches across its edge put at their mean. */
export function unscattered(values: Complex[], region: Shape, size: number): Complex[] {
  const places = [...values];
  for (const stray of values.filter((z) => gapTo(region, z) > 0)) {
    const group = groupsAbout(stray, values, size).find(({ centre, spread }) => gapTo(region, centre) <= spread);
    if (group) for (const j of group.members) places[j] = group.centre;
  }
  return places;
}

/** A Jordan block of order m is scattered over at most the mth root of this, in units of the spectrum's size. */
const PERTURBATION = SPLITTING ** 2;

/** About a value on the edge of a region, the outermost copy has all the others within this many times its own gap. */
const REACH_OF_COPIES = 4;

/** A value outside a region that may be a copy of one in it. */
interface Suspect {
  value: Complex;
  /** The point of the region that is nearest the mean of the values about it. The mean of all copies is accurate. */
  origin: Complex;
  /** The number of those values, over its own distance from the region. */
  crowding: number;
}

/** Those of some values that may be copies of the same value in a region as z, which is outside it. */
export function valuesAbout(z: Complex, values: Complex[], region: Shape): Complex[] {
  const reach = REACH_OF_COPIES * gapTo(region, z);
  return values.filter((other) => distance(other, z) <= reach);
}

/** The suspects among some `strays`, which have enough values about them, with a mean near the region. */
export function suspectsAmong(values: Complex[], strays: Complex[], region: Shape, size: number): Suspect[] {
  return strays.flatMap((value) => {
    const gap = gapTo(region, value);
    const order = Math.log(PERTURBATION) / Math.log(Math.min(gap / size, WIDEST));
    const near = valuesAbout(value, values, region);
    if (!(gap < size && near.length >= Math.max(3, Math.floor(order)))) return [];
    const mean = scale(near.reduce(add), 1 / near.length);
    if (gapTo(region, mean) > gap / 2) return [];
    return [{ value, origin: gapTo(region, mean) > 0 ? region.nearest(mean) : mean, crowding: near.length / gap }];
  });
}

/** The errors of a search or of the QR algorithm may be this many times those of rounding the entries. */
const METHOD_ERRORS = 1e5;

/**
 * A point of the region where a defective value lies, whose copies one of the `suspects` may be among: the matrix is
 * singular to rounding beside the point, and nearly so beside the suspect. Each takes a factorization, so only the `most`
 * crowded are tested.
 */
export function* doubtfulPoint(
  suspects: Suspect[],
  most: number,
  size: number,
  isSingularAt: (z: Complex, margin?: number) => Task<boolean>,
): Task<Complex | undefined> {
  for (const { value, origin } of suspects.toSorted((x, y) => y.crowding - x.crowding).slice(0, most)) {
    const isScattered =
      (yield* isSingularAt(between(value, origin, TESTED), METHOD_ERRORS)) &&
      (yield* isSingularAt(between(origin, value, TESTED ** 2)));
    if (isScattered) return (yield* isSingularAt(farFrom(origin, size))) ? undefined : origin;
  }
  return undefined;
}

/** No pair with a backward error of this many roundings is accepted. */
const LARGEST_ERRORS = 1e7;

/**
 * A scatter without the simple values that it holds, as it may if those that it was found among were only a part of the
 * spectrum. Beside a copy the matrix is nearly singular.
 */
export function* trimmed(
  { centre, radius }: Scatter,
  values: Complex[],
  isSingularAt: (z: Complex, margin?: number) => Task<boolean>,
): Task<Scatter> {
  const scatter = { centre, radius };
  const held = values.filter((z) => holds(scatter, z)).sort((x, y) => distance(y, centre) - distance(x, centre));
  for (const z of held) {
    if (yield* isSingularAt(between(z, centre, TESTED), LARGEST_ERRORS)) break;
    scatter.radius = (1 - TESTED) * distance(z, centre);
  }
  return scatter;
}

/** A point beyond any scatter about z. Only a pencil with a shared null vector is singular to rounding there too. */
function farFrom(z: Complex, size: number): Complex {
  return add(z, polar(size + abs(z), 1));
}

/**
 * A point near z at which a search can tell the copies of a defective value apart, as it cannot where the matrix is all but
 * singular to rounding. That is z itself if only a simple value is near, or if all points are singular. `side` is 1 or −1.
 */
export function* clearOfScatter(
  z: Complex,
  size: number,
  side: number,
  isSingularAt: (z: Complex) => Task<boolean>,
): Task<Complex> {
  const at = (offset: number): Complex => ({ re: z.re + side * offset, im: z.im });
  const [least, most] = [SPLITTING / 64, WIDEST].map((share) => share * (size + abs(z)));
  if (!(yield* isSingularAt(z)) || !(yield* isSingularAt(at(least))) || (yield* isSingularAt(at(most)))) return z;
  let offset = ISOLATION * least;
  while (offset < most && (yield* isSingularAt(at(offset)))) offset *= ISOLATION;
  return at(Math.min(offset, most));
}

/** The sets of a value's nearest neighbours that stand apart from the rest and have the shape of scattered copies. */
function groupsAbout(
  z: Complex,
  values: Complex[],
  size: number,
): Array<{ centre: Complex; spread: number; room: number; members: number[] }> {
  const distances = values.map((value) => distance(value, z));
  const order = [...values.keys()].sort((i, j) => distances[i] - distances[j]);
  return order.slice(1, MOST_COPIES).flatMap((last, place) => {
    const [members, next] = [order.slice(0, place + 2), order.at(place + 2)];
    const beyond = next === undefined ? Infinity : distances[next];
    if (2 * beyond < (ISOLATION - 1) * distances[last]) return [];
    const centre = scale(members.map((j) => values[j]).reduce(add), 1 / members.length);
    const offsets = members.map((j) => sub(values[j], centre));
    const spread = largest(offsets.map(abs));
    const clearance = next === undefined ? Infinity : distance(values[next], centre);
    if (!(spread > 0 && clearance >= ISOLATION * spread)) return [];
    const units = offsets.map((offset) => scale(offset, 1 / spread));
    const squares = units.reduce((sum, unit) => add(sum, mul(unit, unit)), ZERO);
    const isRound = abs(squares) <= ROUNDNESS * units.reduce((sum, unit) => sum + abs(unit) ** 2, 0);
    const isSplit = spread <= (SPLITTING * (size + abs(centre))) / TESTED;
    return isRound || isSplit ? [{ centre, spread, room: clearance / 2, members }] : [];
  });
}
