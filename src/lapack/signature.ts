// Reads the entries of the signature table, whose notation table/index.ts explains.
import { compile, type Expression } from './expression.js';
import { blas, chapters } from './table/index.js';

export type ElementType = 'real' | 'complex' | 'int' | 'bool';
export type ArrayType = Float64ArrayConstructor | Float32ArrayConstructor | Int32ArrayConstructor;

interface Named {
  name: string;
  /** The routine's name and the argument's, to begin a message. */
  label: string;
  /** The 0-based place in the Fortran list. */
  position: number;
  referenced?: Expression;
  /** The same as the table has it. */
  condition?: string;
  given?: Expression;
  unchecked: boolean;
}

export interface ScalarParameter extends Named {
  kind: 'letter' | 'dimension' | 'leading' | 'length' | 'function' | ElementType;
  letters?: string;
  range?: Expression[];
  /** The scalars that a callback takes. */
  arity?: number;
  from?: Expression;
  least?: Expression;
  as?: Expression;
  returned?: Expression;
  optimal: boolean;
  minimal: boolean;
  unasked: boolean;
  infinite: boolean;
  nonzero: boolean;
  open: boolean;
  storage: boolean;
}

export interface ArrayParameter extends Named {
  kind: 'array';
  type: ElementType;
  arrayType: ArrayType;
  /** The numbers in an element. */
  width: number;
  intent: 'in' | 'out' | 'inout' | 'work';
  /** Rows, and then columns for a matrix. A matrix's leading dimension is the next argument. */
  shape: Expression[];
  matrix: boolean;
  /** For a matrix: the label of that argument. */
  leadingLabel: string;
  /** Whether it is a workspace whose length is the next argument. */
  sized: boolean;
  /** The shape as the table has it, or undefined for a single element. */
  shapeText?: string;
  reads?: Expression[];
  below?: Expression;
  each?: Expression[];
  room?: Expression[];
  results?: Expression[];
  named?: string;
  seeded?: Expression;
  step?: Expression;
  factor?: Expression;
  rectangular?: Expression;
  structure?: string;
  exact: boolean;
  packed: boolean;
  queried: boolean;
  byValue: boolean;
  alias: boolean;
  eitherWay: boolean;
}

export type Parameter = ScalarParameter | ArrayParameter;

/** How a BLAS routine serves for row-major matrices, which it takes for their transposes. */
export interface Transposition {
  swaps: string[][];
  flips: string[];
  conjugates?: Expression;
}

export interface Signature {
  name: string;
  description: string;
  single: boolean;
  complex: boolean;
  parameters: Parameter[];
  scalars: ScalarParameter[];
  arrays: ArrayParameter[];
  /** The variables of its expressions: the arguments, then `huge`, `top`, the row i and the column j. */
  names: string[];
  counts?: Expression;
  returns: 'info' | 'nothing' | 'real' | 'double' | 'int' | 'complex';
  transposition: Transposition;
}

interface Entry {
  precision: string;
  text: string;
  blas: boolean;
}

/** Keeps one side of each `{real|complex}`. */
function specialize(text: string, complex: boolean): string {
  return text.replace(/\{([^|]*)\|([^}]*)\}/g, complex ? '$2' : '$1');
}

let index: Map<string, Entry> | undefined;

/** The table's entries by routine, unparsed. */
export function entries(): Map<string, Entry> {
  if (index) return index;
  index = new Map();
  for (const chapter of [...chapters, blas]) {
    for (const entry of chapter.split(/\n(?=[?=])/).slice(1)) {
      const colon = entry.indexOf(':');
      const [head, text] = [entry.slice(1, colon), entry.slice(colon + 2)];
      for (let k = 0; k < 4; k++) {
        const precision = 'sdcz'[k];
        const name = entry[0] === '=' ? head.split(' ')[k] : precision + specialize(head, k > 1);
        if (name.length > 1) index.set(name, { precision, text, blas: chapter === blas });
      }
    }
  }
  return index;
}

const ROUTINE_CLAUSES = ['counts', 'returns', 'swaps', 'flips', 'conjugates'];

/** Parses the entry of a routine that the table has. If `transposed`, messages name the arguments that were swapped. */
export function signatureOf(name: string, transposed = false): Signature {
  const { precision, text } = entries().get(name) as Entry;
  const [single, complex] = ['sc'.includes(precision), 'cz'.includes(precision)];
  const [description, ...lines] = specialize(text, complex).split('\n');
  const items = lines.join(' ').split(';');
  const fields = new Map(items.map((item) => firstWord(item.trim())).filter(([word]) => word));
  const [counts, returns = 'info', swaps, flips, conjugates] = ROUTINE_CLAUSES.map((word) => fields.get(word));
  for (const word of ROUTINE_CLAUSES) fields.delete(word);
  const names = [...fields.keys(), 'huge', 'top', 'i', 'j'];
  const optional = (formula?: string): Expression | undefined => (formula ? compile(formula, names)[0] : undefined);
  const pairs = swaps?.split(', ').map((pair) => pair.split(' ')) ?? [];
  const shown = (own: string): string => (transposed ? swapped(pairs, own) : own);
  const routine = { single, complex, names, labelOf: (own: string) => `${name}: ${shown(own)}` };
  const parameters = [...fields].map(([own, declaration]) => parseParameter(routine, own, declaration));
  const arrays = parameters.filter((parameter) => parameter.kind === 'array');
  for (const array of arrays)
    array.sized = array.intent === 'work' && parameters[array.position + 1]?.kind === 'length';
  return {
    name,
    description,
    single,
    complex,
    parameters,
    scalars: parameters.filter((parameter) => parameter.kind !== 'array'),
    arrays,
    names,
    counts: optional(counts),
    returns: returns as Signature['returns'],
    transposition: { swaps: pairs, flips: flips?.split(' ') ?? [], conjugates: optional(conjugates) },
  };
}

