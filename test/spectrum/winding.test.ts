// The winding count on functions that are given by their zeros.
import { describe, expect, it } from 'vitest';
import { runBlocking } from '../../src/runtime/runners.js';
import { pause } from '../../src/runtime/task.js';
import { readRegion } from '../../src/spectrum/region.js';
import { gapTo } from '../../src/spectrum/shapes.js';
import { windingCount } from '../../src/spectrum/winding.js';
import { range } from '../support/gallery.js';
import { randomSource } from '../support/random.js';

const z = (re, im = 0, copies = 1) => ({ re, im, copies });
const regions = {
  disk: { center: 0, radius: 1 },
  'half disk': { center: z(0.1, 0.2), radius: 1, half: 'upper' },
  rectangle: { re: [-1, 1], im: [-0.5, 0.5] },
  sliver: { re: [-1, 1], im: [-0.001, 0.002] },
  'clockwise dart': { polygon: [0, z(0, 1), z(0.2, 0.1), 1] },
};

function count(region, zeros, options?) {
  let evaluations = 0;
  function* logDet({ re, im }) {
    yield* pause();
    evaluations++;
    const sum = (part) => zeros.reduce((total, zero) => total + zero.copies * part(im - zero.im, re - zero.re), 0);
    return { re: sum((y, x) => Math.log(Math.hypot(y, x))), im: sum(Math.atan2) % (2 * Math.PI) };
  }
  return { ...runBlocking(windingCount(readRegion(region, 'region'), logDet, options)), evaluations };
}

describe.each(Object.entries(regions))('in a %s', (_, region) => {
  const shape = readRegion(region, 'region');
  const expectRight = (zeros) => {
    const inside = zeros.filter((zero) => gapTo(shape, zero) === 0).reduce((sum, { copies }) => sum + copies, 0);
    const result = count(region, zeros);
    expect(result, JSON.stringify(zeros.slice(0, 3))).toMatchObject({ end: 'counted', count: inside });
    return result.evaluations;
  };

  it('takes few samples although the values outside turn the phase 100,000 times', () => {
    expect(expectRight([z(3, 1, 1e5), z(-2, 0.3, 1e5), z(0.1, 0.3, 3), z(0.5, 0.001)])).toBeLessThan(300);
  });

  it('sees multiple values just inside and just outside the edge, also beside a corner', () => {
    const random = randomSource(1);
    for (let trial = 0; trial < 20; trial++) {
      const corner = shape.corners[trial % 8];
      const { re, im } = shape.edge(corner === undefined ? Math.abs(random()) : (corner + 1 + random() / 50) % 1);
      const gap = 10 ** (-3 + 2 * random());
      expectRight([z(re + gap * random(), im + gap * random(), trial % 3 ? 2 : 4), z(3, 1, 30 * trial)]);
    }
  });

  it('follows an evenly spaced row that crosses the edge at a shallow angle', () => {
    expectRight(range(200, (i) => z(i / 50 - 2.003, 0.49707 + (i - 100) / 5000)));
  });

  it('says that a value on the edge is too near, unless it is known', () => {
    const value = shape.edge(0.3);
    const zeros = [{ ...value, copies: 2 }];
    const { end, point } = count(region, zeros);
    expect(end).toBe('near');
    expect(Math.hypot(point.re - value.re, point.im - value.im)).toBeLessThan(1e-9);
    expect(count(region, zeros, { known: [value, value] })).toMatchObject({ end: 'counted', count: 0 });
  });
});

it.each([regions.disk, regions.rectangle])('goes half way round for a real problem', (region) => {
  const zeros = [...range(500, (i) => z(i / 100 - 2.003)), z(0.1, 0.2), z(0.1, -0.2)];
  const [half, whole] = [true, false].map((isReal) => count(region, zeros, { isReal }));
  expect([half.count, whole.count]).toEqual([202, 202]);
  expect(half.evaluations).toBeLessThan(0.7 * whole.evaluations);
  expect(count(region, zeros, { isReal: true, known: [z(0.1, 0.2)] }).count).toBe(201);
});

it('keeps to its budget, and declines a polygon that crosses itself', () => {
  expect(count(regions.disk, [z(0.999)], { budget: 12 })).toEqual({ end: 'budget', evaluations: 12 });
  expect(count({ polygon: [0, z(1, 1), 1, z(0, 1)] }, []).end).toBe('crossed');
});
