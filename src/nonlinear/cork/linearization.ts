// What the CORK iteration needs of a problem and its pencil, and the case of a pencil of fixed degree.

import { dot, isZero } from '../../matrix/complex.js';
import type { Complex } from '../../matrix/scalar.js';
import { range } from '../../runtime/lists.js';
import { pause, type Task } from '../../runtime/task.js';
import type { Completion } from '../problem/factored.js';
import { blockSizes, degreeOf, eliminate, firstRowAt, type Pencil, rescaled, weightsNear } from '../problem/pencil.js';
import { minusCombination, type Table } from '../problem/table.js';
import { type Terms, usedColumns } from '../problem/terms.js';

/**
 * Algorithm 2 of the report in scalars. Block i of (A − σB)⁻¹B y is Σⱼ G[i][j]·yⱼ + phi[i]·x, where
 * T(σ) x = Σₜ Cₜ Σⱼ E[t][j]·yⱼ.
 */
export interface Rule {
  E: Table;
  G: Table;
  phi: Complex[];
}

/** The low-rank form (section 7): the last `blocks` blocks keep only these of their n entries. */
export interface Tail {
  blocks: number;
  columns: Int32Array;
}

export const NO_TAIL: Tail = { blocks: 0, columns: new Int32Array(0) };

export interface ShiftedPencil {
  /** T(σ) = Σ weights[t]·Cₜ */
  weights: Complex[];
  /** The rule for a y of that many blocks. A pencil of fixed degree has only one. */
  rule(degree: number): Rule;
}

export interface Linearization {
  /** The number of blocks at the start. */
  degree: number;
  /** Whether each step adds a block. */
  grows?: boolean;
  tail: Tail;
  /** Undefined where the rows below the first are singular. */
  at(sigma: Complex): ShiftedPencil | undefined;
  /** The same for terms that have only these columns of the present ones. */
  restrictedTo?(kept: Int32Array): Linearization;
  /** The same problem, scaled for eigenvalues like the given points, or undefined if its scaling suits them. */
  balancedFor?(points: Complex[]): Linearization | undefined;
}

/** An eigenproblem Σ fₜ(λ)·Cₜ x = 0, as the iteration sees it. */
export interface Problem {
  /** The solver, for messages. */
  name: string;
  /** In the coordinates of the search. */
  terms: Terms;
  linearization: Linearization;
  /** The user's own fₜ at some points that lie close together, up to a common factor that is smooth there. */
  weightsNear(points: Complex[]): Task<Table>;
  /** A guess at a distance that is small beside the spacing of the eigenvalues, but not negligible. */
  nudge: number;
  /** A distance beyond which a shift need not be moved to be clear of any cluster. Default: 1e5 nudges. */
  farthest?: number;
  /** How far from the target the eigenvalues lie for which the linearization is scaled. Default: 1. */
  radius?: number;
  /** The relative error with which the linearization represents the fₜ, where it is not exact. */
  mismatch?: number;
  /** The blocks in which the first start vector is random. Default: all. */
  startBlocks?: number;
  /** Present when unknowns were added after the user's. */
  complete?: Completion;
}

/** The problem that a pencil linearizes exactly. */
export function pencilProblem(name: string, terms: Terms, pencil: Pencil, nudge: number, tail = NO_TAIL): Problem {
  return {
    name,
    terms,
    nudge,
    linearization: structured(pencil, tail),
    *weightsNear(points) {
      yield* pause();
      return weightsNear(pencil, points);
    },
  };
}

/** Blocks whose sizes differ by more than this cost enough digits to be worth rescaling. */
const IMBALANCE = 100;

export function structured(pencil: Pencil, tail: Tail): Linearization {
  const degree = degreeOf(pencil);
  return {
    degree,
    tail,
    at(sigma) {
      const elimination = eliminate(pencil, sigma, degree - tail.blocks);
      if (!elimination) return undefined;
      const { G, phi } = elimination;
      const firstRow = firstRowAt(pencil, sigma);
      const rule = { E: firstRow.map((row, t) => minusCombination(pencil.b[t], row, G)), G, phi };
      return { weights: firstRow.map((row) => dot(row, phi)), rule: () => rule };
    },
    restrictedTo(kept) {
      const used = new Set(tail.columns);
      const columns = kept.map((_, j) => j).filter((j) => used.has(kept[j]));
      return structured(pencil, { ...tail, columns });
    },
    balancedFor(points) {
      const sizes = blockSizes(pencil, points);
      return sizes.some((size) => size * IMBALANCE < 1) ? structured(rescaled(pencil, sizes), tail) : undefined;
    },
  };
}

/**
 * The longest run of last blocks that meet few columns, and on which the earlier blocks do not depend. With at most
 * n/4 columns, and no more entries in all than two full blocks, a tail costs less than the vectors of Q that it saves.
 */
export function* findTail(pencil: Pencil, terms: Terms): Task<Tail> {
  const d = degreeOf(pencil);
  const lastUsed = (x: Complex[], y: Complex[]): number => x.findLastIndex((z, i) => !isZero(z) || !isZero(y[i]));
  const termEnds = pencil.a.map((row, t) => lastUsed(row, pencil.b[t]));
  const relationEnds = pencil.M.map((row, i) => lastUsed(row, pencil.N[i]));
  let tail = NO_TAIL;
  const columns = new Set<number>();
  for (const head of range(d).slice(1).reverse()) {
    const joining = terms.matrices.filter((_, t) => termEnds[t] === head);
    const used = joining.length > 0 ? yield* usedColumns(joining) : [];
    if (4 * used.length > terms.n) break;
    for (const column of used) columns.add(column);
    if (columns.size > terms.n * Math.min(1 / 4, 2 / (d - head))) break;
    if (relationEnds.slice(0, head - 1).every((end) => end < head)) {
      tail = { blocks: d - head, columns: Int32Array.from(columns).sort() };
    }
  }
  return tail;
}
