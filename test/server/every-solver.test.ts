import { inspect } from 'node:util';
import * as blocking from 'eigenpack';
import * as promised from 'eigenpack/promises';
import { afterEach, describe, expect, test } from 'vitest';
import { calls, typedArraysIn } from '../support/calls.js';
import { coded } from '../support/errors.js';
import { watchHeldBytes } from '../support/held.js';
import { failure } from '../support/runners.js';

const withOptions = (args, options) => args.with(-1, { ...args.at(-1), ...options });
const defaults = blocking.configure();
afterEach(() => blocking.configure(defaults));

test('both entry points export the same names', () => {
  expect(Object.keys(promised).sort()).toEqual(Object.keys(blocking).sort());
});

describe.each(calls)('%s', (_, name, make) => {
  test('leaves its input alone, holds nothing afterwards, and repeats bit for bit in both forms', async () => {
    const [args, held] = [make(), watchHeldBytes()];
    const result = blocking[name](...args);
    expect(typedArraysIn(args)).toEqual(typedArraysIn(make()));
    expect(await promised[name](...args)).toEqual(result);
    expect(held()).toBe(0);
  });

  test('has a result that survives JSON and prints', () => {
    const result = blocking[name](...make());
    expect(JSON.stringify(result)).not.toMatch(/null|"0":/);
    expect(inspect(result)).not.toMatch(/\[Object\]|undefined/);
  });

  test('takes its input after structuredClone or JSON', () => {
    const isOwn = (value) =>
      [blocking.Matrix, blocking.SparseMatrix, blocking.BandMatrix].some((own) => value instanceof own);
    const through = (pass, value) => {
      if (isOwn(value)) return pass(value);
      if (Array.isArray(value)) return value.map((item) => through(pass, item));
      if (value?.constructor !== Object) return value;
      return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, through(pass, field)]));
    };
    const expected = JSON.stringify(blocking[name](...make()));
    for (const pass of [structuredClone, (value) => JSON.parse(JSON.stringify(value))]) {
      expect(JSON.stringify(blocking[name](...through(pass, make())))).toBe(expected);
    }
  });

  test('captures its input when called', async () => {
    const expected = blocking[name](...make());
    const args = make();
    const pending = promised[name](...args);
    for (const array of typedArraysIn(args)) {
      if (array.length === 0) continue;
      array.fill(-1);
      structuredClone(array, { transfer: [array.buffer] });
    }
    expect(await pending).toEqual(expected);
  });

  test('can be aborted, and then holds nothing', async () => {
    const [controller, held] = [new AbortController(), watchHeldBytes()];
    const pending = promised[name](...withOptions(make(), { signal: controller.signal }));
    controller.abort();
    expect((await failure(() => pending)).name).toBe('AbortError');
    expect(held()).toBe(0);
  });

  test('refuses work beyond maxBytes, stating the need and the limit', async () => {
    const args = make();
    blocking.configure({ maxBytes: 50 });
    expect(() => blocking[name](...args)).toThrow(coded('ERR_TOO_LARGE', /needs [\d.]+ .*limit is 50 bytes/));
    await expect(promised[name](...args)).rejects.toEqual(coded('ERR_TOO_LARGE'));
  });

  test('refuses an unknown option', () => {
    expect(() => blocking[name](...withOptions(make(), { signals: 1 }))).toThrow(
      coded('ERR_INVALID_ARGUMENT', /'signal'\?/),
    );
  });
});
