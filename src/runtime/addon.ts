import { closeSync, existsSync, fstatSync, openSync, readSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { codedError } from './errors.js';
import { defaultTotalBytes, hostLimits, usesMusl } from './host.js';

/** The exports of native/binding/addon.cc. */
interface Addon {
  kernelId(name: string): number;
  run(id: number, ...args: unknown[]): unknown;
  /** Opens the channel by which results come back. It lives as long as the thread, in the async context of this call. */
  connect(): void;
  submit(
    done: (error: unknown, result: unknown, queuedMs: number) => void,
    bytes: number,
    id: number,
    ...args: unknown[]
  ): number;
  /** Returns the milliseconds that the job was queued. */
  cancel(ticket: number): number;
  release(handle: number): void;
  bytesOf(handle: number): number;
}

interface Loaded {
  addon: Addon;
  path: string;
  prebuilt: boolean;
  /** The default of `maxTotalBytes`, which a limit on the address space lowers. */
  defaultTotal: number;
}

/** The package's folder. A bundle of ES modules has no `__dirname`, and gets a path that can hold nothing. */
export const packageRoot = typeof __dirname === 'string' ? resolve(__dirname, '..', '..') : process.execPath;

let loaded: Loaded | undefined;

/** The native addon, loaded on first use. */
export function addon(): Addon {
  return loadedAddon().addon;
}

/** The addon with where it came from. */
export function loadedAddon(): Loaded {
  loaded ??= load();
  return loaded;
}

function withDefaults(addon: Addon): Pick<Loaded, 'addon' | 'defaultTotal'> {
  const total = addon.run(addon.kernelId('runtime.setDefaultLimits'), hostLimits().threads, defaultTotalBytes());
  return { addon, defaultTotal: total as number };
}

/** Where the C library cannot be told, the wrong binary fails to load, and the other is tried. */
function prebuiltNames(): string[] {
  if (process.platform !== 'linux') return ['eigenpack.node'];
  const names = ['eigenpack.node', 'eigenpack.musl.node'];
  return usesMusl() ? names.reverse() : names;
}

function load(): Loaded {
  const platform = `${process.platform}-${process.arch}`;
  const prebuilds = prebuiltNames().map((name) => join(packageRoot, 'prebuilds', platform, name));
  const chosen = process.env.EIGENPACK_ADDON;
  const paths = chosen ? [resolve(chosen)] : [join(packageRoot, 'build', 'Release', 'eigenpack.node'), ...prebuilds];
  const tried: string[] = [];
  for (const path of paths) {
    try {
      const defect = defectOf(path);
      // A bundler would rewrite a plain require.
      if (!defect) return { ...withDefaults(createRequire(path)(path)), path, prebuilt: prebuilds.includes(path) };
      tried.push(`  ${path}: ${defect}`);
    } catch (error) {
      tried.push(`  ${path}: ${error instanceof Error ? error.message : error}`);
    }
  }

  const heading = `eigenpack could not load its native addon on ${platform} with Node ${process.version}.`;
  const binary = `prebuilds/${platform}/${prebuiltNames()[0]}`;
  const isBundled = !existsSync(join(packageRoot, 'binding.gyp'));
  const lines = [
    ...(isBundled && !chosen ? [heading] : [`${heading} ${chosen ? 'EIGENPACK_ADDON names' : 'It tried'}:`, ...tried]),
    chosen ? `The binary for this system is the package's ${binary}.` : '',
    'There are binaries for Linux (x64 or arm64 with glibc 2.28, x64 with musl), Windows 10 (x64) and macOS 12 (arm64), or later.',
    isBundled
      ? `eigenpack seems to be in a bundle. Mark it external, or deploy its ${binary} and name that in EIGENPACK_ADDON.`
      : `Elsewhere, install a C++20 compiler and build from source:\n  cd ${JSON.stringify(packageRoot)} && npm run build:native`,
  ];
  throw codedError('ERR_ADDON', lines.filter(Boolean).join('\n'));
}

/** Processors by their number in an ELF header. */
const ELF_MACHINES: Record<number, string> = { 62: 'x64', 183: 'arm64' };

/** Linux's loader calls a binary for another processor missing, and one that is cut short ends the process. */
function defectOf(path: string): string | undefined {
  if (!existsSync(path)) return 'no such file';
  const [file, header] = [openSync(path, 'r'), Buffer.alloc(64)];
  try {
    readSync(file, header);
    if (header.toString('latin1', 0, 6) !== '\x7fELF\x02\x01') return undefined;
    const machine = ELF_MACHINES[header.readUInt16LE(18)] ?? process.arch;
    if (machine !== process.arch) return `it is for ${machine}`;
    // The table of sections comes last.
    const end = Number(header.readBigUInt64LE(40)) + header.readUInt16LE(58) * header.readUInt16LE(60);
    return fstatSync(file).size < end ? 'the file is cut short' : undefined;
  } finally {
    closeSync(file);
  }
}
