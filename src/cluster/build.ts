// Compiles the worker against the site's own PETSc, SLEPc and MPI, once, into the user's cache.
import { execFile } from 'node:child_process';
import { createHash, randomUUID } from 'node:crypto';
import * as fs from 'node:fs/promises';
import { homedir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import type { DType } from '../matrix/scalar.js';
import { packageRoot } from '../runtime/addon.js';
import { codedError } from '../runtime/errors.js';

const run = promisify(execFile);

export interface Programs {
  worker: string;
  guard: string;
}

interface Libraries {
  compiler: string;
  /** Where their `.pc` files are. */
  env: NodeJS.ProcessEnv;
  includes: string[];
  links: string[];
  /** PETSc's configuration, and the versions. */
  identity: string;
}

const INSTALL = 'sudo apt-get install libslepc-real-dev libslepc-complex-dev openmpi-bin pkg-config gcc';

export function setupError(problem: string, cause?: unknown): Error {
  const elsewhere = 'Elsewhere, set PETSC_DIR, PETSC_ARCH and SLEPC_DIR to a build with MUMPS.';
  return codedError('ERR_CLUSTER_SETUP', `${problem}\nOn Debian and Ubuntu:\n  ${INSTALL}\n${elsewhere}`, { cause });
}

/** The cache holds programs that will be run, so nobody else may be able to write to it. */
export async function cacheFolder(): Promise<string> {
  const { EIGENPACK_CACHE, XDG_CACHE_HOME } = process.env;
  const folder = resolve(EIGENPACK_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'eigenpack'), 'cluster');
  const refusal = (problem: string, cause?: unknown): Error =>
    codedError('ERR_CLUSTER_SETUP', `The cache ${folder} ${problem}. EIGENPACK_CACHE names another.`, { cause });
  await fs.mkdir(folder, { recursive: true, mode: 0o700 }).catch((cause) => {
    throw refusal(`cannot be made (${cause.code})`, cause);
  });
  const { uid, mode } = await fs.lstat(folder);
  if (uid !== process.geteuid?.() || mode & 0o022) throw refusal('must be a folder that only its user can write to');
  return folder;
}

/** The folders of `.pc` files to try in turn: the build that the environment names, or else the system's. */
function candidates(kind: string): string[][] {
  const { PETSC_DIR, PETSC_ARCH = '', SLEPC_DIR } = process.env;
  const named = [SLEPC_DIR, PETSC_DIR].flatMap((dir) => (dir ? [join(dir, PETSC_ARCH), dir] : []));
  const debian = [`/usr/lib/slepcdir/slepc-${kind}`, `/usr/lib/petscdir/petsc-${kind}`];
  return named.length > 0 ? [named] : [[], debian];
}

async function findLibraries(dtype: DType): Promise<Libraries> {
  const kind = dtype === 'float64' ? 'real' : 'complex';
  let cause: unknown;
  for (const prefixes of candidates(kind)) {
    const folders = [...prefixes.map((prefix) => join(prefix, 'lib', 'pkgconfig')), process.env.PKG_CONFIG_PATH];
    const env = { ...process.env, PKG_CONFIG_PATH: folders.filter(Boolean).join(delimiter) };
    try {
      const [[headers], [compiler], includes, links, versions] = await Promise.all([
        ask(env, '--variable=includedir', 'PETSc'),
        ask(env, '--variable=ccompiler', 'PETSc'),
        ...['--cflags', '--libs', '--modversion'].map((flag) => ask(env, flag, 'slepc', 'PETSc')),
      ]);
      const configuration = await fs.readFile(join(headers, 'petscconf.h'), 'utf8');
      const has = (feature: string): boolean => configuration.includes(`#define PETSC_${feature} 1`);
      if (has('USE_COMPLEX') !== (kind === 'complex') || !has('USE_REAL_DOUBLE') || !has('HAVE_MUMPS')) continue;
      const identity = configuration + versions;
      return { compiler: process.env.MPICC || compiler || 'mpicc', env, includes, links, identity };
    } catch (error) {
      cause = error;
    }
  }
  const needs = `SLEPc and PETSc for ${kind} numbers in double precision, with MUMPS`;
  throw setupError(`eigenpack/cluster needs ${needs}, and pkg-config found none.`, cause);
}

async function ask(env: NodeJS.ProcessEnv, ...words: string[]): Promise<string[]> {
  const { stdout } = await run('pkg-config', words, { env });
  return (stdout.match(/(?:\\.|\S)+/g) ?? []).map((word) => word.replace(/\\(.)/g, '$1'));
}

/** Builds that overlap, in this process or others, each write a draft and rename it into place. */
async function compile(target: string, compiler: string, attempts: Array<() => Promise<string[]>>): Promise<void> {
  if (await fs.stat(target).catch(() => false)) return;
  const draft = `${target}.${randomUUID()}.tmp`;
  let cause: (Error & { stderr?: string }) | undefined;
  for (const words of attempts) {
    try {
      await run(compiler, ['-O2', '-w', '-o', draft, ...(await words())]);
      await fs.chmod(draft, 0o700);
      return await fs.rename(draft, target);
    } catch (error) {
      cause ??= error as Error;
      await fs.rm(draft, { force: true });
    }
  }
  throw setupError(
    `${compiler} could not build the worker: ${(cause?.stderr || cause?.message)?.slice(0, 2000)}`,
    cause,
  );
}

async function build(dtype: DType): Promise<Programs> {
  const { compiler, env, includes, links, identity } = await findLibraries(dtype);
  const [cache, folder] = [await cacheFolder(), join(packageRoot, 'worker')];
  const files = (await fs.readdir(folder)).sort().map((name) => join(folder, name));
  const hash = createHash('sha256').update(JSON.stringify([process.arch, compiler, includes, links, identity]));
  for (const file of files) hash.update(await fs.readFile(file));
  const key = hash.digest('hex').slice(0, 16);
  const [worker, guard] = [join(cache, `worker-${dtype}-${key}`), join(cache, `guard-${key}`)];

  const guardSource = join(folder, 'guard.c');
  const sources = files.filter((file) => file.endsWith('.c') && file !== guardSource);
  // Other hosts have no LD_LIBRARY_PATH.
  const runpaths = (flags: string[]): string[] =>
    flags.filter((flag) => flag.startsWith('-L')).flatMap((flag) => ['-Xlinker', '-rpath', '-Xlinker', flag.slice(2)]);
  const linked = (flags: string[]): string[] => [
    ...includes,
    ...sources,
    ...flags,
    ...runpaths(flags),
    '-pthread',
    '-ldl',
    '-lm',
  ];
  await compile(worker, compiler, [
    async () => linked([...links, '-ldmumps']),
    // MUMPS is a static library where PETSc has built it.
    async () => linked(await ask(env, '--libs', '--static', 'slepc', 'PETSc')),
  ]);
  await compile(guard, compiler, [async () => [guardSource]]);
  return { worker, guard };
}

const building = new Map<DType, Promise<Programs>>();

/** The programs for a dtype. Calls that overlap share one look at the cache, and one build. */
export function programsFor(dtype: DType): Promise<Programs> {
  const programs = building.get(dtype) ?? build(dtype).finally(() => building.delete(dtype));
  building.set(dtype, programs);
  return programs;
}
