import { isFloat64Array } from 'node:util/types';
import { shapeError, typeError } from '../runtime/errors.js';
import { jsonNumber } from '../runtime/json.js';
import { allocate, ensureAttached } from '../runtime/memory.js';
import { callback, integer } from '../runtime/options.js';
import { formatMatrix, inspect } from './display.js';
import { type Complex, isComplex, scalarAt } from './scalar.js';
import { revivedList } from './values.js';

/**
 * A list of complex numbers, stored interleaved.
 *
 * @example
 * const { values } = eig([[0, 1], [-1, 0]]);
 * for (const { re, im } of values) console.log(re, im);
 */
export class ComplexVector implements Iterable<Complex> {
  readonly length: number;
  /** re, im, re, im, … */
  readonly data: Float64Array;

  /** Wraps interleaved data without a copy, or makes that many zeros. */
  constructor(data: Float64Array | number) {
    if (typeof data === 'number') this.data = allocate(Float64Array, 2 * integer(0)(data, 'length'), 'The vector');
    else if (!isFloat64Array(data)) throw typeError('data', 'a Float64Array or a length', data);
    else if (data.length % 2 !== 0) throw shapeError('data', 'pairs of re, im', `length ${data.length}`);
    else this.data = data;
    this.length = this.data.length / 2;
  }

  /** Copies a list of numbers or `Complex`, or what `structuredClone` or JSON has made of a ComplexVector. */
  static from(list: ArrayLike<number | Complex> | ComplexVector | ReturnType<ComplexVector['toJSON']>): ComplexVector {
    const values = revivedList(list) as ArrayLike<unknown> | ComplexVector;
    ensureAttached(values instanceof ComplexVector ? values.data : values, 'values');
    if (values instanceof ComplexVector) return new ComplexVector(new Float64Array(values.data));
    if (typeof values !== 'object' || typeof values?.length !== 'number') throw typeError('values', 'an array', values);
    const vector = new ComplexVector(values.length);
    for (let i = 0; i < vector.length; i++) {
      const value = values[i];
      if (typeof value !== 'number' && !isComplex(value))
        throw typeError(`values[${i}]`, 'a number or { re, im }', value);
      vector.data[2 * i] = typeof value === 'number' ? value : value.re;
      vector.data[2 * i + 1] = typeof value === 'number' ? 0 : value.im;
    }
    return vector;
  }

  get(i: number): Complex {
    return scalarAt(this.data, 'complex128', integer(0, this.length - 1)(i, 'i'));
  }

  /** A copy of the real parts. */
  get re(): Float64Array {
    return new Float64Array(this.length).map((_, i) => this.data[2 * i]);
  }

  /** A copy of the imaginary parts. */
  get im(): Float64Array {
    return new Float64Array(this.length).map((_, i) => this.data[2 * i + 1]);
  }

  /** An array of what `f` returns for each value. */
  map<T>(f: (value: Complex, index: number) => T): T[] {
    return Array.from(this, callback<typeof f>()(f, 'f'));
  }

  toArray(): Complex[] {
    return [...this];
  }

  *[Symbol.iterator](): Iterator<Complex> {
    for (let i = 0; i < this.length; i++) yield scalarAt(this.data, 'complex128', i);
  }

  /** An array of `{ re, im }`. Infinity and NaN become strings, since JSON has no such numbers. */
  toJSON(): Array<{ re: number | string; im: number | string }> {
    return this.toArray().map(({ re, im }) => ({ re: jsonNumber(re), im: jsonNumber(im) }));
  }

  /** @internal */
  [inspect](): string {
    return formatMatrix(`ComplexVector(${this.length})`, { rows: this.length, cols: 1, get: (i) => this.get(i) }, 40);
  }
}
