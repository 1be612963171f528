// Peers that run in another process. They time themselves, so start-up and reading the input are not counted.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MissingPeer, type Side } from './harness.js';

/** Debian's interpreter, which sees Debian's SciPy. */
export const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';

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

/** Throws MissingPeer unless the command succeeds. */
export function requirePeer(peer: string, [program, ...args]: string[], packages: string): void {
  if (spawnSync(program, args).status !== 0) throw new MissingPeer(peer, `sudo apt-get install ${packages}`);
}

/** A side that runs a command, which prints `{ "seconds": …, "answer": […] }`. */
export function external([program, ...args]: string[]): Side {
  return () => JSON.parse(execFileSync(program, args, { encoding: 'utf8', maxBuffer: 2 ** 28 }));
}

/** A side that runs a script of bench/peers under SciPy, with `request` as its one JSON argument. */
export function scipy(script: string, request: object, { threads }: { threads?: number } = {}): Side {
  requirePeer('SciPy', [PYTHON, '-c', 'import scipy'], 'python3-scipy libopenblas0-pthread');
  const setting = threads ? ['env', `OPENBLAS_NUM_THREADS=${threads}`] : [];
  return external([...setting, PYTHON, '-B', peerPath(script), JSON.stringify(request)]);
}
