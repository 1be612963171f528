// The short way into a routine. A function is written for each signature, which checks the scalars in straight-line
// code and tells native/lapack/direct.h what the arrays must be. It takes only calls with nothing unusual about them.
// All others, the wrong ones included, go to call.ts, as does every call where Node forbids making code from strings.
import { fromNative, kernel } from '../runtime/kernel.js';
import { INT32_MAX } from '../runtime/options.js';
import { type Convention, call, isAsked, STAND_IN_LENGTH, THREADED_SIZE } from './call.js';
import { FRAME_BYTES, Frame, findRoutine, HEADER, headerOf, type Result, SLOT } from './frame.js';
import { type Rejection, resultOf } from './invoke.js';
import { loopOf, pending } from './loops.js';
import { kindOf, offsetOf, sharesBuffer } from './operand.js';
import { largestReal, MAX_BLOCK, MAX_DIMENSION } from './scalars.js';
import type { ArrayParameter, Parameter, ScalarParameter, Signature } from './signature.js';
import { pivotRules } from './structure.js';
import { spareOf } from './workspace.js';

/** Takes the arguments in Fortran's order. */
export type Caller = (args: unknown[]) => Result;

/** Returns false if it declines. */
type Enter = (...arrays: unknown[]) => Rejection | undefined | false;

const directEntry = kernel<[memory: Uint8Array], Enter>('lapack.directEntry');

/** For the plan, the workspaces and the copies. A call that needs more is slow enough for call.ts. */
const MEMORY_BYTES = 2 ** 21;
const PLAN_BYTES = 48;

/** `ArrayPlan::Flag`. */
const [ABSENT, WRITTEN, ZEROED, BOUNDED, TRUSTED, TRANSPOSED, CONJUGATED, FACTOR, WORKSPACE, SIZED, QUERIED] =
  Array.from({ length: 11 }, (_, bit) => 2 ** bit);

const DECLINE = 'return general(args);';

let entry: { frame: Frame; enter: Enter } | undefined;

/** The quickest function that makes a routine's calls under one convention. */
export function callerOf(signature: Signature, convention: Convention): Caller {
  const general: Caller = (args) => call(signature, args, convention);
  const source = sourceOf(signature, convention);
  if (!entry) {
    const frame = new Frame(new ArrayBuffer(MEMORY_BYTES));
    entry = { frame, enter: directEntry.now(frame.bytes) };
  }
  const { frame, enter } = entry;
  const shared = { resultOf, fromNative, pivotRules, spareOf, kindOf, offsetOf, sharesBuffer, pending };
  return compiled(source, { signature, general, frame, enter, ...shared }, general);
}

/** What `source` returns, given the names in `scope`, or `otherwise` where Node forbids making code from strings. */
function compiled<F>(source: string, scope: object, otherwise: F): F {
  try {
    return new Function(...Object.keys(scope), source)(...Object.values(scope));
  } catch (error) {
    if (error instanceof EvalError) return otherwise;
    throw error;
  }
}

/** Where an argument in Fortran's list comes from: a place in a C list, through `convert`. With no place it is 1. */
export interface Source {
  place?: number;
  convert?: (given: unknown) => unknown;
}

/** Returns the function that makes the Fortran list from a C list. A loop would take a fifth of a small call. */
export function translator(sources: Source[]): (given: unknown[]) => unknown[] {
  const converters = sources.flatMap(({ convert }, k) => (convert ? [[`convert${k}`, convert]] : []));
  const terms = sources.map(({ place, convert }, k) =>
    place === undefined ? 1 : `${convert ? `convert${k}` : ''}(given[${place}])`,
  );
  return compiled(`return (given) => [${terms}];`, Object.fromEntries(converters), (given: unknown[]) =>
    sources.map(({ place, convert }) => (place === undefined ? 1 : convert ? convert(given[place]) : given[place])),
  );
}

