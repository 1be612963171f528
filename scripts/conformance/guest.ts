// Runs one test program in this process, and makes each of its routed calls through the built package.
// Usage: guest FAMILY HOST PROGRAM. The standard error gets a line for each routine that is called, and for each refusal.
import { writeSync } from 'node:fs';
import { createRequire } from 'node:module';
import { takesLayout } from '../../src/lapack/cblas-style.js';
import type { ArrayType, Parameter, Signature } from '../../src/lapack/signature.js';
import type { Complex } from '../../src/matrix/scalar.js';
import { type Family, routedNames, routedSignature } from './routes.js';

/** The exports of host.c. */
interface Host {
  run(path: string, handler: (routine: number) => void): never;
  memory(address: number, bytes: number): ArrayBuffer;
  choose(address: number, scalars: Float32Array | Float64Array, bytes: number): boolean;
  refuse(name: string, position: number): void;
  exchange: ArrayBuffer;
}

const [family, hostPath, programPath] = process.argv.slice(2) as [Family, string, string];
const load = createRequire(__filename);
const routines: Record<string, (...args: unknown[]) => number | Complex | undefined> = load(`eigenpack/${family}`);
// The package goes first, so that the library's inner calls are bound to the library and not to the host.
load('eigenpack/lapack').dlamch('E');
const host: Host = load(hostPath);
const exchange = new Float64Array(host.exchange);

/** Memory is seen through windows that start this far apart and are twice as long, so that any array lies in one. */
const GRID = 2 ** 26;
const windows = new Map<number, DataView<ArrayBuffer>>();

function windowAt(address: number): DataView<ArrayBuffer> {
  const index = Math.floor(address / GRID);
  let view = windows.get(index);
  if (!view) {
    view = new DataView(host.memory(index * GRID, 2 * GRID));
    windows.set(index, view);
  }
  return view;
}

const integerAt = (address: number): number => windowAt(address).getInt32(address % GRID, true);

/** Fortran does not say how long an array is, so the view runs to the window's end. */
function arrayAt(type: ArrayType | Uint8ArrayConstructor, address: number): ArrayLike<number> | null {
  return address % type.BYTES_PER_ELEMENT === 0 ? new type(windowAt(address).buffer, address % GRID) : null;
}

function readerOf(parameter: Parameter, { single, complex }: Signature): (address: number) => unknown {
  const bytes = single ? 4 : 8;
  const realAt = (at: number): number => windowAt(at)[single ? 'getFloat32' : 'getFloat64'](at % GRID, true);
  switch (parameter.kind) {
    case 'array':
      return (at) => arrayAt(parameter.arrayType, at);
    case 'real':
      return realAt;
    case 'complex':
      return (at) => ({ re: realAt(at), im: realAt(at + bytes) });
    case 'letter':
      if (parameter.returned) return (at) => arrayAt(Uint8Array, at);
      return family === 'cblas' ? integerAt : (at) => String.fromCharCode(windowAt(at).getUint8(at % GRID));
    case 'function':
      return (at) =>
        (...scalars: Array<number | Complex>) => {
          const parts = scalars.flatMap((x) => (typeof x === 'number' ? [x] : [x.re, x.im]));
          return host.choose(at, new (single ? Float32Array : Float64Array)(parts), complex ? 2 * bytes : bytes);
        };
    default:
      return integerAt;
  }
}

function handlerOf(name: string): () => void {
  const signature = routedSignature(name);
  const readers = signature.parameters.map((parameter) => readerOf(parameter, signature));
  if (family === 'cblas' && takesLayout(signature)) readers.unshift(integerAt);
  if (name.endsWith('_sub')) readers.push(readers[1]);
  const routine = routines[name];
  writeSync(2, `called ${name}\n`);
  return () => {
    const info = exchange[readers.length];
    const args = readers.map((read, k) => read(exchange[k]));
    let result: number | Complex | undefined;
    try {
      result = routine(...args);
    } catch (error) {
      // What the routine itself would have done about the argument that the message names.
      const { message } = error as Error;
      const position = 1 + signature.names.indexOf(/^\w+: (\w+)/.exec(message)?.[1] ?? '');
      writeSync(2, `refused ${message}\n`);
      host.refuse(name.toUpperCase().padEnd(6), position);
      result = -position;
    }
    if (signature.returns === 'info') windowAt(info).setInt32(info % GRID, result as number, true);
    else if (typeof result === 'object') exchange.set([result.re, result.im]);
    else exchange[0] = result ?? 0;
  };
}

const names = routedNames(family);
const handlers: Array<() => void> = [];
host.run(programPath, (routine) => {
  handlers[routine] ??= handlerOf(names[routine]);
  handlers[routine]();
});
