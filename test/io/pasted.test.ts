import { Matrix, parseMatrix } from 'eigenpack';
import { describe, expect, it } from 'vitest';
import { expectRefusal, rowsOf, z } from './support.js';

// biome-ignore format: a matrix on one line
const A = [[1.5, -2, 0], [300, 4.25, 7]];

describe('a pasted matrix', () => {
  it.each([
    '[1.5 -2 0; 300 4.25 7]',
    '% stiffness\nK = [3/2, -2, 0  % first\n  300, 4.25, 7];',
    'K = [1.5 -2 ...\n 0; 300 4.25 7];',
    '>> A = [1.5 -2 0; 300 4.25 7]',
    'A = [\n1.5 -2 0\n300 4.25 7\n]',
    'Float64[1.5 -2.0 0.0; 300.0 17//4 7.0]',
    '[[  1.5   -2.     0.  ]\n [300.     4.25\n    7.  ]]',
    'array([[  1.5 ,  -2.  ,   0.  ],\n       [300.  ,   4.25,   7.  ]], dtype=float32)',
    'A = np.array([[1.5, -2, 0], [300, 4.25, 7]])',
    '[[1.5, -2, 0], [300, 17/4, 7]]',
    '{{3/2, -2, 0}, {3.*^2,\n 4.25`, 7}}',
    'A =\n\n   1.0e+02 *\n\n  Columns 1 through 2\n\n 0.0150 -0.0200\n 3.0000 0.0425\n\n  Column 3\n\n 0\n 0.0700\n',
    '      [,1]  [,2]\n[1,]   1.5 -2.00\n[2,] 300.0  4.25\n     [,3]\n[1,]    0\n[2,]    7',
    'A = 2×3\n102 ×\n 0.0150 -0.0200 0\n 3.0000 0.0425 0.0700',
    'A = 2×3\n 1.5 -2 0\n 300 4.25 7',
    '  [,1] [,2] [,3]\na 1.5 -2 0\nb 300 4.25 7',
    '  a b\n[1,] 1.5 -2\n[2,] 300 4.25\n  c\n[1,] 0\n[2,] 7',
    '2 x 3 sparse Matrix of class "dgCMatrix"\n\n[1,] 1.5 -2 .\n[2,] 300 4.25 7',
    '2×3 SparseMatrixCSC{Float64, Int64} with 5 stored entries:\n 1.5 -2.0 ⋅\n 300.0 4.25 7.0',
  ])('%j', (text) => expect(rowsOf(text)).toEqual(A));

  it.each([
    '0 -i\ni 1+2i',
    '[0 -i; i 1 + 2i]',
    '[0 -im; im 1+2im]',
    '[[0.+0.j 0.-1.j]\n [0.+1.j 1. +2.j]]',
    '{{0, -I}, {I, 1 + 2 I}}',
    '     [,1] [,2]\n[1,] 0+0i 0-1i\n[2,] 0+1i 1+ 2i',
    '2×2 Matrix{ComplexF64}:\n 0.0+0.0im 0.0-1.0im\n 0.0+1.0im 1.0+2.0im',
  ])('%j is complex', (text) => {
    expect(rowsOf(text)).toEqual([
      [z(0, 0), z(0, -1)],
      [z(0, 1), z(1, 2)],
    ]);
  });

  it.each(['array([1, 2])', '{1, 2}', '[1] 1\n[2] 2', '[1; 2]'])('%j is a column', (text) => {
    expect(rowsOf(text)).toEqual([[1], [2]]);
  });

  it('is chosen by name', () => {
    for (const text of ['K = [1 2];\nM = [3 4];', 'K =\n 1 2\nM =\n 3 4']) {
      expectRefusal(text, 1, /K, M/);
      expect(rowsOf(text, { variable: 'M' })).toEqual([[3, 4]]);
    }
  });

  const wrapped = '0.54881350 '.repeat(6).trim();
  it.each([
    ['[[1 2 ... 8 9]\n [3 4 ... 6 7]]', 1, /shortened/],
    ['[[1 2]\n ...\n [3 4]]', 2, /shortened/],
    ['[1 2 3 ...\n 7 8 9]', 1, /shortened/],
    ['9×9 Matrix{Int64}:\n 1 2\n ⋮ ⋱\n 3 4', 3, /shortened/],
    [' [,1]\n[1,] 1\n [ reached getOption("max.print") -- omitted 5 rows ]', 3, /shortened/],
    ['3×2 Matrix{Int64}:\n 1 2\n 3 4', 1, /2×2/],
    ['Columns 1 through 2\n1 2\nColumn 4\n3', 3, /column 3 is expected/],
    ['[1 2; 3]', 1, /row 2 does not have/],
    ["A = [1 2; 3 4]'", 1, /more text/],
    ['A = [1 2\n3 4\n5 6', 3, /end of the file/],
    ['[1 - 2; 3]', 1, /"1-2" is not a number/],
    ['[1 pi; 3 4]', 1, /"pi" is not a number/],
    ['{{1 2}, {3}}', 1, /not a number/],
    ['[[1 2; 3 4] [5; 6]]', 1, /blocks/],
    ['[[1, 2] [3, 4]]', 1, /blocks/],
    [`[${wrapped}\n ${wrapped}]`, 1, /wrapped/],
  ])('%j is refused', (text, line, cause) => expectRefusal(text, line, cause));
});

