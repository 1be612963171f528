// Makes a legal call of any routine from its table entry, with every array exactly as long as the entry demands.
import * as blas from 'eigenpack/blas';
import * as lapack from 'eigenpack/lapack';
import { isAvailable } from '../../src/lapack/frame.js';
import { spanOf } from '../../src/lapack/operand.js';
import { entries, signatureOf } from '../../src/lapack/signature.js';
import { randomSource } from '../support/random.js';

export const routines = { ...lapack, ...blas };
export const allNames = [...entries().keys()];

/** Those that the linked library has. extents.test.ts skips a test for each of the others. */
export const routineNames = allNames.filter(isAvailable);

export const precisionOf = (name) => entries().get(name).precision;

/** What the table leaves for LAPACK itself to check. */
function isLegal(name, scalars) {
  const { m, n, k, p, mm, nzc, vect, side, howmny, jobu, jobvt, sort, sense, jobvl, jobvr, ijob, isgn } = scalars;
  const { jobz, jobv, nb, type, kl, ku } = scalars;
  const rules = {
    'g(qr|ql)$': m >= n && n >= k,
    'g(lq|rq)$': n >= m && m >= k,
    '(or|un)m(qr|ql|lq|rq)$': k <= (side === 'L' ? m : n),
    gbr$: vect === 'Q' ? m >= n && n >= Math.min(m, k) : n >= m && m >= Math.min(n, k),
    gglse: p <= n && n <= m + p,
    ggglm: m <= n && n <= m + p,
    gesvd$: jobu !== 'O' || jobvt !== 'O',
    'geesx|ggesx': sort === 'S' || sense === 'N',
    geevx: 'NV'.includes(sense) || (jobvl === 'V' && jobvr === 'V'),
    'trevc|tgevc|trsna|tgsna|hsein': howmny === 'B' ? mm === n : mm >= n,
    stemr: nzc >= n,
    'stemr|stegr|tgexc': n > 0,
    tgsyl: m > 0 && n > 0 && ijob >= 0 && ijob <= 4,
    trsyl: isgn !== 0,
    'ev.?_2stage': jobz === 'N',
    '(ge|tp)qrt$': nb <= Math.max(1, Math.min(m, n)),
    mqrt$: nb <= Math.max(1, k),
    gesvdq: jobu !== 'R' || 'RN'.includes(jobv),
    '[sd]gesvdq': scalars.jobr === 'N' || jobu === 'N' || jobv === 'N',
    '[cz]gejsv': n > 0,
    gejsv: (jobv !== 'J' || 'UF'.includes(jobu)) && jobu !== 'W' && jobv !== 'W',
    lascl: kl < Math.max(1, m) && ku < Math.max(1, n) && (!'BQ'.includes(type) || (m === n && kl === ku)),
    disna: n >= 0,
  };
  return Object.entries(rules).every(([pattern, holds]) => holds || !name.match(pattern));
}

function drawScalars(signature, random, sizes) {
  const pick = (items) => items[Math.floor(((random() + 1) / 2) * items.length)];
  const between = (low, high) => pick([low, high, low + Math.floor(((random() + 1) / 2) * (high - low + 1))]);
  const values = new Array(signature.names.length).fill(0);
  const named = {};
  for (const { kind, name, position, letters, range } of signature.scalars) {
    let value =
      { vl: /svdx/.test(signature.name) ? 0.1 : -0.4, vu: 7.5, rcond: 1e-4, abstol: 0, tola: 1e-5, tolb: 1e-5 }[name] ??
      0.75;
    if (kind === 'letter') value = pick(letters);
    else if (kind === 'bool') value = pick([0, 1]);
    else if (kind === 'function') value = () => random() > 0;
    else if (kind === 'complex') value = { re: 0.5, im: -2 };
    else if (name === 'nzc' || name === 'mm') value = named.n + pick([0, 1]);
    else if (name === 'tsize') value = Math.max(...sizes, 3) ** 2 + 5;
    else if (name === 'ltb') value = pick([4, 7, 200]) * named.n;
    else if (name === 'k2') value = named.k1 + pick([0, 2]);
    else if (/lascl/.test(signature.name) && /^k[lu]/.test(name)) value = pick([0, 1]);
    else if (range?.length === 1) value = Math.max(range[0](values), pick(sizes));
    else if (range?.length) value = between(range[0](values), range[1](values));
    else if (name.startsWith('inc')) value = pick([1, 3, -2]);
    else if (/^i[fl]st/.test(name)) value = between(1, Math.max(1, named.n));
    else if (name === 'ijob') value = between(0, 4);
    else if (kind !== 'real') value = pick(sizes);
    named[name] = value;
    values[position] = kind === 'letter' ? value.charCodeAt(0) : name.endsWith('work') ? 1 : Number(value);
  }
  values[signature.names.indexOf('top')] = named.k2 + 1;
  return isLegal(signature.name, named) ? { values, named } : drawScalars(signature, random, sizes);
}

