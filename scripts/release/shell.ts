// Processes, and the cache in which every download and every built library is kept.
import { execFile, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';

export const root = resolve(__dirname, '..', '..');
export const jobs = Number(process.env.JOBS) || availableParallelism();
export const cache = resolve(process.env.EIGENPACK_RELEASE_CACHE ?? join(homedir(), '.cache', 'eigenpack-release'));

interface Options {
  cwd?: string;
  /** Variables to add. */
  env?: NodeJS.ProcessEnv;
}

/** Runs a command and returns what it printed on both streams. A failure throws, with the error output. */
export async function capture([program, ...args]: string[], { cwd = root, env }: Options = {}): Promise<string> {
  const { stdout, stderr } = await promisify(execFile)(program, args, {
    cwd,
    env: { ...process.env, LC_ALL: 'C', ...env },
    maxBuffer: 2 ** 28,
  });
  return stdout + stderr;
}

/** Runs a command with its output shown. */
export function run([program, ...args]: string[], { cwd = root, env }: Options = {}): Promise<void> {
  return new Promise((done, fail) => {
    spawn(program, args, { cwd, env: { ...process.env, ...env }, stdio: ['ignore', 'inherit', 'inherit'] })
      .on('error', fail)
      .on('exit', (code, signal) =>
        code === 0 ? done() : fail(new Error(`${[program, ...args].join(' ')} ended with ${signal ?? code}`)),
      );
  });
}

/** `Promise.all` over the items, with one at a time on each core. */
export async function inParallel<T, R>(items: T[], work: (item: T, index: number) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  let next = 0;
  const take = async () => {
    for (let index = next++; index < items.length; index = next++) results[index] = await work(items[index], index);
  };
  await Promise.all(Array.from({ length: jobs }, take));
  return results;
}

/** Replaces each key in a file, which must have it, by its value. */
export function edit(file: string, changes: Record<string, string>): void {
  let text = readFileSync(file, 'utf8');
  for (const [old, fresh] of Object.entries(changes)) {
    if (!text.includes(old)) throw new Error(`${file} no longer has "${old}".`);
    text = text.replaceAll(old, fresh);
  }
  writeFileSync(file, text);
}

export const sha256 = (data: string | Uint8Array): string => createHash('sha256').update(data).digest('hex');

const pending = new Map<string, Promise<string>>();

/** The cache's folder for `name`. `fill` runs unless it has already finished once with the same `recipe`. */
export function cached(name: string, recipe: unknown, fill: (folder: string) => Promise<unknown>): Promise<string> {
  const folder = join(cache, `${name}-${sha256(JSON.stringify(recipe)).slice(0, 12)}`);
  const make = async () => {
    if (existsSync(`${folder}.done`) && existsSync(folder)) return folder;
    console.error(`making ${name}`);
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    await fill(folder);
    writeFileSync(`${folder}.done`, '');
    return folder;
  };
  const made = pending.get(folder) ?? make();
  pending.set(folder, made);
  return made;
}
