// What every build of the addon compiles, and with which flags.
import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, sep } from 'node:path';
import { root } from './shell.mjs';

/** @returns {string[]} Paths from the package's folder. */
export const sources = () =>
  readdirSync(join(root, 'native'), { recursive: true, encoding: 'utf8' })
    .filter((file) => /\.cc?$/.test(file))
    .map((file) => `native/${file.replaceAll(sep, '/')}`)
    .sort();

export const commonFlags = [
  `-isystem${dirname(createRequire(import.meta.url).resolve('node-addon-api'))}`,
  ...['-DNAPI_VERSION=8', '-DNAPI_CPP_EXCEPTIONS', '-DNODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS'],
  ...['-Wall', '-Wextra', '-fvisibility=hidden', '-fno-math-errno'],
];
