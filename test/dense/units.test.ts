// Answers do not depend on units, penalties or the order of the unknowns.
import { BandMatrix, buildInfo, condeig, eig, eigh, eighTridiagonal, eigvals, Matrix, qz, schur, svd } from 'eigenpack';
import { describe, expect, test } from 'vitest';
import { adjoint, diagonal, multiply, orthogonalityError, relativeError } from '../support/algebra.js';
import { failure } from '../support/runners.js';
import { expectSpectrum } from '../support/spectrum.js';
import { census, expectBlocks, expectEigensystem, expectFactors, tolerance } from './checks.js';
import { block, dtypes, equivalent, kronecker, list } from './gallery.js';
import {
  ascending,
  cantilever,
  convection,
  enclosedFlow,
  eye,
  firstOrder,
  inDType,
  mapped,
  membrane,
  penalized,
  restricted,
  shuffled,
  square,
  toeplitz,
  units,
} from './models.js';

const seeds = [1, 2, 3, 4];
const close = { relative: 1e-11 };
const between = (A, rows, cols) => mapped(A, (x, i, j) => x * (rows[i] * cols[j]));
const inverses = (factors) => factors.map((x) => 1 / x);
const moderate = (values) =>
  values.toArray().filter(({ re, im }) => Math.hypot(re, im) > 1e-5 && Math.hypot(re, im) < 1e5);
const oscillations = (values, c) => values.flatMap((x) => [1, -1].map((s) => [-c / 2, s * Math.sqrt(x - c ** 2 / 4)]));

/** Expects the moduli of a vector's components, once multiplied by `factors`, to be a multiple of `shape`. */
function expectShape(vectors, j, shape, factors = shape.map(() => 1)) {
  const modulus = (z) => Math.hypot(z.re ?? z, z.im ?? 0);
  const x = shape.map((_, i) => modulus(vectors.get(i, j)) * factors[i]);
  const ratio = Math.hypot(...shape) / Math.hypot(...x);
  expectSpectrum(
    x.map((entry) => entry * ratio),
    shape,
    { absolute: 1e-10, ordered: true },
  );
}

