// Turns the sheets of an Excel workbook into tab-separated text, a line for each row, for the reader of tables.
import type * as Sax from 'sax';
import { pause, type Task } from '../runtime/task.js';
import { joinBytes } from './bytes.js';
import { asUtf8 } from './encoding.js';
import { Source } from './source.js';
import type { Budget } from './variables.js';
import type { Member } from './zip.js';

const WORKBOOK = 'xl/workbook.xml';
const [MOST_ROWS, MOST_COLUMNS] = [2 ** 20, 2 ** 14];
/** The characters that are parsed between turns of the event loop. */
const PART = 2 ** 16;
/** Text is only a name or a number, and so no more of it is kept. */
const LONGEST_TEXT = 256;

type Attributes = Record<string, string | undefined>;

export interface Sheet {
  text: Source;
  /** The number of its first row of numbers, if that is bold and the next is not. */
  boldRow?: number;
}

interface Visitor {
  open?(tag: string, attributes: Attributes): void;
  /** `text` is what came since the last tag was opened. */
  close?(tag: string, text: string): void;
}

export function isWorkbook(members: Member[]): boolean {
  return members.some(({ name }) => name === WORKBOOK);
}

/** Tags are given without their namespaces. The parser expands no entity that a file defines. */
function* visitXml(member: Member | undefined, { open, close }: Visitor): Task<void> {
  if (!member) return;
  const source = yield* asUtf8(yield* member.open());
  const parser = (require('sax') as typeof Sax).parser(true);
  const local = (name: string): string => name.slice(name.indexOf(':') + 1);
  let [text, depth] = ['', 0];
  parser.onerror = (cause) => {
    throw source.error(`the XML is damaged (${cause.message.split('\n')[0]})`, cause);
  };
  parser.onopentag = ({ name, attributes }) => {
    if (++depth > 100) throw source.error('the XML is nested too deeply');
    text = '';
    open?.(local(name), attributes as Attributes);
  };
  parser.ontext = parser.oncdata = (more) => {
    text = (text + more).slice(0, LONGEST_TEXT);
  };
  parser.onclosetag = (name) => {
    depth--;
    close?.(local(name), text);
  };
  const decoder = new TextDecoder();
  for (let start = 0; start < source.bytes.length; start += PART) {
    parser.write(decoder.decode(source.bytes.subarray(start, start + PART), { stream: true }));
    yield* pause();
  }
  parser.close();
}

/** The sheets that have numbers, or only the one that is `wanted` if there is such a one. */
export function* readSheets(
  source: Source,
  members: Member[],
  budget: Budget,
  wanted?: string,
): Task<Map<string, Sheet>> {
  const byName = new Map(members.map((member) => [member.name, member]));
  const part = (name: string): Member | undefined => byName.get(name);
  const targets = new Map<string | undefined, string>();
  yield* visitXml(part('xl/_rels/workbook.xml.rels'), {
    open: (_, { Id, Target = '' }) => targets.set(Id, Target.startsWith('/') ? Target.slice(1) : `xl/${Target}`),
  });
  const paths = new Map<string, string | undefined>();
  yield* visitXml(part(WORKBOOK), {
    open(tag, attributes) {
      if (tag !== 'sheet') return;
      const id = Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1];
      paths.set(attributes.name ?? '', targets.get(id));
    },
  });
  const strings = yield* readStrings(part('xl/sharedStrings.xml'), budget);
  const styles = yield* readStyles(part('xl/styles.xml'));

  const sheets = new Map<string, Sheet>();
  for (const [name, path] of paths) {
    if (wanted !== undefined && paths.has(wanted) && name !== wanted) continue;
    const member = part(path ?? '');
    if (!member) throw source.error(`the workbook is damaged: it lacks its sheet ${name}`);
    const place = new Source(`${source.name} (${name})`, Buffer.alloc(0));
    const sheet = yield* readSheet(place, member, { strings, styles, budget });
    if (sheet) sheets.set(name, sheet);
  }
  return sheets;
}

function* readStrings(member: Member | undefined, budget: Budget): Task<string[]> {
  const strings: string[] = [];
  let runs = '';
  yield* visitXml(member, {
    close(tag, text) {
      if (tag === 't') runs = (runs + text).slice(0, LONGEST_TEXT);
      if (tag !== 'si') return;
      budget.spend(32 + 2 * runs.length);
      strings.push(runs);
      runs = '';
    },
  });
  return strings;
}

interface Style {
  /** A date is stored as a number, and only its cell's style tells. */
  date: boolean;
  bold: boolean;
}

