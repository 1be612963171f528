import { BandMatrix, Matrix, readMatrix } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { dataPath, hasData } from '../support/data.js';
import { convectionDiffusion, tridiagonal } from '../support/gallery.js';
import { runners } from '../support/runners.js';
import { expectSpectrum } from '../support/spectrum.js';
import { methods, timesScalar } from './support.js';

const forms = runners.flatMap(([form, api]) => methods.map((method) => [form, method, api]));

describe.each(forms)('published values, %s, by %s', (_, method, api) => {
  const h = 1 / 101;
  const A = tridiagonal(100, -1 / h - 5, 2 / h, -1 / h + 5);
  const B = tridiagonal(100, h, 4 * h, h);
  const fourPlaces = { absolute: 1e-4, ordered: true };

  it('regular inverse mode', async () => {
    const { values, stats } = await api.eigs(A, { B, k: 4, method });
    expectSpectrum(values, [20383.0384, 20338.7563, 20265.2844, 20163.1142], fourPlaces);
    expect(stats).toMatchObject({ method, factorizations: 1 });
  });

  it('shifted inverse mode', async () => {
    const { values } = await api.eigs(A, { B: timesScalar(B, 1 / 6), k: 4, sigma: 500, method });
    expectSpectrum(values, [509.939, 380.9092, 659.1558, 271.9412], fourPlaces);
  });

  it('a standard problem at the shift 0', async () => {
    const { values } = await api.eigs(timesScalar(A, 1 / h), { k: 4, sigma: 0, method });
    expectSpectrum(values, [34.872, 64.4326, 113.6685, 182.532], fourPlaces);
  });

  it('regular mode', async () => {
    const { values } = await api.eigs(convectionDiffusion(10, 50 / 11, 121), { k: 4, method });
    const pairs = [716.1973, 687.5834].flatMap((re) => [1, -1].map((sign) => [re, sign * 1029.5838]));
    expectSpectrum(values, pairs, fourPlaces);
  });

  describe.skipIf(!hasData)('on application matrices', () => {
    const read = (name) => readMatrix(dataPath(`${name}.mtx.gz`));
    const digits = { relative: 1e-9, ordered: true };

    it('a banded pencil', async () => {
      const [banded, mass] = ['A', 'M'].map((name) => BandMatrix.from(read(`nag/f12auf_${name}`)));
      const { values } = await api.eigs(banded, { B: mass, k: 4, sigma: { re: 0.4, im: 0.6 }, method });
      const expected = { re: [0.361, 0.4598, 0.2868, 0.241], im: [0.7223, 0.7199, 0.7241, 0.7257] };
      const pairs = expected.re.map((re, j) => [re, expected.im[j]]);
      expectSpectrum(values, pairs, fourPlaces);
    });

    it('west0479', async () => {
      const { values, vectors } = await api.eigs(read('sparse/west0479'), { k: 2, method });
      const pair = [1, -1].map((sign) => [0.009213609037, sign * 1700.662320573701]);
      expectSpectrum(values, pair, digits);
      expect(vectors).toBeInstanceOf(Matrix);
    });

    it('olm1000', async () => {
      const { values } = await api.eigs(read('sparse/olm1000'), { k: 3, which: 'LR', method });
      expectSpectrum(values, [4.510193715147, 3.889999147545, 2.40680022688], digits);
    });

    it('young1c', async () => {
      const { values } = await api.eigs(read('sparse/young1c'), { k: 2, sigma: 0, method });
      const first = { re: 1.343298440508, im: -0.00002083785 };
      expectSpectrum(values, [first, { re: 2.181090020096, im: -0.181475447672 }], digits);
    });

    it('bfw62, whose B is negative definite', async () => {
      const { values } = await api.eigs(read('sparse/bfw62a'), { B: read('sparse/bfw62b'), k: 3, sigma: 0, method });
      expectSpectrum(values, [348.976567008389, -1205.618314834739, -1712.811587940574], digits);
    });

    it.each(['eigs', 'eigsh'])('bcsstk01, whose B is singular, with %s', async (name) => {
      const options = { B: read('sparse/bcsstm01'), k: 3, sigma: 0, method };
      const { values } = await api[name](read('sparse/bcsstk01'), options);
      expectSpectrum(values, [27.270485478603, 69.67379039832, 77.522235826945], digits);
    });
  });
});
