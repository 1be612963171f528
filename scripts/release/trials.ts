// Runs the suite, or as much of it as an emulator has time for, on each binary that can be run on this machine.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { unpacked } from './downloads.js';
import { cached, capture, root, run } from './shell.js';
import { darwinTwin, llvm, type Target, toolchain } from './toolchain.js';

const VITEST = ['node_modules/vitest/vitest.mjs', 'run', '--bail=20'];

const words = (...lines: string[]): string[] => lines.join(' ').split(' ');

/** The solvers that call the libraries most, for the twin: its own objects are those of the binary for Linux. */
const BRIEF = words(
  'arpack/solves dense/condeig dense/eig.test dense/schur dense/svd eigs/factors eigs/interface factorize/units',
  'lapack/answers lapack/select nag/f12au nonlinear/cascade nonlinear/polynomial/polyeig roots/published',
);

/** Every solver and every kernel. qemu takes thirty times as long as the machine itself, so the long sweeps are left out. */
const SOLVERS = words(
  ...BRIEF,
  'dense/batch dense/eigh.test dense/swaps eigs/pencils eigs/shifts factorize/ lapack/promises nag/ nonlinear/left',
  'nonlinear/polynomial/ nonlinear/problem/ operators/factor spectrum/',
  'eigs/interval eigs/lobpcg eigs/multiplicity krylov/block krylov/engine nonlinear/delay-eigs nonlinear/pencil-eigs',
  'operators/strips operators/symmetric svds/svds vectors/',
);

/** What depends on the system rather than the processor. */
const SYSTEM = ['io/files', 'io/formats', 'io/released', 'io/saved', 'cli/', 'server/lifecycle', 'server/tight-host'];

const inTests = (names: string[]): string[] => names.map((name) => `test/${name}`);

export function runTrials(target: Target, binary: string): Promise<void> {
  // OpenBLAS chooses its own kernels, as it will for users.
  const env = { OPENBLAS_CORETYPE: undefined, EIGENPACK_ADDON: binary, EIGENPACK_RELEASE: '1', EIGENPACK_MPI: 'skip' };
  if (target.system === 'win32') return underWine(target, env);
  if (target.arch === 'arm64') return underQemu(target === darwinTwin ? BRIEF : SOLVERS, env);
  if (target.name.endsWith('musl')) return withMusl(target, env);
  return run([process.execPath, ...VITEST], { env });
}

/** Only the processes that vitest starts, and theirs, are emulated. */
async function underQemu(tests: string[], env: NodeJS.ProcessEnv): Promise<void> {
  const node = join(await unpacked('arm64Node'), 'bin/node');
  const script = `#!/bin/sh\nexec qemu-aarch64 -cpu neoverse-n1 -L /usr/aarch64-linux-gnu ${node} "$@"\n`;
  const folder = await cached('emulator', script, async (folder) => {
    writeFileSync(join(folder, 'node'), script, { mode: 0o755 });
    writeFileSync(join(folder, 'fork.cjs'), `process.execPath = ${JSON.stringify(join(folder, 'node'))};`);
  });
  const NODE_OPTIONS = `--require ${JSON.stringify(join(folder, 'fork.cjs'))}`;
  await run([process.execPath, ...VITEST, ...inTests(tests)], { env: { ...env, NODE_OPTIONS } });
  await run([join(folder, 'node'), 'dist/cli/main.js', 'selftest'], { env });
}

/** What libstdc++ wants of glibc, and a run of the tests can do without. Hidden, so that the addon cannot find it. */
const GLIBC_ONLY = `\n#pragma GCC visibility push(hidden)
char __libc_single_threaded;
${['arc4random', '__strftime_l', '__cxa_thread_atexit_impl'].map((name) => `int ${name}() { return 0; }`).join('\n')}
#pragma GCC visibility pop\n`;

