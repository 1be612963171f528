// Which routines a test program's calls are routed to, and the C that stands in for each.
import { takesLayout } from '../../src/lapack/cblas-style.js';
import { entries, type Parameter, type Signature, signatureOf } from '../../src/lapack/signature.js';

/** The entry point that a program tests. A LAPACK program's own BLAS calls only check results, and are not routed. */
export type Family = 'lapack' | 'blas' | 'cblas';

export function routedNames(family: Family): string[] {
  const names = [...entries()].filter(([, { blas }]) => blas === (family !== 'lapack')).map(([name]) => name);
  return family === 'cblas' ? names.map((name) => name.replace(/dot[uc]$/, '$&_sub')) : names;
}

export const routedSignature = (name: string): Signature => signatureOf(name.replace('_sub', ''));

/** CBLAS passes these by value, and everything else by address as Fortran does. */
function valueType({ kind }: Parameter, real: string): string | undefined {
  return kind === 'array' || kind === 'complex' ? undefined : kind === 'real' ? real : 'int';
}

export function standIn(family: Family, name: string, number: number): string {
  const signature = routedSignature(name);
  const real = signature.single ? 'float' : 'double';
  const types = signature.parameters.map((parameter) => (family === 'cblas' ? valueType(parameter, real) : undefined));
  if (family === 'cblas' && takesLayout(signature)) types.unshift('int');
  const stored = name.endsWith('_sub');
  if (signature.returns === 'info' || stored) types.push(undefined);
  const index = family === 'cblas' ? 'size_t' : 'int';
  const results = { info: 'void', nothing: 'void', real, double: 'double', int: index, complex: `${real} complex` };
  const result = stored ? 'void' : results[signature.returns];
  const value = signature.returns === 'complex' ? 'CMPLX(exchange[0], exchange[1])' : 'exchange[0]';
  const list = types.map((type, k) => `${type ?? 'void*'} a${k}`);
  const addresses = types.map((type, k) => `${type ? '&' : ''}a${k}`);
  return `${result} ${family === 'cblas' ? `cblas_${name}` : `${name}_`}(${list}) {
    route(${number}, ${types.length}, (void*[]){${addresses}}); ${result === 'void' ? '' : `return ${value};`} }`;
}
