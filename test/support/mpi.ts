// Tests that launch ranks use `describe.skipIf(!hasMpi)`. EIGENPACK_MPI is `skip`, or `required` to fail without MPI.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';

const isInstalled = (): boolean =>
  ['real', 'complex'].every((kind) => existsSync(`/usr/lib/slepcdir/slepc-${kind}/lib/pkgconfig/slepc.pc`)) &&
  ['mpirun', 'mpicc'].every((program) => spawnSync(program, ['--version']).status === 0);

const { EIGENPACK_MPI } = process.env;

export const hasMpi = EIGENPACK_MPI === 'required' || (EIGENPACK_MPI !== 'skip' && isInstalled());

// The ranks and the other tests outnumber the cores.
process.env.OMPI_MCA_mpi_yield_when_idle = '1';
