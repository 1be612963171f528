import { execFileSync } from 'node:child_process';
import { ComplexVector, eig, eigBatch, eigh, eighBatch, Matrix } from 'eigenpack';
import * as promised from 'eigenpack/promises';
import { describe, expect, test } from 'vitest';
import { backwardError, diagonal, hasStandardPhases, norm, orthogonalityError, scaled } from '../support/algebra.js';
import { randomMatrix } from '../support/random.js';
import { failure, runners } from '../support/runners.js';
import { expectSpectrum } from '../support/spectrum.js';
import { expectEigensystem, tolerance } from './checks.js';
import { dtypes, examples, gallery, hermitianPart, list, similar } from './gallery.js';
import { convection, inDType, mapped, penalized, restricted, shuffled, units } from './models.js';

const batchOf = (matrices) => ({
  n: matrices[0].rows,
  dtype: matrices[0].dtype,
  data: Float64Array.from(matrices.flatMap(({ data }) => [...data])),
});

/** The part of a batch's result that belongs to matrix k. */
function partOf({ values, vectors }, k) {
  const { rows: n, dtype, data } = vectors;
  const slice = (all, size) => all.slice(k * size, (k + 1) * size);
  return {
    values: values instanceof ComplexVector ? new ComplexVector(slice(values.data, 2 * n)) : slice(values, n),
    vectors: new Matrix({ rows: n, cols: n, dtype, data: slice(data, data.length / (values.length / n)) }),
  };
}

describe.each(runners)('batches, %s', (_, api) => {
  test('the layout of the result, which leaves the input alone', async () => {
    const data = Float64Array.of(2, 1, 1, 2, 5, 0, 0, 4);
    const { values, vectors } = await api.eighBatch({ n: 2, data });
    expectSpectrum(values, [1, 3, 4, 5], { relative: 1e-15, ordered: true });
    expect([vectors.rows, vectors.cols, vectors.dtype, [...vectors.column(2)]]).toEqual([2, 4, 'float64', [0, 1]]);
    expect([...data]).toEqual([2, 1, 1, 2, 5, 0, 0, 4]);

    const general = await api.eigBatch({ n: 2, data: [0, 1, -1, 0, 1, 0, 2, 3] });
    expectSpectrum(general.values, [[0, 1], [0, -1], 1, 3], { relative: 1e-15, ordered: true });
    expectSpectrum(general.vectors.column(3), [Math.SQRT1_2, Math.SQRT1_2], { relative: 1e-15 });
  });

  test('complex entries in each form, no vectors, and no matrices', async () => {
    const boxed = [0, { re: 0, im: 1 }, { re: 0, im: -1 }, 0];
    for (const solve of [api.eighBatch, api.eigBatch]) {
      for (const form of [
        { data: boxed },
        { data: ComplexVector.from(boxed) },
        { data: [0, 0, 0, 1, 0, -1, 0, 0], dtype: 'complex128' },
      ]) {
        const result = await solve({ n: 2, ...form }, { vectors: false });
        expect(Object.keys(result)).toEqual(['values']);
        expectSpectrum(result.values, [-1, 1], { relative: 1e-15, ordered: true });
      }
      for (const n of [0, 3]) expect((await solve({ n, data: [] })).vectors).toMatchObject({ rows: n, cols: 0 });
    }
  });

  test('bad input is refused, and the first matrix at fault is named', async () => {
    const data = new Float64Array(4 * 9000).fill(1);
    for (const k of [2500, 8000]) data[4 * k + 1] = 2;
    const huge = [1, 0, 0, 1, 1e308, 1e308, 1e308, 1e308];
    const cases = [
      [{ n: 2, data }, 'ERR_NOT_HERMITIAN', /^Matrix 2500 /],
      [{ n: 2, data: huge }, 'ERR_NOT_FINITE', /^Matrix 1 /],
      [{ n: 1, data: [1, Number.NaN] }, 'ERR_NOT_FINITE', /matrix 1/],
      [{ n: 2, data: [1, 2, 3] }, expect.stringMatching(/^ERR_/), /whole 2×2/],
      [{ n: 0, data: [1] }, expect.stringMatching(/^ERR_/), /whole 0×0/],
      [{ data: [1] }, 'ERR_INVALID_ARGUMENT', /^n must/],
      [{ n: 1 }, 'ERR_INVALID_ARGUMENT', /^data must/],
      [[[1]], 'ERR_INVALID_ARGUMENT', /^batch must/],
    ];
    for (const [batch, code, message] of cases) {
      for (const solve of code === 'ERR_NOT_HERMITIAN' ? [api.eighBatch] : [api.eighBatch, api.eigBatch]) {
        expect(await failure(() => solve(batch))).toMatchObject({ code, message: expect.stringMatching(message) });
      }
    }
  });
});