/** Integers, which are mostly indices. */
function integers(parameter, length, { n, m, k1, k2, uplo }, values, random) {
  const index = (low, high) => low + Math.floor(((random() + 1) / 2) * (high - low + 1));
  const data = Array.from({ length }, (_, i) => {
    values[values.length - 2] = i + 1;
    if (parameter.name === 'iblock') return 1;
    if (parameter.name === 'isplit') return n;
    if (parameter.name === 'kase') return 0;
    if (parameter.name === 'iseed') return 2 * index(0, 2000) + 1;
    if (parameter.structure === 'permutation') return ((i + 1) % length) + 1;
    if (parameter.structure === 'interchanges') return i === k1 - 1 ? k2 + 1 : index(1, k2);
    if (/Pivots/.test(parameter.structure)) return uplo === 'U' ? index(1, i + 1) : index(i + 1, n);
    if (parameter.each) return index(parameter.each[0](values), parameter.each[1](values));
    return parameter.type === 'bool' || parameter.name === 'jpvt' ? index(0, 1) : index(1, Math.max(1, n ?? m));
  });
  if (/Pivots/.test(parameter.structure) && length > 2) data[1] = data[2] = uplo === 'U' ? -index(1, 2) : -index(3, n);
  return data;
}

/** The entries of a well-behaved input, by row, column (from 1) and real or imaginary part. */
function entriesOf(routine, { name, structure, rectangular }, { m, n, side, uplo, kd, kb, ilo, ihi }, random) {
  if (/svx/.test(routine) && /^[rcs]$/.test(name)) return () => 2 + random();
  if (name === 'param') return (i) => (i === 1 ? -1 : random());
  if (name === 'tb') return (i) => (i === 1 ? 1 : random());
  if (/Tiles/.test(structure))
    return (i) => (i === (structure === 'qrTiles' ? 2 : 3) ? (side === 'L' ? m : n) : i < 4 ? 1 : random());
  if (/^(scale|sumsq)$/.test(name) && !structure) return () => 1;
  const blockAt = (row) => 'sd'.includes(routine[0]) && row % 3 === 2 && row < n;
  if (/tg(evc|sen|sna|exc)/.test(routine) && /^[pb]$/.test(name)) {
    return (i, j, part) => (part || i > j || (j === i + 1 && blockAt(i)) ? 0 : 1);
  }
  if (/stein/.test(routine) ? name === 'w' : /disna/.test(routine)) return (i) => i / 4;
  if (/^.pt/.test(routine) && /^df?$/.test(name)) return () => 4 + random();

  const definite = /^..?p[opbs]/.test(routine) ? /^a/ : /(sy|he|[sh][pb])g(v|st)/.test(routine) ? /^b/ : /^$/;
  if (definite.test(name) && !rectangular) {
    const endsColumn = (p) => Number.isInteger(Math.sqrt(8 * p + 1));
    const isDiagonal = {
      '': (i, j) => i === j,
      b: (i) => i === (uplo === 'U' ? (kd ?? kb) + 1 : 1),
      p: (i) => endsColumn(uplo === 'U' ? i : (n * (n + 1)) / 2 + 1 - i),
    }[name.replace(/^af?|^b/, '')];
    return (i, j, part) => (isDiagonal(i, j) ? (part ? 0 : 2 * n + 1) : random());
  }

  const quasiTriangular = (i, j) => {
    if (i > j) return i === j + 1 && blockAt(j) ? -3 : 0;
    return i === j ? Math.floor((2 * i + 1) / 3) : j === i + 1 && blockAt(i) ? 3 : random();
  };
  const byStructure = {
    balancing: (i) => (i < ilo || i > ihi ? 1 + (i % n) : 2),
    pairs: (i) => (blockAt(i) ? 1 : i % 3 === 0 ? -1 : 0),
    triangular: (i, j) => (i > j ? 0 : random()),
    hessenberg: (i, j) => (i > j + 1 ? 0 : random()),
    schur: quasiTriangular,
    blocks: quasiTriangular,
  };
  return byStructure[structure] ?? random;
}

