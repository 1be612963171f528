// Measures eigenpack beside a peer: same input, same cores, alternating, and a ratio of medians.

/** One timed run: its duration and its answer, flattened to numbers. */
export interface Sample {
  seconds: number;
  answer: number[];
}

export type Side = () => Sample | Promise<Sample>;

/** A line of the report. */
export interface Row {
  work: string;
  peer: string;
  ours: string;
  theirs: string;
  ratio: string;
  target: string;
  met?: boolean;
}

/** A benchmark that prints nothing itself. `npm run bench -- WORD` runs those whose name contains WORD. */
export interface Benchmark {
  name: string;
  run(): Promise<Row[]>;
}

/** Thrown by a benchmark whose peer is not installed. */
export class MissingPeer extends Error {
  constructor(peer: string, install: string) {
    super(`${peer} is missing: ${install}`);
  }
}

/**
 * A side that runs in this process. The clock covers `repeats` calls of `work`, and not `answer`. Work so brief that it
 * is repeated is timed warm, as the peers' is.
 */
export function timed<T>(work: () => T, answer: (result: T) => ArrayLike<number>, repeats = 1): Side {
  return () => {
    for (let i = 1; i < repeats; i++) work();
    const start = performance.now();
    let result = work();
    for (let i = 1; i < repeats; i++) result = work();
    return { seconds: (performance.now() - start) / 1000 / repeats, answer: Array.from(answer(result)) };
  };
}

export interface Comparison {
  work: string;
  ours: Side;
  /** The ratio is taken to the fastest of them. */
  peers: Record<string, Side>;
  /** The least ratio of the peer's time to ours. */
  target?: number;
  rounds?: number;
  /** Answers are interleaved complex values in any order. They must agree to this, relative to the largest. */
  tolerance: number;
}

export async function compare({ work, ours, peers, target, rounds = 5, tolerance }: Comparison): Promise<Row> {
  const ourTimes: number[] = [];
  const peerTimes = new Map<string, number[]>(Object.keys(peers).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    const own = await settled(ours);
    ourTimes.push(own.seconds);
    for (const [name, times] of peerTimes) {
      const other = await settled(peers[name]);
      times.push(other.seconds);
      const gap = disagreement(own.answer, other.answer);
      if (!(gap <= tolerance)) throw new Error(`${work}: the answer differs from ${name}'s by ${gap}`);
    }
  }
  const [[peer, theirs]] = [...peerTimes]
    .map(([name, times]) => [name, median(times)] as const)
    .sort((a, b) => a[1] - b[1]);
  const ratio = theirs / median(ourTimes);
  return {
    work,
    peer,
    ours: formatSeconds(median(ourTimes)),
    theirs: formatSeconds(theirs),
    ratio: `${ratio.toFixed(2)}×`,
    target: target === undefined ? '' : `≥ ${target}×`,
    met: target === undefined ? undefined : ratio >= target,
  };
}

/** OpenBLAS's threads spin for about 0.1 s after a call, which would slow whichever side came next. */
async function settled(side: Side): Promise<Sample> {
  await new Promise((resume) => setTimeout(resume, 150));
  return side();
}

/** The greatest distance from a value of either list to the other list, relative to the largest value. */
function disagreement(a: number[], b: number[]): number {
  if (a.length !== b.length || a.length === 0) return Number.POSITIVE_INFINITY;
  let [worst, largest] = [0, Number.MIN_VALUE];
  for (const [from, to] of [
    [a, b],
    [b, a],
  ]) {
    for (let p = 0; p < from.length; p += 2) {
      let least = Number.POSITIVE_INFINITY;
      for (let q = 0; q < to.length; q += 2)
        least = Math.min(least, Math.hypot(from[p] - to[q], from[p + 1] - to[q + 1]));
      worst = Math.max(worst, least);
      largest = Math.max(largest, Math.hypot(from[p], from[p + 1]));
    }
  }
  return worst / largest;
}

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function formatSeconds(seconds: number): string {
  const [scale, unit] = seconds >= 1 ? [1, 's'] : seconds >= 1e-3 ? [1e3, 'ms'] : [1e6, 'µs'];
  return `${Number((seconds * scale).toPrecision(3))} ${unit}`;
}

export const megabytes = (bytes: number): string => `${Math.round(bytes / 1e6)} MB`;
