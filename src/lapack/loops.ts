// The commonest routines of the BLAS on small arrays, for which a loop in JavaScript is over before a call has reached
// the addon. direct.ts puts the loop into each routine's own function, where V8 sees one type of array; a loop that the
// routines share is three times as slow. `break loop` leaves a call to the library, which keeps those on which libraries
// differ: an increment or an α of 0, and results that are not finite.
import type { ArrayParameter, Signature } from './signature.js';

/** The most numbers in a small array, and the longest step, under which every index is a small integer. */
const [MOST_NUMBERS, LONGEST_STEP] = [64, 2 ** 20];

/** Beyond this many terms, the library's matrix product is the quicker. */
const MOST_TERMS = 64;

/** In a sum of squares above this, those that underflowed do not matter. */
const LEAST_SQUARE = 2 ** -900;

/** Where results wait until all are known to be finite. */
export const pending = new Float64Array(MOST_NUMBERS);

/** The source of a number's real part, and of its imaginary part if it has one. */
type Value = string[];

const plus = (u: Value, v: Value): Value => u.map((part, p) => `(${part} + ${v[p]})`);

function times(u: Value, v: Value): Value {
  if (u.length === 1) return v.map((part) => `${u[0]} * ${part}`);
  return [`(${u[0]} * ${v[0]} - ${u[1]} * ${v[1]})`, `(${u[0]} * ${v[1]} + ${u[1]} * ${v[0]})`];
}

const signed = (sign: string, [re, im]: Value): Value => (im ? [re, `(${sign} * ${im})`] : [re]);
const store = (target: Value, value: Value): string =>
  `{ ${value.map((part, p) => `const t${p} = ${part};`).join(' ')} ${target.map((part, p) => `${part} = t${p};`).join(' ')} }`;
const each = (index: string, count: string, body: string): string =>
  `for (let ${index} = 0; ${index} < ${count}; ${index}++) { ${body} }`;
const unless = (condition: string): string => `if (!(${condition})) break loop;`;
const finite = (value: Value): string => unless(`Number.isFinite(${value.join(' + ')})`);

/** Writes the source of one routine's loop, in which argument k is `a${k}`, and a scalar's parts `v${k}` and `w${k}`. */
class Loop {
  private readonly width: number;
  private readonly sum: Value;

  constructor(private readonly signature: Signature) {
    this.width = signature.complex ? 2 : 1;
    this.sum = ['re', 'im'].slice(0, this.width);
  }

  /** Defines each array's step and extent, in numbers, and checks that all are small, long enough and apart. */
  checks(): string {
    const { arrays, names, single } = this.signature;
    const apart = (u: ArrayParameter, v: ArrayParameter): string =>
      `{ const gap = (offsetOf.call(a${v.position}) - offsetOf.call(a${u.position})) / ${single ? 4 : 8};
         if (gap < ${u.name}Extent && -gap < ${v.name}Extent && sharesBuffer(a${u.position}, a${v.position}, gap)) break loop; }`;
    const overlaps = arrays.flatMap((u, k) =>
      arrays.slice(0, k).flatMap((v) => (u.intent === 'in' && v.intent === 'in' ? [] : apart(u, v))),
    );
    const alpha = names.includes('alpha') ? this.scalar('alpha') : [];
    const factor = alpha.length > 0 ? finite(alpha) + unless(alpha.map((part) => `${part} !== 0`).join(' || ')) : '';
    return [factor, ...arrays.map((array) => this.measure(array)), ...overlaps].join('\n');
  }

  dot(conjugated: boolean): string {
    const { sum } = this;
    const term = times(signed(conjugated ? '-1' : '1', this.at('x', 'i')), this.at('y', 'i'));
    return `let re = 0, im = 0; ${this.along(store(sum, plus(sum, term)))} ${store(sum, this.rounded(sum))}
      ${finite(sum)} return ${this.width === 1 ? 're' : '{ re, im }'};`;
  }