/** There is no Node for musl on npm, so Bun runs the tests, with its own runner in place of vitest. */
async function withMusl(target: Target, env: NodeJS.ProcessEnv): Promise<void> {
  const bun = join(await unpacked('muslBun'), 'bin/bun');
  // Bun needs a few functions of libstdc++, which Debian has only for glibc. They are taken from its static archive.
  const libraries = await cached('musl-libstdc++', [bun, GLIBC_ONLY], async (cwd) => {
    const needed =
      (await capture([llvm('llvm-nm'), '-D', '-u', '--no-weak', bun])).match(/\b(_Z|__cxa_|__once_proxy)\w*/g) ?? [];
    const source = `${needed.map((name) => `extern char ${name};`).join('')} ${GLIBC_ONLY}`;
    writeFileSync(join(cwd, 'needed.c'), `${source} void* needed[] = {${needed.map((name) => `&${name}`)}};`);
    const archive = (await capture(['c++', '-print-file-name=libstdc++.a'])).trim();
    const inputs = ['-x', 'c', '-w', 'needed.c', join(__dirname, 'runtime.c'), '-x', 'none', archive];
    await capture([...(await toolchain(target)).link, '-shared', '-O2', '-s', ...inputs, '-o', 'libstdc++.so.6'], {
      cwd,
    });
  });
  await run([bun, 'test', '--timeout=300000', ...inTests(SOLVERS)], { env: { ...env, LD_LIBRARY_PATH: libraries } });
}

/** Wine 8 lacks this function, which vitest's tools call. The addon does not. */
const RANDOM_BYTES = `int SystemFunction036(void*, unsigned);
__declspec(dllexport) int ProcessPrng(void* data, unsigned long long size) { return SystemFunction036(data, size) & 1; }`;

async function underWine(target: Target, env: NodeJS.ProcessEnv): Promise<void> {
  const wine = (prefix: string) => ({ WINEPREFIX: prefix, WINEDEBUG: '-all', WINEDLLOVERRIDES: 'mscoree,mshtml=' });
  const prefix = await cached('wine', RANDOM_BYTES, async (cwd) => {
    await capture(['winecfg', '-v', 'win10'], { env: wine(cwd) });
    writeFileSync(join(cwd, 'random.c'), RANDOM_BYTES);
    const library = 'drive_c/windows/system32/bcryptprimitives.dll';
    await capture(
      [...(await toolchain(target)).link, '-shared', '-O2', '-s', 'random.c', '-ladvapi32', '-o', library],
      { cwd },
    );
  });
  // vitest compiles the tests with rolldown, and tsx with esbuild, which have a binary for each platform.
  const { packages } = JSON.parse(readFileSync(join(root, 'package-lock.json'), 'utf8'));
  const specs = ['@rolldown/binding-win32-x64-msvc', '@esbuild/win32-x64'].map(
    (name) => `${name}@${packages[`node_modules/${name}`].version}`,
  );
  const tools = await cached('windows-tools', specs, (cwd) =>
    capture(['npm', 'install', '--force', '--prefix=.', ...specs], { cwd }),
  );
  const node = join(await unpacked('windowsNode'), 'bin/node.exe');
  const onDrive = (path?: string): string => `Z:${path}`.replaceAll('/', '\\');
  const paths = { EIGENPACK_ADDON: onDrive(env.EIGENPACK_ADDON), NODE_PATH: onDrive(join(tools, 'node_modules')) };
  // Under Wine, Node cannot use a Unix pipe or terminal.
  const logged = '"$@" </dev/null >build-release/wine.log 2>&1; status=$?; cat build-release/wine.log; exit $status';
  const command = ['wine', node, ...VITEST, ...inTests([...SOLVERS, ...SYSTEM])];
  await run(['sh', '-c', logged, 'sh', ...command], { env: { ...env, ...wine(prefix), ...paths } });
}

/** Installs the package as a user would. */
export function tryTarball(tarball: string): Promise<void> {
  return run(['bash', 'test/package/try.sh', tarball]);
}
