// Which eigenvalues are wanted, and in what order.
import { abs, distance } from '../matrix/complex.js';
import type { Complex } from '../matrix/scalar.js';

/** How much a value is wanted. None changes faster than the value does, so a gap in merit bounds a distance. */
export type Merit = (z: Complex) => number;

const merits = {
  LM: abs,
  SM: (z) => -abs(z),
  LR: (z) => z.re,
  SR: (z) => -z.re,
  LI: (z) => z.im,
  SI: (z) => -z.im,
  /** Either imaginary extreme. */
  BI: (z) => Math.abs(z.im),
} satisfies Record<string, Merit>;

/** A named part of the spectrum, both real ends of it, or the part nearest a point. */
export type Criterion = keyof typeof merits | 'BE' | Complex;

export class Selection {
  /** The merit of each end of the spectrum that is wanted. The ends take turns. */
  readonly ends: Merit[];

  constructor(
    readonly criterion: Criterion,
    readonly count: number,
  ) {
    if (typeof criterion === 'object') this.ends = [(z) => -distance(z, criterion)];
    else this.ends = criterion === 'BE' ? [merits.LR, merits.SR] : [merits[criterion]];
  }

  /** A selection that contains this one and ranks conjugates alike, as real arithmetic must. */
  inRealArithmetic(): Selection {
    return this.criterion === 'LI' || this.criterion === 'SI' ? new Selection('BI', 2 * this.count) : this;
  }

  /**
   * The indices of `values`, most wanted first. Ties go to the larger modulus, which an iteration finds more easily,
   * and then to the right; conjugates that tie keep their order.
   */
  order(values: readonly Complex[]): number[] {
    const [first, second] = this.ends.map((merit) => {
      const [scores, sizes] = [values.map(merit), values.map(abs)];
      const compare = (i: number, j: number): number =>
        scores[j] - scores[i] || sizes[j] - sizes[i] || values[j].re - values[i].re || i - j;
      return values.map((_, i) => i).sort(compare);
    });
    return second ? [...new Set(first.flatMap((i, rank) => [i, second[rank]]))] : first;
  }

  /** The indices of the wanted values. */
  choose(values: readonly Complex[]): number[] {
    return this.order(values).slice(0, this.count);
  }

  /** The wanted values, most wanted first. */
  best(values: readonly Complex[]): Complex[] {
    return this.choose(values).map((i) => values[i]);
  }
}

/** Completes the last of some ranked values of a real matrix with its conjugate, which is next in the `order`. */
export function wholePairs(order: number[], count: number, values: readonly Complex[]): number[] {
  const taken = order.slice(0, count);
  const unreal = taken.filter((i) => values[i].im !== 0).length;
  return unreal % 2 === 0 ? taken : order.slice(0, count + 1);
}
