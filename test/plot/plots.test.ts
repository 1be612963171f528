import { convergenceSvg, spectrumSvg } from 'eigenpack';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

const z = (re, im) => ({ re, im });

function elements(svg, name) {
  return [...svg.matchAll(new RegExp(`<${name}( [^>]*)>([^<]*)`, 'g'))].map(([, attributes, text]) => ({
    text,
    ...Object.fromEntries([...attributes.matchAll(/([\w-]+)="([^"]*)"/g)].map(([, key, value]) => [key, value])),
  }));
}

const dots = (svg) => elements(svg, 'circle').filter(({ cx }) => cx !== undefined);
const texts = (svg) => elements(svg, 'text').map(({ text }) => text);
const across = (svg, text) => +elements(svg, 'text').find((t) => t.text === text && t['text-anchor'] === 'middle').x;
const down = (svg, text) => elements(svg, 'text').find((t) => t.text === text && t['text-anchor'] === 'end').y - 4;

describe('spectrumSvg', () => {
  it('puts each value where the labels of the axes say', () => {
    const svg = spectrumSvg([z(-2, 1), z(4, -3)]);
    const [first, second] = dots(svg);
    expect([+first.cx, +second.cx]).toEqual([across(svg, '−2'), across(svg, '4')]);
    expect(+first.cy).toBeCloseTo(down(svg, '1'));
    expect(+second.cy).toBeCloseTo(down(svg, '−3'));
    expect(+first.cy).toBeLessThan(+second.cy);
    expect(texts(svg)).toEqual(expect.arrayContaining(['Re λ', 'Im λ', '2 values']));
  });

  it('draws error bounds to scale, with the shift and the region in view', () => {
    const svg = spectrumSvg([1, 2], { errorBounds: [1, 1e-16], sigma: z(0, 3), region: { center: 0, radius: 4 } });
    const [disk, ...others] = elements(svg, 'ellipse');
    expect(others).toEqual([disk]); // its fill, and its outline
    expect(+disk.rx).toBeCloseTo(dots(svg)[1].cx - dots(svg)[0].cx, 0);
    expect(disk.ry).toBe(disk.rx);
    expect(texts(svg)).toEqual(expect.arrayContaining(['region', 'error bound', 'shift 0 + 3i', '−4', '4']));
  });

  it('labels a tight cluster from an offset', () => {
    const svg = spectrumSvg([1 - 4e-9, 1 + 4e-9]);
    expect(texts(svg)).toContain('Re λ − 1');
    expect(+dots(svg)[1].cx).toBeCloseTo(across(svg, '4e−9'), 0);
  });

  it('counts the values that it cannot show', () => {
    expect(texts(spectrumSvg([1, Infinity, Number.NaN]))).toContain('2 infinite or undefined, not shown');
  });

  it('keeps finite values of any size inside the box', () => {
    const values = fc.array(fc.record({ re: fc.double(), im: fc.oneof(fc.double(), fc.constant(0)) }), {
      maxLength: 3,
    });
    const property = fc.property(values, (list) => {
      const svg = spectrumSvg(list, { errorBounds: list.map(({ im }) => Math.abs(im)) });
      const box = elements(svg, 'svg')[1];
      expect(svg).not.toMatch(/NaN|Infinity/);
      for (const { cx, cy } of dots(svg)) expect(cx > 0 && cx < +box.width && cy > 0 && cy < +box.height).toBe(true);
    });
    fc.assert(property, { seed: 3, numRuns: 500 });
  });

  it('draws a real spectrum against its index', () => {
    const svg = spectrumSvg(Float64Array.of(1, 2, 4));
    expect(texts(svg)).toEqual(expect.arrayContaining(['index', 'value']));
    const [a, b, c] = dots(svg);
    expect(+c.cx).toBeCloseTo(across(svg, '2'), 0);
    expect((c.cy - b.cy) / (b.cy - a.cy)).toBeCloseTo(2, 2);
    expect(texts(spectrumSvg(Float64Array.of(1), { view: 'plane' }))).toContain('Re λ');
    expect(() => spectrumSvg([{ re: 0, im: 1 }], { view: 'index' })).toThrow(/view/);
  });

  it('stays small for many values', () => {
    expect(spectrumSvg(new Float64Array(50_000).map((_, i) => Math.sin(i))).length).toBeLessThan(40_000);
  });

  it('refuses bad input', () => {
    expect(() => spectrumSvg('1')).toThrow(/values must be/);
    expect(() => spectrumSvg([1], { errorBounds: [1, 2] })).toThrow(/errorBounds must be 1/);
    expect(() => spectrumSvg([1], { errorBounds: [-1] })).toThrow(/errorBounds\[0\]/);
    expect(() => spectrumSvg([1], { titel: 'a' })).toThrow(/'title'/);
  });
});

describe('convergenceSvg', () => {
  it('draws a curve for each value on a logarithmic scale', () => {
    const history = [
      { restarts: 1, estimates: [1e-2, 1] },
      { restarts: 2, estimates: Float64Array.of(1e-8, Number.NaN) },
    ];
    const svg = convergenceSvg(history, { tol: 1e-6 });
    const [first, second] = dots(svg);
    expect([+first.cx, +second.cx]).toEqual([across(svg, '2'), across(svg, '1')]);
    expect(+first.cy).toBeCloseTo(down(svg, '10⁻⁸'));
    expect(+second.cy).toBeCloseTo(down(svg, '10⁰'));
    expect(texts(svg)).toEqual(expect.arrayContaining(['restarts', 'residual estimate', 'tolerance']));
  });

  it.each([[[]], [[{ restarts: 0, estimates: [0, Infinity] }]]])('draws the history %j', (history) => {
    expect(convergenceSvg(history)).not.toMatch(/NaN|Infinity/);
  });

  it('refuses bad input', () => {
    expect(() => convergenceSvg([1e-3])).toThrow(/history\[0\] must be/);
    expect(() => convergenceSvg([{ restarts: 1 }])).toThrow(/history\[0\]\.estimates/);
  });
});

it.each([spectrumSvg, convergenceSvg])('a title stays text', (plot) => {
  const svg = plot([], { title: '<script>"&\0\ud800' });
  expect(texts(svg)).toContain('&#60;script&#62;&#34;&#38;\ufffd\ufffd');
  expect(svg).not.toContain('<script');
});
