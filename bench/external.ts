// Peers that run in another process. They time themselves, so start-up and reading the input are not counted.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MissingPeer, type Side } from './harness.js';

/** Debian's interpreter, which sees Debian's SciPy. */
export const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';

/** The interpreter that bench/newer-scipy.mjs makes. */
const unpacked = join(__dirname, '..', 'build-scipy', 'python');
const newer = process.env.EIGENPACK_NEWER_PYTHON ?? (existsSync(unpacked) ? unpacked : '');

/** The interpreters whose SciPy is a peer, each with the word that comes before its name. */
export const pythons = [{ python: PYTHON, label: '' }, ...(newer ? [{ python: newer, label: 'newer ' }] : [])];

let scratch: string | undefined;

/** A path in a folder that is removed at exit. */
export function scratchPath(name: string): string {
  if (scratch === undefined) {
    const folder = mkdtempSync(join(tmpdir(), 'eigenpack-bench-'));
    process.on('exit', () => rmSync(folder, { recursive: true }));
    scratch = folder;
  }
  return join(scratch, name);
}

/** Writes a typed array's bytes for a peer to read, and returns the path. */
export function saveArray(name: string, array: NodeJS.TypedArray): string {
  writeFileSync(scratchPath(name), array);
  return scratchPath(name);
}

/** The path of a file in bench/peers. */
export function peerPath(name: string): string {
  return join(__dirname, 'peers', name);
}

const present = new Set<string>();

/** Throws MissingPeer unless the command succeeds. */
export function requirePeer(peer: string, [program, ...args]: string[], packages: string): void {
  const command = [program, ...args].join(' ');
  if (!present.has(command) && spawnSync(program, args).status !== 0)
    throw new MissingPeer(peer, `sudo apt-get install ${packages}`);
  present.add(command);
}

/** A side that runs a command, which prints `{ "seconds": …, "answer": […] }`. */
export function external([program, ...args]: string[]): Side {
  return () => JSON.parse(execFileSync(program, args, { encoding: 'utf8', maxBuffer: 2 ** 28 }));
}

interface Setting {
  threads?: number;
  python?: string;
}

/** A side that runs a script of bench/peers under SciPy, with `request` as its one JSON argument. */
export function scipy(script: string, request: object, { threads, python = PYTHON }: Setting = {}): Side {
  requirePeer('SciPy', [python, '-c', 'import scipy'], 'python3-scipy libopenblas0-pthread');
  const setting = threads ? ['env', `OPENBLAS_NUM_THREADS=${threads}`] : [];
  return external([...setting, python, '-B', peerPath(script), JSON.stringify(request)]);
}

/** That side under each interpreter, by name. */
export function everyScipy(name: string, script: string, request: object, setting?: Setting): Record<string, Side> {
  return Object.fromEntries(
    pythons.map(({ python, label }) => [label + name, scipy(script, request, { ...setting, python })]),
  );
}
