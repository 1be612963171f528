// Every routine, on arrays that are exactly as long as the table demands.
import * as blas from 'eigenpack/blas';
import * as lapack from 'eigenpack/lapack';
import { describe, expect, test } from 'vitest';
import { call, isAsked } from '../../src/lapack/call.js';
import { loopOf } from '../../src/lapack/loops.js';
import { callGuarded, errorOf, withGuardedScratch } from './guards.js';
import { allNames, precisionOf, problem, routineNames, routines } from './problems.js';

const byPrecision = ['s', 'd', 'c', 'z'].map((letter) => [
  letter,
  routineNames.filter((name) => precisionOf(name) === letter),
]);

/** The arrays of a call, other than workspaces, whose contents `differ` finds fault with. */
function faultyArrays({ signature, args }, differ) {
  return signature.arrays
    .filter(({ position, intent }) => intent !== 'work' && args[position])
    .filter((parameter) => args[parameter.position].some((_, p) => differ(parameter, p)))
    .map(({ label }) => label);
}

test('the entry points have every routine of the table, under its own name', () => {
  expect(Object.keys(routines).sort()).toEqual(allNames.toSorted());
  expect([Object.keys(lapack).length, Object.keys(blas).length]).toEqual([1261, 148]);
  expect(lapack.dggev.name).toBe('dggev');
});

describe('routines that this library lacks', () => {
  test('give a coded error', ({ skip }) => {
    const lacking = allNames.filter((name) => !routineNames.includes(name));
    if (lacking.length === 0) skip('it has them all');
    for (const name of lacking) expect(errorOf(() => routines[name]())?.code, name).toBe('ERR_ADDON');
  });

  for (const name of allNames) if (!routineNames.includes(name)) test.skip(name);
});

/** LAPACK refuses the option that would use the first of these, and ?larfx needs its workspace from order 11. */
const unreached = /2stage: (z|q|ifail|isuppz)$|larfx: work/;

