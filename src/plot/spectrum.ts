// Eigenvalues in the complex plane.
import { isFloat64Array } from 'node:util/types';
import { isFiniteComplex } from '../matrix/complex.js';
import { formatScalar } from '../matrix/display.js';
import { type Complex, finiteComplex, scalarAt } from '../matrix/scalar.js';
import { copyValues, type VectorLike } from '../matrix/values.js';
import { rangeError } from '../runtime/errors.js';
import { anything, oneOf, readOptions } from '../runtime/options.js';
import { type Region, readRegion } from '../spectrum/region.js';
import { type Axis, extentOf, linearAxis, powerOfTen } from './axis.js';
import { FEW, valuesByIndex } from './by-index.js';
import { Figure, type Key, type PlotOptions, plotSchema } from './figure.js';
import { readMagnitudes } from './magnitudes.js';
import { BLUE, element, GREEN, ORANGE, pixels, through } from './svg.js';

/** The options of {@link spectrumSvg}. */
export interface SpectrumOptions extends PlotOptions {
  /** A shift to mark. */
  sigma?: number | Complex;
  /** A region to shade. */
  region?: Region;
  /** The radius of a disk about each value, such as `errorBounds` of `roots` or `valueErrors` of `condeig`. */
  errorBounds?: ArrayLike<number>;
  /**
   * `'index'` draws real values against their index. It is the default for a `Float64Array`, as `eigh` and `svd` give,
   * unless another option needs the `'plane'`.
   */
  view?: 'plane' | 'index';
}

const schema = {
  ...plotSchema,
  sigma: finiteComplex,
  region: readRegion,
  errorBounds: anything,
  view: oneOf('plane', 'index'),
};

const EDGE_POINTS = 720;

const DOT = { fill: BLUE };
const REGION = { fill: GREEN, 'fill-opacity': '0.07', stroke: GREEN, 'stroke-dasharray': '5 3' };
/** Opacity is given to whole groups, so that many overlapping disks do not add up to hide the values. */
const shaded = (disks: string[]): string =>
  element('g', { fill: BLUE, opacity: '0.08' }, disks) +
  element('g', { fill: 'none', stroke: BLUE, opacity: '0.35' }, disks);
const cross = (x: number, y: number): string =>
  element('path', { d: `M${pixels(x - 5)} ${pixels(y - 5)}l10 10m0-10l-10 10`, stroke: ORANGE, 'stroke-width': 2 });

interface Point extends Complex {
  bound: number;
}

/**
 * Draws values in the complex plane, or real ones against their index, as a self-contained SVG. Those that are not
 * finite are counted in the legend.
 *
 * @example
 * const { values, errorBounds } = roots([1, -4, 6, -4, 1]);
 * writeFileSync('roots.svg', spectrumSvg(values, { errorBounds, title: '(z − 1)⁴' }));
 */
