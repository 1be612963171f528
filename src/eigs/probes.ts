// What a few products tell the choice of route: how good a warm start is, and whether the lowest values are near zero.
import { columnOf } from '../matrix/columns.js';
import { copy, divide, dot, fillRandom, norm, subtractMultiple } from '../operators/vectors.js';
import { largest, range } from '../runtime/lists.js';
import type { Task } from '../runtime/task.js';
import type { Call } from './problem/call.js';

/** After this many Lanczos steps the lowest Ritz value of a mesh is within this share of the norm from zero. */
const LANCZOS = { steps: 12, share: 1 / 32 };

/** The digits to which the first k vectors of a warm start are eigenvectors already, or 0 if there are fewer. */
export function* digitsOfStart({ problem: { A, B, space }, settings: { v0, selection } }: Call): Task<number> {
  if (!v0 || v0.cols < selection.count) return 0;
  const [x, Ax, Bx] = space.scratch(3);
  const [values, residuals]: number[][] = [[], []];
  for (const j of range(selection.count)) {
    yield* divide(columnOf(v0, j), yield* norm(columnOf(v0, j)), x);
    yield* A.map.apply(x, Ax);
    yield* B ? B.map.apply(x, Bx) : copy(x, Bx);
    const value = (yield* dot.float64(x, Ax)).re / (yield* dot.float64(x, Bx)).re;
    yield* subtractMultiple.float64(Ax, Float64Array.of(value), Bx);
    values.push(Math.abs(value));
    residuals.push((yield* norm(Ax)) / (yield* norm(Bx)));
  }
  return Math.max(0, Math.log10(largest(values) / largest(residuals))) || 0;
}

/** Whether sign·A has values just above zero and none below, as far as some Lanczos steps can see. */
export function* mayBeStiffness({ problem: { A, space }, settings }: Call, sign: 1 | -1): Task<boolean> {
  let [v, old, Av] = space.scratch(3);
  yield* fillRandom(v, settings.seed, 0);
  yield* divide(v, yield* norm(v), v);
  // The last pivots of the tridiagonal matrix less each point. One turns negative when a Ritz value falls below its point.
  const points = [0, LANCZOS.share];
  let [beta, pivots, isSoft] = [0, [1, 1], false];
  for (const step of range(LANCZOS.steps)) {
    yield* A.map.apply(v, Av);
    if (step > 0) yield* subtractMultiple.float64(Av, Float64Array.of(beta), old);
    const alpha = (yield* dot.float64(v, Av)).re;
    pivots = pivots.map((pivot, i) => (sign * alpha) / A.norm - points[i] - (beta / A.norm) ** 2 / pivot);
    if (pivots[0] < 0) return false;
    isSoft ||= pivots[1] < 0;
    yield* subtractMultiple.float64(Av, Float64Array.of(alpha), v);
    beta = yield* norm(Av);
    if (!(beta > Math.sqrt(Number.EPSILON) * A.norm)) break;
    yield* divide(Av, beta, old);
    [v, old] = [old, v];
  }
  return isSoft;
}
