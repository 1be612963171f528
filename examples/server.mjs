// An eigenvalue service on loopback: node examples/server.mjs [port]
//
//   curl -d '{"A": [[0, 1], [-1, 0]]}' http://127.0.0.1:8080/eigvals
//
// Port 0 picks a free port. TIMEOUT_MS sets the time allowed for one solve.
import { createServer } from 'node:http';
import { configure, eigvals } from 'eigenpack/promises';

const MAX_BODY = 4_000_000;
const TIMEOUT_MS = Number(process.env.TIMEOUT_MS ?? 5000);

configure({ maxBytes: 200_000_000, maxTotalBytes: 1_000_000_000, maxQueue: 32 });

/** @type {Record<string, number>} */
const statuses = {
  NOT_FOUND: 404,
  BAD_JSON: 400,
  ERR_INVALID_ARGUMENT: 400,
  ERR_SHAPE: 400,
  ERR_NOT_FINITE: 400,
  ERR_TOO_LARGE: 413,
  ERR_NO_CONVERGENCE: 422,
  ERR_QUEUE_FULL: 503,
  ABORT_ERR: 504,
};

/**
 * @param {string} code
 * @param {string} message
 * @returns {Error}
 */
const refusal = (code, message) => Object.assign(new Error(message), { code });

/**
 * @param {import('node:http').IncomingMessage} request
 * @returns {Promise<{ A: number[][], B?: number[][] }>} Unchecked: the solver says what is wrong with them.
 */
async function readProblem(request) {
  const chunks = [];
  let size = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false })) {
    size += chunk.length;
    if (size > MAX_BODY) throw refusal('ERR_TOO_LARGE', `The body must be at most ${MAX_BODY} bytes`);
    chunks.push(chunk);
  }
  try {
    const { A, B } = JSON.parse(Buffer.concat(chunks).toString());
    return { A, B };
  } catch {
    throw refusal('BAD_JSON', 'The body must be JSON: { "A": rows, "B": rows }');
  }
}

const server = createServer({ requestTimeout: 10_000 }, async (request, response) => {
  /** @type {(status: number, body: object) => void} */
  const reply = (status, body) =>
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));

  // A client that has gone, or has waited too long, gives up its place in the queue.
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(), TIMEOUT_MS);
  response.on('close', () => controller.abort());
  try {
    if (request.method !== 'POST' || request.url !== '/eigvals') throw refusal('NOT_FOUND', 'POST to /eigvals');
    const { A, B } = await readProblem(request);
    reply(200, { values: await eigvals(A, { B, signal: controller.signal }) });
  } catch (error) {
    const { code = '', message } = /** @type {Error & { code?: string }} */ (error);
    request.resume(); // Discards what is left of the body, so that the client can read the reply.
    reply(statuses[code] ?? 500, { code, message });
  } finally {
    clearTimeout(timer);
  }
});

server.listen(Number(process.argv[2] ?? 8080), '127.0.0.1', () => {
  const { port } = /** @type {import('node:net').AddressInfo} */ (server.address());
  console.log(`http://127.0.0.1:${port}/eigvals`);
});
