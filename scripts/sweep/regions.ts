// Asks eigs for every value in disks and squares of every model in the gallery, beside the closed form.
//
//   npx tsx --tsconfig tsconfig.build.json scripts/sweep/regions.ts [PATTERN] [SEED] [COUNT]
import { configure, eigs } from 'eigenpack';
import { changes, faultOf, regionAbout } from '../../test/gallery/changes.js';
import { models } from '../../test/gallery/models.js';
import { toSparse } from '../../test/gallery/triplets.js';
import { randomSource } from '../../test/support/random.js';

const [pattern = '', seed = '0', count = '40'] = process.argv.slice(2);
const ways = Object.entries(changes);
configure({ threads: 1 });

for (const [place, [name, make]] of Object.entries(models).entries()) {
  if (!name.match(pattern)) continue;
  const turn = place + Number(seed);
  const [how, change] = ways[turn % ways.length];
  const model = change({ ...make(), hermitian: false }, randomSource(turn));
  const questions = model.questions.filter(({ sigma, which }) => sigma || which === 'SM');
  const { sigma = { re: 0, im: 0 } } = questions[turn % questions.length];
  const { region, inside } = regionAbout(model, { sigma }, Number(count), turn % 2 === 1);
  let fault: unknown;
  let work = '';
  try {
    const B = model.B && toSparse(model.B);
    const { values, stats } = eigs(toSparse(model.A), { B, region, verify: 'count', seed: turn });
    fault =
      values.length === inside.length
        ? faultOf(values.toArray(), { ...model, spectrum: inside }, { sigma })
        : `${values.length} values`;
    work = `${stats.applications} solves, ${stats.factorizations} factorizations ${stats.recoveries}`;
  } catch (error) {
    fault = error;
  }
  if (fault) process.exitCode = 1;
  console.log(`${name}, ${how}, ${inside.length} values: ${work}${fault ? ` FAILED: ${fault}` : ''}`);
}
