// Compares the signature table with LAPACK's manual pages, from Debian's liblapack-doc.
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { problem, routineNames } from './problems.js';

const pathOf = (page) => `/usr/share/man/man3/${page}.3.gz`;
const documented = routineNames.filter((name) => !/lamch|ilaver/.test(name) && existsSync(pathOf(name)));
const pages = new Map();

/** A page covers many routines. Returns their sections by name. */
function readPage(page) {
  const path = realpathSync(pathOf(page));
  if (!pages.has(path)) {
    const text = gunzipSync(readFileSync(path)).toString();
    const link = /^\.so man3\/(.*)\.3/.exec(text);
    const sections = text.split('\n.SS "').map((section) => [/^[^(]*?(\w+) \(/.exec(section)?.[1], section]);
    pages.set(path, link ? readPage(link[1]) : new Map(sections));
  }
  return pages.get(path);
}

/** A routine's arguments with their Fortran types and their descriptions. */
function manualOf(name) {
  const section = readPage(name).get(name);
  const heading = /\((.*)\)"/.exec(section);
  const declarations = heading[1].replace(/, (dimension\s*\((?:[^()]|\([^()]*\))*\)|external)/g, '').split(', ');
  return declarations.map((declaration) => {
    const argument = declaration.split(' ').at(-1);
    const start = section.indexOf(`\\fI${argument}\\fP`);
    const text = start < 0 ? '' : section.slice(start, section.indexOf('\n.fi', start));
    return {
      name: argument.toLowerCase().replace('cwork', 'work'),
      declaration,
      text: text.replace(/\\&/g, '').replace(/\s+/g, ' '),
    };
  });
}

/** The last documented dimension, if the manual gives it as a formula in the routine's arguments. */
function documentedExtent(text, scalars) {
  const formula = /array,? (?:of )?dimension \(((?:[^()]|\((?:[^()]|\([^()]*\))*\))*)\)/i.exec(text)?.[1].toLowerCase();
  const variables = { ...scalars, max: Math.max, min: Math.min };
  if (!formula || !/^[\w\s*+,/()-]+$/.test(formula) || /(^|,)\s*\*/.test(formula)) return undefined;
  if (!(formula.match(/[a-z]\w*/g) ?? []).every((word) => word in variables)) return undefined;
  return new Function(...Object.keys(variables), `return [${formula}].at(-1)`)(...Object.values(variables));
}

/** Where the table departs from the manual's first formula, by routine and argument. */
const departures = [
  /m(hr|lq|rq) (a|tau)$/, // The manual goes on to give another formula for side = 'R'.
  /(mrz a|larf work|larf[bx] v|tprfb (a|v|work)|tfsm a)$/, // Likewise.
  /(csd|bdb) x\d\d$/, // The manual gives one shape for both values of trans, or the neighbouring block's.
  /(^(ds|zc)..sv|tri2x) work$/, // The table gives these matrices as vectors.
  /[cz](trsna|sytri) work$/, // Programs allocate less than the manual says, and the private workspace has it all.
  /gejsv rwork$/, // The manual says lwork for lrwork.
  /stein (w|iblock)$/, // Only the first m elements are read.
  /bdsqr r?work$/, // 4(n − 1) on the page for dbdsqr, and 4n on the others.
];

/** The table gives these routines' arguments the names that the others have: x for dx, say. */
const shortened = /^(i.amax|.?.(nrm2|asum|r?sca?l|rot[gm]?|rotmg|swap|copy|axpy|s?dot.?|lassq))$/;

// The pages lose the argument SORT, which their generator takes for a keyword.
const isListed = ({ name }) => name !== 'info' && name !== 'sort';

describe.skipIf(!existsSync(pathOf('dggev3')))('the signature table and the manual', () => {
  test('agree on the order and the types of the arguments', () => {
    const differing = [];
    for (const name of documented) {
      const { parameters, single } = problem(name, 1, { sizes: [1] }).signature;
      const types = {
        real: single ? /^real/ : /^double precision/,
        complex: single ? /^complex / : /^complex\*16/,
        bool: /^logical/,
        letter: /^character/,
        function: /./,
      };
      const [ours, theirs] = [parameters, manualOf(name)].map((list) => list.filter(isListed));
      const agrees = (parameter, k) =>
        (types[parameter.type ?? parameter.kind] ?? /^integer/).test(theirs[k].declaration);
      const inOrder = ours.every((parameter, k) => parameter.name === theirs[k]?.name || shortened.test(name));
      const mixed = /lag2|^(ds|zc)..sv/.test(name);
      if (ours.length !== theirs.length || !inOrder || !(mixed || ours.every(agrees)))
        differing.push(`${name} ${theirs.map((x) => x.declaration)}`);
    }
    expect(differing).toEqual([]);
  });

  test('agree on the extents', () => {
    const differences = new Set();
    let compared = 0;
    for (const name of documented) {
      const manual = manualOf(name);
      for (let seed = 0; seed < 3; seed++) {
        const { signature, args, shapes } = problem(name, seed, { sizes: [3, 4, 5, 7] });
        const scalars = Object.fromEntries(signature.scalars.map((scalar) => [scalar.name, args[scalar.position]]));
        for (const { name: argument, position, matrix } of signature.arrays) {
          const expected = documentedExtent(manual.find((entry) => entry.name === argument)?.text ?? '', scalars);
          if (expected === undefined || !shapes[position]) continue;
          compared++;
          const key = `${name} ${argument}`;
          const extent = matrix ? shapes[position].cols : shapes[position].rows;
          if (extent !== Math.max(0, expected) && !departures.some((pattern) => pattern.test(key)))
            differences.add(key);
        }
      }
    }
    expect([...differences]).toEqual([]);
    expect(compared).toBeGreaterThan(4000);
  });
});
