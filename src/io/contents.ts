// Recognises a file by its content, and has the reader of its format list the matrices in it.
import { Matrix } from '../matrix/dense.js';
import { EigenpackError } from '../runtime/errors.js';
import type { Task } from '../runtime/task.js';
import { gunzipped } from './compression.js';
import { asUtf8, unfenced } from './encoding.js';
import { isHarwellBoeing, parseHarwellBoeing } from './harwell-boeing.js';
import { isJson, parseJson } from './json.js';
import { isLiteral, listLiterals } from './literal.js';
import { isMatlab, listMatlab } from './matlab.js';
import { isMatlabV4, listMatlabV4 } from './matlab-v4.js';
import { isMatrixMarket, parseMatrixMarket } from './matrix-market.js';
import { listNpy, NPY_MAGIC } from './npy.js';
import { isSparseNpz, parseSparseNpz } from './npz.js';
import { isOctave, listOctave } from './octave.js';
import { type FrameOptions, isFrame, listFrames, withoutIndex } from './pandas.js';
import { isPetsc, listPetsc, type PetscOptions } from './petsc.js';
import { isPrintout, listPrintouts } from './printout.js';
import type { Source } from './source.js';
import { parseTable } from './table.js';
import { isTar, listTar } from './tar.js';
import { isPrintedList, type ListOptions, listToSparse, parseList, statedList } from './triplets.js';
import type { Budget, Stored, Variable } from './variables.js';
import { isWorkbook, readSheets } from './xlsx.js';
import { listZip, type Member } from './zip.js';

export const READ_FORMATS = [
  'matrix-market',
  'harwell-boeing',
  'npy',
  'npz',
  'mat',
  'octave',
  'petsc',
  'xlsx',
  'json',
  'csv',
  'tsv',
  'text',
  'triplets',
  'edges',
] as const;

type Format = (typeof READ_FORMATS)[number];

export interface ContentOptions extends ListOptions, FrameOptions, PetscOptions {
  /**
   * Default: recognised by the content. `'tsv'` implies tabs; `'csv'` and `'text'` take any delimiter. `'triplets'` and
   * `'edges'` take a table for a list of a sparse matrix's entries.
   */
  format?: Format;
  /** In a file of several matrices: the name of a variable, a field such as `'Problem.A'`, a sheet or an archive's member. */
  variable?: string;
}

