// SuperLU and AMD, as one static archive.
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileArchive } from './archives.js';
import { pins, unpacked } from './downloads.js';
import { cached, edit } from './shell.js';
import { type Target, toolchain } from './toolchain.js';

/** What ?gstrf needs, in double precision. */
const COMMON =
  'colamd get_perm_c heap_relax_snode input_error memory mmd relax_snode sp_coletree sp_ienv sp_preorder superlu_timer util dcomplex';
const BY_PRECISION =
  'column_bmod column_dfs copy_to_ucol gstrf memory panel_bmod panel_dfs pivotL pruneL snode_bmod snode_dfs sp_blas2 sp_blas3 util';
const SUPERLU = [...COMMON.split(' '), ...BY_PRECISION.split(' ').flatMap((name) => [`d${name}`, `z${name}`])];

const AMD = ['1', '2', 'aat', 'order', 'post_tree', 'postorder', 'preprocess', 'valid'];

/** Each is called within its own file too, where renaming the symbol would carry those calls along. */
const RENAMED: Record<string, Record<string, string>> = {
  'memory.c': {
    'void *superlu_malloc(': 'void *library_superlu_malloc(',
    'void superlu_free(': 'void library_superlu_free(',
  },
  'util.c': { 'void superlu_abort_and_exit(': 'void library_superlu_abort_and_exit(' },
};

/** The folder of SuperLU's headers, with the one that its own build would write. */
export function superLuSource(): Promise<string> {
  return cached('superlu-source', [pins.superlu, RENAMED], async (folder) => {
    cpSync(join(await unpacked('superlu'), 'SRC'), folder, { recursive: true });
    writeFileSync(join(folder, 'superlu_config.h'), '#pragma once\ntypedef int int_t;\n');
    for (const [file, changes] of Object.entries(RENAMED)) edit(join(folder, file), changes);
  });
}

export async function buildSparse(target: Target): Promise<string> {
  const [superlu, suite, { cc }] = [await superLuSource(), await unpacked('suitesparse'), await toolchain(target)];
  const settings = ['-DUSE_VENDOR_BLAS', '-DNO_TIMER', '-DNTIMER', '-DSUITESPARSE_STATIC', '-DAMD_STATIC'];
  const compiler = [cc, '-O2', '-w', ...settings, `-I${suite}/AMD/Include`, `-I${suite}/SuiteSparse_config`];
  const sources = [
    ...SUPERLU.map((name) => `${superlu}/${name}.c`),
    ...AMD.map((name) => `${suite}/AMD/Source/amd_${name}.c`),
    `${suite}/SuiteSparse_config/SuiteSparse_config.c`,
  ];
  const folder = await cached(`sparse-${target.triple}`, [compiler, sources], (folder) =>
    compileArchive(folder, compiler, sources),
  );
  return join(folder, 'library.a');
}
