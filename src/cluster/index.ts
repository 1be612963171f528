// eigenpack/cluster: eigs, eigsh and svds on the ranks of an MPI job.
import type { ComplexVector } from '../matrix/complex-vector.js';
import { type DType, dtypeCheck } from '../matrix/scalar.js';
import { readOptions } from '../runtime/options.js';
import { programsFor } from './build.js';
import { onCluster } from './call.js';
import { clusterEigs, clusterEigsh } from './eigs.js';
import { clusterSvds } from './svds.js';
import type {
  ClusterEigensystem,
  ClusterEigshOptions,
  ClusterEigsOptions,
  ClusterInput,
  ClusterSvd,
  ClusterSvdsOptions,
} from './types.js';

export type * from './types.js';

/**
 * A few eigenpairs of a matrix or pencil that is spread over several processes.
 *
 * @example
 * const { values } = await eigs({ path: 'A.petsc' }, { k: 4, sigma: { re: 0, im: 2 }, processes: 8 });
 */
export const eigs: <const Options extends ClusterEigsOptions = object>(
  A: ClusterInput,
  options?: Options & ClusterEigsOptions,
) => Promise<ClusterEigensystem<ComplexVector, 'complex128', Options>> = onCluster(clusterEigs, 'eigs');

/**
 * The same for a Hermitian problem, or all of its eigenpairs in an interval.
 *
 * @example
 * const modes = await eigsh(K, { B: M, k: 20, sigma: 0, hosts: ['node1:16', 'node2:16'] });
 */
export const eigsh: <const Options extends ClusterEigshOptions = object>(
  A: ClusterInput,
  options?: Options & ClusterEigshOptions,
) => Promise<ClusterEigensystem<Float64Array, DType, Options>> = onCluster(clusterEigsh, 'eigsh');

/**
 * A few singular triplets of a matrix that is spread over several processes.
 *
 * @example
 * const { values } = await svds({ path: 'A.petsc' }, { k: 10, vectors: { U: 'U.npy', V: 'V.npy' }, launcher: 'srun' });
 */
export const svds: <const Options extends ClusterSvdsOptions = object>(
  A: ClusterInput,
  options?: Options & ClusterSvdsOptions,
) => Promise<ClusterSvd<DType, Options>> = onCluster(clusterSvds, 'svds');

/**
 * Builds the worker now, as the first solve otherwise does, and returns its path. The default `dtype` is `'float64'`.
 *
 * @example
 * await buildWorker({ dtype: 'complex128' });
 */
export async function buildWorker(options?: { dtype?: DType }): Promise<string> {
  const { dtype = 'float64' } = readOptions('buildWorker', options, { dtype: dtypeCheck });
  return (await programsFor(dtype)).worker;
}
