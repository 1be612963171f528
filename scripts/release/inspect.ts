// What can be told of a binary without running it: what it exports, and that all it imports will be there.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { EXPORTS } from './addon.js';
import { unpacked } from './downloads.js';
import { capture, sha256 } from './shell.js';
import { llvm, type Target } from './toolchain.js';

const matches = (text: string, pattern: RegExp): string[] => Array.from(text.matchAll(pattern), ([, found]) => found);

const symbols = async (file: string, ...options: string[]): Promise<string[]> =>
  (await capture([llvm('llvm-nm'), '--format=just-symbols', ...options, file])).split('\n').filter(Boolean);

function expectNone(items: string[], what: string): void {
  assert.deepEqual(items, [], `${what}: ${items.join(' ')}`);
}

const isNodeApi = (name: string): boolean => /^(napi|node_api)_/.test(name);

export async function inspect(target: Target, file: string): Promise<void> {
  const exported = await { linux: inspectElf, win32: inspectPe, darwin: inspectMachO }[target.system](file, target);
  assert.deepEqual(exported.sort(), EXPORTS);
}

/** Each of these returns the exported names. */
async function inspectElf(file: string, target: Target): Promise<string[]> {
  const needed = matches(await capture([llvm('llvm-readelf'), '-d', file]), /NEEDED.*\[(.*)\]/g);
  const others = needed.filter((name) => !/^(lib(c|m|dl|pthread)\.so|ld-linux)/.test(name));
  expectNone(others, 'It needs more than the C library');
  const imports = (await symbols(file, '-D', '--undefined-only', '--no-weak')).filter((name) => !isNodeApi(name));
  if (target.name.endsWith('musl')) {
    const offered = await symbols('/usr/lib/x86_64-linux-musl/libc.so', '-D', '--defined-only');
    expectNone(
      imports.filter((name) => !offered.includes(name)),
      'musl lacks these',
    );
  } else {
    const oldest = Number(target.zig.split('.').at(-1));
    const isOld = (name: string): boolean => Number(name.match(/@GLIBC_2\.(\d+)/)?.[1]) <= oldest;
    expectNone(
      imports.filter((name) => !isOld(name)),
      `glibc 2.${oldest} lacks these`,
    );
  }
  return symbols(file, '-D', '--defined-only');
}

async function inspectPe(file: string): Promise<string[]> {
  const names = async (table: string) => matches(await capture([llvm('llvm-readobj'), table, file]), /Name: (\S+)/g);
  const others = (await names('--coff-imports')).filter((name) => !/^(kernel32|ntdll|api-ms-win-)/i.test(name));
  expectNone(others, 'It needs more than Windows');
  return names('--coff-exports');
}

async function inspectMachO(file: string): Promise<string[]> {
  const needed = matches(await capture([llvm('llvm-objdump'), '--macho', '--dylibs-used', file]), /^\t(\/\S+)/gm);
  assert.deepEqual(needed, ['/usr/lib/libSystem.B.dylib']);
  const stubs = readFileSync(join(await unpacked('zigLibraries'), 'libc/darwin/libSystem.tbd'), 'utf8');
  const inSystem = new Set(stubs.match(/[\w$]+/g));
  const inNode = new Set(await symbols(join(await unpacked('macNode'), 'bin/node'), '-g', '--defined-only'));
  const isOffered = (name: string): boolean => (isNodeApi(name.slice(1)) ? inNode : inSystem).has(name);
  expectNone(
    (await symbols(file, '--undefined-only')).filter((name) => !isOffered(name)),
    'macOS and Node lack these',
  );
  await checkSignature(file);
  return (await symbols(file, '-g', '--defined-only')).map((name) => name.slice(1));
}

/** Apple's processors run no code without a signature. An ad hoc one is a directory of the hashes of the file's pages. */
async function checkSignature(file: string): Promise<void> {
  const commands = await capture([llvm('llvm-objdump'), '--macho', '--private-headers', file]);
  const start = Number(commands.match(/LC_CODE_SIGNATURE\s+cmdsize \d+\s+dataoff (\d+)/)?.[1]);
  assert.ok(start > 0, 'It has no signature');
  const bytes = readFileSync(file);
  const directory = bytes.subarray(start + bytes.readUInt32BE(start + 16));
  const [magic, hashesAt, pages, signedBytes] = [0, 16, 28, 32].map((offset) => directory.readUInt32BE(offset));
  const pageBytes = 2 ** directory[39];
  assert.deepEqual([magic, signedBytes, pages], [0xfade0c02, start, Math.ceil(start / pageBytes)]);
  for (let page = 0; page < pages; page++) {
    const found = sha256(bytes.subarray(page * pageBytes, Math.min((page + 1) * pageBytes, start)));
    assert.equal(directory.toString('hex', hashesAt + 32 * page, hashesAt + 32 * (page + 1)), found);
  }
}
