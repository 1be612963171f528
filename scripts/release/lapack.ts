// OpenBLAS and LAPACK, as static archives.
import { cpSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { compileArchive, definitions, replaced } from './archives.js';
import { pins, unpacked } from './downloads.js';
import { cached, capture, edit, jobs } from './shell.js';
import { flang, llvm, type Target, toolchain } from './toolchain.js';

/** Debian's archive has LAPACK in it, and the kernels for every processor. */
export async function lapackArchives(target: Target): Promise<string[]> {
  if (target.blas === 'debian') {
    const folder = join(await unpacked(`openblas-${target.arch}`), 'usr/lib');
    const files = readdirSync(folder, { recursive: true, encoding: 'utf8' });
    return files.filter(isOpenBlas).map((file) => join(folder, file));
  }
  const blas = await buildOpenBlas(target);
  return [blas, await buildLapack(target, blas)];
}

const isOpenBlas = (file: string): boolean => /libopenblas\w*-r[\d.]+\.a$/.test(file);

const OPTIONS = ['BUILD_BFLOAT16=', 'USE_THREAD=1', 'NUM_THREADS=128', 'NO_AFFINITY=1', 'NO_CBLAS=1', 'NOFORTRAN=1'];

/** The kernels. Every Apple processor would choose those of the Neoverse N1. */
const KERNELS = {
  x64: ['TARGET=PRESCOTT', 'DYNAMIC_ARCH=1', 'DYNAMIC_LIST=HASWELL SKYLAKEX'],
  arm64: ['TARGET=NEOVERSEN1'],
};

/** The handlers for exit and fork are bound within their own file, where no replacement could reach them. */
const NO_HANDLERS = { 'DESTRUCTOR gotoblas_quit': 'gotoblas_quit', '  openblas_fork_handler();': '' };

async function buildOpenBlas(target: Target): Promise<string> {
  const { cc } = await toolchain(target);
  const options = [...OPTIONS, ...KERNELS[target.arch], 'BINARY=64', 'CROSS=1', 'NO_SHARED=1', `CC=${cc}`];
  const isWindows = target.system === 'win32';
  const recipe = [pins.openblas, options, NO_HANDLERS, ...(isWindows ? [windowsCompiler(cc, 'HEADER')] : [])];
  const folder = await cached(`openblas-${target.triple}`, recipe, async (folder) => {
    const cwd = join(folder, 'source');
    cpSync(await unpacked('openblas'), cwd, { recursive: true });
    edit(join(cwd, 'driver/others/memory.c'), NO_HANDLERS);
    const forWindows = isWindows ? [`CC=${prepareForWindows(cc, cwd)}`] : [];
    const tools = [...forWindows, 'HOSTCC=cc', `AR=${llvm('llvm-ar')}`, `RANLIB=${llvm('llvm-ranlib')}`];
    await capture(['make', '-s', `-j${jobs}`, `MAKE_NB_JOBS=${jobs}`, 'libs', ...options, ...tools], { cwd });
    const archive = readdirSync(cwd).find(isOpenBlas);
    renameSync(join(cwd, `${archive}`), join(folder, 'libopenblas.a'));
    rmSync(cwd, { recursive: true });
  });
  return join(folder, 'libopenblas.a');
}

/** Returns the compiler for the source in `folder`. */
function prepareForWindows(cc: string, folder: string): string {
  edit(join(folder, 'kernel/x86_64/KERNEL.SKYLAKEX'), { CLANGWINNT: 'NEVER' });
  const [script, header] = [join(folder, 'precompiling-cc'), join(folder, 'precompiled.h')];
  writeFileSync(header, ['stdio', 'stdlib', 'math', 'windows', 'immintrin'].map((h) => `#include <${h}.h>\n`).join(''));
  writeFileSync(script, windowsCompiler(cc, header), { mode: 0o755 });
  return script;
}

/**
 * A script that differs from `cc` in two ways.
 *
 * - GCC compiles the AVX-512 products. clang gets them wrong on Windows, and the assembly that OpenBLAS would use in
 *   their place overruns its buffer on the stack.
 * - `header` is precompiled, once for each set of flags. windows.h takes five times as long as the rest of a typical file.
 */
function windowsCompiler(cc: string, header: string): string {
  return `#!/bin/sh
    flags= name= library= product= c=
    for word; do
      case $word in
        -mllvm) ;;
        -[mfO]*) flags="$flags $word" name=$name$word ;;
        -DCNAME=*) library=1 ;;
        *gemm_kernel_*skylakex*.c) product=1 ;;
        *.c) c=1 ;;
      esac
    done
    if [ -n "$product" ]; then
      for word; do
        shift
        case $word in -mllvm | -exhaustive-register-search) ;; *) set -- "$@" "$word" ;; esac
      done
      exec x86_64-w64-mingw32-gcc-posix -w -fno-asynchronous-unwind-tables "$@"
    fi
    [ -n "$library" ] && [ -n "$c" ] || exec ${cc} "$@"
    [ -f ${header}$name.pch ] || ${cc} $flags -x c-header ${header} -o ${header}$name.pch
    exec ${cc} -w -include-pch ${header}$name.pch "$@"
  `;
}

/** Starting the compiler takes up to twice as long as compiling a routine, so it gets them in batches. */
const BATCH = 24;

/** The routines that need XBLAS, and the error handlers. */
const LEFT_OUT = /^[sdcz]la_|fsx\.f$|xx\.f$|^xerbla/;

/**
 * Inlining is off, so that a routine compiles to the same code in a batch as on its own. For Windows, flang 19 drops the
 * argument of a complex ABS or SQRT. ARPACK has neither.
 */
function fortranCompiler(target: Target): string[] {
  if (target.system !== 'win32') return [...flang(target), '-O2', '-mllvm', '-inline-threshold=-100000'];
  const options = ['-O2', '-fno-inline', '-frecursive', '-fno-optimize-sibling-calls', '-std=legacy', '-w'];
  return ['x86_64-w64-mingw32-gfortran-posix', ...options];
}

/** What OpenBLAS does not have in a faster form. */
async function buildLapack(target: Target, blas: string): Promise<string> {
  const compiler = fortranCompiler(target);
  const source = await unpacked('lapack');
  const inOpenBlas = await definitions(target, blas);
  const symbolOf = (file: string): string => basename(file).replace(/\.\w+$/, '_');
  const list = (folder: string): string[] => readdirSync(join(source, folder)).map((file) => `${folder}/${file}`);
  const installed = ['ilaver', 'lsame', 'slamch', 'dlamch', 'sroundup_lwork', 'droundup_lwork'];
  const files = [...list('SRC'), ...list('SRC/DEPRECATED'), ...installed.map((name) => `INSTALL/${name}.f`)].filter(
    (file) => /\.f(90)?$/i.test(file) && !LEFT_OUT.test(basename(file)) && !inOpenBlas.has(symbolOf(file)),
  );
  // A routine that is replaced needs an object of its own.
  const batched = files.filter((file) => file.endsWith('.f') && !replaced.includes(symbolOf(file)));
  const alone = files.filter((file) => !batched.includes(file)).map((file) => join(source, file));

  const recipe = [pins.lapack, compiler, batched, files];
  const folder = await cached(`lapack-${target.triple}`, recipe, async (folder) => {
    const batches = Array.from({ length: Math.ceil(batched.length / BATCH) }, (_, k) => {
      const texts = batched.slice(k * BATCH, (k + 1) * BATCH).map((file) => readFileSync(join(source, file), 'utf8'));
      writeFileSync(join(folder, `batch${k}.f`), texts.join('\n'));
      return `batch${k}.f`;
    });
    const modules = alone.filter((file) => basename(file).startsWith('la_'));
    await capture([...compiler, '-fsyntax-only', ...modules], { cwd: folder });
    await compileArchive(folder, compiler, [...alone, ...batches]);
  });
  return join(folder, 'library.a');
}
