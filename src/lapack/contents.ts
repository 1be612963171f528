// Checks what a routine is about to read. LAPACK trusts it: a NaN can make it loop for ever, and a bad index stray.
import { notFiniteError, rangeError } from '../runtime/errors.js';
import { type NumberArray, type Operand, spanOf } from './operand.js';
import { readInteger } from './scalars.js';
import { placeOf, structures } from './structure.js';

/** Takes a call's operands in column-major order, and its scalars with their names. */
export function checkContents(operands: Operand[], values: number[], names: string[]): void {
  for (const operand of operands) {
    const { intent, type, structure, given } = operand.parameter;
    if (intent === 'out' || given?.(values) === 0 || operand.rows === 0 || operand.cols === 0) continue;
    if (type === 'int') checkRange(operand, values);
    else if (type !== 'bool') checkFinite(operand, values);
    if (structure === undefined) continue;
    structures[structure](operand, {
      scalar: (name) => values[names.indexOf(name)],
      array: (name) => operands.find(({ parameter }) => parameter.name === name) as Operand,
    });
  }
}

function checkRange(operand: Operand, values: number[]): void {
  const { data, rows, parameter } = operand;
  if (!parameter.each) return;
  const [low, high] = parameter.each;
  for (let i = 1; i <= rows; i++) {
    values[values.length - 2] = i;
    const index = data[i - 1];
    if (index < low(values) || index > high(values)) readInteger(placeOf(operand, i), index, low(values), high(values));
  }
}

function checkFinite(operand: Operand, values: number[]): void {
  const { data, width, rows, cols, ld, parameter } = operand;
  const { reads, below, unchecked } = parameter;
  if (unchecked) return;
  const bound = below?.(values) ?? Number.MAX_VALUE;
  const gain = Number.MAX_VALUE / bound;
  // Narrow columns are quicker to scan as one run, which nearly always settles the matter.
  if (ld <= 32 && allFinite(data, 0, spanOf(rows, cols, ld) * width, gain)) return;
  for (let j = 1; j <= cols; j++) {
    values[values.length - 1] = j;
    const column = (j - 1) * ld * width;
    const start = column + (reads ? Math.max(0, reads[0](values) - 1) : 0) * width;
    const end = column + (reads ? Math.min(rows, reads[1](values)) : rows) * width;
    if (allFinite(data, start, end, gain)) continue;
    const at = start + data.subarray(start, end).findIndex((x) => !Number.isFinite(x * gain));
    const place = placeOf(operand, Math.floor((at - column) / width) + 1, j);
    if (!Number.isFinite(data[at])) throw notFiniteError(place, data[at]);
    throw rangeError(place, `at most ${bound.toPrecision(3)} in size, or the routine could overflow`, data[at]);
  }
}

/**
 * Whether each number stays finite when it is multiplied by `gain`: just then its product with zero is not NaN.
 * Four sums hide the latency of addition.
 */
function allFinite(data: NumberArray, start: number, end: number, gain: number): boolean {
  let a = 0;
  let b = 0;
  let c = 0;
  let d = 0;
  let p = start;
  for (; p + 4 <= end; p += 4) {
    a += data[p] * gain * 0;
    b += data[p + 1] * gain * 0;
    c += data[p + 2] * gain * 0;
    d += data[p + 3] * gain * 0;
  }
  for (; p < end; p++) a += data[p] * gain * 0;
  return a + b + c + d === 0;
}
