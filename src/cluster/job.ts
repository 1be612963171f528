// One run of the worker: its processes, its scratch folder, and the commands that it is sent. worker/channel.c is the
// other end, and worker/guard.c stands between.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import type { DType } from '../matrix/scalar.js';
import { codedError, type ErrorCode } from '../runtime/errors.js';
import { awaited, type Task } from '../runtime/task.js';
import { cacheFolder, type Programs, programsFor, setupError } from './build.js';
import { DEFAULT_HOST_TIMEOUT, isLocal, type Launch, launchCommand, launchEnvironment } from './launch.js';

/** Numbers, switches, and paths. */
export type Argument = number | boolean | string;

const TICK_MS = 250;
/** How long the ranks may take to finish by themselves, and then how long their output may stay open. */
const GRACE_MS = 2000;
/** The characters of the launcher's own output that an error quotes. */
const QUOTED = 1500;

export class Job implements Disposable {
  /** Settles when every process has ended and the files are gone. */
  readonly ended: Promise<void>;
  processes = 0;
  private readonly guard: ChildProcessWithoutNullStreams;
  private readonly messages: Array<{ kind: string; numbers: number[] }> = [];
  private wake?: () => void;
  private failure?: Error;
  private output = '';
  private isIdle = false;
  private silentTicks = 0;
  private watchdog?: NodeJS.Timeout;

  private constructor(
    { guard, worker }: Programs,
    private readonly launch: Launch,
    readonly folder: string,
    drafts: string[],
  ) {
    const paths = [folder, ...drafts];
    const command = [...launchCommand(launch), worker, String(this.patience)];
    // In a session of its own the guard outlives a signal to this process's group.
    this.guard = spawn(guard, [String(paths.length), ...paths, ...command], {
      env: launchEnvironment(launch, folder),
      detached: true,
    });
    const { stdin, stdout, stderr } = this.guard;
    stdin.on('error', () => {}); // The exit says why.
    for (const input of [stdout, stderr]) createInterface({ input }).on('line', (line) => this.hear(line, command[0]));
    this.ended = new Promise<string>((end) => {
      this.guard.on('error', (error) => end(error.message));
      this.guard.on('close', (status, signal) => end(signal ?? `status ${status}`));
      this.guard.on('exit', () => setTimeout(() => [stdout, stderr].map((pipe) => pipe.destroy()), GRACE_MS).unref());
    }).then(async (how) => {
      const when = this.processes > 0 ? 'A rank died or was killed' : 'The ranks could not be started';
      this.fail(codedError('ERR_CLUSTER', `${when}: ${command[0]} ended with ${how}.${this.output}`));
      await Promise.allSettled(paths.map((path) => rm(path, { recursive: true, force: true })));
    });
  }

  /** Makes the scratch folder. From now on it and the `drafts` are removed however the job or this process ends. */
  static *create(dtype: DType, launch: Launch, drafts: string[]): Task<Job> {
    const programs = yield* awaited(() => programsFor(dtype));
    // Hosts share a home folder more often than a temporary one.
    const parent = launch.scratch ?? (isLocal(launch) ? resolve(tmpdir()) : yield* awaited(cacheFolder));
    return new Job(programs, launch, mkdtempSync(join(parent, 'eigenpack-')), drafts);
  }

  /** Launches the ranks. A scheduler may take any time to grant them. */
  *start(): Task<void> {
    this.guard.stdin.write('\n');
    [this.processes] = yield* this.answer();
    // Ticks are counted, and not time, as the event loop may have been kept from reading. The ranks know better which
    // host is lost, so they get to speak first.
    this.watchdog = setInterval(() => {
      if (++this.silentTicks * TICK_MS <= 1000 * this.patience + GRACE_MS) return;
      this.fail(codedError('ERR_CLUSTER', `The host of rank 0 was lost: nothing came from it for ${this.patience} s`));
    }, TICK_MS).unref();
  }

  /** Runs a command of the worker, and returns its answer. */
  ask(command: string, words: Argument[] = [], onProgress?: (numbers: number[]) => Task<unknown>): Task<number[]> {
    const encode = (word: Argument): number[] =>
      typeof word === 'string' ? [Buffer.byteLength(word), ...Buffer.from(word)] : [Number(word)];
    this.isIdle = false;
    this.guard.stdin.write(`${[command, ...words.flatMap(encode)].join(' ')}\n`);
    return this.answer(onProgress);
  }

  [Symbol.dispose](): void {
    clearInterval(this.watchdog);
    if (!this.isIdle || this.failure) return void this.guard.stdin.destroy();
    this.guard.stdin.write('quit\n');
    setTimeout(() => this.guard.stdin.destroy(), GRACE_MS).unref();
  }

  private get patience(): number {
    return this.launch.hostTimeout ?? DEFAULT_HOST_TIMEOUT;
  }

  private *answer(onProgress?: (numbers: number[]) => Task<unknown>): Task<number[]> {
    for (;;) {
      if (this.failure) throw this.failure;
      const message = this.messages.shift();
      this.isIdle = message?.kind === 'reply';
      if (message?.kind === 'reply') return message.numbers;
      if (message && onProgress) yield* onProgress(message.numbers);
      if (!message) yield* awaited(() => this.arrival());
    }
  }

  private arrival(): Promise<void> {
    return new Promise((wake) => {
      this.wake = wake;
      if (this.failure || this.messages.length > 0) wake();
    });
  }

  /** A launcher may put a label before each line, and lines of its own between them. */
  private hear(line: string, launcher: string): void {
    const [, kind, rest] = /@eigenpack (\w+) ?(.*)/.exec(line) ?? [];
    if (kind) this.silentTicks = 0;
    if (kind === 'error') {
      const [code, ...words] = rest.split(' ');
      this.fail(codedError(code as ErrorCode, words.join(' ')));
    } else if (kind === 'unlaunched') {
      this.fail(setupError(`The launcher ${JSON.stringify(launcher)} could not be run: ${rest}.`));
    } else if (kind === 'reply' || kind === 'progress') {
      this.messages.push({ kind, numbers: rest ? rest.split(' ').map(Number) : [] });
      this.wake?.();
    } else if (!kind && /\w/.test(line)) {
      this.output = `${this.output}\n${line}`.slice(-QUOTED);
    }
  }

  private fail(error: Error): void {
    this.failure ??= error;
    this[Symbol.dispose]();
    this.wake?.();
  }
}
