// The notices that the licences of the linked libraries ask to go with a binary.
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pins, unpacked } from './downloads.js';

const NOTICES: [name: string, download: keyof typeof pins, file: string][] = [
  ['OpenBLAS', 'openblas', 'LICENSE'],
  ['OpenBLAS-Debian', 'openblas-x64', 'usr/share/doc/libopenblas-pthread-dev/copyright'],
  ['LAPACK', 'lapack', 'LICENSE'],
  ['ARPACK', 'arpack', 'COPYING'],
  ['SuperLU', 'superlu', 'License.txt'],
  ['AMD', 'suitesparse', 'AMD/Doc/License.txt'],
  ['COLAMD', 'suitesparse', 'COLAMD/Doc/License.txt'],
  ['SuiteSparse_config', 'suitesparse', 'SuiteSparse_config/README.txt'],
  ['libc++', 'zigLibraries', 'libcxx/LICENSE.TXT'],
  ['libc++abi', 'zigLibraries', 'libcxxabi/LICENSE.TXT'],
  ['libunwind', 'zigLibraries', 'libunwind/LICENSE.TXT'],
  ['zig', 'zigLibraries', 'LICENSE'],
  ['mingw-w64', 'zigLibraries', 'libc/mingw/COPYING'],
  ['musl', 'zigLibraries', 'libc/musl/COPYRIGHT'],
];

export async function writeLicences(folder: string): Promise<void> {
  mkdirSync(folder, { recursive: true });
  const index = ['The binaries contain code from these projects, each under the terms in its file.', ''];
  for (const [name, download, file] of NOTICES) {
    copyFileSync(join(await unpacked(download), file), join(folder, `${name}.txt`));
    index.push(`${name}.txt: from ${download} ${pins[download].version}`);
  }
  writeFileSync(join(folder, 'README.txt'), `${index.join('\n')}\n`);
}
