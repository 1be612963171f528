import { existsSync } from 'node:fs';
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
      // A bundler would rewrite a plain require.
      if (existsSync(path))
        return { ...withDefaults(createRequire(path)(path)), path, prebuilt: prebuilds.includes(path) };
      tried.push(`${path}: no such file`);
    } catch (error) {
      tried.push(`${path}: ${error instanceof Error ? error.message : error}`);
    }
  }
  throw codedError(
    'ERR_ADDON',
    [
      `eigenpack could not load its native addon on ${platform} with Node ${process.version}. It tried:`,
      ...tried.map((line) => `  ${line}`),
      'There are binaries for Linux (x64 or arm64 with glibc 2.28, x64 with musl), Windows 10 (x64) and macOS 12 (arm64), or later.',
      'Elsewhere, install a C++20 compiler and build from source:',
      `  cd ${JSON.stringify(packageRoot)} && npm run build:native`,
      'Keep eigenpack out of bundles (mark it external), or set EIGENPACK_ADDON to the path of eigenpack.node.',
    ].join('\n'),
  );
}