describe.each(dtypes)('%s', (dtype) => {
  const typed = (A) => Matrix.from(inDType(A, dtype));
  const depth = dtype === 'float64' ? 1 : 0;

  describe('units', () => {
    test.each(seeds)('a similarity changes no value (seed %d)', (seed) => {
      const { K, values } = convection(60, 0.6);
      const d = units(60, seed);
      const A = typed(restricted(between(K, inverses(d), d), shuffled(60, seed)));
      const result = eig(A, { left: true });
      expectSpectrum(result.values, values, close);
      expectEigensystem(A, result);
      expectSpectrum(condeig(A).values, values, close);
      for (const select of [undefined, 'iuc']) {
        const form = schur(A, { select });
        expectSpectrum(form.values, values, close);
        expectFactors(A, form.Z, form.T, form.Z, depth);
      }
    });

    test.each(seeds)('a congruence changes no pair of a definite pencil (seed %d)', (seed) => {
      const { K, M, values } = membrane(6);
      const d = units(36, seed);
      const [A, B] = [K, M].map((X) => typed(between(X, d, d)));
      const shape = list(
        36,
        (i) => Math.sin((((i % 6) + 1) * Math.PI) / 7) * Math.sin((Math.floor(i / 6 + 1) * Math.PI) / 7),
      );
      for (const result of [eigh(A, { B }), eig(A, { B })]) {
        expectSpectrum(result.values, values, close);
        expectShape(result.vectors, 0, shape, d);
      }
    });

    test.each(seeds)('rows and columns of a damped system scale freely (seed %d)', (seed) => {
      const { K, M, values } = membrane(4);
      const [rows, cols] = [units(32, seed), units(32, seed + 2)];
      const [A, B] = firstOrder(K, M, 0.01).map((X) => typed(between(X, rows, cols)));
      const [result, form] = [eig(A, { B, left: true }), qz(A, B)];
      for (const found of [result, form]) {
        expectSpectrum(found.values, oscillations(values, 0.01), close);
        expect(found.singular).toBe(false);
      }
      expectEigensystem(A, result, B);
      expectFactors(A, form.Q, form.S, form.Z, depth);
      expectFactors(B, form.Q, form.T, form.Z, 0);
      expectBlocks(form.S, form.values);
    });

    test('a cantilever of 100 µm in SI units, with consistent and with lumped mass', () => {
      const { K, M, lowest } = cantilever(20);
      const [A, B] = [K, M].map(typed);
      for (const values of [eigh(A, { B, index: [0, 0] }).values, eigvals(A, { B }).toArray().slice(0, 1)]) {
        expectSpectrum(values, [lowest], { relative: 1e-6 });
      }
      const mass = (M[0][0] * 420) / 312;
      const lumped = square(40, (i, j) => (i !== j || i % 2 ? 0 : i === 38 ? mass / 2 : mass));
      const { finite, infinite } = census(eigvals(A, { B: typed(lumped) }));
      expect(infinite).toBe(20);
      expectSpectrum(finite.slice(0, 1), [lowest], { relative: 3e-3 });
    });

    test('a Hessenberg matrix, whose values the scaling of least norm spoils', () => {
      const H = square(50, (i, j) => (i > j + 1 ? 0 : i > j ? Math.sqrt(25 - j / 2) : Math.sin(i * i + 7 * j * j)));
      const d = units(50, 1);
      expectSpectrum(eigvals(typed(between(H, inverses(d), d))), eigvals(H, { balance: false }), { absolute: 1e-11 });
    });
  });

  describe.each(seeds)('penalties on the edge of a membrane (seed %d)', (seed) => {
    const { K, M, edge } = membrane(7);
    const { values } = membrane(5);
    const order = shuffled(49, seed);
    const shape = order.map((i) =>
      Math.abs(Math.sin(((i % 7) * Math.PI) / 6) * Math.sin((Math.floor(i / 7) * Math.PI) / 6)),
    );
    const stiff = penalized(K, edge, seed);
    const [A, B] = [stiff, M].map((X) => typed(restricted(X, order)));

    test('eigh, whole and in subsets', () => {
      const whole = eigh(A, { B });
      expect(orthogonalityError(whole.vectors, B)).toBeLessThan(tolerance(49));
      for (const result of [whole, eigh(A, { B, index: [0, 24] }), eigh(A, { B, interval: [-1, 1e6] })]) {
        expectSpectrum(result.values.slice(0, 25), values, close);
        expectShape(result.vectors, 0, shape);
      }
      expectSpectrum(eigh(A, { B, interval: [-1, 1e6], vectors: false }).values, values, close);
    });

    test('a general pencil, in any units, also finds the values of the penalties', () => {
      const [rows, cols] = [units(49, 1), units(49, seed + 2)];
      const [scaledA, scaledB] = [stiff, M].map((X) => typed(between(restricted(X, order), rows, cols)));
      const result = eig(scaledA, { B: scaledB });
      expectSpectrum(result.values, eigh(A, { B }).values, { relative: 1e-9 });
      expectShape(result.vectors, 0, shape, cols);
      expectSpectrum(moderate(qz(A, B).values), values, close);
    });

    test('singular values, of a tall and of a wide matrix', () => {
      const expected = eigh(
        restricted(
          K,
          list(49, (i) => i).filter((i) => !edge.includes(i)),
        ),
      ).values;
      const tall = typed([...restricted(stiff, order).toReversed(), list(49, () => 0)]);
      for (const X of [tall, adjoint(tall)]) {
        const { values: all, U, V } = svd(X);
        for (const found of [all, svd(X, { vectors: false }).values]) expectSpectrum(found.slice(24), expected, close);
        expect(relativeError(multiply(U, diagonal([...all]), adjoint(V)), X)).toBeLessThan(tolerance(49));
        expect(Math.max(orthogonalityError(U), orthogonalityError(V))).toBeLessThan(2 * tolerance(49));
      }
    });

    test('large masses hold the edge as well', () => {
      const [free, heavy] = [K, penalized(M, edge, seed)].map((X) => typed(restricted(X, order)));
      const all = eigh(free, { B: heavy }).values;
      expect(all[0]).toBeGreaterThan(0);
      expectSpectrum(all.slice(24), values, close);
      expectSpectrum(moderate(qz(free, heavy).values), values, close);
    });

    test('a damped system in first-order form', () => {
      const [S, T] = firstOrder(stiff, M, 0.01).map(typed);
      const found = eigvals(S, { B: T });
      expect(census(found).infinite).toBe(0);
      expectSpectrum(moderate(found), oscillations(values, 0.01), close);
    });
  });

  test.each(seeds)('penalties within a matrix that is not Hermitian (seed %d)', (seed) => {
    const held = [0, 17, 18, 39];
    const A = typed(restricted(penalized(convection(40, 0.3).K, held, seed), shuffled(40, seed)));
    const expected = [16, 20].flatMap((n) => convection(n, 0.3).values);
    const [result, form] = [eig(A, { left: true }), schur(A)];
    for (const values of [result.values, form.values, eigvals(A, { balance: false })]) {
      expectSpectrum(moderate(values), expected, close);
    }
    expectEigensystem(A, result);
    expectFactors(A, form.Z, form.T, form.Z, depth);
  });

  test('a band stays a band, and round numbers do not upset its counts', () => {
    const m = 16;
    const { edge } = membrane(m);
    const grid = square(m * m, (i, j) => (i === j ? 4 : -Number([1, m].includes(Math.abs(i - j)))));
    const line = convection(m - 2, 0).values;
    const values = ascending(line.flatMap((a) => line.map((b) => a + b)));
    for (const shift of [0, 4]) {
      const A = BandMatrix.from(
        typed(
          penalized(
            mapped(grid, (x, i, j) => x - (i === j ? shift : 0)),
            edge,
            1,
          ),
        ),
      );
      for (const k of [0, 90, 91, 105]) {
        expectSpectrum(eigh(A, { index: [k, k] }).values, [values[k] - shift], { absolute: 1e-13 });
      }
      expect(eigh(A, { interval: [3.99 - shift, 4.01 - shift], vectors: false }).values).toHaveLength(m - 2);
    }
  });

  test('a band pencil with a penalty and a large mass', () => {
    const [K, M] = [penalized(toeplitz(300, -1, 2, -1), [0], 2), penalized(toeplitz(300, 1, 4, 1), [299], 2)];
    const d = units(300, 1);
    const [A, B] = [K, M].map((X) => BandMatrix.from(typed(between(X, d, d))));
    const { values, vectors } = eigh(A, { B, index: [0, 1] });
    const c = Math.cos(Math.PI / 299);
    expectSpectrum(values, [(1 + 1 / 299) * 1e-30, (1 - c) / (2 + c)], { relative: 1e-10 });
    expectShape(
      vectors,
      1,
      list(300, (i) => Math.sin((i * Math.PI) / 299)),
      d,
    );
  });

  test('a matrix graded over 48 orders has the reciprocal values of its inverse', () => {
    const [n, d] = [24, units(24, 2)];
    const order = shuffled(n, 1);
    const inverse = square(n, (i, j) => ((Math.min(i, j) + 1) * (n - Math.max(i, j))) / (n + 1));
    const A = typed(restricted(between(inverse, d, d), order));
    const B = restricted(between(toeplitz(n, -1, 2, -1), inverses(d), inverses(d)), order);
    const expected = inverses(Array.from(eigh(B).values));
    const asPencil = eigvals(typed(eye(n).toReversed()), { B: typed(B.toReversed()) });
    for (const values of [eigh(A).values, schur(A).values, asPencil])
      expectSpectrum(values, expected, { relative: 1e-9 });
  });

  describe('singular pencils', () => {
    test.each([0, ...seeds])('an enclosed flow has its true values and no others (seed %d)', (seed) => {
      const { K, M, values } = enclosedFlow(5);
      const [rows, cols] = [seed, seed + 2].map((s) => (seed ? units(K.length, s) : K.map(() => 1)));
      const [A, B] = [K, M].map((X) => typed(between(X, rows, cols)));
      const result = eig(A, { B });
      const { finite, indeterminate } = census(result.values);
      expect([result.singular, indeterminate]).toEqual([true, 1]);
      expectSpectrum(finite, values, close);
      expectEigensystem(A, result, B);
    });

    test.each([
      [1, 0],
      [0, 3],
      [2, 2],
      [5, 7],
    ])('blocks of orders %d and %d make up no value', (wide, tall) => {
      const regular = [-2, 0.5, 0.5, 3];
      const plain = kronecker(block.finite(regular), block.wide(wide), block.infinite(2), block.tall(tall));
      for (const [A, B] of [plain, ...seeds.map((seed) => equivalent(plain, dtype, seed))]) {
        expectSpectrum(census(eigvals(A, { B })).finite, regular, close);
      }
    });
  });
});

