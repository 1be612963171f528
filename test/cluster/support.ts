import { readdirSync, readFileSync } from 'node:fs';
import { SparseMatrix } from 'eigenpack';
import { type ClusterStats, eigs, eigsh, type LaunchOptions } from 'eigenpack/cluster';
import type { Answer } from '../gallery/changes.js';
import type { Model, Question } from '../gallery/models.js';
import { toSparse } from '../gallery/triplets.js';
import '../support/mpi.js';

/** As `ask` of the gallery. */
export async function askCluster(
  { A, B, hermitian }: Model,
  { which, sigma }: Question,
  more: LaunchOptions & { k: number; seed?: number },
): Promise<Answer & { stats: ClusterStats }> {
  const options = { ...more, B: B && toSparse(B), sigma };
  if (!hermitian) {
    const { values, stats } = await eigs(toSparse(A), { ...options, which });
    return { values: values.toArray(), stats };
  }
  const end = which === 'LR' ? 'LA' : which === 'SR' ? 'SA' : which === 'LI' ? 'LM' : which;
  const { values, stats } = await eigsh(toSparse(A), { ...options, which: end });
  return { values: Array.from(values, (re) => ({ re, im: 0 })), stats };
}

/** The processes whose environment has this in it, which those of a job inherit. */
export function processesWith(mark: string): Array<{ pid: number; command: string }> {
  return readdirSync('/proc').flatMap((pid) => {
    try {
      const isMarked = Number(pid) !== process.pid && readFileSync(`/proc/${pid}/environ`, 'utf8').includes(mark);
      return isMarked
        ? [{ pid: Number(pid), command: readFileSync(`/proc/${pid}/cmdline`, 'utf8').split('\0')[0] }]
        : [];
    } catch {
      return []; // It is no process, or has just ended.
    }
  });
}

export const ranksWith = (mark: string): number[] =>
  processesWith(mark).flatMap(({ pid, command }) => (command.includes('/worker-') ? [pid] : []));

/** A solve that goes on for minutes. */
export const endless = {
  A: SparseMatrix.diagonals(20000, { [-1]: -1, 0: 2, 1: -1 }),
  options: { which: 'SA', maxRestarts: 1e6 },
} as const;
