// Makes prebuilds/ for `npm pack`: this machine's addon, the shared libraries that it loads, and their licence notices.
// The binaries for every platform come from `npm run release`.
import { cpSync, mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { localFolder } from './locate.mjs';
import { localHeaders, root, run, script } from './shell.mjs';

/**
 * prebuildify always rebuilds build/, so it gets a folder of its own and the checkout's build stays as it is.
 * @returns {string}
 */
function stage() {
  const folder = join(root, 'build-prebuild');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
  for (const name of ['package.json', 'binding.gyp', 'native', 'deps'])
    symlinkSync(join(root, name), join(folder, name));
  return folder;
}

script(() => {
  const { platform, arch } = process;
  if (platform !== 'linux') throw new Error(`npm pack makes no binary for ${platform}.`);
  const cwd = stage();
  const prebuildify = createRequire(import.meta.url).resolve('prebuildify/bin.js');
  const options = ['--napi', '--strip', '--target', process.versions.node, '--name', 'eigenpack'];
  const settings = { EIGENPACK_DEPS: 'local', EIGENPACK_LAPACK: 'openblas', EIGENPACK_SANITIZE: '' };
  run([process.execPath, prebuildify, ...options], {
    cwd,
    env: { JOBS: process.env.JOBS ?? 'max', npm_config_loglevel: 'error', ...localHeaders(), ...settings },
  });
  rmSync(join(root, 'prebuilds'), { recursive: true, force: true });
  cpSync(join(cwd, 'prebuilds'), join(root, 'prebuilds'), { recursive: true });
  for (const name of ['lib', 'licences']) {
    const target = join(root, 'prebuilds', `linux-${arch}`, name);
    cpSync(join(root, localFolder('openblas', arch), name), target, { recursive: true });
  }
  rmSync(cwd, { recursive: true });
});
