// Runs every polynomial, delay and nonlinear solver on every generated model, under every change that must not alter
// the eigenvalues, and compares with the closed forms. It exits with 1 if a set is wrong or a call is refused.
//
//   npx tsx scripts/sweep/nonlinear.ts [FIRST_SEED [SEEDS [PATTERN]]]
import { changes, fault, furtherSolvers, models, solvers } from '../../test/nonlinear/cases.js';

const { randomSource }: { randomSource(seed: number): () => number } = require('../../test/support/random');

const [first = '1', seeds = '3', pattern = ''] = process.argv.slice(2);
const counts = { right: 0, wrong: 0, refused: 0, steps: 0 };

function run(name: string, trial: ReturnType<(typeof solvers)[string]>): void {
  const label = `${name}; k = ${trial.k}, sigma = ${trial.sigma.re} + ${trial.sigma.im}i`;
  try {
    const result = trial.solve();
    const problem = fault(trial, result);
    const steps = result.stats?.applications ?? 0;
    counts[problem ? 'wrong' : 'right']++;
    counts.steps += steps;
    if (problem) console.log(`WRONG ${label}: ${problem}`);
    else if (steps > 1000) console.log(`SLOW ${label}: ${steps} steps`);
  } catch (error) {
    counts.refused++;
    console.log(`REFUSED ${label}: ${error}`);
  }
}

for (let seed = Number(first); seed < Number(first) + Number(seeds); seed++) {
  let index = 0;
  for (const [solver, trialOf] of Object.entries({ ...solvers, ...furtherSolvers })) {
    for (const [model, build] of Object.entries(models)) {
      for (const [change, apply] of Object.entries(changes)) {
        const name = `seed ${seed}; ${solver}; ${model}; ${change}`;
        const random = randomSource(1000 * seed + index++);
        if (!new RegExp(pattern).test(name)) continue;
        const size = solver === 'polyeig' ? 1 : 1 + Math.floor(4 * Math.abs(random()));
        run(name, trialOf(apply(build(size), random), random, seed));
      }
    }
  }
}
console.log(counts);
process.exitCode = counts.wrong + counts.refused > 0 ? 1 : 0;