/** The name that trades places with this one, or itself. */
export function swapped(pairs: string[][], name: string): string {
  return pairs.find((pair) => pair.includes(name))?.find((other) => other !== name) ?? name;
}

function firstWord(text: string): [word: string, rest: string] {
  const end = text.search(/\W|$/);
  return [text.slice(0, end), text.slice(end).trim()];
}

const CLAUSE_WORDS = `if given reads unchecked infinite nonzero below each is room exact packed rectangular step factor eitherWay alias queried
  from least optimal minimal unasked results named seeded as open returned storage byValue`;
const CLAUSE = new RegExp(`\\b(?=(?:${CLAUSE_WORDS.replace(/\s+/g, '|')})\\b)`);
const ARRAY = /^(?:(real|int|bool|other) )?(inout|in|out|work)(?:\[(.*)\])?$/;

interface Routine extends Pick<Signature, 'single' | 'complex' | 'names'> {
  labelOf(name: string): string;
}

function parseParameter({ single, complex, names, labelOf }: Routine, name: string, text: string): Parameter {
  const [head, ...tail] = ` ${text}`.split(CLAUSE); // The space keeps an empty head from being dropped.
  const declaration = head.trim();
  const clauses = new Map(tail.map(firstWord));
  const clause = (word: string): Expression[] | undefined => {
    const body = clauses.get(word);
    return body === undefined ? undefined : compile(body.replace(/[[\]]/g, ''), names);
  };
  const position = names.indexOf(name);
  const named = {
    name,
    label: labelOf(name),
    position,
    referenced: clause('if')?.[0],
    condition: clauses.get('if'),
    given: clause('given')?.[0],
    unchecked: clauses.has('unchecked'),
  };
  const scalarType = complex ? 'complex' : 'real';

  const array = ARRAY.exec(declaration);
  if (array) {
    const [, word, intent, shapeText] = array;
    const other = word === 'other';
    const type = (other ? scalarType : (word ?? scalarType)) as ElementType;
    const shape = compile(shapeText ?? '1', names);
    return {
      ...named,
      kind: 'array',
      type,
      intent: intent as ArrayParameter['intent'],
      arrayType: type === 'int' || type === 'bool' ? Int32Array : single === other ? Float64Array : Float32Array,
      width: type === 'complex' ? 2 : 1,
      shape,
      matrix: shape.length === 2,
      leadingLabel: labelOf(names[position + 1]),
      sized: false,
      shapeText,
      reads: clause('reads'),
      below: clause('below')?.[0],
      each: clause('each'),
      room: clause('room'),
      results: clause('results'),
      named: clauses.get('named'),
      seeded: clause('seeded')?.[0],
      step: clause('step')?.[0],
      factor: clause('factor')?.[0],
      rectangular: clause('rectangular')?.[0],
      structure: clauses.get('is'),
      exact: clauses.has('exact'),
      packed: clauses.has('packed'),
      queried: clauses.has('queried'),
      byValue: clauses.has('byValue'),
      eitherWay: clauses.has('eitherWay'),
      alias: clauses.has('alias'),
    };
  }

  const scalar = {
    ...named,
    from: clause('from')?.[0],
    least: clause('least')?.[0],
    as: clause('as')?.[0],
    returned: clause('returned')?.[0],
    optimal: clauses.has('optimal'),
    minimal: clauses.has('minimal'),
    unasked: clauses.has('unasked'),
    infinite: clauses.has('infinite'),
    nonzero: clauses.has('nonzero'),
    open: clauses.has('open'),
    storage: clauses.has('storage'),
  };
  const rangeOf = (bounds: string): Expression[] => (bounds ? compile(bounds.replace(/\.\.$/, ''), names) : []);
  const [word, rest] = firstWord(declaration);
  if (word !== 'int' && declaration.includes('..'))
    return { ...scalar, kind: 'dimension', range: rangeOf(declaration) };
  if (word === '') {
    return { ...scalar, kind: name.startsWith('ld') ? 'leading' : name.endsWith('work') ? 'length' : 'dimension' };
  }
  if (/^[A-Z1]+$/.test(word)) return { ...scalar, kind: 'letter', letters: word };
  if (word === 'function') return { ...scalar, kind: word, arity: Number(rest) };
  const kind = word === 'scalar' ? scalarType : (word as ElementType | 'length');
  return { ...scalar, kind, range: rangeOf(rest) };
}