// biome-ignore format: a row for each case
describe('a list of entries', () => {
  const [triplets, edges] = [{ format: 'triplets' }, { format: 'edges' }];
  it.each([
    ['1 1 5\n2 1 3\n2 1 1', triplets, [[5], [4]]],
    ['row,col,value\n0,1,2\n1,0,3', triplets, [[0, 2], [3, 0]]],
    ['value,col,row\n5,2,1', triplets, [[0, 5]]],
    ['# ToNodeId\tFromNodeId\n1\t2', {}, [[0, 0], [1, 0]]],
    ['1;1;2,5', { ...triplets, base: 0 }, [[0, 0], [0, 2.5]]],
    ['1 1 2\n1 2 -1', { ...triplets, symmetric: true }, [[2, -1], [-1, 0]]],
    ['1 2 -1\n2 1 -1', { ...triplets, symmetric: true }, [[0, -1], [-1, 0]]],
    ['% sizes first\n2 3 1\n1 2 5', triplets, [[0, 5, 0], [0, 0, 0]]],
    ['2 2 1\n1 2', triplets, [[0, 1], [0, 0]]],
    ['1 1 2 3', triplets, [[z(2, 3)]]],
    ['1 1 2+3i', triplets, [[z(2, 3)]]],
    ['v,j,i\n5,2,1', { ...triplets, columns: ['i', 'j', 'v'] }, [[0, 5]]],
    ['[[1, 2, 5]]', triplets, [[0, 5]]],
    ['   (1,1)   5\n   (2,2)   7', triplets, [[5, 0], [0, 7]]],
    ['  (1, 1)\t5.0', triplets, [[0, 0], [0, 5]]],
    ["<COOrdinate sparse matrix of dtype 'float64'\n\twith 1 stored elements and shape (2, 2)>\n  Coords\tValues\n  (0, 1)\t5.0", {}, [[0, 5], [0, 0]]],
    ['%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 5', triplets, [[0, 5], [5, 0]]],
    ['Source,Target,Type,Id,Label,Weight\n1,2,Directed,7,,3', edges, [[0, 3], [0, 0]]],
    ['from,to,timestamp\n1,2,1700000000', edges, [[0, 1], [0, 0]]],
    ['from,to,km\n1,2,17', edges, [[0, 17], [0, 0]]],
    ['1 2\n2 3', edges, [[0, 1, 0], [0, 0, 1], [0, 0, 0]]],
    ['0 1\n1 0\n2 0', { ...edges, symmetric: true }, [[0, 1, 1], [1, 0, 0], [1, 0, 0]]],
    ["0 1 {'weight': 2.5}\n1 0 {}", edges, [[0, 2.5], [1, 0]]],
    ['# Undirected graph\n# Nodes: 2 Edges: 1\n0\t1', {}, [[0, 1], [1, 0]]],
    ['% bip posweighted\n1 2 3 1234567890', {}, [[0, 3]]],
    ['1 2\n0 3', { symmetric: true }, [[1, 2], [2, 3]]],
  ])('%j with %j', (text, options, rows) => expect(Matrix.from(parseMatrix(text, options)).toArray()).toEqual(rows));

  it.each([
    ['1 1.5 2', triplets, /index 1.5/],
    ['0 1 2', { ...triplets, base: 1 }, /index 0/],
    ['1 2\n3 4', triplets, /'edges'/],
    ['1,1,1,1,5', triplets, /COORDINATE/],
    ['1 1 5\n2 2 7', { base: 1 }, /'triplets'/],
    ['(1,1) 5\n(2,2) 7', {}, /'triplets'/],
  ])('%j with %j is refused', (text, options, cause) => expectRefusal(text, 1, cause, options));

  it('is not called symmetric against its entries', () => {
    expect(() => parseMatrix('1 2 5\n2 1 6', { ...triplets, symmetric: true })).toThrow(/\(1, 2\) and \(2, 1\) differ/);
  });
});

