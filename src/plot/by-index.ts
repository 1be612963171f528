// A real spectrum, as value against index.
import { formatScalar } from '../matrix/display.js';
import { extentOf, linearAxis, powerOfTen } from './axis.js';
import { Figure, type Key, type PlotOptions } from './figure.js';
import { BLUE, element, ORANGE, pixels } from './svg.js';

/** Up to this many values, each has a tooltip and a larger dot. */
export const FEW = 300;

const SHIFT = { stroke: ORANGE, 'stroke-width': 1.5, 'stroke-dasharray': '5 3' };

/** The diameter of a dot among many. */
const SMALL = 3;

/** Dots that touch in one column are drawn as one stroke, which bounds the size of the file. */
function mergedDots(places: number[][]): string {
  const cells = places.map(([x, y]) => [SMALL * Math.round(x / SMALL), Math.round(y)]);
  const strokes: Array<{ x: number; top: number; bottom: number }> = [];
  for (const [x, y] of cells.sort((a, b) => a[0] - b[0] || a[1] - b[1])) {
    const last = strokes.at(-1);
    if (last?.x === x && y - last.bottom <= 2 * SMALL) last.bottom = y;
    else strokes.push({ x, top: y, bottom: y });
  }
  const d = strokes.map(({ x, top, bottom }) => `M${x} ${top}V${bottom}`).join('');
  return element('path', { d, stroke: BLUE, 'stroke-width': SMALL, 'stroke-linecap': 'round' });
}

export function valuesByIndex(values: number[], sigma: number | undefined, options: PlotOptions): string {
  const figure = new Figure('Values against their index', options);
  const { width, height } = figure;
  const shown = [...values.keys()].filter((j) => Number.isFinite(values[j]));
  const levels = [...shown.map((j) => values[j]), ...(sigma === undefined ? [] : [sigma])];
  const largest = levels.reduce((most, level) => Math.max(most, Math.abs(level)), 0) || 1;
  // Values are divided by a unit where the arithmetic would leave the range of doubles.
  const exponent = Math.max(-300, Math.floor(Math.log10(largest)));
  const unit = Math.abs(exponent) > 100 ? 10 ** exponent : 1;
  const { middle, half } = extentOf(levels.map((level) => level / unit));
  // A spread of rounding errors is not magnified into a picture.
  const spread = half > (1e-14 * largest) / unit ? 1.1 * half : largest / unit / 2;
  const y = linearAxis(unit === 1 ? 'value' : `value / ${powerOfTen(exponent)}`, { middle, half: spread }, height, 40);
  const last = Math.max(0, values.length - 1);
  const x = linearAxis('index', { middle: last / 2, half: 0.52 * last + 0.45 }, width, 60, 1);
  x.ticks = x.ticks.map((tick) => ({ ...tick, strong: false }));

  const places = shown.map((j) => [x.position(j), height - y.position(values[j] / unit)]);
  const dot = ([cx, cy]: number[], p: number): string =>
    element('circle', { cx, cy, r: 3.2 }, element('title', {}, `${shown[p]}: ${formatScalar(values[shown[p]], 17)}`));
  const marks = [shown.length <= FEW ? element('g', { fill: BLUE }, places.map(dot)) : mergedDots(places)];
  const legend: Key[] = [
    {
      symbol: element('circle', { r: 3.2, fill: BLUE }),
      text: `${shown.length} value${shown.length === 1 ? '' : 's'}`,
    },
  ];
  if (sigma !== undefined) {
    marks.unshift(element('path', { d: `M0 ${pixels(height - y.position(sigma / unit))}h${width}`, ...SHIFT }));
    legend.push({ symbol: element('path', { d: 'M-7 0h14', ...SHIFT }), text: `shift ${formatScalar(sigma, 4)}` });
  }
  if (shown.length < values.length)
    legend.push({ text: `${values.length - shown.length} infinite or undefined, not shown` });
  return figure.render({ x, y, marks, legend });
}
