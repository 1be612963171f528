// A cheap proof that a region holds no eigenvalue that has not been locked.
//
// The probe's unit vectors are v(j) = p_j(OP) v(0), for polynomials with the same three-term recurrence. If λ is an
// eigenvalue on the complement and w its unit left eigenvector, then |p_j(λ)|·|wᴴv(0)| = |wᴴv(j)| ≤ 1. A random v(0)
// has |wᴴv(0)| < RISK/√n with probability below RISK, so once |p_j| > √n/RISK all over the region, no λ lies in it.
//
// The ratio ρ(j) = |p_(j+1)/p_j| is at least (d − |γ(j)|/ρ(j−1))/β(j), where d is the distance from α(j) to the region.
// For a Hermitian OP this is the Sturm recurrence at the region's edge, and so is sharp.
import { abs } from '../matrix/complex.js';
import type { Task } from '../runtime/task.js';
import { type Arena, Probe } from './process.js';
import type { Region } from './wanted-set.js';

const RISK = 1e-6;

/** Whether the probe proves within `maxSteps` that the region is empty. `start` must be random. */
export function* provesEmpty(arena: Arena, region: Region, start: Float64Array, maxSteps: number): Task<boolean> {
  const enough = Math.log(Math.sqrt(arena.locked.space.n) / RISK);
  let open = region.map((distance) => ({ distance, ratio: 1, growth: 0 }));
  using probe = yield* Probe.start(arena, start);
  for (let steps = 0; open.length > 0; ) {
    const { alpha, gamma, beta } = yield* probe.advance();
    steps += beta.length;
    for (let j = 0; j < beta.length; j++) {
      for (const piece of open) {
        const excess = piece.distance(alpha[j]) - abs(gamma[j]) / piece.ratio;
        if (!(excess > 0)) return false;
        piece.ratio = excess / beta[j];
        piece.growth += Math.log(piece.ratio);
      }
      open = open.filter(({ growth }) => growth < enough);
    }
    if (beta.length === 0 || steps > maxSteps) break;
  }
  return open.length === 0;
}
