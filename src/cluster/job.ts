// One run of the worker: its processes, its scratch folder, and the commands that it is sent. worker/channel.c is the
// other end, and worker/guard.c stands between.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { constants, tmpdir } from 'node:os';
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

/**
 * What may only follow from another process's death or error. Each gives way to those, and to the ones after it, which
 * can be its cause: rank 0 is silent, its input has stopped, MPI has failed, a rank is silent, the input never began.
 */
const SYMPTOMS = ['unheard', 'input', 'connection', 'peer', 'unforwarded'];
/** The exit status of a rank that has reported a symptom. */
const GAVE_UP = 86;
/** A status above this is that of a process which a signal ended. */
const SIGNALLED = 128;

export class Job implements Disposable {
  /** Settles when every process has ended and the files are gone. */
  readonly ended: Promise<void>;
  processes = 0;
  private readonly guard: ChildProcessWithoutNullStreams;
  private readonly messages: Array<{ kind: string; numbers: number[] }> = [];
  private wake?: () => void;
  private failure?: Error;
  private symptom?: { weight: number; message: string };
  private output = '';
  private isIdle = false;
  private hasFailed = false;
  private readonly paths: string[];
  /** Until the job is stopped. They are counted, and not time, as the event loop may have been kept from reading. */
  private ticksLeft = Infinity;
  private readonly watchdog: NodeJS.Timeout;

  private constructor(
    { guard, worker }: Programs,
    private readonly launch: Launch,
    readonly folder: string,
    drafts: string[],
  ) {
    const paths = [folder, ...drafts];
    this.paths = paths;
    const command = [...launchCommand(launch), worker, String(this.patience)];
    // In a session of its own the guard outlives a signal to this process's group.
    this.guard = spawn(guard, [String(paths.length), ...paths, ...command], {
      env: launchEnvironment(launch, folder),
      detached: true,
    });
    const { stdin, stdout, stderr } = this.guard;
    stdin.on('error', () => {}); // The exit says why.
    for (const input of [stdout, stderr]) createInterface({ input }).on('line', (line) => this.hear(line, command[0]));
    this.watchdog = setInterval(() => this.tick(), TICK_MS).unref();
    this.ended = new Promise<number | string>((end) => {
      this.guard.on('error', (error) => end(error.message));
      this.guard.on('close', (status, signal) => end(status ?? String(signal)));
      this.guard.on('exit', () => setTimeout(() => [stdout, stderr].map((pipe) => pipe.destroy()), GRACE_MS).unref());
    }).then(async (how) => {
      this.hasFailed = how !== 0 || Boolean(this.failure ?? this.symptom);
      this.fail(codedError('ERR_CLUSTER', this.diagnose(command[0], how)));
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
  }

  /** Runs a command of the worker, and returns its answer. */
  ask(command: string, words: Argument[] = [], onProgress?: (numbers: number[]) => Task<unknown>): Task<number[]> {
    const encode = (word: Argument): number[] =>
      typeof word === 'string' ? [Buffer.byteLength(word), ...Buffer.from(word)] : [Number(word)];
    this.isIdle = false;
    this.guard.stdin.write(`${[command, ...words.flatMap(encode)].join(' ')}\n`);
    return this.answer(onProgress);
  }

  /** Once the job has ended: its own failure, if `error` is only about a file that was removed because of that. */
  causeOf(error: unknown): unknown {
    const { code, path } = Object(error) as NodeJS.ErrnoException;
    const isRemoved = code === 'ENOENT' && this.paths.some((own) => path?.startsWith(own));
    return isRemoved && this.hasFailed ? this.failure : error;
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
    // The ranks know better which host is lost, so they get to speak first.
    if (kind && !this.symptom) this.ticksLeft = (1000 * this.patience + GRACE_MS) / TICK_MS;
    if (kind === 'error' || kind === 'symptom') {
      const [name, ...words] = rest.split(' ');
      if (kind === 'error') this.fail(codedError(name as ErrorCode, words.join(' ')));
      else this.suspect(name, words.join(' '));
    } else if (kind === 'unlaunched') {
      this.fail(setupError(`The launcher ${JSON.stringify(launcher)} could not be run: ${rest}.`));
    } else if (kind === 'reply' || kind === 'progress') {
      this.messages.push({ kind, numbers: rest ? rest.split(' ').map(Number) : [] });
      this.wake?.();
    } else if (!kind && /\w/.test(line)) {
      this.output = `${this.output}\n${line}`.slice(-QUOTED);
    }
  }

  /** The verdict waits for the end of the job, since a cause may be heard after its symptom. */
  private suspect(name: string, message: string): void {
    const weight = SYMPTOMS.indexOf(name);
    if (!this.symptom || weight > this.symptom.weight) this.symptom = { weight, message };
    this.ticksLeft = Math.min(this.ticksLeft, GRACE_MS / TICK_MS);
  }

  private tick(): void {
    if (--this.ticksLeft >= 0) return;
    this.suspect('unheard', `The host of rank 0 was lost: nothing came from it for ${this.patience} s`);
    this.guard.stdin.destroy();
  }

  /** Why a job ended in which no rank reported an error. `how` is the launcher's status, or what ended the guard. */
  private diagnose(launcher: string, how: number | string): string {
    // A launcher that is told to stop has any status, but that of another signal than the guard's is a rank's.
    const wasStopped = this.ticksLeft < 0;
    const hasDied = wasStopped
      ? Number(how) > SIGNALLED && how !== SIGNALLED + constants.signals.SIGTERM
      : how !== 0 && how !== GAVE_UP;
    if (this.symptom && !hasDied) return this.symptom.message;
    const when = this.processes > 0 ? 'A rank died or was killed' : 'The ranks could not be started';
    const ending = typeof how === 'number' ? `status ${how}` : how;
    // Some launchers give the status of the ranks that they killed, and not of the one that gave up.
    const also = this.symptom ? `\nAlso noticed: ${this.symptom.message}` : '';
    return `${when}: ${launcher} ended with ${ending}.${this.output}${also}`;
  }

  private fail(error: Error): void {
    this.failure ??= error;
    this[Symbol.dispose]();
    this.wake?.();
  }
}