/** Only the table's text goes into the source, never an argument. Argument k is `a${k}`, and its value `v${k}`. */
function sourceOf(signature: Signature, convention: Convention): string {
  const { parameters, scalars, arrays, single, counts, returns } = signature;
  if (arrays.some(({ structure }) => structure === 'interchanges')) return 'return general;';
  const dimensions = scalars.filter(({ kind }) => kind === 'dimension').map(({ position }) => `v${position}`);
  const header = [...headerOf(signature), 'threaded'];
  if (convention.rowMajor && arrays.some(({ eitherWay }) => eitherWay))
    header[0] = findRoutine.now(`${signature.name}_rows`);
  const lines = [
    ...parameters.map(({ position }) => `const a${position} = args[${position}];`),
    `const v${parameters.length} = ${largestReal(single)};`,
    `let v${parameters.length + 2} = 0, v${parameters.length + 3} = 0, threaded = 0;`,
    ...scalars.map((parameter) => readScalar(parameter, single)),
    convention.conjugate ? '' : loopOf(signature),
    `const order = ${dimensions.join(' + ') || 0};`,
    `if (order > ${INT32_MAX / MAX_BLOCK - 2 * MAX_BLOCK} && ${scalars.some(({ kind }) => kind === 'length')}) ${DECLINE}`,
    counts ? `if (${counts.source} > ${INT32_MAX}) ${DECLINE}` : '',
    ...arrays.map((parameter) => checkIntegers(parameter, parameters.length + 2)),
    // No code of the user's can run from here on, so no other call can overwrite the frame.
    ...arrays.map((parameter, k) => planArray(signature, parameter, FRAME_BYTES + k * PLAN_BYTES, convention)),
    ...scalars.map((parameter) => writeScalar(signature, parameter, convention)),
    ...header.map((value, k) => `integers[${HEADER / 4 + k}] = ${value};`),
    'let outcome;',
    `try { outcome = enter(${arrays.map(({ position }) => `a${position}`)}); } catch (error) { throw fromNative(error); }`,
    `if (outcome === false) ${DECLINE}`,
    returns === 'nothing' ? 'if (outcome === undefined) return;' : '',
    'return resultOf(signature, args, frame, outcome);',
  ];
  return `'use strict'; const { bytes, integers, singles, doubles } = frame; return (args) => {\n${lines.join('\n')}\n};`;
}

const whenReferenced = ({ referenced }: Parameter, code: string): string =>
  referenced ? `if (${referenced.source}) { ${code} }` : `{ ${code} }`;

function readScalar(parameter: ScalarParameter, single: boolean): string {
  const { kind, position, letters = '', range, from, open, returned, unchecked, infinite } = parameter;
  const [a, v, w] = ['a', 'v', 'w'].map((letter) => letter + position);
  const real = (target: string, given: string): string => {
    const refused = unchecked ? 'false' : infinite ? `${target} !== ${target}` : `${target} - ${target} !== 0`;
    return `${target} = ${given}; if (typeof ${target} !== 'number') ${DECLINE}
      ${single ? `${target} = Math.fround(${target});` : ''} if (${refused}) ${DECLINE}`;
  };
  const integer = (low: string | number, high: string | number): string =>
    `if (typeof ${a} !== 'number' || (${v} = ${a} | 0) !== ${a} || ${v} < ${low} || ${v} > ${high}) ${DECLINE}`;

  const read = (): string => {
    if (returned || kind === 'function') return DECLINE;
    if (kind === 'letter') {
      const known = Array.from(letters, (letter) => `${v} === ${letter.charCodeAt(0)}`).join(' || ');
      const other = open ? `{ if (!(${v} < 128)) ${DECLINE} ${v} = ${letters.charCodeAt(0)}; }` : DECLINE;
      return `if (typeof ${a} !== 'string') ${DECLINE}
        ${v} = ${a}.charCodeAt(0); if (${v} >= 97 && ${v} <= 122) ${v} -= 32; if (!(${known})) ${other}`;
    }
    if (kind === 'bool')
      return `if (${a} === true || ${a} === 1) ${v} = 1; else if (${a} !== false && ${a} !== 0) ${DECLINE}`;
    if (kind === 'real') return real(v, a);
    if (kind === 'complex') {
      return `if (typeof ${a} === 'object' && ${a} !== null) { ${real(v, `${a}.re`)} ${real(w, `${a}.im`)} } else { ${real(v, a)} }`;
    }
    if (parameter.nonzero) return `if (${a} === 0) ${DECLINE} ${integer(-MAX_DIMENSION, MAX_DIMENSION)}`;
    if (kind === 'length') return integer(from?.source ?? 0, INT32_MAX);
    return integer(range?.[0]?.source ?? (kind === 'int' ? -MAX_DIMENSION : 0), range?.[1]?.source ?? MAX_DIMENSION);
  };
  return `let ${v} = 0, ${w} = 0; ${whenReferenced(parameter, read())}`;
}

