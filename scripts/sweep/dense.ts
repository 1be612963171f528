// Runs every dense solver on every generated model, under every change that must not alter the values. It exits with 1
// if a value is wrong, or if factors do not reproduce their matrix. Refusals are listed and counted.
//
//   npx tsx scripts/sweep/dense.ts [FIRST_SEED [SEEDS [PATTERN [LARGEST_ORDER]]]]
import type { Matrix } from 'eigenpack';
import {
  changes,
  errorOf,
  isDetermined,
  matrixOf,
  models,
  residualOf,
  solvers,
  TOLERANCE,
} from '../../test/dense/cases.js';

const { randomSource }: { randomSource(seed: number): () => number } = require('../../test/support/random');

const [first = '1', seeds = '4', pattern = '', largest = '30'] = process.argv.slice(2);
const counts: Record<string, { right: number; wrong: number; refused: number }> = {};

for (let seed = Number(first); seed < Number(first) + Number(seeds); seed++) {
  let index = 0;
  for (const [model, build] of Object.entries(models)) {
    for (const [change, apply] of Object.entries(changes)) {
      const random = randomSource(1000 * seed + index++);
      if (!isDetermined(model, change)) continue;
      const problem = apply(build(6 + Math.floor((Number(largest) - 5) * Math.abs(random())), random), random);
      const [A, B] = [problem.A, problem.B].map((X) => X && matrixOf(X, seed % 2 === 0)) as [Matrix, Matrix?];
      for (const [solver, solve] of Object.entries(solvers)) {
        const name = `seed ${seed}; ${solver}; ${model}; ${change}; ${A.dtype}; n = ${A.rows}`;
        if (!new RegExp(pattern).test(name)) continue;
        const key = `${solver} of a ${B ? 'pencil' : 'matrix'}`;
        counts[key] ??= { right: 0, wrong: 0, refused: 0 };
        try {
          const outcome = solve(A, B, problem);
          if (!outcome) continue;
          const error = errorOf(outcome, problem);
          const residual = residualOf(outcome, A, B);
          const right = error <= TOLERANCE && residual <= 5 * (A.rows + 2) * Number.EPSILON;
          counts[key][right ? 'right' : 'wrong']++;
          if (!right) console.log(`WRONG ${name}: error ${error.toPrecision(2)}, residual ${residual.toPrecision(2)}`);
        } catch (error) {
          counts[key].refused++;
          console.log(`REFUSED ${name}: ${String(error).slice(0, 100)}`);
        }
      }
    }
  }
}
console.table(counts);
process.exitCode = Object.values(counts).some(({ wrong }) => wrong > 0) ? 1 : 0;
