// Sends eigs, eigsh and svds to eigenpack/cluster when a flag says where to run them.
import type { ClusterInput } from '../cluster/index.js';
import { usageError } from './arguments.js';
import type { Context, Result, Solver } from './command.js';
import { type FlagName, pick, spell } from './flags.js';

const PLACES: FlagName[] = ['processes', 'hosts', 'launcher'];
const DETAILS: FlagName[] = ['scratch', 'hostTimeout'];

/** The flags that are not the library's options as they stand. */
const TRANSLATED: FlagName[] = ['B', 'noVerify', 'plotConvergence'];

export function withCluster(name: 'eigs' | 'eigsh' | 'svds', local: Solver): Solver {
  const flags = [...local.flags, ...PLACES, ...DETAILS];
  return {
    ...local,
    flags,
    solve(context) {
      if (PLACES.some((flag) => flag in context.given)) return solve(name, flags, context);
      const idle = DETAILS.find((flag) => flag in context.given);
      if (idle) throw usageError(`${spell(idle)} needs --processes, --hosts or --launcher`);
      return local.solve(context);
    },
  };
}

async function solve(name: 'eigs' | 'eigsh' | 'svds', flags: FlagName[], context: Context): Promise<Result> {
  const { operands, given, inputs, signal, onProgress } = context;
  if (given.noVerify && given.verify) throw usageError('--verify and --no-verify exclude each other');
  const matrix = async (operand?: string): Promise<ClusterInput> => {
    const path = inputs.plainFile(operand);
    return path ? { path } : inputs.matrix(operand);
  };
  const names = name === 'svds' ? ['U', 'V'] : ['vectors'];
  const unknown = Object.keys(given.save ?? {}).find((saved) => !names.includes(saved));
  if (unknown) throw usageError(`A cluster does not compute ${unknown}`);

  // The ranks write .npy files themselves, so that no process holds the vectors.
  const files = [...(given.vectors ? [[names[0], given.vectors]] : []), ...Object.entries(given.save ?? {})];
  const fields = Object.fromEntries(files.map(([field, path]) => [field === 'vectors' ? 'path' : field, path]));
  const isDirect = files.every(([, path]) => path.endsWith('.npy')) && Object.keys(fields).length === files.length;
  const own = flags.filter((flag) => flag in given && !TRANSLATED.includes(flag));
  const A = await matrix(operands[0]);
  const options = {
    ...(given.noVerify && { verify: false }),
    ...pick(given, own),
    ...(given.B && { B: await matrix(given.B) }),
    vectors: files.length > 0 && (isDirect ? fields : true),
    onProgress,
    signal,
  };
  const cluster = await import('../cluster/index.js');
  const solver = cluster[name] as (A: ClusterInput, options: object) => Promise<Result>;
  return solver(A, options);
}
