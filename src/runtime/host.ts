// What the machine, the container and the environment allow this process.
import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { posix } from 'node:path';

export interface HostLimits {
  threads: number;
  bytes: number;
}

/** A file's text, which is empty where there is no such file. */
type Read = (path: string) => string;

let known: HostLimits | undefined;

export function hostLimits(): HostLimits {
  if (!known) {
    const group = groupLimits(process.platform === 'linux' ? readText : () => '');
    known = {
      threads: threadsAsked(process.env) ?? Math.min(availableParallelism(), group.threads),
      bytes: Math.min(totalmem(), process.constrainedMemory() || Infinity, group.bytes),
    };
  }
  return known;
}

/** The default of `maxTotalBytes`. The rest is for Node, the caller's own matrices, and results. */
export function defaultTotalBytes(): number {
  return Math.floor(0.6 * hostLimits().bytes);
}

export function usesMusl(): boolean {
  return /\/ld-musl-|-musl\/libc\.so/.test(readText('/proc/self/maps'));
}

/** OpenMP's variable may be a list, whose first number is for the outermost level. */
export function threadsAsked({ OPENBLAS_NUM_THREADS, OMP_NUM_THREADS }: NodeJS.ProcessEnv): number | undefined {
  const counts = [OPENBLAS_NUM_THREADS, OMP_NUM_THREADS].map((text) => Number.parseInt(text ?? '', 10));
  return counts.find((count) => count >= 1 && count <= 1024);
}

/** The tightest limits of the process's control groups and their ancestors, in either version. Infinite for none. */
export function groupLimits(read: Read): HostLimits {
  const [groups, mounts] = [read('/proc/self/cgroup'), read('/proc/self/mountinfo')];
  const under = (controller: string, limit: (folder: string) => number): number[] =>
    foldersOf(controller, groups, mounts).map(limit);
  const number = (path: string): number => Number.parseFloat(read(path));
  // No limit is written as 'max' or −1.
  const least = (limits: number[]): number => Math.min(...limits.filter((limit) => limit > 0));
  const cores = least([
    ...under('cpu', (folder) => number(`${folder}/cpu.cfs_quota_us`) / number(`${folder}/cpu.cfs_period_us`)),
    ...under('', (folder) => {
      const [quota, period] = read(`${folder}/cpu.max`).split(' ').map(Number);
      return quota / period;
    }),
  ]);
  const bytes = least([
    ...under('memory', (folder) => number(`${folder}/memory.limit_in_bytes`)),
    ...under('', (folder) => number(`${folder}/memory.max`)),
    ...under('', (folder) => number(`${folder}/memory.high`)),
  ]);
  return { threads: Math.ceil(cores), bytes };
}

/** The folders of the process's group and of each visible ancestor. Version 2 has one tree, whose controller is ''. */
function foldersOf(controller: string, groups: string, mounts: string): string[] {
  const lists = (names: string): boolean => names.split(',').includes(controller);
  const group = [...groups.matchAll(/^\d+:([^:\n]*):(.*)$/gm)].find(([, names]) => lists(names))?.[2];
  if (group === undefined) return [];
  return [...mounts.matchAll(/^\S+ \S+ \S+ (\S+) (\S+) .* - cgroup(2?) \S+ (\S+)$/gm)]
    .filter(([, , , version, options]) => (controller ? lists(options) : version === '2'))
    .flatMap((fields) => {
      // A container's mount shows only the part of the tree below `root`.
      const [root, point] = fields.slice(1, 3).map(unescapeOctal);
      const steps = posix.relative(root, group).split('/').filter(Boolean);
      const below = steps[0] === '..' ? [] : steps;
      return [point, ...below.map((_, last) => posix.join(point, ...below.slice(0, last + 1)))];
    });
}

function unescapeOctal(path: string): string {
  return path.replace(/\\([0-7]{3})/g, (_, digits: string) => String.fromCharCode(Number.parseInt(digits, 8)));
}

function readText(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}