describe.each(byPrecision)('precision %s', (_, names) => {
  test.each([
    [1, [3, 4, 7], 0],
    [2, [2, 5, 6], 2],
    [3, [0, 1, 2], 1],
  ])('stays within minimal arrays, and reads only what the table says (seed %i)', (seed, sizes, padding) => {
    for (const name of names) {
      const dirty = problem(name, seed, { sizes, padding, filler: Number.NaN });
      const clean = problem(name, seed, { sizes, padding, filler: 0 });
      // One call goes the general way, with its private arrays guarded too. The other goes the direct way if it can.
      const general = (...args) => withGuardedScratch(() => call(dirty.signature, args, { workspaces: true }));
      // The loops for small arrays round otherwise than the library, so each of the two is compared with itself.
      const own = routines[name];
      const hasLoop = loopOf(dirty.signature) !== '';
      for (const [one, other] of hasLoop
        ? [
            [general, general],
            [own, own],
          ]
        : [[general, own]]) {
        const first = callGuarded(one, dirty.args);
        const second = callGuarded(other, clean.args);
        expect(first.result, name).toEqual(second.result);

        const leaked = ({ position }, p) => {
          const [x, y] = [first.after[position][p], second.after[position][p]];
          return !(x === y || (Number.isNaN(x) && !y));
        };
        const overwritten = ({ position, intent, matrix }, p) => {
          const { rows, ld, width } = dirty.shapes[position];
          const fixed = intent === 'in' || (matrix && Math.floor(p / width) % ld >= rows);
          return fixed && !Object.is(first.after[position][p], dirty.args[position][p]);
        };
        expect([...faultyArrays(dirty, leaked), ...faultyArrays(dirty, overwritten)]).toEqual([]);
      }
    }
  });

  test('refuses each array when it is one number short, and names it', () => {
    const missed = [];
    for (const name of names) {
      const { arrays } = problem(name, 0, { sizes: [3] }).signature;
      const untried = new Set(arrays.filter(({ label }) => !unreached.test(label)).map(({ position }) => position));
      // Options decide which arrays are referenced, so it takes several calls to reach them all.
      for (let seed = 0; untried.size > 0 && seed < 100; seed++) {
        const { signature, args } = problem(name, seed, { sizes: seed < 40 ? [3, 4] : [6] });
        for (const position of untried) {
          if (!args[position]?.length) continue;
          untried.delete(position);
          const { label } = signature.parameters[position];
          const error = errorOf(() => routines[name](...args.with(position, args[position].subarray(1))));
          if (error?.code !== 'ERR_SHAPE' || !error.message.startsWith(`${label} must`)) missed.push(label);
        }
      }
      missed.push(...[...untried].map((position) => `${name}: argument ${position + 1} is never referenced`));
    }
    expect(missed).toEqual([]);
  });

  test('refuses each array when it is of another type, however long', () => {
    const missed = [];
    for (const name of names) {
      const { signature, args } = problem(name, 4, { sizes: [3, 4] });
      for (const { position, label } of signature.arrays) {
        if (!args[position]?.length) continue;
        const error = errorOf(() => routines[name](...args.with(position, new Uint8Array(args[position].byteLength))));
        if (error?.code !== 'ERR_INVALID_ARGUMENT' || !error.message.startsWith(`${label} must`)) missed.push(label);
      }
    }
    expect(missed).toEqual([]);
  });

  test('refuses an infinity in each array that steers the computation', () => {
    const missed = [];
    for (const name of names) {
      const { signature, args } = problem(name, 4, { sizes: [3, 4] });
      for (const { position, label, intent, unchecked } of signature.arrays) {
        const data = args[position];
        if (!data || data instanceof Int32Array || unchecked || !intent.startsWith('in')) continue;
        const last = data.findLastIndex((x) => !Number.isNaN(x));
        if (last < 0) continue;
        const error = errorOf(() => routines[name](...args.with(position, data.with(last, Number.NEGATIVE_INFINITY))));
        if (error?.code !== 'ERR_NOT_FINITE' || !error.message.startsWith(`${label}(`)) missed.push(label);
      }
    }
    expect(missed).toEqual([]);
  });

  test('answers a workspace query without the arrays that it does not need', () => {
    for (const name of names) {
      const { signature, args } = problem(name, 5, { sizes: [3, 4] });
      const sized = signature.arrays.filter((parameter) => isAsked(signature, parameter));
      if (sized.length === 0) continue;
      const query = args.slice();
      for (const { position, queried } of signature.arrays) if (!queried) query[position] = null;
      for (const { position, arrayType, width } of sized) query.splice(position, 2, new arrayType(width), -1);
      expect(routines[name](...query), name).toBe(0);
      for (const { position } of sized) {
        const least = signature.parameters[position + 1].from ? args[position + 1] : 1;
        expect(Math.max(least, query[position][0]), name).toBe(args[position + 1]);
      }
    }
  });

  test('gives the same at orders 0, 1 and 2 with the queried workspace as with an ample one', () => {
    const differing = new Set();
    for (const name of names) {
      for (let seed = 0; seed < 12; seed++) {
        const draw = () => problem(name, seed, { sizes: [[0, 1, 2], [1], [1, 2]][seed % 3], filler: 0 });
        const queried = draw();
        const sized = queried.signature.arrays.filter((parameter) => parameter.sized);
        if (sized.length === 0) break;
        const ample = draw().args;
        for (const { position, arrayType, width } of sized) {
          const length = ample[position + 1] + 200;
          ample.splice(position, 2, new arrayType(width * length).fill(ample[position]?.[0]), length);
        }
        const sameInfo = routines[name](...queried.args) === routines[name](...ample);
        const differ = ({ position }, p) => Math.abs(queried.args[position][p] - ample[position][p]) > 1e-4;
        if (!sameInfo || faultyArrays(queried, differ).length > 0) differing.add(name);
      }
    }
    expect([...differing]).toEqual([]);
  });
});