/** The styles of cells, by their numbers. */
function* readStyles(member: Member | undefined): Task<Style[]> {
  const custom = new Map<string | undefined, string>();
  const boldFonts: boolean[] = [];
  const styles: Style[] = [];
  let inCellStyles = false;
  yield* visitXml(member, {
    open(tag, { numFmtId, formatCode = '', fontId, val = '1' }) {
      if (tag === 'font') boldFonts.push(false);
      if (tag === 'b') boldFonts[boldFonts.length - 1] = val === '1' || val === 'true';
      if (tag === 'numFmt') custom.set(numFmtId, formatCode.slice(0, LONGEST_TEXT));
      inCellStyles ||= tag === 'cellXfs';
      if (tag !== 'xf' || !inCellStyles) return;
      const [id, code] = [Number(numFmtId), custom.get(numFmtId)];
      const builtIn =
        (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) || (id >= 50 && id <= 58);
      const date =
        code === undefined ? builtIn : /[ymdhs]/i.test(code.replace(/"[^"]*"|\[[^\]]*\]|[\\_*].|general/gi, ''));
      styles.push({ date, bold: boldFonts[Number(fontId)] === true });
    },
    close(tag) {
      if (tag === 'cellXfs') inCellStyles = false;
    },
  });
  return styles;
}

interface Workbook {
  strings: string[];
  styles: Style[];
  budget: Budget;
}

const quoted = (text: string): string => `"${text.replace(/\s/g, ' ').replaceAll('"', '""')}"`;

/** Day 25569 is 1 January 1970. The date is only a label, or a part of a message. */
function dateText(days: number): string {
  return new Date((days - 25569) * 86_400_000).toJSON()?.slice(0, 10) ?? '#DATE!';
}

function* readSheet(sheet: Source, member: Member, { strings, styles, budget }: Workbook): Task<Sheet | undefined> {
  const parts: Buffer[] = [];
  let [pending, row, column, widest] = ['', 0, 0, 1];
  let cell: { attributes: Attributes; value?: string; formula?: boolean } = { attributes: {} };
  /** Whether all the numbers are bold, in each of the first two rows that have any. */
  const boldRows = new Map<number, boolean>();
  const add = (text: string): void => {
    budget.spend(2 * text.length);
    pending += text;
    if (pending.length < PART) return;
    parts.push(Buffer.from(pending));
    pending = '';
  };
  const outOfOrder = (): Error => sheet.error('the sheet is damaged: its cells are out of order');

  function textOfCell(): string {
    const {
      attributes: { t: type = 'n', s: style = 0, r: place },
      value,
      formula,
    } = cell;
    if (!value && formula && type === 'n') {
      throw sheet.error(`the formula in ${place} has no stored value. Open the workbook in a spreadsheet and save it`);
    }
    if (!value) return '';
    const { date = false, bold = false } = styles[Number(style)] ?? {};
    if (type === 'n' && date) return dateText(Number(value));
    const text = type === 's' ? (strings[Number(value)] ?? '#REF!') : value;
    const isNumber = /^\W?[\d.,]+(e.?\d+)?([-+][\d.,]*(e.?\d+)?)?[ij]?$/i.test(text);
    if (isNumber && (boldRows.size < 2 || boldRows.has(row))) boldRows.set(row, bold && boldRows.get(row) !== false);
    if (column === 0 && /^# [^\t\r\n"]*$/.test(text)) return text;
    return (type === 'n' || type === 'b') && /^[-+.\w]+$/.test(text) ? text : quoted(text);
  }

  yield* visitXml(member, {
    open(tag, attributes) {
      if (tag === 'c') cell = { attributes };
      if (tag !== 'row') return;
      const next = Number(attributes.r ?? row + 1);
      if (!(Number.isInteger(next) && next > row && next <= MOST_ROWS)) throw outOfOrder();
      add('\n'.repeat(next - Math.max(row, 1)));
      [row, column] = [next, 0];
    },
    close(tag, text) {
      if (tag === 'v' || tag === 't') cell.value = ((cell.value ?? '') + text).slice(0, LONGEST_TEXT);
      if (tag === 'f') cell.formula = true;
      if (tag === 'row' && column > 0) {
        // As in a sheet's CSV, a row has a cell under each heading.
        widest = Math.max(widest, column);
        add('\t'.repeat(widest - column));
      }
      if (tag !== 'c') return;
      const letters = /^[A-Z]{1,3}/.exec(cell.attributes.r ?? '')?.[0];
      const next = letters ? [...letters].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0) : column + 1;
      if (next <= column || next > MOST_COLUMNS) throw outOfOrder();
      add('\t'.repeat(next - Math.max(column, 1)) + textOfCell());
      column = next;
    },
  });
  if (boldRows.size === 0) return undefined;
  const text = new Source(sheet.name, yield* joinBytes([...parts, Buffer.from(pending)], sheet.name));
  const [[first, bold], second] = boldRows;
  return { text, boldRow: bold && !second?.[1] ? first : undefined };
}
