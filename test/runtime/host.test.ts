import { expect, test } from 'vitest';
import { groupLimits, threadsAsked } from '../../src/runtime/host.js';
import { runScript } from '../support/process.js';

const limitsOf = (groups, mounts, files) =>
  groupLimits((path) => ({ '/proc/self/cgroup': groups, '/proc/self/mountinfo': mounts, ...files })[path] ?? '');

const v2 = (root = '/', point = '/sys/fs/cgroup') => `30 23 0:26 ${root} ${point} rw shared:4 - cgroup2 cgroup2 rw\n`;
const v1 = (root) =>
  ['cpuset', 'cpu,cpuacct', 'memory']
    .map((name) => `33 31 0:30 ${root} /sys/fs/cgroup/${name} ro,relatime master:9 - cgroup cgroup rw,${name}\n`)
    .join('');

test('a nested version 2 group has the tightest limits of its ancestors', () => {
  const files = {
    '/sys/fs/cgroup/a/cpu.max': '250000 100000\n',
    '/sys/fs/cgroup/a/memory.max': '1000000\n',
    '/sys/fs/cgroup/a/b/cpu.max': '800000 100000\n',
    '/sys/fs/cgroup/a/b/memory.max': '5000000\n',
    '/sys/fs/cgroup/a/b/c/cpu.max': 'max 100000\n',
    '/sys/fs/cgroup/a/b/c/memory.max': 'max\n',
    '/sys/fs/cgroup/other/cpu.max': '1000 100000\n',
  };
  expect(limitsOf('0::/a/b/c\n', v2(), files)).toEqual({ threads: 3, bytes: 1e6 });
});

test.each([
  ['on the host', '/', '/pod'],
  ['in a container, which sees only its part of the tree', '/pod', ''],
])('version 1 %s', (_, root, folder) => {
  const files = {
    [`/sys/fs/cgroup/cpu,cpuacct${folder}/cpu.cfs_quota_us`]: '50000\n',
    [`/sys/fs/cgroup/cpu,cpuacct${folder}/cpu.cfs_period_us`]: '100000\n',
    [`/sys/fs/cgroup/cpu,cpuacct${folder}/app/cpu.cfs_quota_us`]: '-1\n',
    [`/sys/fs/cgroup/cpu,cpuacct${folder}/app/cpu.cfs_period_us`]: '100000\n',
    [`/sys/fs/cgroup/memory${folder}/memory.limit_in_bytes`]: '4096\n',
    [`/sys/fs/cgroup/memory${folder}/app/memory.limit_in_bytes`]: '9223372036854771712\n',
  };
  const groups = '5:cpuset:/\n4:memory:/pod/app\n3:cpu,cpuacct:/pod/app\n0::/\n';
  expect(limitsOf(groups, v1(root) + v2('/', '/sys/fs/cgroup/unified'), files)).toEqual({ threads: 1, bytes: 4096 });
});

test('a mount point may have a space in it, and a system may have no groups', () => {
  expect(limitsOf('0::/\n', v2('/', '/my\\040groups'), { '/my groups/cpu.max': '200 100' }).threads).toBe(2);
  expect(limitsOf('', '', {})).toEqual({ threads: Infinity, bytes: Infinity });
});

test.each([
  [{ OPENBLAS_NUM_THREADS: '3', OMP_NUM_THREADS: '5' }, 3],
  [{ OPENBLAS_NUM_THREADS: '0', OMP_NUM_THREADS: '5,2' }, 5],
  [{ OPENBLAS_NUM_THREADS: '', OMP_NUM_THREADS: 'many' }, undefined],
])('the environment %o asks for %s threads', (env, threads) => {
  expect(threadsAsked(env)).toBe(threads);
});

test('the environment gives the default, and a later worker does not put it back', async () => {
  const source = `
    const { configure } = require('eigenpack');
    const first = configure().threads;
    configure({ threads: 5 });
    new (require('node:worker_threads').Worker)("require('eigenpack').buildInfo()", { eval: true })
      .on('exit', () => console.log([first, configure().threads].join()));`;
  const env = { ...process.env, OPENBLAS_NUM_THREADS: '', OMP_NUM_THREADS: '3' };
  expect((await runScript(source, { env })).stdout).toBe('3,5\n');
});
