// ARPACK, with its SAVE variables and COMMON blocks gathered into one thread-local block. The addon copies each solve's
// values into that block for the length of a call, so solves can overlap and nest (native/platform/private_libraries.cc).
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileArchive } from './archives.js';
import { pins, unpacked } from './downloads.js';
import { cached, capture, sha256 } from './shell.js';
import { flang, type Target, toolchain } from './toolchain.js';

const UTILITIES = ['icnteq.f', 'icopy.f', 'iset.f', 'iswap.f', 'second_NONE.f'];

/** ARPACK prints only when a debugging level is raised, and nothing can raise one. */
const PRINTS = /^(_FortranAio\w+|[idz][vm]out_)$/;

export async function buildArpack(target: Target): Promise<string> {
  const [source, { cc }] = [await unpacked('arpack'), await toolchain(target)];
  const recipe = [pins.arpack, cc, flang(target), sha256(readFileSync(__filename))];
  const folder = await cached(`arpack-${target.triple}`, recipe, async (folder) => {
    const routines = readdirSync(join(source, 'SRC')).filter((file) => /^[dz].*\.f$/.test(file));
    const files = [...routines.map((file) => `SRC/${file}`), ...UTILITIES.map((file) => `UTIL/${file}`)];
    writeFileSync(join(folder, 'arpack.f'), files.map((file) => readFileSync(join(source, file), 'utf8')).join('\n'));
    await capture([...flang(target), `-I${source}/SRC`, '-S', '-emit-llvm', 'arpack.f'], { cwd: folder });
    const module = join(folder, 'arpack.ll');
    writeFileSync(module, withoutPrinting(gatherVariables(readFileSync(module, 'utf8'))));
    await compileArchive(folder, [cc, '-O2', '-w'], [module]);
  });
  return join(folder, 'library.a');
}

/** Rewrites a module of LLVM IR so that each variable is a field of one thread-local structure. */
function gatherVariables(module: string): string {
  const fields: { name: string; type: string; value: string }[] = [];
  const variable = /^(@\S+) = (?:\w+ )*global (\[.*?\]|\{.*?\}|\w+) (.*?)(?:, align \d+)?$/gm;
  const code = module.replace(variable, (line, name: string, type: string, value: string) => {
    if (type.includes('ptr')) throw new Error(`This variable of ARPACK cannot be moved: ${line}`);
    // A COMMON block is an array of bytes. An empty field before each variable keeps it aligned.
    fields.push({ name: '', type: '[0 x i64]', value: 'zeroinitializer' }, { name, type, value });
    return '';
  });
  const places = new Map(
    fields.map(({ name }, k) => [name, `getelementptr (%Variables, ptr @variables, i32 0, i32 ${k})`]),
  );
  const initial = `%Variables { ${fields.map(({ type, value }) => `${type} ${value}`).join(', ')} }`;
  return [
    code
      .replace(/@[\w.]+/g, (name) => places.get(name) ?? name)
      .replace(/^target triple.*$/m, `$&\n%Variables = type { ${fields.map(({ type }) => type).join(', ')} }`),
    '@variables = internal thread_local global %Variables zeroinitializer',
    `@arpack_initial_variables = constant ${initial}`,
    '@arpack_variable_bytes = constant i64 ptrtoint (ptr getelementptr (%Variables, ptr null, i32 1) to i64)',
    'define ptr @arpack_variables() { ret ptr @variables }',
  ].join('\n');
}

/** Declares the printing routines unreachable, so that the optimizer removes their calls. */
function withoutPrinting(module: string): string {
  return module.replace(/^declare (.*?@(\w+)\(.*\)).*$/gm, (line, signature: string, name: string) =>
    PRINTS.test(name) ? `define internal ${signature} { unreachable }` : line,
  );
}
