// lapacke.test.ts compares every promised routine with its blocking form. These are about what happens meanwhile.
import * as blocking from 'eigenpack/lapacke';
import { dgees, dgesv, dgesvd, dsyev, zgges } from 'eigenpack/lapacke/promises';
import { expect, test } from 'vitest';

const doubles = (...numbers) => Float64Array.from(numbers);
const detach = ({ buffer }) => structuredClone(buffer, { transfer: [buffer] });

test('the input is read at the call, and the output arrives when the promise settles', async () => {
  const [a, b] = [doubles(2, 1, 1, 3), doubles(4, 7)];
  const pending = dgesv('row-major', 2, 1, a, 2, new Int32Array(2), b, 1);
  expect([...b]).toEqual([4, 7]);
  a.fill(Number.NaN);
  b.fill(0);
  expect(await pending).toBe(0);
  expect([...a, ...b]).toEqual([2, 1, 0.5, 2.5, 1, 2]);
});

test('an output that is detached or shrunk meanwhile rejects the promise, and the others stay as they were', async () => {
  const resizable = new ArrayBuffer(16, { maxByteLength: 16 });
  for (const [w, spoil] of [
    [new Float64Array(2), detach],
    [new Float64Array(resizable), () => resizable.resize(8)],
  ]) {
    const a = doubles(2, 1, 1, 2);
    const pending = dsyev('col-major', 'V', 'U', 2, a, 2, w);
    spoil(w);
    await expect(pending).rejects.toMatchObject({ code: 'ERR_INVALID_STATE' });
    expect([...a]).toEqual([2, 1, 1, 2]);
  }
  const superb = new Float64Array(1);
  const pending = dgesvd(101, 'N', 'N', 2, 2, doubles(1, 2, 3, 4), 2, new Float64Array(2), null, 1, null, 1, superb);
  detach(superb);
  await expect(pending).rejects.toThrow('dgesvd: superb was detached');
});

test('bad input rejects the promise and never throws', async () => {
  await expect(dsyev('col-major')).rejects.toThrow('dsyev takes 7 arguments');
  await expect(dsyev(102, 'V', 'U', 1, doubles(Number.NaN), 1, doubles(0))).rejects.toMatchObject({
    code: 'ERR_NOT_FINITE',
  });
});

test('calls that run together keep apart', async () => {
  const values = Array.from({ length: 50 }, () => new Float64Array(2));
  await Promise.all(values.map((w, k) => dsyev(101, 'N', 'L', 2, doubles(k, 1, 1, k), 2, w)));
  expect(values.map((w) => [...w])).toEqual(values.map((_, k) => [k - 1, k + 1].map((x) => expect.closeTo(x, 12))));
});

test.each([
  ['dgees', dgees, (select, n, [a, , wr, wi, vs], sdim) => ['V', 'S', select, n, a, n, sdim, wr, wi, vs, n]],
  [
    'zgges',
    zgges,
    (select, n, [a, b, x, y, q], sdim) => ['V', 'N', 'S', select, n, a, n, b, n, sdim, x, y, q, n, null, 1],
  ],
])('%s asks SELECT what the blocking call asks, and ends the same', async (name, routine, listOf) => {
  const n = 7;
  const [first, second] = await Promise.all(
    [blocking[name], routine].map(async (form) => {
      const arrays = [1, 2, 3, 4, 5].map((k) =>
        Float64Array.from({ length: 2 * n * n }, (_, p) => Math.sin(k * p * p)),
      );
      const [asked, sdim] = [[], new Int32Array(1)];
      const select = (...scalars) => asked.push(scalars) && (scalars[0].re ?? scalars[0]) < 0;
      return { info: await form('col-major', ...listOf(select, n, arrays, sdim)), asked, sdim: sdim[0], arrays };
    }),
  );
  expect(second).toEqual(first);
  expect(first.asked).toHaveLength(2 * n);
  expect(first.sdim).toBeGreaterThan(0);
});

test('a SELECT that throws rejects the promise', async () => {
  const select = () => {
    throw new Error('no');
  };
  const pending = dgees(102, 'N', 'S', select, 1, doubles(1), 1, new Int32Array(1), doubles(0), doubles(0), null, 1);
  await expect(pending).rejects.toMatchObject({ code: 'ERR_CALLBACK' });
});
