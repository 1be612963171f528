// Asks eigenpack/cluster the questions of the gallery, beside the closed forms. Each model gets one change a question.
//
//   npx tsx scripts/sweep/cluster.ts [PATTERN [SEED [PROCESSES]]]
//
// It fails on a wrong set, and lists the refusals.
import { askCluster } from '../../test/cluster/support.js';
import { changes, faultOf } from '../../test/gallery/changes.js';
import { models } from '../../test/gallery/models.js';
import { randomSource } from '../../test/support/random.js';

const [pattern = '', seed = '0', processes = '2'] = process.argv.slice(2);
const COUNTS = [6, 1, 12, 4, 20, 2];

async function main(): Promise<void> {
  const totals = { right: 0, wrong: 0, refused: 0 };
  for (const [place, [name, make]] of Object.entries(models).entries()) {
    if (!name.match(pattern)) continue;
    const [given, random] = [make(), randomSource(1000 * Number(seed) + place)];
    for (const q of given.questions.keys()) {
      const turn = 3 * place + q + Number(seed);
      const [how, change] = Object.entries(changes)[turn % Object.keys(changes).length];
      const model = change({ ...given, hermitian: given.hermitian && turn % 5 > 0 }, random);
      const [question, k] = [model.questions[q], COUNTS[(q + place + Number(seed)) % COUNTS.length]];
      const report = (kind: keyof typeof totals, detail: unknown): void => {
        totals[kind]++;
        console.log(
          `${kind}: ${name}, ${how}, ${model.hermitian ? 'eigsh' : 'eigs'} ${JSON.stringify({ ...question, k })}: ${detail}`,
        );
      };
      try {
        const { values, stats } = await askCluster(model, question, { k, seed: turn, processes: Number(processes) });
        const fault = faultOf(values, model, question);
        report(fault ? 'wrong' : 'right', fault ?? `${stats.applications} applications ${stats.recoveries}`);
      } catch (error) {
        report('refused', error);
      }
    }
  }
  console.log(totals);
  process.exitCode = totals.wrong > 0 ? 1 : 0;
}

main();
