// The options that say where a job runs, and the command line and environment that they make.
import { basename, resolve } from 'node:path';
import { readPath } from '../io/path.js';
import { rangeError, typeError } from '../runtime/errors.js';
import { hostLimits } from '../runtime/host.js';
import { type Check, type Checked, finite, integer, text } from '../runtime/options.js';

export interface Host {
  name: string;
  slots?: number;
}

function words(value: unknown, name: string): string[] {
  if (typeof value === 'string') return [value];
  if (!Array.isArray(value) || value.length === 0) throw typeError(name, 'a string or an array of strings', value);
  return Array.from(value, (word, p) => text(word, `${name}[${p}]`));
}

/** The launcher hands a name on to ssh and the like, so none may pass for an option or mean anything to a shell. */
const hosts: Check<Host[]> = (value, name) =>
  words(value, name).map((word) => {
    const [, host, slots] = /^(\w[\w.-]{0,252})(?::([1-9]\d{0,5}))?$/.exec(word) ?? [];
    if (!host) throw rangeError(name, 'host names or IPv4 addresses, each with an optional :slots', word);
    return { name: host, slots: slots ? Number(slots) : undefined };
  });

const launcher: Check<string[]> = (value, name) => {
  const command = words(value, name);
  if (command[0] === '' || command.some((word) => word.includes('\0'))) {
    throw rangeError(name, 'a program, or an array of a program and its arguments', value);
  }
  return command;
};

const hostTimeout: Check<number> = (value, name) => {
  if (finite(value, name) < 1) throw rangeError(name, 'at least 1 second', value);
  return value as number;
};

export const launchSchema = {
  processes: integer(1, 2 ** 20),
  hosts,
  launcher,
  hostTimeout,
  scratch: (value: unknown): string => resolve(readPath(value)),
};

export type Launch = Checked<typeof launchSchema>;

export const DEFAULT_HOST_TIMEOUT = 20;

/** Whether every rank is known to run on this machine. */
export const isLocal = ({ hosts, launcher }: Launch): boolean => !hosts && !launcher;

/** Deals the ranks out over the hosts in proportion to their slots. A host may get none. */
function placed(hosts: Host[], processes: number): Array<Required<Host>> {
  const total = hosts.reduce((sum, { slots = 1 }) => sum + slots, 0);
  let [before, dealt] = [0, 0];
  return hosts.flatMap(({ name, slots = 1 }) => {
    before += slots;
    const share = Math.ceil((before * processes) / total) - dealt;
    dealt += share;
    return share > 0 ? [{ name, slots: share }] : [];
  });
}

/** The launcher with its arguments, up to the program. A scheduler knows how many ranks it has granted. */
export function launchCommand(given: Launch): string[] {
  const { hosts, launcher: command = ['mpirun'] } = given;
  const slots = hosts?.reduce((sum, { slots = 1 }) => sum + slots, 0);
  const processes = given.processes ?? slots ?? (given.launcher ? undefined : hostLimits().threads);
  const words = processes ? [...command, '-n', String(processes)] : [...command];
  if (!hosts || !processes) return words;
  const used = placed(hosts, processes);
  return basename(command[0]) === 'srun'
    ? [...words, `--nodelist=${used.map(({ name }) => name).join(',')}`]
    : [...words, '--host', used.map(({ name, slots }) => `${name}:${slots}`).join(',')];
}

/** Open MPI's settings, which other launchers ignore. The user's own environment overrides each. */
export function launchEnvironment(given: Launch, folder: string): NodeJS.ProcessEnv {
  const local = {
    // Looking for network adapters takes longer than many solves.
    OMPI_MCA_pml: 'ob1',
    OMPI_MCA_btl: 'self,vader',
    OMPI_MCA_orte_tmpdir_base: folder,
    // Open MPI does not see a container's limit on the cores.
    OMPI_MCA_mpi_yield_when_idle: (given.processes ?? 0) > hostLimits().threads ? '1' : '0',
  };
  return {
    OMPI_ALLOW_RUN_AS_ROOT: '1',
    OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: '1',
    OMPI_MCA_rmaps_base_oversubscribe: '1',
    PRTE_MCA_rmaps_default_mapping_policy: ':oversubscribe',
    // Jobs that run at once would all be bound to the same first cores.
    OMPI_MCA_hwloc_base_binding_policy: 'none',
    OMPI_MCA_odls_base_sigkill_timeout: '0',
    OPENBLAS_NUM_THREADS: process.env.OMP_NUM_THREADS ?? '1',
    ...(isLocal(given) && local),
    ...process.env,
  };
}
