// npm run bench:scipy: unpacks Debian 13's Python, SciPy 1.15 and OpenBLAS into build-scipy, without root and without
// touching the system's apt state. From then on `npm run bench` has that SciPy as a further peer.
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { capture, root, script } from '../deps/shell.mjs';

const SUITE = 'trixie';
const PACKAGES = ['python3-scipy', 'libopenblas0-pthread'];
const KEYRING = '/usr/share/keyrings/debian-archive-keyring.gpg';

/**
 * Downloads the packages and all that they need into `work`.
 * @param {string} work
 * @returns {string[]} The paths of the .deb files.
 */
function download(work) {
  const [sources, archives] = [join(work, 'sources.list'), join(work, 'cache/archives')];
  for (const folder of ['lists/partial', 'cache/archives/partial', 'none']) {
    mkdirSync(join(work, folder), { recursive: true });
  }
  const apt = [
    'apt-get',
    ...[
      `Dir::State::Lists=${join(work, 'lists')}`,
      `Dir::State::extended_states=${join(work, 'extended_states')}`,
      `Dir::Cache=${join(work, 'cache')}`,
      'Dir::State::status=/dev/null',
      'Debug::NoLocking=1',
      'Acquire::Retries=3',
      'Acquire::Languages=none',
    ].flatMap((setting) => ['-o', setting]),
  ];
  const own = [...apt, '-o', `Dir::Etc::SourceList=${sources}`, '-o', `Dir::Etc::SourceParts=${join(work, 'none')}`];
  writeFileSync(sources, `deb [signed-by=${KEYRING}] ${mirror(apt)} ${SUITE} main\n`);
  capture([...own, 'update']);
  capture([...own, 'install', '--download-only', '--no-install-recommends', '--yes', ...PACKAGES]);
  return readdirSync(archives)
    .filter((name) => name.endsWith('.deb'))
    .map((name) => join(archives, name));
}

/**
 * The address from which the machine gets its own release of Debian.
 * @param {string[]} apt
 * @returns {string}
 */
function mirror(apt) {
  const release = capture(['sh', '-c', '. /etc/os-release && echo "$VERSION_CODENAME"']);
  const format = ['--no-release-info', '--format', '$(REPO_URI)'];
  const [address] = capture([...apt, 'indextargets', ...format, `Release: ${release}`, 'Component: main']).split('\n');
  if (address && existsSync(KEYRING)) return address;
  throw new Error("apt's sources name no mirror of Debian. EIGENPACK_NEWER_PYTHON can name any Python with SciPy.");
}

/**
 * The unpacked Python needs a newer C library than the system may have, so it starts through its own loader.
 * @param {string} tree
 * @returns {string} A shell script that works from the folder around `tree`.
 */
function launcher(tree) {
  const triplet = readdirSync(join(tree, 'usr/lib')).find((name) => name.includes('-linux-'));
  const loader = readdirSync(join(tree, `usr/lib/${triplet}`)).find((name) => name.startsWith('ld-linux'));
  return `#!/bin/sh
usr="$(cd "$(dirname "$0")" && pwd)/tree/usr"
lib="$usr/lib/${triplet}"
export PYTHONHOME="$usr" PYTHONPATH="$usr/lib/python3/dist-packages" PYTHONNOUSERSITE=1
exec "$lib/${loader}" --library-path "$lib/openblas-pthread:$lib" "$usr/bin/python3" "$@"
`;
}

script(() => {
  const target = join(root, 'build-scipy');
  if (!existsSync(target)) {
    const work = `${target}-partial`;
    rmSync(work, { recursive: true, force: true });
    const [result, tree] = [join(work, 'result'), join(work, 'result/tree')];
    mkdirSync(tree, { recursive: true });
    for (const file of download(work)) capture(['dpkg', '-x', file, tree]);
    writeFileSync(join(result, 'python'), launcher(tree), { mode: 0o755 });
    // This also compiles the modules, which the peers' scripts may not cache.
    capture([join(result, 'python'), '-c', 'import scipy.io, scipy.linalg, scipy.sparse.linalg']);
    renameSync(result, target);
    rmSync(work, { recursive: true });
  }
  console.log(capture([join(target, 'python'), '-c', 'import scipy; print("SciPy", scipy.__version__)']));
});
