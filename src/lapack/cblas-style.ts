// Routines with CBLAS's argument lists. A row-major matrix is the transpose of the column-major one in the same memory,
// so a row-major call is a column-major call with other arguments, and copies no matrix.
import type { Complex } from '../matrix/scalar.js';
import { callerOf, type Source, translator } from './direct.js';
import { isRowMajor } from './layout.js';
import { lengthIfAny, type NumberArray, viewOf } from './operand.js';
import { counted, type List, type Routine, type Runner, type Style } from './routine.js';
import { type ScalarParameter, type Signature, signatureOf, swapped } from './signature.js';

/** The letter for each of CBLAS's constants, by the argument that takes it. */
const constants: Record<string, Record<number, string>> = {
  trans: { 111: 'N', 112: 'T', 113: 'C' },
  uplo: { 121: 'U', 122: 'L' },
  diag: { 131: 'N', 132: 'U' },
  side: { 141: 'L', 142: 'R' },
};

export const constantsOf = ({ name }: ScalarParameter): Record<number, string> => constants[name.replace(/[ab]$/, '')];

export const takesLayout = ({ arrays }: Signature): boolean => arrays.some(({ matrix, packed }) => matrix || packed);

const CASE_BIT = 32;

/** The code of an option's first letter, in upper case. */
const codeOf = (option: unknown): number => (typeof option === 'string' ? option.charCodeAt(0) & ~CASE_BIT : 0);

/** Makes a letter of one of CBLAS's constants, and the other letter if `flips`. What is wrong stays so, to be refused later. */
function optionReader(parameter: ScalarParameter, flips: boolean): (option: unknown) => unknown {
  const { letters = '' } = parameter;
  const flip = (option: unknown): unknown => {
    const code = codeOf(option);
    if (code === letters.charCodeAt(0)) return letters[1];
    return code === letters.charCodeAt(1) || code === letters.charCodeAt(letters.length - 1) ? letters[0] : option;
  };
  const entries = Object.entries(constantsOf(parameter));
  const [first, named] = [Number(entries[0][0]), entries.map(([, letter]) => (flips ? flip(letter) : letter))];
  return (option) => (typeof option === 'number' ? (named[option - first] ?? option) : flips ? flip(option) : option);
}

function sourcesOf({ names, parameters, transposition }: Signature, transposed: boolean): Source[] {
  return parameters.map((parameter) => {
    const { name } = parameter;
    const place = 1 + names.indexOf(transposed ? swapped(transposition.swaps, name) : name);
    if (parameter.kind !== 'letter') return { place };
    return { place, convert: optionReader(parameter, transposed && transposition.flips.includes(name)) };
  });
}

function rowMajorRunner<R>(name: string, runner: Runner<R>): (given: unknown[]) => R {
  const signature = signatureOf(name, true);
  const translate = translator(sourcesOf(signature, true));
  const plain = runner(signature, { rowMajor: false, workspaces: true });
  const { conjugates } = signature.transposition;
  if (!conjugates) return (given) => plain(translate(given));
  const conjugated = runner(signature, { rowMajor: false, workspaces: true, conjugate: true });
  const trans = signature.names.indexOf('trans');
  const values: number[] = [];
  return (given) => {
    const option = given[trans + 1];
    if (trans >= 0) values[trans] = codeOf(typeof option === 'number' ? constants.trans[option] : option);
    return (conjugates(values) ? conjugated : plain)(translate(given));
  };
}

export const cblasStyle: Style = <R>(name: string, runner: Runner<R>): List<R> => {
  const signature = signatureOf(name);
  const names = signature.parameters.map((parameter) => parameter.name);
  const columns = runner(signature, { rowMajor: false, workspaces: true });
  if (!takesLayout(signature)) return { names, run: columns };
  const translate = translator(sourcesOf(signature, false));
  let rows: ((given: unknown[]) => R) | undefined;
  return {
    names: ['layout', ...names],
    run(given) {
      if (!isRowMajor(name, given[0])) return columns(translate(given));
      rows ??= rowMajorRunner(name, runner);
      return rows(given);
    },
  };
};

/** As in C, an index counts from 0, and the `_sub` form of a complex dot product stores it in a last argument. */
export function cblasRoutine(name: string): Routine {
  const { names, run } = cblasStyle(name.replace('_sub', ''), callerOf);
  if (name[0] === 'i') return counted(name, { names, run: (args) => Math.max(0, (run(args) as number) - 1) });
  if (!name.endsWith('_sub')) return counted(name, { names, run });
  const type = name[0] === 'c' ? Float32Array : Float64Array;
  const store = (args: unknown[]): void => {
    const target = args.pop() as NumberArray;
    // Making a view, which words the error, takes longer than a short product.
    if (lengthIfAny(target, type) < 2) viewOf(`${name}: dot`, target, type, 2);
    const { re, im } = run(args) as Complex;
    target[0] = re;
    target[1] = im;
  };
  return counted(name, { names: [...names, 'dot'], run: store });
}
