// examples/server.mjs, on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { root } from '../support/process.js';
import { randomMatrix } from '../support/random.js';

/** Starts the service, and returns its address and a function that posts to it. */
async function start(env) {
  const server = spawn(process.execPath, ['examples/server.mjs', '0'], { cwd: root, env: { ...process.env, ...env } });
  onTestFinished(() => server.kill());
  const url = String(await once(server.stdout, 'data')).trim();
  const post = async (body) => {
    const response = await fetch(url, { method: 'POST', body });
    return [response.status, await response.json()];
  };
  return { url, post };
}

const large = JSON.stringify({ A: randomMatrix(400, 400, 'float64', 1).toArray() });

test('bad requests and lost clients leave it serving', async () => {
  const { url, post } = await start({ TIMEOUT_MS: '200000' });
  expect(await post('{')).toMatchObject([400, { code: 'BAD_JSON' }]);
  expect(await post('{ "A": [[1, 2]] }')).toMatchObject([400, { code: 'ERR_SHAPE' }]);
  expect(await post(' '.repeat(5e6))).toMatchObject([413, { code: 'ERR_TOO_LARGE' }]);
  // One client leaves in the middle of its body, and one as soon as it has sent all of it.
  for (const body of [large.slice(0, 1000), large]) {
    const client = request(url, { method: 'POST', headers: { 'content-length': large.length }, agent: false });
    client.write(body, () => client.destroy());
    await new Promise((resume) => client.on('error', () => {}).on('close', resume));
  }
  expect(await post('{ "A": [[2]] }')).toEqual([200, { values: [{ re: 2, im: 0 }] }]);
});

test('a solve that outlasts the time-out is aborted', async () => {
  const { post } = await start({ TIMEOUT_MS: '1' });
  expect(await post(large)).toMatchObject([504, { code: 'ABORT_ERR' }]);
});