test.each([1e12, 1e20, 1e30])('a tridiagonal matrix with penalties of %d', (penalty) => {
  const [d, e] = [list(200, (i) => ([0, 120, 199].includes(i) ? penalty : 2)), list(199, () => -1)];
  const expected = ascending([119, 78].flatMap((n) => convection(n, 0).values));
  const shape = list(200, (i) => (i < 120 ? Math.sin((i * Math.PI) / 120) : 0));
  for (const options of [{}, { index: [0, 2] }, { vectors: false }]) {
    const { values, vectors } = eighTridiagonal(d, e, options);
    expectSpectrum(values.slice(0, 197), expected.slice(0, values.length), { absolute: 1e-13 });
    if (vectors) expectShape(vectors, 0, shape);
  }
});

test.each([3, 10, 100])('a companion matrix keeps its small roots, which are %d times apart', (ratio) => {
  const roots = list(9, (k) => 1.3 * (-ratio) ** (k - 4));
  let coefficients = [1];
  for (const root of roots) coefficients = [...coefficients, 0].map((x, k, c) => x - root * (c[k - 1] ?? 0));
  const A = square(9, (i, j) => (i === 0 ? -coefficients[j + 1] : Number(i === j + 1)));
  for (const M of [A, square(9, (i, j) => A[j][i])]) expectSpectrum(eigvals(M), roots, { relative: 1e-13 });
});