/** Anything but an Int32Array, which is all that could lie here, is declined afterwards. */
function checkIntegers(parameter: ArrayParameter, rowVariable: number): string {
  const { position, shape, each, structure, given, intent, type } = parameter;
  const [a, i] = [`a${position}`, `v${rowVariable}`];
  let check = '';
  if ((type === 'bool' && intent !== 'work') || (structure && !pivotRules[structure])) check = DECLINE;
  else if (each || structure) {
    const contents = each
      ? `for (${i} = 1; ${i} <= length; ${i}++) {
          const x = ${a}[${i} - 1]; if (!(x >= ${each[0].source} && x <= ${each[1].source})) ${DECLINE} }`
      : `if (pivotRules.${structure}(${a}, length) >= 0) ${DECLINE}`;
    check = `if (${given?.source ?? true}) {
      const length = ${shape[0].source}; if (!(${a} instanceof Int32Array && ArrayBuffer.isView(${a}))) ${DECLINE} ${contents} }`;
  }
  return check && whenReferenced(parameter, check);
}

/** The fields of an `ArrayPlan` after its type. */
interface Fields extends Partial<Record<'run' | 'count' | 'ld' | 'spare' | 'first' | 'step', string | number>> {
  flags: string | number;
}

function planArray(signature: Signature, parameter: ArrayParameter, offset: number, convention: Convention): string {
  const { position, arrayType, width, intent, referenced, matrix, shape, room, below } = parameter;
  const write = ({ flags, run = 0, count = 1, ld = 0, spare = 0, first = 0, step = 0 }: Fields): string =>
    [
      position,
      [Float32Array, Float64Array, Int32Array].indexOf(arrayType),
      width,
      flags,
      run,
      count,
      ld,
      spare,
      first,
      step,
    ]
      .map((value, k) => `integers[${offset / 4 + k}] = ${value};`)
      .join(' ');
  const plan =
    intent === 'work'
      ? planWorkspace(signature, parameter, convention, write)
      : planOperand(signature, parameter, convention, write);
  const bound = `doubles[${offset / 8 + 5}] = ${below?.source ?? largestReal(arrayType === Float32Array)};`;
  if (!referenced) return `{ ${plan} ${bound} }`;
  const ownLeading = matrix && (convention.rowMajor || intent === 'work');
  const leading = ownLeading ? `v${position + 1} = Math.max(1, ${(room ?? shape)[0].source});` : '';
  const absent = write(
    intent === 'work' ? { flags: WORKSPACE, spare: 'spareOf(order, 0)' } : { flags: ABSENT, spare: STAND_IN_LENGTH },
  );
  return `if (${referenced.source}) { ${plan} ${bound} } else { ${leading} ${absent} }`;
}

type Write = (fields: Fields) => string;

/** The addon trusts this check of every array whose `run` is not 0. Node-API takes far longer to tell a type. */
const checkType = ({ position, arrayType }: ArrayParameter): string =>
  `if (kindOf.call(a${position}) !== '${arrayType.name}') ${DECLINE}`;

