// The dense method, for small problems and for k near n: all eigenvalues, and then the wanted ones.
import { normalizePhases } from '../../dense/algebra.js';
import { eigTask } from '../../dense/eig.js';
import { eighTask } from '../../dense/eigh.js';
import { columnOf, columnsOf, hermitianPart } from '../../matrix/columns.js';
import { abs, real } from '../../matrix/complex.js';
import { copyToDense, type Matrix } from '../../matrix/dense.js';
import { type Complex, widthOf } from '../../matrix/scalar.js';
import { Basis, notDefinite, schurVectors } from '../../operators/basis.js';
import type { Operand } from '../../operators/operand.js';
import { codedError } from '../../runtime/errors.js';
import { ensureBytes } from '../../runtime/memory.js';
import type { Task } from '../../runtime/task.js';
import type { Call, Method, Pairs } from '../problem/call.js';
import { type Membership, valuesInRegion } from '../problem/edge.js';
import { checkedPairs, columns, decompose, ritzPairs } from '../problem/pairs.js';

export const dense: Method = {
  ensureRoom({ problem: { caller, space } }) {
    const bytes = 8 * space.n ** 2 * (8 * widthOf(space.dtype) + 4);
    ensureBytes(bytes, `${caller} of order ${space.n} by the dense method`);
    return bytes;
  },
  *solve(call) {
    call.stats.method = 'dense';
    const spectrum = yield* spectrumOf(call);
    const { indices, doubt } = yield* finiteValues(call, spectrum.values);
    const pairs = yield* wantedPairs(call, spectrum, indices);
    // The dense solvers see to the accuracy of values beside large entries; their vectors are accurate in norm.
    return { end: 'complete', evidence: 'count', ...doubt, pairs: { ...pairs, errors: pairs.residuals } };
  },
};

function* spectrumOf({ problem }: Call): Task<Decomposed> {
  const { hermitian, weight, space } = problem;
  const A = yield* problem.A.toDense(space.dtype);
  const B = problem.B && (yield* problem.B.toDense(space.dtype));

  const definite = hermitian && (!weight || (weight.definite && weight.operand === problem.B));
  // An operator may be inexact, and so a little less Hermitian than eigh demands.
  const spectrum = definite
    ? yield* definiteSpectrum(problem.A.matrix ? A : hermitianPart(A), B)
    : yield* generalSpectrum(A, B);
  return { ...spectrum, A, B, definite };
}

function* wantedPairs(call: Call, spectrum: Decomposed, finite: number[]): Task<Pairs> {
  const { problem, settings, output } = call;
  const [{ weight }, { selection }, { A, B, definite }] = [problem, settings, spectrum];
  if (finite.length < selection.count && !settings.region) {
    const counts = `the pencil has only ${finite.length} finite eigenvalues, and k is ${selection.count}`;
    throw codedError('ERR_SINGULAR', `B is singular: ${counts}`);
  }
  const chosen = selection.choose(finite.map((i) => spectrum.values[i])).map((i) => finite[i]);
  const values = chosen.map((i) => spectrum.values[i]);
  if (weight && !definite) return yield* orthonormalPairs(call, weight.operand, spectrum, chosen);

  const pairs = yield* checkedPairs(call, values, columns(columnsOf(spectrum.vectors, chosen), output.dtype));
  if (!output.schur) return pairs;
  const Z = yield* schurVectors(copyToDense(A, 'A', 'complex128'), values, B && copyToDense(B, 'B', 'complex128'));
  yield* normalizePhases.complex128(Z);
  return { ...pairs, schurVectors: Z };
}

/** The finite values, or those in the call's region. */
function* finiteValues(call: Call, values: Complex[]): Task<Membership> {
  const finite = [...values.keys()].filter((i) => Number.isFinite(values[i].re));
  // The norms of the matrices depend on their units, and the values do not.
  const size = Float64Array.from(finite, (i) => abs(values[i])).sort()[Math.floor(0.75 * finite.length)];
  const { indices, doubt } = yield* valuesInRegion(
    call,
    finite.map((i) => values[i]),
    4 * size,
  );
  return { indices: indices.map((j) => finite[j]), doubt };
}

interface Spectrum {
  values: Complex[];
  vectors: Matrix;
}

/** With the matrices that it is of, and whether `eigh` could take them. */
type Decomposed = Spectrum & { A: Matrix; B?: Matrix; definite: boolean };

function* definiteSpectrum(A: Matrix, B?: Matrix): Task<Spectrum> {
  const { values, vectors } = yield* eighTask(A, { B });
  return { values: Array.from(values, real), vectors };
}

function* generalSpectrum(A: Matrix, B?: Matrix): Task<Spectrum> {
  // Values that a singular pencil does not determine come as NaN.
  const { values, vectors } = yield* eigTask(A, { B });
  return { values: values.toArray(), vectors };
}

/** Makes real values and orthonormal vectors of what QZ found for a Hermitian pencil, by projecting onto them. */
function* orthonormalPairs(call: Call, weight: Operand, { values, vectors }: Spectrum, chosen: number[]): Task<Pairs> {
  const { A, B = A, space } = call.problem;
  const [x, work] = space.scratch(2);
  using Q = yield* Basis.create(space, chosen.length, weight);
  for (const j of chosen) {
    const vector = columnOf(vectors, j);
    // Rounding can make a conjugate pair of a double value, whose real vectors are then the two parts.
    const part = values[j].im < 0 ? 1 : 0;
    if (space.dtype === 'complex128') x.set(vector);
    else for (let i = 0; i < space.n; i++) x[i] = vector[2 * i + part];
    if (!(yield* Q.extend(x, work))) throw notDefinite(weight.name);
  }
  const buckling = weight === A;
  const G = yield* Q.project((buckling ? B : A).map, { weighted: false });
  const back = ({ re }: Complex): Complex => real(buckling ? Q.weightDivisor / re : re / Q.weightDivisor);
  return yield* ritzPairs(call, Q, yield* decompose(G, { back }, true));
}