describe('the JSON of pandas', () => {
  it.each([
    '{"9":{"5":1.5,"2":300},"3":{"5":-2,"2":4.25},"4":{"5":0,"2":7}}',
    '{"columns":["a","b","s","c"],"index":[0,1],"data":[[1.5,-2,"x",0],[300,4.25,"y",7]]}',
    '[{"a":1.5,"b":-2,"c":0},{"c":7,"b":4.25,"a":300}]',
    '{"a":1.5,"b":-2,"c":0}\n{"a":300,"b":4.25,"c":7}\n',
    '{"schema":{"primaryKey":["index"]},"data":[{"index":0,"a":1.5,"b":-2,"c":0},{"index":1,"a":300,"b":4.25,"c":7}]}',
    '{"2":{"1":7,"0":0},"1":{"1":4.25,"0":-2},"0":{"1":300,"0":1.5}}',
    '{"a":[1.5,300],"b":[-2,4.25],"c":[0,7]}',
    '{"name":"model","K":[[1.5,-2,0],[300,4.25,7]]}',
  ])('%s', (text) => expect(rowsOf(text)).toEqual(A));

  it('is not transposed by a guess', () => {
    const text = '{"0":{"a":1.5,"b":-2,"c":0},"1":{"a":300,"b":4.25,"c":7}}';
    expectRefusal(text, 1, /a row or a column/);
    expect(rowsOf(text, { columns: ['a', 'b', 'c'] })).toEqual(A);
  });

  it.each([
    '{"0":{"400":1.5,"410":-2,"420":0},"1":{"400":300,"410":4.25,"420":7}}',
    '{"2024-01-30":{"a":1.5,"b":-2,"c":0},"2024-01-31":{"a":300,"b":4.25,"c":7}}',
    '{"0":{"0":1.5,"1":-2.0,"2":0},"1":{"0":300.0,"1":4.25,"2":7}}',
    '{"x":{"s":"u","a":1.5,"b":-2,"c":0},"y":{"s":"v","a":300,"b":4.25,"c":7}}',
  ])('%s needs orient', (text) => {
    expectRefusal(text, 1, /Set orient/);
    expect(rowsOf(text, { orient: 'index' })).toEqual(A);
  });

  it('is read as orient says', () => {
    const text = '{"0":{"7":1,"4":2}}';
    expect(rowsOf(text, { orient: 'columns' })).toEqual([[1], [2]]);
    expect(rowsOf(text, { orient: 'index' })).toEqual([[1, 2]]);
  });

  it('may have its index among its values', () => {
    const text = '[[0,0.5],[1,2.0],[2,4.5]]';
    expectRefusal(text, 1, /skipColumns/);
    expectRefusal('[[0,0.5488135039],[1,0.7151893664],[2,0.6027633761]]', 1, /skipColumns/);
    expect(rowsOf(text, { skipColumns: 1 })).toEqual([[0.5], [2], [4.5]]);
    expect(rowsOf(text, { skipColumns: 0 })).toEqual(JSON.parse(text));
    expect(rowsOf(JSON.stringify(JSON.parse(text)))).toEqual(JSON.parse(text));
  });

  it('has no gaps or keys among its numbers', () => {
    expectRefusal('[{"a":1},{"a":null}]', 1, /row 2 of the column "a" is empty/);
    expectRefusal('[{"id":1,"a":2}]', 1, /skipColumns/);
    expectRefusal('[{"date":1577836800000,"a":2}]', 1, /or dates/);
  });
});