const signatures = new Map();

/**
 * The Fortran arguments of a seeded call. Each dimension is one of `sizes`, and each leading dimension has `padding`
 * to spare. Whatever the entry says is not read holds `filler`; an array that is not referenced is null.
 */
export function problem(name, seed, { sizes, padding = 0, filler = Number.NaN }) {
  if (!signatures.has(name)) signatures.set(name, signatureOf(name));
  const signature = signatures.get(name);
  const random = randomSource(seed);
  const { values, named } = drawScalars(signature, random, sizes);
  const args = signature.parameters.map(({ name, returned }) =>
    returned ? Uint8Array.of(named[name].charCodeAt(0)) : named[name],
  );
  for (const { position, returned, given } of signature.scalars)
    if (returned && !given(values)) values[position] = 'N'.charCodeAt(0);
  const shapes = [];

  const build = (parameter) => {
    const { position, shape, step, reads, intent, type, referenced } = parameter;
    const [rows, cols = 1] = shape.map((extent) => Math.max(0, extent(values)));
    const ld = shape.length === 2 ? Math.max(1, rows) + padding : rows;
    if (shape.length === 2) args[position + 1] = values[position + 1] = ld;
    if (referenced && !referenced(values)) return null;
    const width = type === 'complex' ? 2 : 1;
    const stride = step ? Math.abs(step(values)) : 1;
    const data = new parameter.arrayType(width * (step ? spanOf(1, rows, stride) : spanOf(rows, cols, ld)));
    shapes[position] = { rows, cols, ld, width };
    if (parameter.seeded) return data.fill(4);
    if (intent === 'out' || intent === 'work' || parameter.given?.(values) === 0) return data.fill(filler);
    if (data instanceof Int32Array) return Int32Array.from(integers(parameter, rows, named, values, random));
    data.fill(filler);
    const entry = entriesOf(name, parameter, named, random);
    for (let j = 1; j <= cols; j++) {
      values[values.length - 1] = j;
      for (let i = Math.max(1, reads?.[0](values) ?? 1); i <= Math.min(rows, reads?.[1](values) ?? rows); i++) {
        for (let part = 0; part < width; part++) {
          data[((j - 1) * ld + (i - 1) * stride) * width + part] = entry(i, j, part);
        }
      }
    }
    return data;
  };
  for (const parameter of signature.arrays) args[parameter.position] = build(parameter);

  const lengths = signature.scalars.filter(({ kind, name }) => kind === 'length' && name.endsWith('work'));
  if (lengths.length > 0) {
    const asked = !lengths[0].unasked;
    for (const { position } of lengths) args[position] = -1;
    for (const { position } of lengths) args[position - 1] = new signature.parameters[position - 1].arrayType(4);
    if (asked) routines[name](...args.map((arg, k) => (signature.parameters[k].intent === 'out' ? arg?.slice() : arg)));
    for (const { position, least, from } of lengths) {
      const length = Math.max(1, from?.(values) ?? 0, asked ? args[position - 1][0] : least(values));
      args[position] = values[position] = length;
      args[position - 1] = build(signature.parameters[position - 1]);
    }
  }
  return { signature, args, shapes, values };
}
