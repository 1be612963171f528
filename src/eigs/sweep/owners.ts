// Each value has one owner: the first disk that holds it. Every shift scatters the copies of a defective value in its own
// way, so a disk must hold such a group whole or not at all, and the group belongs where its centre does.
import { distance } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import type { Task } from '../../runtime/task.js';
import { confirmedGroups, HALO, holds, type Scatter } from '../problem/scatter.js';

export interface Disk {
  centre: Complex;
  radius: number;
}

/** A disk that has been searched, with the values in it. Those of a group are all put at its centre. */
export interface Owner extends Disk {
  places: Complex[];
}

/** A group that is below this share of its distance from a shift is as one value there, and no rim in a gap cuts it. */
const VISIBLE = 1e-3;

/** The groups among a survey's values that the rim of a disk about its shift could cut, or that of an earlier disk does. */
export function* groupsAtRisk(
  values: Complex[],
  shift: Complex,
  earlier: Disk[],
  size: number,
  isSingularAt: (z: Complex) => Task<boolean>,
): Task<Scatter[]> {
  const isAtRisk = (centre: Complex, spread: number): boolean =>
    spread > VISIBLE * distance(centre, shift) ||
    earlier.some((disk) => Math.abs(distance(centre, disk.centre) - disk.radius) < HALO * spread);
  const groups = yield* confirmedGroups(values, values, isAtRisk, size, isSingularAt);
  return groups.map(({ centre, spread }) => ({ centre, radius: HALO * spread }));
}

/** The point that decides which disk owns a value. */
export function placeOf(z: Complex, groups: Scatter[]): Complex {
  return groups.find((group) => holds(group, z))?.centre ?? z;
}

/** The values in the overlap of two disks, if the disks disagree on their number. */
export function disputed(first: Owner, second: Owner): Complex[] {
  if (distance(first.centre, second.centre) >= first.radius + second.radius) return [];
  const shared = ({ places }: Owner, other: Disk): Complex[] => places.filter((z) => holds(other, z));
  const [ours, theirs] = [shared(first, second), shared(second, first)];
  return ours.length === theirs.length ? [] : [...ours, ...theirs];
}
