// Compiles the addon for a target, and links it with the libraries.
import { copyFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { commonFlags, sources } from '../../deps/compile.mjs';
import { compilerHelpers, renameReplaced, symbolPrefix, zigLinkLine } from './archives.js';
import { buildArpack } from './arpack.js';
import { pins, unpacked } from './downloads.js';
import { lapackArchives } from './lapack.js';
import { capture, inParallel, root } from './shell.js';
import { buildSparse, superLuSource } from './sparse.js';
import { llvm, type Target, targets, toolchain } from './toolchain.js';

export const EXPORTS = ['napi_register_module_v1', 'node_api_module_get_api_version_v1'];

const workFolder = (target: Target): string => join(root, 'build-release', target.triple);

const allSources = (): string[] => [...sources(), 'scripts/release/runtime.c'];

const CCACHE = {
  CCACHE_BASEDIR: root,
  CCACHE_COMPILERCHECK: 'content',
  CCACHE_COMPILERTYPE: 'clang',
  CCACHE_DEPEND: '1',
  CCACHE_SLOPPINESS: 'pch_defines,time_macros,include_file_mtime,include_file_ctime',
};

/** Returns the objects. ccache keeps them from one release to the next. */
async function compileFiles(target: Target, files: string[], level: string): Promise<string[]> {
  const { cc, cxx } = await toolchain(target);
  const flags = [
    ...commonFlags,
    ...['-Werror', '-ffunction-sections', '-fdata-sections', level],
    ...['-Inative', `-isystem${await superLuSource()}`, '-isystemnode_modules/node-api-headers/include'],
    ...['-DEIGENPACK_PRIVATE_LIBRARIES', '-DEIGENPACK_LIBRARIES=bundled', `-DEIGENPACK_ARPACK=${pins.arpack.version}`],
    ...(target.system === 'win32' ? ['-D_USE_MATH_DEFINES', '-DNAPI_EXTERN=__declspec(dllimport)'] : []),
  ];
  const compile = (compiler: string[], source: string, output: string, env = CCACHE): Promise<string> => {
    mkdirSync(dirname(output), { recursive: true });
    return capture(['ccache', ...compiler, ...flags, '-MD', '-c', source, '-o', output], { env });
  };
  const [cpp, headers] = [[cxx, '-std=c++20'], join(workFolder(target), 'headers.pch')];
  const precompile = ['-fpch-instantiate-templates', '-Xclang', '-fno-pch-timestamp', '-x', 'c++-header'];
  // It names its source by a full path, so ccache must not hand it to another checkout.
  await compile([...cpp, ...precompile], join(__dirname, 'headers.h'), headers, { ...CCACHE, CCACHE_BASEDIR: '' });

  const failures: string[] = [];
  const objects = await inParallel(files, async (source) => {
    const object = join(workFolder(target), `${source}.o`);
    const compiler = source.endsWith('.c')
      ? [cc, source.startsWith('native') ? '-std=c11' : '-std=c23']
      : [...cpp, '-include-pch', headers];
    await compile(compiler, source, object).catch(({ stderr }) => failures.push(stderr));
    return object;
  });
  if (failures.length > 0) throw new Error(`The addon does not compile for ${target.name}:\n${failures.join('')}`);
  return objects;
}

/** musl is compatible with as much of glibc as is used outside native/platform, which Debian's OpenBLAS relies on too. */
export async function compileAddon(target: Target, level = '-O3'): Promise<string[]> {
  const glibc = targets.find(({ name }) => `${name}-musl` === target.name) ?? target;
  const isOwn = (source: string): boolean => glibc === target || /^(native\/platform|scripts)\//.test(source);
  const [own, shared] = [allSources().filter(isOwn), allSources().filter((source) => !isOwn(source))];
  return [...(await compileFiles(target, own, level)), ...(await compileFiles(glibc, shared, level))];
}

/** Writes the finished binary to `output`. */
export async function buildAddon(target: Target, output: string): Promise<void> {
  const archives = [await buildArpack(target), await buildSparse(target), ...(await lapackArchives(target))];
  const objects = await compileAddon(target);
  const folder = join(workFolder(target), 'link');
  rmSync(folder, { recursive: true, force: true });
  for (const made of [folder, dirname(output)]) mkdirSync(made, { recursive: true });
  for (const archive of archives) objects.push(...(await renameReplaced(target, archive, folder)));
  // On Windows, zig's start-up code needs the helpers under their own names.
  if (target.system !== 'win32') archives.push(await compilerHelpers(target));
  const binary = join(folder, 'eigenpack.node');
  const [linker, rest] = await linkCommand(target, objects, folder);
  await capture([...linker, '-o', binary, ...objects, ...archives, ...rest]);
  copyFileSync(binary, output);
}

/** The words that go before the inputs, and after them. */
async function linkCommand(target: Target, objects: string[], folder: string): Promise<[string[], string[]]> {
  const write = (name: string, text: string): string => {
    writeFileSync(join(folder, name), text);
    return join(folder, name);
  };
  const zig = [...(await toolchain(target)).link, '-shared', '-O2', '-s'];
  switch (target.system) {
    case 'linux': {
      const script = write('exports', `{ global: ${EXPORTS.join('; ')}; local: *; };`);
      // Threads outlive the worker that loaded the addon, so it is never unloaded.
      return [zig, [`-Wl,--version-script=${script},-z,nodelete,-z,noexecstack,--gc-sections`]];
    }
    case 'darwin': {
      // zig's own linker for macOS cannot hide symbols, so it is only asked which libraries it would add.
      const libraries = (await zigLinkLine(target, folder)).match(/\S+\/libc\+\+\w*\.a/g) ?? [];
      const system = join(await unpacked('zigLibraries'), 'libc/darwin/libSystem.tbd');
      const list = write('exports', EXPORTS.map((name) => `${symbolPrefix(target)}${name}\n`).join(''));
      const options = '-bundle -arch arm64 -platform_version macos 12.0 12.0 -dead_strip -x -S -adhoc_codesign'.split(
        ' ',
      );
      const symbols = ['-exported_symbols_list', list, '-undefined', 'dynamic_lookup'];
      return [
        [llvm('ld64.lld'), ...options, ...symbols],
        [...libraries, system],
      ];
    }
    case 'win32':
      return [zig, [write('imports.c', importsFromHost(await capture([llvm('llvm-nm'), '-u', ...objects])))]];
  }
}

/** An import table would have to name the host's file, which need not be node.exe. So the addon fills its own. */
function importsFromHost(undefinedSymbols: string): string {
  const names = [...new Set(undefinedSymbols.match(/(?<=__imp_)(napi|node_api)_\w+/g))];
  return [
    '#include <windows.h>',
    ...names.map((name) => `FARPROC __imp_${name};`),
    '__attribute__((constructor)) static void import(void) {',
    '  HMODULE host = GetModuleHandleA("libnode.dll");',
    '  if (!host) host = GetModuleHandleA(NULL);',
    ...names.map((name) => `  __imp_${name} = GetProcAddress(host, "${name}");`),
    '}',
  ].join('\n');
}