test('neither units nor a penalty decide what is Hermitian or definite', async () => {
  const lopsided = convection(40, 1e-6).K;
  const semidefinite = mapped(toeplitz(40, -1, 2, -1), (x, i, j) => (i === j && i % 39 === 0 ? 1 : x));
  for (const form of [(X) => X, (X) => BandMatrix.from(X)]) {
    const codeOf = async (A, B) => (await failure(() => eigh(form(A), { B: B && form(B), vectors: false }))).code;
    expect(await codeOf(penalized(lopsided, [0, 39], 2))).toBe('ERR_NOT_HERMITIAN');
    for (const d of seeds.map((seed) => units(40, seed))) {
      const [I, bad, singular] = [eye(40), lopsided, semidefinite].map((X) => between(X, d, d));
      expect([await codeOf(bad, I), await codeOf(I, bad)]).toEqual(['ERR_NOT_HERMITIAN', 'ERR_NOT_HERMITIAN']);
      expect(await codeOf(I, singular)).toBe('ERR_NOT_POSITIVE_DEFINITE');
    }
  }
  // Rounding errors alone fill the row of a rigid mode in XᵀKX.
  const projected = square(6, (i, j) => (i === j ? i : 0) + 1e-16 * Math.sin(1 + i + 3 * j));
  expectSpectrum(eigh(projected).values, [0, 1, 2, 3, 4, 5], { absolute: 1e-14 });
});

test('a chain whose symmetrizing similarity spans more than the range of doubles', () => {
  const { K, values } = convection(120, 1 - 2 ** -40);
  const A = Matrix.from(K);
  for (const B of [undefined, Matrix.from(eye(120))]) {
    const result = eig(A, { B, left: true });
    expectSpectrum(result.values, values, { absolute: 1e-13 });
    expectEigensystem(A, result, B);
  }
});

test.for([1e12, 1e20, 1e30])('qz of a convective chain whose ends are held by %d', (penalty, { skip }) => {
  // With reference LAPACK's rounding this one meets the limit that docs/dense.md gives for unitary factors.
  skip(penalty === 1e12 && buildInfo().blas === 'generic BLAS', 'its values are off by 1%');
  const A = mapped(convection(60, 0.9).K, (x, i, j) => (i === j && i % 59 === 0 ? penalty : x));
  for (const order of [list(60, (i) => i), shuffled(60, 1)]) {
    const [S, T] = [A, eye(60)].map((X) => order.map((i) => X[i]));
    expectSpectrum(moderate(qz(S, T).values), convection(58, 0.9).values, close);
  }
});
