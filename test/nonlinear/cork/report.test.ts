// The two experiments of report TW 651, section 8.
import { complex, delayEigs, nonlinearEigs, SparseMatrix } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { dataPath, hasData, readJson } from '../../support/data.js';
import { expectSpectrum } from '../../support/spectrum.js';
import { delayProblem, gunProblem, gunRegion, gunShifts } from '../gallery.js';
import { expectPairs, nearest } from '../support.js';

describe.skipIf(!hasData)('the delay problem', () => {
  const system = delayProblem(5000);
  const expectReference = ({ values }) =>
    expectSpectrum(values, readJson('delay/reference.json').eigenvalues.slice(0, 20), { absolute: 1e-6 });

  it('takes about 125 steps without restarts, with a basis 25 times smaller than the plain one', () => {
    const result = delayEigs(system, { k: 20, ncv: 200, verify: false });
    const { applications: steps, restarts, basisBytes } = result.stats;
    expectReference(result);
    expect([restarts, steps <= 135]).toEqual([0, true]);
    expect((16 * 5000 * steps ** 2) / 2 / basisBytes).toBeGreaterThan(25);
  });

  it('takes about as many with restarts, and the rank levels out', () => {
    const result = delayEigs(system, { k: 20, ncv: 50, keep: 30, verify: false });
    expectReference(result);
    expect(result.stats.applications).toBeLessThanOrEqual(135);
    expect(result.stats.rank).toBeLessThan(85);
  });

  it('keeps the real values on the edge of a half-disk, although ‖A0‖ is 1e7', () => {
    const terms = [
      { matrix: system.A0, f: () => 1 },
      { matrix: SparseMatrix.identity(5000), f: (z) => complex.mul(-1, z) },
      { matrix: system.delays[0].matrix, f: (z) => complex.exp(complex.mul(-1, z)) },
    ];
    const options = { region: { center: 0, radius: 4, half: 'upper' }, shifts: [{ re: -1, im: 1 }] };
    const expected = readJson('delay/reference.json').eigenvalues.filter(
      ([re, im]) => im >= 0 && Math.hypot(re, im) < 4,
    );
    expectSpectrum(nonlinearEigs(terms, options).values, expected, { absolute: 1e-6 });
  });

  it('comes out the same with the default options', () => {
    expectReference(delayEigs(system, { k: 20 }));
  });
});

describe.skipIf(!hasData)('the gun problem', () => {
  const reference = () =>
    readJson('gun/reference.json').refinedHere.flatMap(({ z, inHalfDisk }) => (inHalfDisk ? [z] : []));

  it.each([true, false])('has its 21 values in the half-disk, with lowRank: %s', (lowRank) => {
    const terms = gunProblem(dataPath('gun'));
    const result = nonlinearEigs(terms, { region: gunRegion, lowRank, ...(!lowRank && { ncv: 70 }) });
    expectSpectrum(result.values, reference(), { relative: 1e-8 });
    expectPairs(terms, result, 1e-10);
    expect(result.stats.rank).toBeLessThanOrEqual(lowRank ? 80 + 1 : 70 + result.stats.degree);
  });

  it('gives the 20 nearest the centre in about 90 steps with cyclic shifts', () => {
    const options = { region: gunRegion, k: 20, shifts: gunShifts, ncv: 50, keep: 35, verify: false };
    const { values, stats } = nonlinearEigs(gunProblem(dataPath('gun')), options);
    expectSpectrum(values, nearest(reference(), gunRegion.center, 20), { relative: 1e-8, ordered: true });
    expect(stats.applications).toBeLessThanOrEqual(100);
    expect([stats.factorizations, stats.rank <= 51]).toEqual([5, true]);
  });
});