function planOperand({ names }: Signature, parameter: ArrayParameter, convention: Convention, write: Write): string {
  const { position, shape, matrix, step, room, intent, type, width, given, factor, packed, rectangular } = parameter;
  if (convention.rowMajor && (packed || rectangular)) return DECLINE;
  const transposed = matrix && convention.rowMajor && !parameter.eitherWay;
  const [run, count] = transposed || step ? ['cols', 'rows'] : ['rows', 'cols'];
  const isInput = intent !== 'out' && !parameter.unchecked;
  const isReal = type === 'real' || type === 'complex';
  const checks = isInput ? TRUSTED + (isReal ? BOUNDED : 0) + (factor && !transposed ? FACTOR : 0) : 0;
  const flags =
    (intent === 'in' ? 0 : WRITTEN) +
    // A routine may index with the integers that it has written.
    (isReal && intent !== 'out' ? 0 : TRUSTED) +
    (intent === 'out' && !matrix ? ZEROED : 0) +
    (transposed ? TRANSPOSED : 0) +
    (step && convention.conjugate ? CONJUGATED : 0);
  const ownLeading = transposed ? 'rows' : 'ld';
  const diagonal = (j: number): string => `(v${names.length - 1} = ${j}, ${factor?.source} - 1 + ${j - 1} * ld)`;
  return `const rows = ${shape[0].source}, cols = ${shape[1]?.source ?? 1};
    const ld = ${matrix ? `v${position + 1}` : step ? `Math.abs(${step.source})` : 'rows'};
    ${checkType(parameter)}
    if (rows < 1 || cols < 1 || ld < ${step ? 0 : run}) ${DECLINE}
    if ((${count} - 1) * ld + ${run} > ${packed || rectangular ? INT32_MAX / 2 : INT32_MAX}) ${DECLINE}
    ${room ? `if (${room[0].source} > rows || ${room[1]?.source ?? 1} > cols) ${DECLINE}` : ''}
    ${matrix ? `if (cols > 1 && rows * cols >= ${THREADED_SIZE}) threaded = 1; v${position + 1} = ${ownLeading};` : ''}
    ${write({
      flags: `${flags} | (${given?.source ?? true} ? ${checks} : 0)`,
      run,
      count,
      ld: 'ld',
      spare:
        width === 1 || parameter.exact
          ? 0
          : matrix || step
            ? `${ownLeading} + 1`
            : rectangular
              ? `${rectangular.source} + 2`
              : 1,
      ...(factor && !transposed ? { first: diagonal(1), step: `${diagonal(2)} - ${diagonal(1)}` } : {}),
    })}`;
}

function planWorkspace(
  signature: Signature,
  parameter: ArrayParameter,
  { workspaces }: Convention,
  write: Write,
): string {
  const { position, shape, room, matrix, sized, results, named, seeded } = parameter;
  const next = `v${position + 1}`;
  const length = sized ? (signature.parameters[position + 1] as ScalarParameter) : undefined;
  // An empty matrix needs a longer workspace, and the room of a sized one depends on the answer to its query.
  const empty = signature.scalars
    .filter(({ name }) => name === 'm' || name === 'n')
    .map((size) => `v${size.position} === 0`);
  if (sized && room) return DECLINE;
  const [first, last] = results?.map(({ source }) => source) ?? ['1', '0'];
  const tail = `Math.max(0, ${last} - ${first} + 1)`;
  const passed = matrix ? `(${shape[1].source} - 1) * ${next} + ${shape[0].source}` : shape[0].source;
  const queried = length && (length.optimal || (!workspaces && isAsked(signature, parameter)));
  return `if (${[...empty, seeded?.source ?? false].join(' || ')}) ${DECLINE}
    const passed = ${workspaces ? passed : named ? tail : 0};
    if (passed > ${INT32_MAX} || ${workspaces || named ? 'passed < 1' : false}) ${DECLINE}
    if (passed !== 0) { ${checkType(parameter)} }
    ${matrix && workspaces ? `if (${next} < ${shape[0].source}) ${DECLINE}` : ''}
    ${matrix ? `${next} = Math.max(1, ${(room ?? shape)[0].source});` : ''}
    ${length ? `${next} = Math.max(${next}, ${length.least?.source ?? 0});` : ''}
    const length = ${(room ?? shape).map(({ source }) => `Math.max(0, ${source})`).join(' * ')};
    if (length > ${MEMORY_BYTES}) ${DECLINE}
    ${write({
      flags: WORKSPACE + WRITTEN + (sized ? SIZED : 0) + (queried ? QUERIED : 0),
      run: 'passed',
      ld: 'length',
      spare: `spareOf(order, ${queried ? 'order' : 'length'})`,
      first: workspaces ? 0 : `${first} - 1`,
      step: workspaces ? `Math.max(${last}, ${Number(sized)})` : tail,
    })}`;
}

function writeScalar(
  { single, names }: Signature,
  { kind, position, as }: ScalarParameter,
  { conjugate }: Convention,
): string {
  const [v, offset] = [`v${position}`, position * SLOT];
  if (kind === 'letter') return `bytes[${offset}] = ${v};`;
  if (kind !== 'real' && kind !== 'complex') return `integers[${offset / 4}] = ${as?.source ?? v};`;
  const [parts, start] = single ? ['singles', offset / 4] : ['doubles', offset / 8];
  const sign = conjugate && names.includes('beta') ? '-' : '';
  return `${parts}[${start}] = ${v}; ${parts}[${start + 1}] = ${sign}w${position};`;
}
