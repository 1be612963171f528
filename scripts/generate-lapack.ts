// Writes, from the signature table, the typed exports of the raw entry points and the list of routines for the addon.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cListOf, cNameOf } from '../src/lapack/c-style.js';
import { constantsOf, takesLayout } from '../src/lapack/cblas-style.js';
import { entries, type Parameter, type Signature, signatureOf } from '../src/lapack/signature.js';

interface Declared {
  name: string;
  type: string;
  note?: string;
}

const intents = { in: 'Input', out: 'Output', inout: 'Input and output', work: 'Workspace' };
const results = {
  info: { type: 'number', note: 'INFO: 0 on success, positive for a numerical failure.' },
  nothing: { type: 'void', note: '' },
  real: { type: 'number', note: 'The value.' },
  double: { type: 'number', note: 'The value.' },
  complex: { type: 'Complex', note: 'The value.' },
  int: { type: 'number', note: 'The index, from 1.' },
};

function declare(parameter: Parameter, { complex }: Signature): Declared {
  const { name, condition } = parameter;
  const optional = condition === undefined ? '' : ' | null';
  const when = condition === undefined ? '' : ` Referenced only if ${condition}.`;
  switch (parameter.kind) {
    case 'array': {
      const { intent, type, shapeText = '1' } = parameter;
      const elements = type === 'bool' ? 'logical' : type === 'int' ? 'integer' : type;
      const note = `${intents[intent]}, ${elements} [${shapeText.replace(/\s+/g, ' ')}].${when}`;
      return { name, type: parameter.arrayType.name + optional, note };
    }
    case 'letter': {
      const note = `One of ${[...(parameter.letters ?? '')].join(', ')}.`;
      if (!parameter.returned) return { name, type: 'string', note };
      return {
        name,
        type: 'Uint8Array | string',
        note: `${note} A Uint8Array holds its code, and receives the answer.`,
      };
    }
    case 'function': {
      const pencil = name === 'selctg';
      const own = complex ? (pencil ? ['alpha'] : ['w']) : pencil ? ['alphar', 'alphai'] : ['wr', 'wi'];
      const list = (pencil ? [...own, 'beta'] : own).map((each) => `${each}: ${complex ? 'Complex' : 'number'}`);
      return {
        name,
        type: `((${list.join(', ')}) => boolean | number)${optional}`,
        note: `Chooses eigenvalues.${when}`,
      };
    }
    case 'length':
      return { name, type: 'number', note: parameter.unasked ? '' : '−1 asks for the best length.' };
    case 'bool':
      return { name, type: 'boolean | number' };
    default:
      return { name, type: parameter.kind === 'complex' ? 'Complex | number' : 'number', note: when.trim() };
  }
}

function fortranList(signature: Signature): Declared[] {
  return signature.parameters.map((parameter) => declare(parameter, signature));
}

const layout = { name: 'layout', type: 'Layout' };
const isBlas = ({ name }: Signature): boolean => entries().get(name)?.blas === true;

function cblasList(signature: Signature): Declared[] {
  const list = signature.parameters.map((parameter) => {
    const declared = declare(parameter, signature);
    if (parameter.kind !== 'letter') return declared;
    return { ...declared, type: ['string', ...Object.keys(constantsOf(parameter))].join(' | ') };
  });
  return takesLayout(signature) ? [layout, ...list] : list;
}

function lapackeList(signature: Signature): Declared[] {
  if (isBlas(signature)) return cblasList(signature);
  const { hasLayout, kept } = cListOf(signature);
  const list = kept.map((parameter): Declared => {
    if (parameter.kind !== 'array') return declare(parameter, signature);
    if (parameter.byValue) return { name: parameter.name, type: 'number' };
    if (!parameter.named) return declare(parameter, signature);
    const [name, type] = [cNameOf(parameter), parameter.arrayType.name];
    if (!parameter.results) return { name, type: `${type} | null`, note: 'Not used.' };
    return { name, type, note: `Output: the results that Fortran leaves in ${parameter.name}.` };
  });
  return hasLayout ? [layout, ...list] : list;
}

interface Export {
  name: string;
  description: string;
  list: Declared[];
  result: { type: string; note: string };
}

function exportsOf(signatures: Signature[], listOf: (signature: Signature) => Declared[]): Export[] {
  return signatures.map((signature) => ({ ...signature, list: listOf(signature), result: results[signature.returns] }));
}

/** CBLAS counts from 0, and has a second form of each complex dot product. */
function cblasForms(plain: Export): Export[] {
  if (plain.result === results.int) return [{ ...plain, result: { type: 'number', note: 'The index, from 0.' } }];
  if (plain.result !== results.complex) return [plain];
  const dot = { name: 'dot', type: plain.list[1].type, note: 'Output, complex [1].' };
  return [plain, { ...plain, name: `${plain.name}_sub`, list: [...plain.list, dot], result: results.nothing }];
}

/** Declared functions load faster than arrows, which V8 cannot skim. */
function textOf({ name, description, list, result }: Export, number: number): string {
  const tags = list.filter(({ note }) => note).map((parameter) => `@param ${parameter.name} ${parameter.note}`);
  if (result.note) tags.push(`@returns ${result.note}`);
  const comment = ['/**', ...[description, '', ...tags].map((line) => ` * ${line}`), ' */'].join('\n');
  const parameters = list.map((parameter) => `${parameter.name}: ${parameter.type}`).join(', ');
  return `${comment}
export function ${name}(${parameters}): ${result.type};
export function ${name}(...args: unknown[]): unknown { return (made[${number}] ??= make('${name}'))(args); }\n`;
}

/** Leaves an unchanged file alone, so that nothing is rebuilt for it. */
function write(path: string, lines: string[]): void {
  const [file, text] = [join(__dirname, '..', path), `// Written by scripts/generate-lapack.ts.\n${lines.join('\n')}`];
  mkdirSync(join(file, '..'), { recursive: true });
  if (!existsSync(file) || readFileSync(file, 'utf8') !== text) writeFileSync(file, text);
}

function writeModule(file: string, maker: string, style: string, list: Export[]): void {
  write(`src/lapack/generated/${file}.ts`, [
    "import type { Complex } from '../../matrix/scalar.js';",
    `import { ${maker} } from '../${style}-style.js';`,
    style === 'fortran' ? '' : "import type { Layout } from '../layout.js';\n",
    `const make = ${maker};`,
    `const made = new Array<ReturnType<typeof make>>(${list.length});\n`,
    ...list.map(textOf),
  ]);
}

const signatures = [...entries().keys()].map((name) => signatureOf(name));
const blas = signatures.filter(isBlas);
// The two commonest products are in LAPACK's entry points too.
const lapack = signatures.filter((signature) => !isBlas(signature) || /^.gem[mv]$/.test(signature.name));
const lapacke = exportsOf(lapack, lapackeList);
const promised = lapacke.map((each) => ({ ...each, result: { ...each.result, type: `Promise<${each.result.type}>` } }));

writeModule('fortran', 'fortranRoutine', 'fortran', exportsOf(lapack, fortranList));
writeModule('c', 'cRoutine', 'c', lapacke);
writeModule('promises', 'promisesRoutine', 'c', promised);
writeModule('blas', 'fortranRoutine', 'fortran', exportsOf(blas, fortranList));
writeModule('cblas', 'cblasRoutine', 'cblas', exportsOf(blas, cblasList).flatMap(cblasForms));
// This one is committed, since the addon is built from source without the tools that make it.
write('native/lapack/routines.inc', [...signatures.map(({ name }) => `ROUTINE(${name})`).sort(), '']);
