// Every flag: what it takes, how that is read, and its line of help. A flag is its option's name in kebab case.
import { READ_FORMATS } from '../io/contents.js';
import { formatOf } from '../io/write.js';
import { rangeError } from '../runtime/errors.js';
import { integer, oneOf } from '../runtime/options.js';
import type { Region } from '../spectrum/region.js';
import { readList, readNumber, readReal } from './numbers.js';

export interface Flag<T = unknown> {
  /** What help calls its value. A flag without one is a switch. */
  takes?: string;
  /** `before` is its value so far, if the flag is repeated. */
  read(text: string, name: string, before?: T): T;
  help: string;
}

const valued = <T>(takes: string, read: Flag<T>['read'], help: string): Flag<T> => ({ takes, read, help });
const toggle = (help: string): Flag<true> => ({ read: () => true, help });

const asIs = (text: string): string => text;
const whole = (least: number, most?: number) => (text: string, name: string) =>
  integer(least, most)(readReal(text, name), name);

function readPair(text: string, name: string): [number, number] {
  const parts = text.split(',');
  if (parts.length !== 2) throw rangeError(name, 'two numbers with a comma between', text);
  return [readReal(parts[0], name), readReal(parts[1], name)];
}

function matrixPath(text: string, name: string): string {
  formatOf(text, name);
  return text;
}

function svgPath(text: string, name: string): string {
  if (!/\.svg$/i.test(text)) throw rangeError(name, 'a name that ends in .svg', text);
  return text;
}

function readSave(text: string, name: string, before?: Record<string, string>): Record<string, string> {
  const match = /^(\w+)=(.+)$/s.exec(text);
  if (!match) throw rangeError(name, 'NAME=FILE', text);
  return { ...before, [match[1]]: matrixPath(match[2], name) };
}

function readDelimiter(text: string, name: string): string {
  if (['tab', '\\t', '\t'].includes(text)) return '\t';
  return text === 'space' || text === ' ' ? ' ' : oneOf(',', ';', '|', 'tab', 'space')(text, name);
}

function readBasis(text: string, name: string): unknown {
  const match = /^(newton|lagrange):(.*)$/s.exec(text);
  return match ? { [match[1]]: readList(match[2], name) } : text;
}

function readRegion(text: string, name: string): Region {
  const [, kind, list] = /^(?:(disk|upper|rectangle|polygon):)?(.*)$/s.exec(text) as RegExpExecArray;
  const numbers = readList(list, name);
  const [first, second, third, fourth] = numbers as number[];
  const isReal = (from: number): boolean => numbers.slice(from).every((z) => typeof z === 'number');
  if (kind === 'polygon') return { polygon: numbers };
  if (numbers.length === 2 && kind !== 'rectangle' && isReal(1))
    return { center: first, radius: second, half: kind === 'upper' ? kind : undefined };
  if (numbers.length === 4 && (kind ?? 'rectangle') === 'rectangle' && isReal(0))
    return { re: [first, second], im: [third, fourth] };
  throw rangeError(name, 'CENTER,RADIUS or RE,RE,IM,IM or upper:CENTER,RADIUS or polygon:Z,Z,Z,…', text);
}

function readVerify(text: string, name: string): boolean | 'count' {
  return oneOf('count', 'true', 'false')(text, name) === 'count' ? 'count' : text === 'true';
}

function readColumns(text: string): Array<string | number> {
  return text.split(',').map((part) => (/^\d{1,9}$/.test(part) ? Number(part) : part));
}

