// Small files as other programs save them, each with its matrix, the cause for which it may be refused, or both.
import { Matrix } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { dataPath, hasData, readJson } from '../support/data.js';
import { runners } from '../support/runners.js';

describe.skipIf(!hasData).each(runners)('%s', (_, api) => {
  it.each(hasData ? Object.entries(readJson('saved/expected.json')) : [])('%s', async (name, expected) => {
    const { matrix, refusal, options } = expected;
    let A;
    try {
      A = await api.readMatrix(dataPath(`saved/${name}`), options);
    } catch (error) {
      if (refusal === undefined) throw error;
      expect(error).toMatchObject({ code: 'ERR_PARSE', message: expect.stringMatching(refusal) });
      expect(error.message.slice(error.message.indexOf(name) + name.length)).toMatch(new RegExp(refusal));
      return;
    }
    const entry = (x) => (A.dtype === 'complex128' && typeof x === 'number' ? { re: x, im: 0 } : x);
    expect(Matrix.from(A).toArray()).toEqual(matrix?.map((row) => row.map(entry)));
  });
});