  axpy(): string {
    const y = this.at('y', 'i');
    return this.along(store(y, plus(y, times(this.scalar('alpha'), this.at('x', 'i')))));
  }

  copy(swap: boolean): string {
    const [x, y] = [this.at('x', 'i'), this.at('y', 'i')];
    return this.along(swap ? store([...x, ...y], [...y, ...x]) : store(y, x));
  }

  /** Some libraries multiply by a real factor's imaginary 0 too, which spreads a NaN to the other part. */
  scal(): string {
    const x = this.at('x', 'i');
    return (this.width === 2 ? this.along(finite(x)) : '') + this.along(store(x, times(this.scalar('alpha'), x)));
  }

  nrm2(): string {
    const squares = this.at('x', 'i').map((part) => `${part} * ${part}`);
    return `let sum = 0; ${this.along(`sum += ${squares.join(' + ')};`)}
      ${unless(`sum > ${LEAST_SQUARE}`)} ${finite(['sum'])} return ${this.rounded(['Math.sqrt(sum)'])};`;
  }

  /** ?asum, or with `index` i?amax. The size of a complex number is that of its two parts together. */
  sizes(index: boolean): string {
    const parts = this.at('x', 'i').map((part) => `Math.abs(${part})`);
    const body = `const size = ${this.rounded([parts.join(' + ')])}; sum += size;
      ${index ? 'if (size > largest) { largest = size; place = i + 1; }' : ''}`;
    return `let sum = 0, largest = -1, place = 0; ${this.along(body)}
      ${finite(['sum'])} return ${index ? 'place' : this.rounded(['sum'])};`;
  }

  gemv(): string {
    const [setUp, entry] = this.operation('a', 'trans');
    return setUp + this.product('y', ['yRows', '1', 'xRows'], entry('i', 'l'), this.at('x', 'l'));
  }

  /** A Hermitian matrix has one triangle stored, and its diagonal is taken for real. */
  hemv(): string {
    const stored = `${this.is('uplo', 'U')} === i < l`;
    const index = `(${stored} ? i * ${this.width} + l * aStep : l * ${this.width} + i * aStep)`;
    const [re, im] = this.numbers('a', index);
    const entry = im ? [re, `(i === l ? 0 : ${stored} ? ${im} : -${im})`] : [re];
    return this.product('y', ['yRows', '1', 'xRows'], entry, this.at('x', 'l'));
  }

  gemm(): string {
    const [[setUpA, left], [setUpB, right]] = [this.operation('a', 'transa'), this.operation('b', 'transb')];
    const sizes = ['m', 'n', 'k'].map((name) => this.scalar(name)[0]);
    const isSmall = unless(`${sizes.join(' * ')} <= ${MOST_TERMS}`);
    return isSmall + setUpA + setUpB + this.product('c', sizes, left('i', 'l'), right('l', 'j'));
  }

  /** Sets element (i, j) of `name` to α Σₗ left · right, plus β times itself. With β = 0 it is not read. */
  private product(name: string, [rows, cols, inner]: string[], left: Value, right: Value): string {
    const { sum, width } = this;
    const [alpha, beta] = [this.scalar('alpha'), this.scalar('beta')];
    const target = name === 'c' ? this.numbers(name, `i * ${width} + j * cStep`) : this.at(name, 'i');
    const waiting = sum.map((_, p) => `pending[(i + j * ${rows}) * ${width} + ${p}]`);
    const [u, v] = ['u', 'z'].map((letter) => sum.map((_, p) => letter + p));
    const all = (body: string): string => each('j', cols, each('i', rows, body));
    const element = `let re = 0, im = 0;
      ${each('l', inner, `let ${[...u, ...v]}; ${store([...u, ...v], [...left, ...right])} ${store(sum, plus(sum, times(u, v)))}`)}
      ${store(sum, times(alpha, sum))}
      if (${beta.map((part) => `${part} !== 0`).join(' || ')}) ${store(sum, plus(sum, times(beta, target)))}
      ${finite(this.rounded(sum))} ${store(waiting, sum)}`;
    return all(element) + all(store(target, waiting));
  }

