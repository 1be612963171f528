// The methods of the data classes, against mathjs.
import { ComplexVector, eig, Matrix, SparseMatrix } from 'eigenpack';
import * as math from 'mathjs';
import { describe, expect, it } from 'vitest';

const z = (re, im) => ({ re, im });
// biome-ignore format: a matrix on one line
const samples = {
  real: [[1, 0, -2], [0, 0, 3]],
  complex: [[z(1, 2), 0, 0], [z(0, -1), 4, z(2, 5)]],
};
const theirs = (list) => list.map((x) => (Array.isArray(x) ? theirs(x) : math.complex(x)));
const plain = (x) => (Array.isArray(x) ? x.map(plain) : [(x.re ?? x) + 0, (x.im ?? 0) + 0]);
const expectSame = (ours, expected) => expect(plain(ours.toArray?.() ?? [...ours])).toEqual(plain(expected));
const kinds = [Matrix, SparseMatrix].flatMap((Class) =>
  Object.entries(samples).map(([name, rows]) => [Class.name, name, Class.from(rows), theirs(rows)]),
);

describe.each(kinds)('%s, %s', (_kind, _name, A, a) => {
  it('is transposed and scaled', () => {
    expectSame(A.transpose(), math.transpose(a));
    expectSame(A.adjoint(), math.ctranspose(a));
    expectSame(A.diagonal(), math.diag(a));
    expectSame(A.scale(-2), math.multiply(a, -2));
    expectSame(A.scale(z(1, 3)), math.multiply(a, math.complex(1, 3)));
    expect([A.transpose().constructor, A.scale(2).dtype]).toEqual([A.constructor, A.dtype]);
  });

  it.each(kinds)('is added to and multiplied by %s, %s', (_otherKind, _otherName, B, b) => {
    const results = [A.add(B), A.multiply(B.transpose()), A.transpose().multiply(structuredClone(B))];
    expectSame(results[0], math.add(a, b));
    expectSame(results[1], math.multiply(a, math.transpose(b)));
    expectSame(results[2], math.multiply(math.transpose(a), b));
    const sparse = A instanceof SparseMatrix && B instanceof SparseMatrix;
    for (const result of results) expect(result).toBeInstanceOf(sparse ? SparseMatrix : Matrix);
    expectSame(A, a);
  });

  it('is applied to vectors', () => {
    const x = [z(1, 1), z(2, 0), z(0, -3)];
    expectSame(A.multiply([1, 2, 3]), math.multiply(a, [1, 2, 3]));
    expectSame(A.multiply(ComplexVector.from(x)), math.multiply(a, theirs(x)));
    const y = new ComplexVector(2);
    A.apply(ComplexVector.from(x).data, y.data);
    expectSame(y, math.multiply(a, theirs(x)));
  });

  it('refuses other shapes', () => {
    for (const call of [
      () => A.add([[1]]),
      () => A.multiply(A),
      () => A.multiply([1]),
      () => A.apply(new Float64Array(1), new Float64Array(1)),
    ]) {
      expect(call).toThrow(expect.objectContaining({ code: 'ERR_SHAPE' }));
    }
  });
});

it('triplets may count from 1, leave out the sizes and hold one triangle', () => {
  const lists = { i: [1, 1], j: [1, 2], values: [2, -1], base: 1 };
  expect(SparseMatrix.fromTriplets(lists).toArray()).toEqual([[2, -1]]);
  expect(
    SparseMatrix.fromTriplets({ ...lists, symmetric: true })
      .toArray()
      .flat(),
  ).toEqual([2, -1, -1, 0]);
  expect(SparseMatrix.fromTriplets({ ...lists, symmetric: true, rows: 3 }).cols).toBe(3);
  expect(() => SparseMatrix.fromTriplets({ ...lists, i: [0, 1] })).toThrow(/i\[0\] must be an integer from 1/);
});

it('a complex vector has parts and maps', () => {
  const values = ComplexVector.from([z(3, 4), z(0, -1)]);
  expect([[...values.re], [...values.im]].flat()).toEqual([3, 0, 4, -1]);
  expect(values.map(({ re, im }, j) => j + Math.hypot(re, im))).toEqual([5, 2]);
});

it('a solver takes a long table of two or three columns for a list', () => {
  expect(() => eig(new Matrix({ rows: 7, cols: 3 }))).toThrow(/format: 'triplets'/);
  expect(() => eig(new Matrix({ rows: 7, cols: 2 }))).toThrow(/format: 'edges'/);
});