export function spectrumSvg(values: VectorLike, options?: SpectrumOptions): string {
  const { sigma, region, errorBounds, view, ...rest } = readOptions('spectrumSvg', options, schema);
  const { data, dtype, length } = copyValues(values, 'values');
  const bounds = errorBounds === undefined ? undefined : readMagnitudes(errorBounds, 'errorBounds', length);
  const all = Array.from({ length }, (_, p): Point => {
    const value = scalarAt(data, dtype, p);
    return { ...(typeof value === 'number' ? { re: value, im: 0 } : value), bound: bounds?.[p] ?? 0 };
  });
  const points = all.filter(isFiniteComplex);
  const allReal = !region && !bounds && !sigma?.im && points.every(({ im }) => im === 0);
  if (view === 'index' && !allReal)
    throw rangeError('view', "'plane' for complex values, a region or error bounds", view);
  if (view ? view === 'index' : allReal && isFloat64Array(values)) {
    return valuesByIndex(
      all.map((z) => (isFiniteComplex(z) ? z.re : Number.NaN)),
      sigma?.re,
      rest,
    );
  }
  const edge = region ? Array.from({ length: EDGE_POINTS }, (_, p) => region.edge(p / EDGE_POINTS)) : [];

  const figure = new Figure('Eigenvalues in the complex plane', rest);
  const { x, y, unit, reach } = fit(figure, points, sigma ? [...edge, sigma] : edge);
  const place = ({ re, im }: Complex): [number, number] => [
    x.position(re / unit),
    figure.height - y.position(im / unit),
  ];
  const disks = distinct(points, (point) => {
    // A disk far larger than the box looks the same whatever its size.
    const [rx, ry] = reach(point.bound).map((radius) => Math.min(radius, 1e5));
    const [cx, cy] = place(point);
    return Math.max(rx, ry) > 4 ? element('ellipse', { cx, cy, rx, ry }) : undefined;
  });
  const few = points.length <= FEW;
  const dots = distinct(points, (point) => {
    const [cx, cy] = few ? place(point) : place(point).map(Math.round);
    return element(
      'circle',
      { cx, cy, r: few ? 3.2 : 1.8 },
      few ? element('title', {}, formatScalar(point, 17)) : undefined,
    );
  });

  const marks: string[] = [];
  const legend: Key[] = [
    { symbol: element('circle', { r: 3.2, ...DOT }), text: `${points.length} value${points.length === 1 ? '' : 's'}` },
  ];
  if (region) {
    marks.push(element('path', { d: `${through(edge.map(place))}z`, ...REGION }));
    legend.push({ symbol: element('rect', { x: -6, y: -6, width: 12, height: 12, ...REGION }), text: 'region' });
  }
  if (disks.length > 0) {
    marks.push(shaded(disks));
    legend.push({ symbol: shaded([element('circle', { r: 6 })]), text: 'error bound' });
  }
  marks.push(element('g', DOT, dots));
  if (sigma) {
    marks.push(cross(...place(sigma)));
    legend.push({ symbol: cross(0, 0), text: `shift ${formatScalar(sigma.im === 0 ? sigma.re : sigma, 4)}` });
  }
  if (points.length < length) legend.push({ text: `${length - points.length} infinite or undefined, not shown` });
  return figure.render({ x, y, marks, legend });
}

/** Marks that would be drawn alike are drawn once, which bounds the size of the file. */
function distinct(points: Point[], draw: (point: Point) => string | undefined): string[] {
  return [...new Set(points.map(draw))].filter((mark) => mark !== undefined);
}

interface View {
  x: Axis;
  y: Axis;
  /** What values are divided by, to keep the arithmetic in range. */
  unit: number;
  /** The pixels that a distance takes, across and up. */
  reach(distance: number): number[];
}

/** Both axes have one scale, so that circles look round, unless that would flatten the picture. */
function fit({ width, height }: Figure, points: Point[], others: Complex[]): View {
  const all = [...points, ...others.map((z) => ({ ...z, bound: 0 }))];
  const largest = all.reduce((most, { re, im }) => Math.max(most, Math.abs(re), Math.abs(im)), 0) || 1;
  const exponent = Math.max(-300, Math.floor(Math.log10(largest)));
  const unit = Math.abs(exponent) > 100 ? 10 ** exponent : 1;
  const size = largest / unit;
  // A useless bound is not allowed to shrink everything else to a point.
  const [re, im] = (['re', 'im'] as const).map((part) =>
    extentOf(
      all.flatMap((z) => {
        const margin = z.bound <= largest ? z.bound / unit : 0;
        return [z[part] / unit - margin, z[part] / unit + margin];
      }),
    ),
  );
  const [across, up] = [re.half / width, im.half / height];
  const common = Math.max(across, up, (size * 1e-14) / height) * (re.half + im.half > 0 ? 1 : 1e14);
  // A spread of rounding errors is not magnified into a picture.
  const scaleFor = (own: number): number => 1.1 * (own < common / 5 && own > (1e-12 * size) / height ? own : common);
  const halves = [scaleFor(across) * width, scaleFor(up) * height];
  const suffix = unit === 1 ? '' : ` / ${powerOfTen(exponent)}`;
  return {
    x: linearAxis(`Re λ${suffix}`, { middle: re.middle, half: halves[0] }, width, 60),
    y: linearAxis(`Im λ${suffix}`, { middle: im.middle, half: halves[1] }, height, 40),
    unit,
    reach: (distance) => [width, height].map((length, axis) => ((distance / unit / halves[axis]) * length) / 2),
  };
}
