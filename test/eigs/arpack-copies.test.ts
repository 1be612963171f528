import { readdirSync, readFileSync } from 'node:fs';
import { buildInfo, eigsh } from 'eigenpack/promises';
import { describe, expect, it } from 'vitest';
import { range, ring } from '../support/gallery.js';

// A release binary has ARPACK linked in, and loads no copies.
const isShared = () =>
  process.platform === 'linux' && buildInfo() && /libarpack/.test(readFileSync('/proc/self/maps', 'utf8'));

describe.runIf(isShared())('the private copies of ARPACK', () => {
  const loaded = () => readFileSync('/proc/self/maps', 'utf8').match(/r-xp.*memfd:arpack/g)?.length ?? 0;
  const descriptors = () => readdirSync('/proc/self/fd').length;

  /** Runs solves that all wait for each other at their first restart, and returns the copies loaded at that time. */
  async function overlap(count) {
    let [arrived, peak, release] = [0, 0, undefined];
    const together = new Promise((resolve) => {
      release = resolve;
    });
    const onProgress = () => {
      if (++arrived === count) {
        peak = loaded();
        release();
      }
      return together;
    };
    await Promise.all(range(count, () => eigsh(ring(40), { k: 1, method: 'arpack', onProgress })));
    return peak;
  }

  it('are one to a live solve, and few remain afterwards', async () => {
    await overlap(2);
    const [copies, open] = [loaded(), descriptors()];
    expect(await overlap(40)).toBeGreaterThanOrEqual(40);
    expect(loaded()).toBeLessThanOrEqual(copies + 16);
    expect(descriptors()).toBeLessThanOrEqual(open);
  });
});
