// Static archives: making them, and reading and renaming their symbols.
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { cached, capture, inParallel, root } from './shell.js';
import { llvm, type Target, toolchain } from './toolchain.js';

/** The routines that the addon defines in place of the libraries'. */
export const replaced = Array.from(
  readFileSync(join(root, 'native/platform/replaced.inc'), 'utf8').matchAll(/^[A-Z]+\((\w+)\)/gm),
  ([, name]) => name,
);

/** Mach-O puts an underscore before each name. */
export const symbolPrefix = (target: Target): string => (target.system === 'darwin' ? '_' : '');

/** Compiles each source in `folder`, and puts the objects in its library.a. */
export async function compileArchive(folder: string, compiler: string[], sources: string[]): Promise<void> {
  const objects = await inParallel(sources, async (source) => {
    const object = `${basename(source)}.o`;
    await capture([...compiler, '-c', source, '-o', object], { cwd: folder });
    return object;
  });
  await capture([llvm('llvm-ar'), 'qcs', 'library.a', ...objects], { cwd: folder });
}

/** The member of an archive that defines each symbol. */
export async function definitions(target: Target, archive: string): Promise<Map<string, string>> {
  const listing = await capture([llvm('llvm-nm'), '--print-armap', '--undefined-only', '--quiet', archive]);
  const entries = listing.matchAll(new RegExp(`^${symbolPrefix(target)}(\\S+) in (\\S+)$`, 'gm'));
  return new Map(Array.from(entries, ([, symbol, member]) => [symbol, member]));
}

/** Debian's OpenBLAS has its handlers for exit and fork. Made weak, they give way even within their own file. */
const HANDLERS = ['gotoblas_quit', 'openblas_fork_handler'];

/**
 * Copies into `folder` the members that define a replaced routine, with its name changed to library_NAME. Linked ahead of
 * the archive, they leave the old name to the addon, for the library's own calls too.
 */
export async function renameReplaced(target: Target, archive: string, folder: string): Promise<string[]> {
  const [members, prefix] = [await definitions(target, archive), symbolPrefix(target)];
  const affected = [...new Set(replaced.flatMap((name) => members.get(name) ?? []))];
  return inParallel(affected, async (member) => {
    await capture([llvm('llvm-ar'), 'x', archive, member], { cwd: folder });
    const changes = replaced
      .filter((name) => members.get(name) === member)
      .map((name) =>
        target.blas === 'debian' && HANDLERS.includes(name)
          ? `--weaken-symbol=${name}`
          : `--redefine-sym=${prefix}${name}=${prefix}library_${name}`,
      );
    await capture([llvm('llvm-objcopy'), ...changes, member], { cwd: folder });
    return join(folder, member);
  });
}

/** The line by which zig links an empty library in `folder`, which names the archives that it adds of its own. */
export async function zigLinkLine(target: Target, folder: string): Promise<string> {
  writeFileSync(join(folder, 'empty.c'), '');
  const command = [...(await toolchain(target)).link, '-shared', '-O2', '-s', 'empty.c', '-o', `${Date.now()}`];
  return capture(command, { cwd: folder, env: { ZIG_VERBOSE_LINK: '1' } });
}

/**
 * zig's library of helpers, such as complex division, has slow forms of memcpy, sqrt and so on in the same object, which
 * would then be preferred to the C library's. This is a copy in which they have other names.
 */
export async function compilerHelpers(target: Target): Promise<string> {
  const [{ link }, prefix] = [await toolchain(target), symbolPrefix(target)];
  const folder = await cached(`helpers-${target.triple}`, link, async (cwd) => {
    const original = `${(await zigLinkLine(target, cwd)).match(/\S*compiler_rt\.(a|lib)\b/)?.[0]}`;
    const names = [...(await definitions(target, original)).keys()].filter((name) => /^[a-z]\w*$/.test(name));
    const changes = names.map((name) => `--redefine-sym=${prefix}${name}=${prefix}zig_${name}`);
    await capture([llvm('llvm-objcopy'), ...changes, original, 'library.a'], { cwd });
  });
  return join(folder, 'library.a');
}
