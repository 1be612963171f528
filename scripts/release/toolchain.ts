// The targets, and their compilers: zig's clang, linker and system headers, with Debian's flang and LLVM tools.
import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { unpacked } from './downloads.js';
import { cache, cached, capture } from './shell.js';

export interface Target {
  name: string;
  system: 'linux' | 'win32' | 'darwin';
  arch: 'x64' | 'arm64';
  /** zig's name for it, with the oldest system that the binary runs on. */
  zig: string;
  /** LLVM's name for it. */
  triple: string;
  /** The binary's place under prebuilds, in prebuildify's layout. */
  file: string;
  /** Whether OpenBLAS and LAPACK are Debian's build, or are built here. */
  blas: 'debian' | 'source';
}

const target = (name: string, zig: string, triple: string): Target => {
  const [system, arch, libc] = name.split('-') as [Target['system'], Target['arch'], string?];
  const file = `${system}-${arch}/eigenpack${libc ? `.${libc}` : ''}.node`;
  return { name, system, arch, zig, triple, file, blas: system === 'linux' ? 'debian' : 'source' };
};

const linuxArm64 = target('linux-arm64', 'aarch64-linux-gnu.2.28', 'aarch64-linux-gnu');

export const targets = [
  target('linux-x64', 'x86_64-linux-gnu.2.28', 'x86_64-linux-gnu'),
  target('linux-x64-musl', 'x86_64-linux-musl', 'x86_64-linux-musl'),
  linuxArm64,
  target('win32-x64', 'x86_64-windows-gnu', 'x86_64-w64-windows-gnu'),
  target('darwin-arm64', 'aarch64-macos.12.0', 'arm64-apple-macosx12.0'),
];

/** Not shipped: a Linux binary from the sources and options of the one for macOS, which can be run where that cannot. */
export const darwinTwin: Target = { ...linuxArm64, name: 'darwin-twin', blas: 'source' };

export const llvm = (tool: string): string => `/usr/lib/llvm-19/bin/${tool}`;

export const flang = ({ triple, system }: Target): string[] => [
  llvm('flang-new'),
  `--target=${triple}`,
  ...(system === 'win32' ? [] : ['-fPIC']),
  '-w',
];

/** Commands for one target. The compilers are scripts, so that make and ccache can take each as one word. */
export interface Toolchain {
  cc: string;
  cxx: string;
  link: string[];
}

/**
 * `zig cc` reads -march in its own way, which OpenBLAS's makefiles cannot use. So the scripts call its clang directly,
 * with the target, headers and macros that `zig cc` would give it.
 */
export async function toolchain(target: Target): Promise<Toolchain> {
  const [zig, libraries] = [join(await unpacked('zig'), 'bin/zig'), await unpacked('zigLibraries')];
  const settings = [`ZIG_LIB_DIR=${libraries}`, `ZIG_GLOBAL_CACHE_DIR=${join(cache, 'zig')}`];
  const folder = await cached(`compilers-${target.triple}`, [target.zig, zig, libraries], async (folder) => {
    for (const [driver, source] of Object.entries({ cc: 'empty.c', 'c++': 'empty.cc' })) {
      // zig prints no command for a file that it has compiled before.
      writeFileSync(join(folder, source), `// ${randomUUID()}`);
      const compile = [zig, driver, '-target', target.zig, '-O2', '-c', source];
      const line = await capture(['env', ...settings, 'ZIG_VERBOSE_CC=1', ...compile], { cwd: folder });
      const flags = line.match(/(?<= )(-(target|isystem) \S+|-D\S+|-nostdinc\S*)/g);
      if (!flags) throw new Error(`zig printed no command: ${line}`);
      const position = target.system === 'win32' ? '' : '-fPIC';
      const script = `#!/bin/sh\nexec ${zig} clang --no-default-config ${flags.join(' ')} ${position} "$@"\n`;
      writeFileSync(join(folder, driver), script, { mode: 0o755 });
    }
  });
  return {
    cc: join(folder, 'cc'),
    cxx: join(folder, 'c++'),
    link: ['env', ...settings, zig, 'c++', '-target', target.zig],
  };
}