/** Files that are not read, by their first bytes, and what to do about each. */
// biome-ignore-start lint/suspicious/noControlCharactersInRegex: they are bytes
const FOREIGN: Array<[RegExp, string]> = [
  [
    /^MATLAB (7\.3|.*HDF5)/,
    "this is a MAT-file of version 7.3, which is HDF5. Load it in MATLAB and save it again with save(file, '-v7')",
  ],
  [/^MATLAB \d.*MAT-file/, 'the MATLAB file is damaged or cut short'],
  [/^\x89HDF/, 'this is an HDF5 file. Save the matrix again as .npy, Matrix Market, or .mat with -v7'],
  [/^Octave-1-[LB]/, "this is Octave's binary format. Save it again with save -v7 or save -text"],
  [
    /^BZh\d|^\xfd7zXZ|^\(\xb5\/\xfd|^7z\xbc\xaf|^Rar!/,
    'this is compressed with bzip2, xz, zstd, 7-Zip or RAR, and only gzip and zip are read',
  ],
  [/^\xd0\xcf\x11\xe0/, 'this is an old or encrypted Excel workbook. Save it as .xlsx or CSV'],
  [
    /^(RD[XA]\d\n|X\n\0\0|PAR1.*\0|ARROW1|\x80[\x02-\x05].*\0)/s,
    'this is an R, Parquet, Arrow or pickle file. Save the matrix as CSV, .npy or Matrix Market',
  ],
  [/^<(!doctype html|html)/i, 'this is a web page. Download the file that it links to'],
];
// biome-ignore-end lint/suspicious/noControlCharactersInRegex: they are bytes

/** An archive in an archive in an archive is not opened. */
const DEEPEST = 2;

/** What archives hold beside their data. */
const NOT_DATA =
  /(^|\/)(\.|__MACOSX\/|(readme|licen[cs]e|copying|changelog|citation)[^/]*$)|\/$|\.(md|html?|pdf|docx?|tex|bib|png|jpe?g|gif|svg|py|c|h|f|sh|info)$/i;
/** What is surely meant as data, so that a fault in it is reported and not taken for a sign of prose. */
const DATA = /\.(mtx|mm|mat|np[yz]|[ct]sv|xlsx|rb|hb|[rcp][surzh]a)(\.gz)?$/i;

const only = (load: () => Task<Stored>, takesColumns = false): Variable[] => [{ name: '', load, takesColumns }];
const isList = (format?: Format): format is 'triplets' | 'edges' => format === 'triplets' || format === 'edges';

export function* contentsOf(file: Source, options: ContentOptions, budget: Budget, depth = 0): Task<Variable[]> {
  const source = yield* gunzipped(file);
  if (depth > 0 && source !== file) budget.spend(source.bytes.length);
  const { format } = options;
  const zipped = format === 'npz' || format === 'xlsx' || source.startsWith('PK\x03\x04');
  if (zipped || isTar(source)) {
    if (depth >= DEEPEST) throw source.error('the archives are nested too deeply');
    return yield* listArchive(
      source,
      zipped ? listZip(source, budget) : listTar(source, budget),
      options,
      budget,
      depth,
    );
  }
  const binary = yield* listBinary(source, options, budget);
  if (!binary) return yield* listText(unfenced(yield* asUtf8(source)), options, budget);
  return asLists(source, binary, options);
}

/** Takes each dense matrix for a list of entries, if the format says so. */
function asLists(source: Source, variables: Variable[], options: ContentOptions): Variable[] {
  const { format } = options;
  if (!isList(format)) return variables;
  return variables.map((variable) => ({
    ...variable,
    *load() {
      const matrix = yield* variable.load();
      return matrix instanceof Matrix ? yield* listToSparse(source, matrix, format, options) : matrix;
    },
  }));
}

function* listBinary(source: Source, options: ContentOptions, budget: Budget): Task<Variable[] | undefined> {
  const format = isList(options.format) ? undefined : options.format;
  if (format ? format === 'npy' : source.startsWith(NPY_MAGIC)) return listNpy(source);
  if (format ? format === 'petsc' : isPetsc(source)) return listPetsc(source, options, budget);
  if (format && format !== 'mat') return undefined;
  if (isMatlab(source)) return yield* listMatlab(source, budget);
  if (isMatlabV4(source)) return listMatlabV4(source, budget);
  const head = source.head(0);
  const foreign = FOREIGN.find(([pattern]) => pattern.test(head));
  if (foreign) throw source.error(foreign[1]);
  return undefined;
}

function* listText(source: Source, options: ContentOptions, budget: Budget): Task<Variable[]> {
  const { format } = options;
  const start = yield* source.skipBlanks(0);
  const head = source.head(start);
  const unstated = format === undefined || isList(format);
  /** Whether to read the file as `candidate`, given whether it looks like one. */
  const is = (candidate: Format, looksLike: boolean): boolean => (unstated ? looksLike : format === candidate);
  if (unstated && head.includes('\0')) throw source.error('this is binary data in no known format');

  const comments = source.bytes.subarray(start, yield* source.skipBlanks(start, '%'));
  if (is('matrix-market', isMatrixMarket(head) || comments.includes('%MatrixMarket')))
    return only(() => parseMatrixMarket(source));
  if (is('harwell-boeing', isHarwellBoeing(head))) return only(() => parseHarwellBoeing(source));
  // Stacked as one table, the variables would make a different matrix, whatever the format was said to be.
  if (isOctave(head)) return asLists(source, yield* listOctave(source, budget), options);
  if (format === 'octave' || format === 'mat') throw source.error(`this is not a file of MATLAB's or Octave's save`);
  if (is('json', true) && isFrame(head)) return asLists(source, listFrames(source, options), options);

  const pasted = unstated || format === 'text';
  const tail = source.head(Math.max(0, source.bytes.length - 200));
  if (is('json', isJson(head) && !isPrintout(head))) {
    const load = function* (): Task<Stored> {
      const matrix = yield* parseJsonOrLiteral(source, unstated && !head.includes('"'));
      return isList(format) ? matrix : withoutIndex(source, head, matrix, options);
    };
    return asLists(source, only(load), options);
  }
  const list = isList(format) ? format : pasted ? statedList(head) : undefined;
  if (pasted && isLiteral(head, tail)) return asLists(source, yield* listLiterals(source), options);
  if (list) return only(() => parseList(source, list, options), true);
  if (pasted && isPrintout(head)) return yield* listPrintouts(source);
  if (unstated && isPrintedList(head)) {
    const problem = "these are the entries of a sparse matrix, without its size. Set format to 'triplets'";
    throw yield* source.errorAt(start, `${problem} to end it at the last row and column that have one`);
  }
  return only(() => parseTable(source, format === 'tsv' ? { delimiter: '\t', ...options } : options), true);
}

/** JSON's arrays, which may be long, are tried first. What marks a literal as none of them may come anywhere in it. */
function* parseJsonOrLiteral(source: Source, mayBeLiteral: boolean): Task<Stored> {
  try {
    return yield* parseJson(source);
  } catch (error) {
    const notJson =
      /^\{\s*[^\s}]|[;/…]|\.\.\.|\][ \t\r\n]+\[|[\d.]\s+[-+\d.]|[\d.]\s*[ijI]|[-+,[][ijI]\b|np\.|[nf]\s+[-\dni]|\xe2/;
    if (!(mayBeLiteral && isParseError(error) && notJson.test(source.head(yield* source.skipBlanks(0))))) throw error;
  }
  return yield* (yield* listLiterals(source))[0].load();
}

const isParseError = (error: unknown): boolean => error instanceof EigenpackError && error.code === 'ERR_PARSE';

function* listArchive(
  source: Source,
  members: Member[],
  options: ContentOptions,
  budget: Budget,
  depth: number,
): Task<Variable[]> {
  const { format, variable: wanted } = options;
  if (isWorkbook(members)) {
    const sheets = yield* readSheets(source, members, budget, wanted);
    const ofCells = { ...options, delimiter: '\t' } as const;
    return Array.from(sheets, ([name, sheet]) => ({
      name,
      takesColumns: true,
      load: () => (isList(format) ? parseList(sheet.text, format, ofCells) : parseTable(sheet.text, ofCells, sheet)),
    }));
  }
  if (members.some(({ name }) => name === 'content.xml' || name === 'xl/workbook.bin' || name.endsWith('.iwa'))) {
    throw source.error('this is a spreadsheet in a format that is not read. Save it as .xlsx or CSV');
  }
  if (format === 'xlsx') throw source.error('the zip archive is not an Excel workbook');
  if (isSparseNpz(members)) return only(() => parseSparseNpz(source, members));

  const nameOf = (member: Member): string => member.name.replace(/\.npy$/, '');
  const named = members.filter((member) => nameOf(member) === wanted);
  const inner = { ...options, variable: undefined, format: format === 'npz' ? undefined : format };
  const variables: Variable[] = [];
  for (const member of named.length > 0 ? named : members.filter(({ name }) => !NOT_DATA.test(name))) {
    const [name, opened] = [nameOf(member), yield* member.open()];
    const sure = named.length > 0 || DATA.test(member.name);
    try {
      const held = yield* contentsOf(opened, inner, budget, depth + 1);
      if (!sure && held[0]?.takesColumns && isProse(opened)) continue;
      for (const each of held)
        variables.push({ ...each, name: each.name && held.length > 1 ? `${name}:${each.name}` : name });
    } catch (error) {
      if (!isParseError(error)) throw error;
      // Its fault is reported if it is chosen.
      const load = (): never => {
        throw error;
      };
      variables.push({ name, unfit: !sure, minor: !sure, load });
    }
  }
  return variables;
}

/** Whether no line at the start of a text ends in a number or has several. */
function isProse(source: Source): boolean {
  return !source.startsWith('\x1f\x8b') && !/^[-+\d.eE, \t]+$|\d[,;\t ]+[-+]?\.?\d|["{[\0]/m.test(source.head(0));
}