describe.each(dtypes)('%s', (dtype) => {
  const everyKind = (n) =>
    Object.values(gallery).flatMap((make) => (n > 20 ? [1] : [1, 2]).map((seed) => make(n, dtype, seed)));

  test.each([1, 2, 3, 4, 8, 13, 24, 25])('eighBatch on every family of order %d', (n) => {
    const matrices = everyKind(n).map(hermitianPart);
    const result = eighBatch(batchOf(matrices));
    const alone = eighBatch(batchOf(matrices), { vectors: false }).values;
    for (const [k, A] of matrices.entries()) {
      const own = partOf(result, k);
      for (const values of [own.values, alone.slice(k * n, k * n + n)]) {
        expectSpectrum(values, eigh(A).values, { absolute: tolerance(n) * norm(A), ordered: true });
      }
      expect(backwardError(A, own)).toBeLessThanOrEqual(tolerance(n));
      expect(orthogonalityError(own.vectors)).toBeLessThanOrEqual(tolerance(n));
      expect(hasStandardPhases(own.vectors)).toBe(true);
    }
  });

  test.each([1, 2, 3, 4, 7, ...(dtype === 'float64' ? [24, 25] : [32, 33])])(
    'eigBatch on every family of order %d',
    (n) => {
      const random = list(10, (seed) => randomMatrix(n, n, dtype, 10 + seed));
      const matrices = [...random, ...everyKind(n), similar(gallery.cycle(n, dtype), dtype, 1)];
      const result = eigBatch(batchOf(matrices));
      for (const [k, A] of matrices.entries()) expectEigensystem(A, partOf(result, k));
      for (const [k, A] of random.entries())
        expectSpectrum(partOf(result, k).values, eig(A).values, { absolute: 1e-12 });
      expectSpectrum(eigBatch(batchOf(random), { vectors: false }).values, result.values.toArray().slice(0, 10 * n), {
        absolute: 1e-13,
      });
    },
  );

  test('values that nearly coincide, at any scale', () => {
    for (const factor of [1, 1e-300, 1e-150, 1e150, 1e300]) {
      const spectra = list(18, (k) => [1, 1 + 10 ** -k, 1 + 2 * 10 ** -k]);
      const matrices = spectra.map((values, k) => scaled(similar(diagonal(values), dtype, k + 1), factor));
      const expected = spectra.flat().map((x) => x * factor);
      const [result, general] = [eighBatch, eigBatch].map((solve) => solve(batchOf(matrices)));
      for (const { values } of [result, general])
        expectSpectrum(values, expected, { relative: tolerance(3), ordered: true });
      for (const k of matrices.keys()) expect(orthogonalityError(partOf(result, k).vectors)).toBeLessThan(tolerance(3));
    }
  });

  test('penalties and units', () => {
    const held = (peclet) =>
      list(6, (k) =>
        Matrix.from(inDType(restricted(penalized(convection(8, peclet).K, [0, 7], k + 1), shuffled(8, k + 1)), dtype)),
      );
    for (const [solve, peclet] of [
      [eighBatch, 0],
      [eigBatch, 0.3],
    ]) {
      const result = solve(batchOf(held(peclet)));
      for (let k = 0; k < 6; k++) {
        expectSpectrum([...partOf(result, k).values].slice(0, 6), convection(6, peclet).values, { relative: 1e-13 });
      }
    }
    const d = units(6, 1);
    const A = Matrix.from(
      inDType(
        mapped(examples.francis, (x, i, j) => (x * d[j]) / d[i]),
        dtype,
      ),
    );
    expectSpectrum(eigBatch(batchOf([A])).values, examples.francisValues, { absolute: 1e-12 });
  });

  test('a result does not depend on the rest of the batch', () => {
    const matrices = list(700, (seed) => randomMatrix(5, 5, dtype, seed + 1));
    for (const [solve, all] of [
      [eighBatch, matrices.map(hermitianPart)],
      [eigBatch, matrices],
    ]) {
      const result = solve(batchOf(all));
      for (const k of [0, 13, 333, 699]) expect(solve(batchOf([all[k]]))).toEqual(partOf(result, k));
    }
  });
});

test.each(['avx2', 'portable'])('the %s kernels give the same values', (EIGENPACK_SIMD) => {
  const batches = dtypes.map((dtype) => list(21, (seed) => randomMatrix(5, 5, dtype, seed + 1)));
  const calls = batches.flatMap((all) => [
    ['eigBatch', batchOf(all)],
    ['eighBatch', batchOf(all.map(hermitianPart))],
  ]);
  const program = `const api = require('eigenpack');
    const calls = JSON.parse(require('node:fs').readFileSync(0, 'utf8'));
    console.log(JSON.stringify(calls.map(([name, batch]) => [...api[name](batch).values])));`;
  const output = execFileSync(process.execPath, ['-e', program], {
    input: JSON.stringify(calls),
    env: { ...process.env, EIGENPACK_SIMD },
  });
  for (const [k, values] of JSON.parse(String(output)).entries()) {
    expectSpectrum(values, { eigBatch, eighBatch }[calls[k][0]](calls[k][1]).values, {
      absolute: 1e-13,
      ordered: true,
    });
  }
});

test('a promised batch can be aborted', async () => {
  const controller = new AbortController();
  const { data } = randomMatrix(16, 16 * 4000, 'float64', 1);
  const call = promised.eigBatch({ n: 16, data }, { signal: controller.signal });
  controller.abort();
  expect((await failure(() => call)).code).toBe('ABORT_ERR');
});