  /** The statement that prepares op(A) for an option, and then its entry. */
  private operation(name: string, option: string): [string, (i: string, j: string) => Value] {
    const plain = this.is(option, 'N');
    const setUp = `const ${name}Down = ${plain} ? ${this.width} : ${name}Step, ${name}Across = ${plain} ? ${name}Step : ${this.width};
      const ${name}Sign = ${this.is(option, 'C')} ? -1 : 1;`;
    return [setUp, (i, j) => signed(`${name}Sign`, this.numbers(name, `${i} * ${name}Down + ${j} * ${name}Across`))];
  }

  /** Unlike `length`, an index cannot be made to lie. With a negative increment a vector starts at the far end. */
  private measure({ name, position, shape, step, arrayType }: ArrayParameter): string {
    const { width } = this;
    const [rows, cols, distance] = ['Rows', 'Cols', 'Step'].map((word) => name + word);
    const extent = step
      ? `(${rows} - 1) * Math.abs(${distance}) + ${width}`
      : `(${cols} - 1) * ${distance} + ${rows} * ${width}`;
    return `const ${rows} = ${shape[0].source}, ${cols} = ${shape[1]?.source ?? 1};
      ${unless(`${rows} > 0 && ${cols} > 0 && ${rows} <= ${MOST_NUMBERS / width} / ${cols}`)}
      const ${distance} = ${step?.source ?? `v${position + 1}`} * ${width};
      ${unless(`Math.abs(${distance}) <= ${LONGEST_STEP} && ${step ? `${distance} !== 0` : `${distance} >= ${rows} * ${width}`}`)}
      const ${name}Extent = ${extent}, ${name}Start = ${distance} < 0 ? ${width} - ${name}Extent : 0;
      ${unless(`kindOf.call(a${position}) === '${arrayType.name}' && a${position}[${name}Extent - 1] !== undefined`)}`;
  }

  private along(body: string): string {
    return each('i', 'xRows', body);
  }

  private at(name: string, index: string): Value {
    return this.numbers(name, `${index} * ${name}Step - ${name}Start`);
  }

  private numbers(name: string, index: string): Value {
    return this.sum.map((_, p) => `a${this.signature.names.indexOf(name)}[${index} + ${p}]`);
  }

  private scalar(name: string): Value {
    const position = this.signature.names.indexOf(name);
    return this.signature.parameters[position].kind === 'complex' ? [`v${position}`, `w${position}`] : [`v${position}`];
  }

  private is(option: string, letter: string): string {
    return `(${this.scalar(option)} === ${letter.charCodeAt(0)})`;
  }

  private rounded(value: Value): Value {
    return this.signature.single ? value.map((part) => `Math.fround(${part})`) : value;
  }
}

function bodyOf(name: string, loop: Loop): string | undefined {
  if (/^[sdcz]dot[uc]?$/.test(name)) return loop.dot(name.endsWith('c'));
  if (/^[sdcz]axpy$/.test(name)) return loop.axpy();
  if (/^[sdcz](copy|swap)$/.test(name)) return loop.copy(name.endsWith('swap'));
  if (/^([sdcz]|cs|zd)scal$/.test(name)) return loop.scal();
  if (/^([sd]|sc|dz)nrm2$/.test(name)) return loop.nrm2();
  if (/^(([sd]|sc|dz)asum|i[sdcz]amax)$/.test(name)) return loop.sizes(name[0] === 'i');
  if (/^[sdcz]gemv$/.test(name)) return loop.gemv();
  if (/^([sd]sy|[cz]he)mv$/.test(name)) return loop.hemv();
  return /^[sdcz]gemm$/.test(name) ? loop.gemm() : undefined;
}

/** The statement that makes a small call and returns, or nothing if the routine has no loop. Its scalars are checked. */
export function loopOf(signature: Signature): string {
  const loop = new Loop(signature);
  const body = bodyOf(signature.name, loop);
  return body ? `loop: { ${loop.checks()}\n${body} return; }` : '';
}
