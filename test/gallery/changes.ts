// Changes to a model that must not change the answer, and the check of an answer.
import { type Complex, eigs, eigsh, type IterationStats, type Region } from 'eigenpack';
import type { Model, Question } from './models.js';
import { diagonal, directSum, list, mapped, sum, type Triplets, times, toSparse } from './triplets.js';

/** Numbers that are uniform in (−1, 1). */
type Random = () => number;

/** Scales by powers of ten: as a congruence for `eigsh`, and otherwise as a similarity, or rows and columns apart. */
const scaling =
  (exponents: (n: number, random: Random) => number[]) =>
  (model: Model, random: Random): Model => {
    const { A, hermitian } = model;
    const B = model.B ?? (hermitian ? diagonal(A.n) : undefined);
    const cols = exponents(A.n, random).map((e) => 10 ** e);
    const rows = hermitian ? cols : B ? exponents(A.n, random).map((e) => 10 ** e) : cols.map((x) => 1 / x);
    const scaled = (M: Triplets): Triplets => mapped(merged(M), (i, j, value) => [i, j, value * (rows[i] * cols[j])]);
    return { ...model, A: scaled(A), B: B && scaled(B) };
  };

/** With its duplicates summed, so that entries which cancel stay cancelled. */
function merged(M: Triplets): Triplets {
  const { indptr, indices, values } = toSparse(M);
  const row = (i: number): Triplets['entries'] =>
    list(indptr[i + 1] - indptr[i], (p) => [i, indices[indptr[i] + p], values[indptr[i] + p]]);
  return { n: M.n, entries: list(M.n, row).flat() };
}

function shuffled(n: number, random: Random): number[] {
  const keys = list(n, random);
  return list(n, (i) => i).sort((i, j) => keys[i] - keys[j]);
}

export const changes: Record<string, (model: Model, random: Random) => Model> = {
  'as it is': (model) => model,
  'with a unit for each unknown': scaling((n, random) => list(n, () => 12 * random())),
  'with a unit for each part': scaling((n, random) => {
    const units = list(5, () => 12 * random());
    return list(n, (i) => units[Math.floor((5 * i) / n)]);
  }),
  'with smoothly varying units': scaling((n, random) => {
    const phase = 3 * random();
    return list(n, (i) => 12 * Math.sin(phase + (4 * i) / n));
  }),
  permuted(model, random) {
    const order = shuffled(model.A.n, random);
    const permuted = (M: Triplets): Triplets => mapped(M, (i, j, value) => [order[i], order[j], value]);
    return { ...model, A: permuted(model.A), B: model.B && permuted(model.B) };
  },
  'with its equations in another order'(model, random) {
    const { A, B = diagonal(A.n) } = model;
    const order = shuffled(A.n, random);
    const permuted = (M: Triplets): Triplets => mapped(M, (i, j, value) => [order[i], j, value]);
    return { ...model, hermitian: false, A: permuted(A), B: permuted(B) };
  },
  shifted(model, random) {
    const { A, B = diagonal(A.n), spectrum, questions } = model;
    const by = random() * Math.abs(spectrum[20].re);
    const moved = ({ re, im }: Complex): Complex => ({ re: re + by, im });
    const ask = ({ which, sigma }: Question): Question =>
      sigma || which === 'SM' ? { sigma: moved(sigma ?? { re: 0, im: 0 }) } : { which };
    return { ...model, A: sum(A, times(by, B)), spectrum: spectrum.map(moved), questions: questions.map(ask) };
  },
  'with a decoupled block'(model, random) {
    const { A, B, spectrum } = model;
    const extra = list(30, (i) => spectrum[Math.floor((spectrum.length * i) / 30)].re * (1 + random() / 10));
    const unit = B ? 10 ** (12 * random()) : 1;
    return {
      ...model,
      A: directSum(
        A,
        diagonal(30, (i) => unit * extra[i]),
      ),
      B:
        B &&
        directSum(
          B,
          diagonal(30, () => unit),
        ),
      spectrum: [...spectrum, ...extra.map((re) => ({ re, im: 0 }))],
    };
  },
};

export interface Answer {
  values: Complex[];
  stats: IterationStats;
}

/** Asks `eigsh` if the model is Hermitian, and else `eigs`. */
export function ask(
  { A, B, hermitian }: Model,
  { which, sigma }: Question,
  more: { k: number; seed?: number; tol?: number; verify?: boolean },
): Answer {
  const options = { ...more, B: B && toSparse(B), sigma };
  if (!hermitian) {
    const { values, stats } = eigs(toSparse(A), { ...options, which });
    return { values: values.toArray(), stats };
  }
  const { values, stats } = eigsh(toSparse(A), {
    ...options,
    which: which === 'LR' ? 'LA' : which === 'SR' ? 'SA' : which === 'LI' ? 'LM' : which,
  });
  return { values: Array.from(values, (re) => ({ re, im: 0 })), stats };
}

/** What is wrong with some values as the most wanted of a model, if anything. Of values that tie, any will do. */
export function faultOf(
  values: Complex[],
  { spectrum, scale }: Model,
  { which = 'LM', sigma }: Question,
  tol = 1e-9,
): string | undefined {
  const distance = (z: Complex, w: Complex = { re: 0, im: 0 }): number => Math.hypot(z.re - w.re, z.im - w.im);
  const merits = {
    LM: distance,
    SM: (z) => -distance(z),
    LR: (z) => z.re,
    SR: (z) => -z.re,
    LI: (z) => z.im,
  } satisfies Record<string, (z: Complex) => number>;
  const merit = (z: Complex): number => (sigma ? -distance(z, sigma) : merits[which](z));
  const unused = spectrum.toSorted((z, w) => merit(w) - merit(z));
  const best = unused.slice(0, values.length);
  for (const [j, z] of values.toSorted((x, y) => merit(y) - merit(x)).entries()) {
    const allowed = tol * distance(best[j]) + 1e-14 * scale;
    const match = unused.findIndex((w) => distance(z, w) <= allowed);
    if (match < 0 || Math.abs(merit(z) - merit(best[j])) > allowed) {
      return `value ${j} is ${z.re} + ${z.im}i where ${best[j].re} + ${best[j].im}i is wanted`;
    }
    unused.splice(match, 1);
  }
  return undefined;
}

/** A region that holds some `count` values about a question's point, with its edge in a gap, and those values. */
export function regionAbout(
  { spectrum }: Model,
  { sigma = { re: 0, im: 0 } }: Question,
  count: number,
  isSquare: boolean,
): { region: Region; inside: Complex[] } {
  const size = ({ re, im }: Complex): number =>
    (isSquare ? Math.max : Math.hypot)(Math.abs(re - sigma.re), Math.abs(im - sigma.im));
  const sorted = spectrum.toSorted((z, w) => size(z) - size(w));
  const end = sorted.findIndex(
    (z, j) => j >= count && size(z) > 1.001 * size(sorted[j - 1]) + 1e-9 * size(sorted[sorted.length >> 1]),
  );
  const radius = (size(sorted[end - 1]) + size(sorted[end])) / 2;
  const about = (x: number): [number, number] => [x - radius, x + radius];
  const region = isSquare ? { re: about(sigma.re), im: about(sigma.im) } : { center: sigma, radius };
  return { region, inside: sorted.slice(0, end) };
}
