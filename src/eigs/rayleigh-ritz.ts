// The eigenpairs that a nearly invariant subspace holds, from fresh products.
import { multiplyTask } from '../dense/algebra.js';
import { eigTask } from '../dense/eig.js';
import { eighTask } from '../dense/eigh.js';
import { columnsOf, hermitianPart } from '../matrix/columns.js';
import { real } from '../matrix/complex.js';
import type { Matrix } from '../matrix/dense.js';
import type { Complex } from '../matrix/scalar.js';
import { schurVectors } from '../operators/basis.js';
import type { Task } from '../runtime/task.js';
import { type Selection, wholePairs } from '../spectrum/selection.js';
import type { Arena } from './process.js';
import type { Transform } from './transform.js';

/** The eigenproblem of G = Qᴴ W OP Q. */
export interface Projected {
  G: Matrix;
  /** The eigenvalues of G. */
  thetas: Complex[];
  /** Those of the problem that they stand for. */
  values: Complex[];
  /** The eigenvectors of G. */
  vectors: Matrix;
}

/** Projects OP onto the locked basis, and cuts that down to the Schur vectors of the wanted values, in their order. */
export function* rayleighRitz(arena: Arena, transform: Transform, selection: Selection): Task<Projected> {
  const { op, locked, hermitian, stats } = arena;
  stats.applications += locked.size;
  const whole = yield* decompose(yield* locked.project(op), transform, hermitian);
  const order = selection.order(whole.values);
  const realPairs = !hermitian && whole.G.dtype === 'float64';
  const kept = realPairs ? wholePairs(order, selection.count, whole.thetas) : order.slice(0, selection.count);
  const targets = kept.map((i) => whole.thetas[i]);
  const Z = hermitian ? columnsOf(whole.vectors, kept) : yield* schurVectors(whole.G, targets);
  yield* locked.rotate(Z);
  const G = yield* multiplyTask(Z, yield* multiplyTask(whole.G, Z), { adjointA: true });
  return yield* decompose(G, transform, hermitian);
}

/** The eigenpairs of G, with `back` applied to the values. */
export function* decompose(G: Matrix, transform: Pick<Transform, 'back'>, hermitian: boolean): Task<Projected> {
  const pairs = hermitian ? yield* eighTask(hermitianPart(G)) : yield* eigTask(G, { balance: false });
  let { vectors }: { vectors: Matrix } = pairs;
  let thetas = Array.from<number | Complex>(pairs.values).map((z) => (typeof z === 'number' ? real(z) : z));
  if (G.dtype === 'float64' && thetas.some((theta) => theta.im > 0 && transform.back(theta).im < 0)) {
    // An inversion turns each conjugate pair over, and the positive imaginary part must come first.
    const partners = thetas.map(({ im }, i) => i + Math.sign(im));
    [thetas, vectors] = [partners.map((i) => thetas[i]), columnsOf(vectors, partners)];
  }
  return { G, thetas, values: thetas.map((theta) => transform.back(theta)), vectors };
}
