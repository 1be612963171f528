// One failure brings others about, and they are heard in any order. These launchers are scripts that fix the order.
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { eigsh } from 'eigenpack/cluster';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { onCluster } from '../../src/cluster/call.js';
import { Job } from '../../src/cluster/job.js';
import { collect } from '../../src/cluster/outputs.js';
import { awaited } from '../../src/runtime/task.js';
import { coded } from '../support/errors.js';
import { ring } from '../support/gallery.js';
import { hasMpi } from '../support/mpi.js';
import { failure } from '../support/runners.js';

let scratch;
beforeEach(() => {
  scratch = mkdtempSync(join(tmpdir(), 'eigenpack-causes-'));
});
afterEach(() => rmSync(scratch, { recursive: true }));

/** The script has the worker's command line as "$@". */
const shell = (...lines) => ['sh', '-c', lines.join('\n'), 'launcher'];
const solve = (launcher, options = {}) => eigsh(ring(80), { launcher, scratch, ...options });

const say = (line) => `echo '${line}' >&2`;
/** The ranks have started once the first command has come. */
const start = "echo '@eigenpack reply 2'; read -r command";
const symptom = (name) => say(`@eigenpack symptom ${name} the ${name} symptom`);
const error = say('@eigenpack error ERR_TOO_LARGE no memory');
const notice = say('rank 1 exited on signal 9');
const death = coded('ERR_CLUSTER', /^A rank died or was killed: sh ended with status 137\..*signal 9/s);
const whenStopped = (action) => `stopped() { ${action}; }; trap stopped TERM`;
const hang = 'sleep 1000 & wait';

const symptoms = ['input', 'connection', 'peer', 'unforwarded'];
const bothOrders = (first, second) => [
  [first, second],
  [second, first],
];

describe.skipIf(!hasMpi)('a symptom', () => {
  test.each(symptoms)('gives way to a death, before or after it: %s', async (name) => {
    for (const lines of bothOrders(symptom(name), notice))
      await expect(solve(shell(start, ...lines, 'exit 137'))).rejects.toEqual(death);
  });

  test.each(symptoms)("gives way to a rank's own error, before or after it: %s", async (name) => {
    for (const lines of bothOrders(symptom(name), error))
      await expect(solve(shell(start, ...lines, 'exit 86'))).rejects.toEqual(coded('ERR_TOO_LARGE', /^no memory$/));
  });

  test.each([1, 2, 3])('gives way to one that can cause it, and else stands: %i', async (p) => {
    const expected = coded('ERR_CLUSTER', `^the ${symptoms[p]} symptom$`);
    for (const lines of bothOrders(symptom(symptoms[p - 1]), symptom(symptoms[p])))
      await expect(solve(shell(start, ...lines, 'exit 86'))).rejects.toEqual(expected);
  });

  test('is still told by a launcher that has a status of its own', async () => {
    await expect(solve(shell(start, symptom('unforwarded'), 'exit 1'))).rejects.toEqual(
      coded('ERR_CLUSTER', /status 1\.\nAlso noticed: the unforwarded symptom$/),
    );
  });

  test('ends a job whose launcher hangs, and gives way to what that says as it stops', async () => {
    const outcomes = [
      [symptom('peer'), 'exit 1', coded('ERR_CLUSTER', /^the peer symptom$/)],
      [symptom('peer'), 'exit 143', coded('ERR_CLUSTER', /^the peer symptom$/)],
      [symptom('peer'), `${notice}; exit 137`, death],
      [symptom('peer'), `${error}; exit 1`, coded('ERR_TOO_LARGE')],
      ['', 'exit 1', coded('ERR_CLUSTER', /^The host of rank 0 was lost/)],
      ['', `${notice}; exit 137`, death],
    ];
    await Promise.all(
      outcomes.map(([line, action, expected]) => {
        const launcher = shell(whenStopped(action), start, line, hang);
        return expect(solve(launcher, { hostTimeout: line ? 1000 : 1 })).rejects.toEqual(expected);
      }),
    );
    expect(readdirSync(scratch)).toEqual([]);
  });

  test('is a file that went with the job, while Node was not waiting for the ranks', async () => {
    const launcher = shell(start, "echo '@eigenpack reply'", notice, 'exit 137');
    const saving = onCluster(function* (_input, _options, jobs) {
      using job = yield* Job.create('float64', { launcher, scratch }, []);
      jobs.push(job);
      yield* job.start();
      yield* job.ask('usage');
      yield* awaited(() => job.ended);
      expect(existsSync(job.folder)).toBe(false);
      yield* collect(job, [{ id: 0 }], 80, 'float64', true);
    }, 'saving');
    await expect(saving()).rejects.toEqual(death);
  });
});

// The worker itself, as the only rank, with an input that ends after the guard's first beat.
describe.skipIf(!hasMpi)('an input that closes', () => {
  const closing = () => `head -c 1 | TMPDIR='${scratch}' mpirun --mca pml ob1 --mca btl self -n 1 "$@"`;

  test('draws no word from rank 0 while the launcher may be ending the job', async () => {
    // The fourth beat of rank 0 comes a second after its input has closed.
    const relay = `while read -r line; do echo "$line"; case $line in *beat) beats=x$beats;; esac; [ "$beats" = xxxx ] && break; done`;
    const launcher = shell(
      'trap "exit 137" USR1; exec 3<&0',
      `<&3 ${closing()} | { ${relay}; ${notice}; kill -USR1 $$; ${hang}; } & wait`,
    );
    const outcome = await failure(() => solve(launcher, { hostTimeout: 1000 }));
    expect(outcome).toEqual(coded('ERR_CLUSTER', /status 137\..*signal 9/s));
    expect(outcome.message).not.toMatch(/standard input/);
  });

  test('is reported if the launcher goes on', async () => {
    await expect(solve(shell(closing()), { hostTimeout: 4 })).rejects.toEqual(
      coded('ERR_CLUSTER', /did not keep the standard input of rank 0 open/),
    );
  });
});
