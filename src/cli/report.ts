// A result as a table, as CSV or as JSON.
import { exactText } from '../io/serialize.js';
import { ComplexVector } from '../matrix/complex-vector.js';
import { Matrix } from '../matrix/dense.js';
import { withJson } from '../runtime/json.js';
import type { Result } from './command.js';
import type { Given } from './flags.js';

/** The lists that follow the values, in this order, with their headings. */
const MEASURES = {
  residuals: 'residual',
  backwardErrors: 'backward error',
  conditions: 'condition',
  errorBounds: 'error bound',
  rcondValues: 'rcond value',
  rcondVectors: 'rcond vector',
  valueErrors: 'value error',
  vectorErrors: 'vector error',
};

export const PAGE_WIDTH = 80;
const [USUAL_DIGITS, FEWEST_DIGITS] = [12, 6];

const EVIDENCE: Record<string, string> = {
  count: 'count (no wanted value is missing)',
  search: 'search (random restarts found no other wanted value)',
  none: 'none (a wanted value may be missing)',
};

type Column = [heading: string, numbers: number[]];

export function report(result: Result, { json, csv, digits, select }: Given): string {
  const fields = new Map(Object.entries(result));
  if (json) {
    const printed = [...fields].filter(([, value]) => !(value instanceof Matrix));
    return `${JSON.stringify(withJson(Object.fromEntries(printed)))}\n`;
  }
  const values = valueColumns(result.values);
  const measures = Object.entries(MEASURES).flatMap(([name, heading]): Column[] =>
    fields.has(name) ? [[heading, [...fields.get(name)]]] : [],
  );
  if (csv) {
    const columns = [...values, ...measures];
    return lines(
      columns.map(([heading, numbers]) => [heading.replace(' ', '_'), ...numbers.map(exactText)]),
      ',',
    );
  }
  return table(values, measures, digits) + footer(result, select);
}

/** The most readable form that fits the page: with less space, then with exponents, and then with fewer digits. */
function table(values: Column[], measures: Column[], givenDigits: number | undefined): string {
  const rough = (x: number): string => (x === 0 || !Number.isFinite(x) ? exactText(x) : x.toExponential(1));
  const others = measures.map(([heading, numbers]) => [heading, ...numbers.map(rough)]);
  const numbering = ['#', ...values[0][1].map((_, j) => String(j))];
  let digits = givenDigits ?? USUAL_DIGITS;
  for (let attempt = 0; ; attempt++) {
    const columns = [
      numbering,
      ...values.map(([heading, numbers]) => [heading, ...alignPoints(numbers, digits, attempt > 1)]),
      ...others,
    ];
    const stacked = attempt > 0 && others.some(([heading]) => heading.includes(' '));
    const aligned = columns.map(([heading, ...cells]) =>
      alignRight([...(stacked ? ['', ...heading.split(' ')].slice(-2) : [heading]), ...cells]),
    );
    const gap = attempt > 0 ? '  ' : '   ';
    const fits = aligned.map(([heading]) => heading).join(gap).length <= PAGE_WIDTH;
    if (fits || (attempt > 1 && (givenDigits !== undefined || digits === FEWEST_DIGITS))) return lines(aligned, gap);
    if (attempt > 1) digits--;
  }
}

/** Joins words into lines of at most `width`. */
export function wrap(words: string[], width: number): string[] {
  const wrapped = [words[0]];
  for (const word of words.slice(1)) {
    if (wrapped[wrapped.length - 1].length + 1 + word.length > width) wrapped.push(word);
    else wrapped[wrapped.length - 1] += ` ${word}`;
  }
  return wrapped;
}

function valueColumns(values: Result['values']): Column[] {
  if (!(values instanceof ComplexVector)) return [['value', [...values]]];
  return (['re', 'im'] as const).map((part) => [part, [...values[part]]]);
}

function lines(columns: string[][], gap: string): string {
  return columns[0]
    .map(
      (_, row) =>
        `${columns
          .map((cells) => cells[row])
          .join(gap)
          .trimEnd()}\n`,
    )
    .join('');
}

const widest = (cells: string[]): number => cells.reduce((most, cell) => Math.max(most, cell.length), 0);

function alignRight(cells: string[]): string[] {
  const width = widest(cells);
  return cells.map((cell) => cell.padStart(width));
}

/** Pads what follows the units digit, so that aligning on the right aligns the decimal points. */
function alignPoints(numbers: number[], digits: number, exponential: boolean): string[] {
  const texts = numbers.map((x) => {
    if (!Number.isFinite(x)) return exactText(x);
    const plain = x === 0 || (!exponential && Math.abs(x) >= 1e-4 && Math.abs(x) < 10 ** digits);
    return (plain ? x.toPrecision(digits) : x.toExponential(digits - 1)).replace(
      /(\.\d*[1-9])0+(?!\d)|\.0+(?!\d)/,
      '$1',
    );
  });
  const tails = texts.map((text) => /[.e].*/.exec(text)?.[0] ?? '');
  const width = widest(tails);
  return texts.map((text, p) => text + ' '.repeat(width - tails[p].length));
}

function footer({ stats, selected }: Result, select: string | undefined): string {
  if (select !== undefined && selected !== undefined) return `\n${selected} selected\n`;
  if (!stats) return '';
  const { method, restarts, applications, factorizations, evidence, recoveries = [] } = stats;
  const notes = [
    `method ${method}, restarts ${restarts}, applications ${applications}, factorizations ${factorizations}`,
    evidence && `evidence: ${EVIDENCE[evidence] ?? evidence}`,
    recoveries.length > 0 && `recoveries: ${recoveries.join(', ')}`,
  ];
  return `\n${notes.flatMap((note) => (note ? wrap(note.split(' '), PAGE_WIDTH) : [])).join('\n')}\n`;
}
