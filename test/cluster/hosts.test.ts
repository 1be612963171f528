// Two hosts, made as network namespaces that are joined to each other and to nothing else. The launcher runs in the
// first, and starts its daemon in the second through an agent that stands in for ssh.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { eigsh } from 'eigenpack/cluster';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { coded } from '../support/errors.js';
import { ring, ringValues } from '../support/gallery.js';
import { hasMpi } from '../support/mpi.js';
import { expectSpectrum } from '../support/spectrum.js';
import { endless, processesWith, ranksWith } from './support.js';

const [near, far] = ['a', 'b'].map((letter) => `eigenpack-${process.pid}-${letter}`);
const addresses = ['10.231.0.1', '10.231.0.2'];
const ip = (words) => execFileSync('ip', words.split(' '), { encoding: 'utf8' });

const canMakeHosts = () =>
  spawnSync('ip', ['netns', 'add', near]).status === 0 && spawnSync('ip', ['netns', 'delete', near]).status === 0;

describe.skipIf(!hasMpi || !canMakeHosts())('across hosts', () => {
  let folder;
  let options;

  beforeEach(() => {
    folder = mkdtempSync(join(tmpdir(), 'eigenpack-hosts-'));
    vi.stubEnv('TEST_MARK', folder);
    for (const name of [near, far]) ip(`netns add ${name}`);
    ip(`-n ${near} link add wire type veth peer name wire netns ${far}`);
    for (const [p, name] of [near, far].entries()) {
      ip(`-n ${name} address add ${addresses[p]}/24 dev wire`);
      for (const device of ['lo', 'wire']) ip(`-n ${name} link set ${device} up`);
    }
    // The agent passes no signal on, and its command is in a session of its own, as it would be on another machine.
    const agent = join(folder, 'agent');
    writeFileSync(agent, `#!/bin/sh\nshift\nTMPDIR=${folder}/far exec ip netns exec ${far} setsid -w sh -c "$*"\n`, {
      mode: 0o700,
    });
    for (const name of ['scratch', 'far']) mkdirSync(join(folder, name));
    const settings = { plm_rsh_agent: agent, pml: 'ob1', btl: 'self,tcp', rtc: '^hwloc' };
    const flags = Object.entries(settings).flatMap((setting) => ['--mca', ...setting]);
    options = {
      launcher: ['ip', 'netns', 'exec', near, 'mpirun', ...flags],
      hosts: addresses,
      scratch: join(folder, 'scratch'),
    };
  });

  afterEach(() => {
    for (const { pid } of processesWith(folder)) process.kill(pid, 'SIGKILL');
    for (const name of [near, far]) ip(`netns delete ${name}`);
    vi.unstubAllEnvs();
    rmSync(folder, { recursive: true });
  });

  const ranksIn = (name) =>
    ranksWith(folder).filter((pid) => ip(`netns pids ${name}`).split('\n').includes(String(pid)));

  test('each host takes its share of the ranks', async () => {
    let shares;
    const onProgress = () => {
      shares ??= [near, far].map((name) => ranksIn(name).length);
    };
    const { values } = await eigsh(ring(90), { ...options, processes: 3, k: 5, sigma: 0, onProgress });
    expectSpectrum(values, ringValues(90).slice(0, 5), { absolute: 1e-13, ordered: true });
    expect(shares).toEqual([2, 1]);
  });

  test('a host that is cut off ends the job', async () => {
    const onProgress = ({ restarts }) => restarts === 2 && ip(`-n ${far} link set wire down`);
    // A process that stands still for this long before the cut would rightly count as lost.
    const solve = eigsh(endless.A, { ...endless.options, ...options, hostTimeout: 6, onProgress });
    await expect(solve).rejects.toEqual(coded('ERR_CLUSTER', /rank 1 on .* was lost/));
    expect([...ranksWith(folder), ...readdirSync(options.scratch)]).toEqual([]);
  });
});