export const FLAGS = {
  B: valued('FILE', asIs, 'solve A x = λ B x'),
  E: valued('FILE', asIs, 'the matrix of x′(t)'),
  tau: valued('T,T,…', (text, name) => text.split(',').map((part) => readReal(part, name)), 'the delays of A1, A2, …'),
  full: toggle('make U and V square'),
  k: valued('N', whole(1), 'how many values'),
  which: valued('CODE', (text) => text.toUpperCase(), 'LM, SM (magnitude), LR, SR (real part), LI, SI'),
  sigma: valued('Z', readNumber, 'find the values nearest Z, such as -2 or 0.4+0.6i'),
  shifts: valued('Z,Z,…', readList, 'shifts to use in turn'),
  mode: valued('NAME', asIs, 'with --sigma: normal, buckling or cayley'),
  index: valued('LO,HI', readPair, 'only the values in these places, counted from 0'),
  interval: valued('A,B', readPair, 'only the values in this interval'),
  region: valued(
    'SHAPE',
    readRegion,
    'all values in a disk CENTER,RADIUS, a rectangle RE,RE,IM,IM, upper:CENTER,RADIUS or polygon:Z,Z,Z,…',
  ),
  left: toggle('estimate the error of each value, from its left vector'),
  balance: valued('HOW', asIs, 'both, permute, scale or none'),
  output: valued('FORM', asIs, 'real or complex'),
  select: valued('REGION', asIs, 'put these first: lhp, rhp (half-planes), iuc, ouc (unit circle)'),
  basis: valued('NAME', readBasis, 'monomial, chebyshev, newton:Z,Z,… or lagrange:Z,Z,…'),
  method: valued('NAME', asIs, 'auto, arpack or krylov-schur'),
  preconditioner: valued('NAME', asIs, 'for lobpcg: jacobi or multigrid'),
  tol: valued('X', readReal, 'the relative accuracy to iterate to'),
  ncv: valued('N', whole(1), 'the size of the Krylov basis'),
  keep: valued('N', whole(1), 'the vectors that a restart keeps'),
  maxRestarts: valued('N', whole(0), 'give up after N restarts'),
  v0: valued('FILE', asIs, 'the start vector, or for eigs, eigsh and svds a matrix of them'),
  seed: valued('N', whole(0, Number.MAX_SAFE_INTEGER), 'choose another random start vector'),
  verify: valued('HOW', readVerify, 'count: prove by a count that no value was missed'),
  noVerify: toggle('do not search for values that were missed'),
  noPolish: toggle('do not refine the roots in twice the precision'),
  noScale: toggle('do not scale the coefficients for deflation'),
  noResiduals: toggle('skip the residuals, and the eigenvectors that they need'),

  processes: valued('N', whole(1), 'solve on N processes, through MPI'),
  hosts: valued('A,B,…', (text) => text.split(','), 'solve on these hosts, each NAME or NAME:SLOTS'),
  launcher: valued('WORDS', (text) => text.trim().split(/\s+/), 'start the processes with this, such as srun'),
  scratch: valued('FOLDER', asIs, 'for temporary files that every host sees'),
  hostTimeout: valued('S', readReal, 'the seconds of silence after which a host is lost'),

  json: toggle('print JSON'),
  csv: toggle('print CSV'),
  digits: valued('N', whole(1, 17), 'significant digits in the table'),
  vectors: valued('FILE', matrixPath, 'write the vectors, as .mtx, .mat, .npy, .npz, .csv, .tsv, .txt or .json'),
  save: valued('NAME=FILE', readSave, 'write a matrix of the result'),
  plot: valued('FILE.svg', svgPath, 'draw the values'),
  plotConvergence: valued('FILE.svg', svgPath, 'draw the residual estimates at each restart'),
  title: valued('TEXT', asIs, 'the title of the plots'),

  format: valued('NAME', oneOf(...READ_FORMATS), `the input's format: ${READ_FORMATS.join(', ')}`),
  variable: valued('NAME', asIs, 'which matrix of a file, as in model.mat:K'),
  base: valued('N', whole(0, 1), 'in triplets or edges: the first index, 0 or 1'),
  symmetric: toggle('mirror the one triangle that is stored'),
  columns: valued('A,B,…', readColumns, 'in a table: only these, by heading or position from 0'),
  delimiter: valued('CHAR', readDelimiter, "in a table: ',', ';', '|', tab or space"),
  decimal: valued('CHAR', asIs, "in a table: '.' or ','"),
  skipRows: valued('N', whole(0), 'in a table: the lines before the numbers'),
  skipColumns: valued('N', whole(0), 'in a table: the cells before the numbers'),
  orient: valued('NAME', asIs, "in pandas's JSON: what the outer keys name, columns or index"),
  precision: valued('NAME', asIs, 'in a PETSc file: single or double'),
  threads: valued('N', whole(1, 1024), 'the threads to use'),
  maxBytes: valued('N', whole(1, Number.MAX_SAFE_INTEGER), 'the memory that the work may need, such as 8e9'),
};

export type FlagName = keyof typeof FLAGS;

/** The flags that were given. */
export type Given = { [Name in FlagName]?: ReturnType<(typeof FLAGS)[Name]['read']> };

/** What help gives as a flag's default. */
export const DEFAULTS: Partial<Record<FlagName, string>> = {
  B: 'the identity',
  E: 'the identity',
  k: '6',
  which: 'LM',
  mode: 'normal',
  index: 'all',
  interval: 'all',
  balance: 'both',
  output: 'as the input',
  basis: 'monomial',
  method: 'auto',
  tol: 'machine precision',
  ncv: 'chosen from k',
  keep: '60% of the basis',
  maxRestarts: 'chosen from the size',
  v0: 'random',
  verify: 'true',
  seed: '0',
  launcher: 'mpirun',
  hostTimeout: '20',
  digits: '12, or as many as fit 80 columns',
  format: 'by the content',
  base: '0 if an index is 0, else 1',
  columns: 'those with numbers',
  delimiter: 'detected',
  decimal: 'detected',
  skipRows: 'detected',
  skipColumns: 'detected',
  orient: 'columns',
  precision: 'detected',
  threads: 'all cores',
  maxBytes: 'half the memory',
};

export const READING_FLAGS = [
  'format',
  'variable',
  'base',
  'symmetric',
  'columns',
  'delimiter',
  'decimal',
  'skipRows',
  'skipColumns',
  'orient',
  'precision',
] as const;

/** `-k` for k, and `--max-restarts` for maxRestarts. */
export function spell(name: string): string {
  return name.length === 1 ? `-${name}` : `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** Some of the flags, as the library's options. The library checks their values. */
export function pick<Options = object>(given: Given, names: readonly FlagName[]): Options {
  return Object.fromEntries(names.map((name) => [name, given[name]])) as Options;
}
