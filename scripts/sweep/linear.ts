// Asks eigs and eigsh every question of every model in the gallery, under every change, beside the closed form and SciPy.
//
//   npm run sweep -- [PATTERN] [SEED]
//
// It fails on a wrong set, on a refusal where SciPy is right, and on over three times SciPy's products or solves where
// SciPy is right. SciPy is asked about the model as it is, since it does not scale.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { type Complex, configure } from 'eigenpack';
import { ask, changes, faultOf } from '../../test/gallery/changes.js';
import { type Model, models } from '../../test/gallery/models.js';
import { randomSource } from '../../test/support/random.js';

const [pattern = '', seed = '0'] = process.argv.slice(2);
const MAX_WORK = 3;
const COUNTS = [6, 1, 12, 4, 20, 2];

/** SciPy's values, or none where it fails, and its work, for each question. */
function scipy({ A, B, hermitian, questions }: Model, counts: number[]): Array<{ values: Complex[]; work: number }> {
  const input = JSON.stringify({ A, B, hermitian, questions, counts });
  const run = spawnSync('/usr/bin/python3', [join(__dirname, 'scipy_eigs.py')], { input, encoding: 'utf8' });
  if (run.status !== 0) throw new Error(`SciPy is needed (apt-get install python3-scipy): ${run.stderr ?? run.error}`);
  return JSON.parse(run.stdout);
}

// The models are too small to gain from threads.
configure({ threads: 1 });

const totals = { cases: 0, wrong: 0, refused: 0, slow: 0, 'refused as by SciPy': 0, 'right where SciPy is not': 0 };
for (const [place, [name, make]] of Object.entries(models).entries()) {
  if (!name.match(pattern)) continue;
  console.log(`-- ${name}`);
  const random = randomSource(1000 * Number(seed) + place);
  const given = make();
  const counts = given.questions.map((_, q) => COUNTS[(q + place + Number(seed)) % COUNTS.length]);
  for (const hermitian of given.hermitian ? [true, false] : [false]) {
    const peers = scipy({ ...given, hermitian }, counts);
    for (const [how, change] of Object.entries(changes)) {
      const model = change({ ...given, hermitian }, random);
      for (const [q, question] of model.questions.entries()) {
        const [peer, k] = [peers[q], counts[q]];
        const isPeerRight = peer.values.length === k && !faultOf(peer.values, given, given.questions[q], 1e-6);
        const report = (kind: keyof typeof totals, detail: unknown): void => {
          totals[kind]++;
          console.log(
            `${kind}: ${name}, ${how}, ${hermitian ? 'eigsh' : 'eigs'} ${JSON.stringify({ ...question, k })}: ${detail}`,
          );
        };
        totals.cases++;
        try {
          const { values, stats } = ask(model, question, { k, seed: totals.cases });
          const fault = faultOf(values, model, question);
          // The last two changes make another problem, which may be harder.
          const isSlow = isPeerRight && model.spectrum === given.spectrum && stats.applications > MAX_WORK * peer.work;
          if (fault) report('wrong', `${fault} ${stats.recoveries}`);
          else if (isSlow)
            report('slow', `${stats.applications} against ${peer.work} by ${stats.method} ${stats.recoveries}`);
          else if (!isPeerRight) totals['right where SciPy is not']++;
        } catch (error) {
          report(isPeerRight ? 'refused' : 'refused as by SciPy', error);
        }
      }
    }
  }
}
console.log(totals);
process.exitCode = totals.wrong + totals.refused + totals.slow > 0 ? 1 : 0;
