// One cycle of Arnoldi at a shift, for what it shows of the plane around: where values are, and where none can be.
//
// With θ = 1/(z − pole), the cycle applies the filter p(θ) = Π(θ − θᵢ)/Πβᵢ to a random vector, where the θᵢ are its
// Ritz values. No eigenvalue lies where |p| is large (spectrum/completeness.ts). Nothing need converge for that, so a
// survey clears a stretch beside a row of values at two or three solves for each, and open space at far fewer.
import { abs, add, distance, div, ONE, polar, scale, sub, ZERO } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { Basis } from '../../operators/basis.js';
import { largest, range } from '../../runtime/lists.js';
import type { Task } from '../../runtime/task.js';
import { type Box, centreOf, gapToBox, radiusOf } from '../../spectrum/box.js';
import { growthNeeded } from '../../spectrum/completeness.js';
import { Engine, type Iteration } from '../krylov/engine.js';
import { ShiftInvert } from '../krylov/shift-invert.js';
import { ensureRoom, sizesOf } from '../krylov/sizes.js';
import { startVector } from '../krylov/start.js';
import type { Call, Outcome } from '../problem/call.js';

export interface RitzValue {
  value: Complex;
  theta: Complex;
  /** From the pole. */
  distance: number;
  /** About how far off the value is, if it is well conditioned. */
  error: number;
  /** No point that still matters is nearer the value than this. */
  clearance: number;
}

/** The rounding errors of the Ritz values, over the largest. */
const ROUNDING = 64 * Number.EPSILON;

/** Beyond this many times the distance of the nearest value, the operator has too few digits to show anything. */
const RANGE = 1e7;

export class Survey {
  private readonly noise: number;
  private readonly range: number;

  /** `ritz` is in order of distance. Points where Σ log|θ − θᵢ| exceeds `threshold` are clear. */
  private constructor(
    readonly pole: Complex,
    readonly ritz: RitzValue[],
    private readonly threshold: number,
  ) {
    this.noise = ROUNDING / ritz[0].distance;
    this.range = RANGE * ritz[0].distance;
  }

  /** At the call's shift, with its `ncv`. Each `stream` has its own random vector. */
  static *of(given: Call, sigma: Complex, stream: number): Task<Survey | Outcome> {
    const call = { ...given, reserved: given.reserved + ensureRoom(given) };
    const { space } = call.problem;
    using transform = new ShiftInvert(call, sigma);
    const refusal = yield* transform.start();
    if (refusal) return refusal;
    using locked = yield* Basis.create(space, 1);
    const iteration: Iteration = {
      ...sizesOf(call),
      ...transform.form(false),
      ...{ call, transform, locked, hermitian: false, tol: Number.EPSILON, firstApplication: 0 },
    };
    const setup = { ncv: iteration.ncv, width: 1, wanted: 1, seed: call.settings.seed, unwanted: ZERO };
    using engine = yield* Engine.start(iteration, yield* startVector(iteration, stream), setup, false);
    const { values, estimates, logNorms } = yield* engine.cycle();
    if (values.length === 0) return { end: 'incomplete' };

    const { pole, unit } = transform;
    const noise = ROUNDING * largest(values.map(abs));
    const ritz = values.map((theta, i): RitzValue => {
      const far = unit / abs(theta);
      const error = ((estimates[i] + noise) / abs(theta)) * far;
      return { value: transform.back(theta), theta: scale(theta, 1 / unit), distance: far, error, clearance: 0 };
    });
    const threshold = growthNeeded(space.n, space.dtype) + logNorms - values.length * Math.log(unit);
    return new Survey(
      pole,
      ritz.sort((a, b) => a.distance - b.distance),
      threshold,
    );
  }

  /** Whether a lower bound on the filter shows that no value lies in the part of a box that matters. */
  clears(box: Box): boolean {
    const [offset, radius] = [sub(centreOf(box), this.pole), radiusOf(box)];
    const [far, share] = [abs(offset) + radius, radius / abs(offset)];
    if (far > this.range) return false;
    // The inversion takes a disk that holds the box, and not the pole, to a disk.
    const centre = scale(div(ONE, offset), 1 / (1 - share ** 2));
    const spread = share * abs(centre);
    let growth = 0;
    for (const { value, theta, distance: own, clearance } of this.ritz) {
      // |θ − θᵢ| = |z − λᵢ| / (|z − pole|·|λᵢ − pole|)
      const direct = (own < Infinity ? Math.max(gapToBox(box, value), clearance) / own : 1) / far;
      growth += Math.log(Math.max(direct, share < 1 ? distance(centre, theta) - spread : 0) - this.noise);
    }
    return growth > this.threshold;
  }

  clearsPoint({ re, im }: Complex): boolean {
    return this.clears({ left: re, right: re, low: im, high: im });
  }

  /** About how far from the pole anything is cleared. */
  reach(): number {
    const isSeen = (radius: number): boolean =>
      range(12).some((i) => this.clearsPoint(add(this.pole, polar(radius, (Math.PI * i) / 6))));
    let radius = this.ritz[0].distance;
    while (isSeen(radius)) radius *= 2;
    return 2 * radius;
  }
}
