// Tables as the first release's writeMatrix wrote them, with first rows that could pass for headings or sizes.
import { writeFileSync } from 'node:fs';
import { readMatrix } from 'eigenpack';
import { expect, it } from 'vitest';
import { scratchFolder } from './support.js';

const path = scratchFolder();
const DELIMITERS = { csv: ',', tsv: '\t', txt: ' ' };

function released(type, rows) {
  writeFileSync(path(`a.${type}`), rows.map((row) => `${row.join(DELIMITERS[type])}\n`).join(''));
  return path(`a.${type}`);
}

const floats = [1, 2, 3, 4].map((i) => [i + 0.25, i + 0.5, i * 1e-7]);

// biome-ignore format: a row for each case
it.each([
  ['csv', [[2019, 2020, 2021], ...floats]],
  ['csv', [[400, 410, 420], ...floats]],
  ['csv', [[0, 1], ...floats.map((row) => row.slice(1))]],
  ['csv', [[0, 1, 2], ...floats, [0.5, -3, 0.5]]],
  ['csv', [[0, 1, 2], ...floats.slice(2)]],
  ['tsv', [[0, 1, 2], ...floats]],
  ['txt', [[0, 1, 2], ...floats]],
  ['txt', [[2, 2, 4], [1, 1, 5], [1, 2, 6], [2, 1, 7], [2, 2, 8]]],
])('a .%s of %j reads whole', (type, rows) => expect(readMatrix(released(type, rows)).toArray()).toEqual(rows));

it('the one that pandas also writes, with a header, opens with skipRows: 0', () => {
  const rows = [[0, 1, 2], ...floats];
  const file = released('csv', rows);
  expect(() => readMatrix(file)).toThrow(/skipRows: 0 to keep it/);
  expect(readMatrix(file, { skipRows: 0 }).toArray()).toEqual(rows);
});
