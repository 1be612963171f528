import { describe, expect, it } from 'vitest';
import { expectRefusal, rowsOf, z } from './support.js';

const A = [
  [1.5, -2],
  [300, 4.25],
];

describe('a table as people save it', () => {
  it.each([
    ['commas', '1.5,-2\n300,4.25\n'],
    ['tabs', '1.5\t-2\n300\t4.25'],
    ['blanks', '  1.5   -2\n 300 \t4.25 \n'],
    ['bars', '| 1.5 | -2 |\n| 300 | 4.25 |'],
    ['Markdown, from pandas', '|    |   a |    b |\n|---:|----:|-----:|\n|  0 | 1.5 |   -2 |\n|  1 | 300 | 4.25 |'],
    ['underlined headings, from MATLAB', '  2×2 table\n\n   a     b\n  ___   ____\n\n  1.5     -2\n  300   4.25'],
    ['padded commas', '1.5 , -2\n300,\u00a04.25'],
    ['CR LF', '1.5,-2\r\n300,4.25\r\n'],
    ['bare CR', '1.5,-2\r300,4.25\r'],
    ['blank and empty rows', '\n1.5,-2\n,\n \n"",""\n300,4.25\n,\n'],
    ['comments', '# made today\n% 1,2\n1.5,-2\n#3,4\n300,4.25'],
    ['quotes', '"1.5","-2"\n" 300 ","4.25"'],
    ['trailing delimiters', '1.5,-2,\n300,4.25,'],
    ['empty first columns', ',,1.5,-2\n,,300,4.25'],
    ['a title', 'Stiffness matrix\n\n1.5,-2\n300,4.25'],
    ['a title with numbers', 'Run 5 of 7\n1.5 -2\n300 4.25'],
    ['a title like a labelled row', 'Run 5\n1.5,-2\n300,4.25'],
    ['a name, from MATLAB', 'A =\n\n  1.5  -2\n  300  4.25'],
    ['a padded title', 'Results 2024,\n1.5,-2\n300,4.25'],
    ['a header', 'x1,x2\n1.5,-2\n300,4.25'],
    ['a header of two lines', '"x\n(m)","y, ""up"""\n1.5,-2\n300,4.25'],
    ['labels', 'row 1,1.5,-2\nrow 2,300,4.25'],
    ['a label of two lines', 'x,1.5,-2\n"y\nz",300,4.25'],
    ['two label columns', 'a,é,1.5,-2\nb,λ,300,4.25'],
    ['a header and labels', 'name\ta\tb\nrow 1\t1.5\t-2\nrow 2\t300\t4.25'],
    ['numbered rows and columns, from pandas', ',0,1\n0,1.5,-2\n1,300,4.25'],
    ['numbered rows, from R', '"","V1","V2"\n"1",1.5,-2\n"2",300,4.25'],
    ['a short header, from R', '"V1" "V2"\n"1" 1.5 -2\n"2" 300 4.25'],
    ['years above labels', ',2020,2024\na,1.5,-2\nb,300,4.25'],
    ['semicolons and decimal commas', 'a;b\n1,5;-2\n300;4,25'],
    ['semicolons and decimal points', '1.5;-2\n300;4.25'],
    ['a stated delimiter', 'sep=;\n1,5;-2\n300;4,25'],
    ['tabs and decimal commas', '1,5\t-2\n300\t4,25'],
    ['quoted decimal commas', '"1,5",-2\n300,"4,25"'],
    ['Fortran exponents', '0.15D+01 -2d0\n3.D2 .425E1'],
    ['Unicode minus', '+1.5,\u22122\n300,425e\u22122'],
    ['a byte-order mark', '\ufeff1.5,-2\n300,4.25'],
    ['UTF-16', Buffer.from('\ufeffα\tβ\r\n1.5\t\u22122\r\n300\t4.25', 'utf16le')],
    ['big-endian UTF-16 with no mark', Buffer.from('1.5,-2\n300,4.25', 'utf16le').swap16()],
    ['labels in a two-byte code page', Buffer.from('\xb0\xa1,1.5,-2\n\x94\xde,300,4.25', 'latin1')],
    ['a row of units', 'name,a,b\n,m,kg/m3\nx,1.5,-2\ny,300,4.25'],
    ['labels last', '1.5,-2,group 1\n300,4.25,group 2'],
    ['labels between', 'a,s,b\n1.5,x,-2\n300,,4.25'],
    ['labels on both sides', 'p,1.5,-2,x\nq,300,4.25,y'],
    ['row numbers and labels', ',a,b,s\n0,1.5,-2,x\n1,300,4.25,y'],
    ['dates as labels', 'day,a,b\n2024-01-30,1.5,-2\n2024-01-31 12:00:00,300,4.25'],
    ['seasons as headings', 'team,2019/20,2020/21\nx,1.5,-2\ny,300,4.25'],
    ['i and j as names', 'i,j\n1.5,-2\n300,4.25'],
    ['i and j as labels', 'i,1.5,-2\nj,300,4.25'],
    ['a filtered index, from pandas', ',0,1\n7,1.5,-2\n4,300,4.25'],
    ['a printed frame', '       0     1\n0    1.5 -2.00\n1  300.0  4.25'],
    ['a printed frame, filtered', '       a     b\n7    1.5 -2.00\n4  300.0  4.25'],
    ['a code fence', '```csv\n1.5,-2\n300,4.25\n```\n'],
    ['fractions', '3/2 -4/2\n300 17//4'],
    ['banners and notes', '######\n## 2024 run\n#N 2\n######\n1.5 -2\n#### second ####\n300 4.25'],
    ['a size in brackets as its title', 'size = [2 2] in all\n1.5 -2\n300 4.25'],
    ['a legacy code page', Buffer.from('größe,élan\n1.5,-2\n300,4.25', 'latin1')],
  ])('with %s', (_, text) => expect(rowsOf(text)).toEqual(A));

  it.each(['1+2i', '1 + 2i', '1+2j', '(1+2j)', '(1.e0+2.e0j)', '1.0 + 2.0im', '1+2*I', '(1,2)', '( 1, 2 )', '1--2i'])(
    'with the complex number %s',
    (cell) => {
      for (const gap of [',', '\t', ';', '  ']) {
        expect(rowsOf(`${cell}${gap}3\n-4i${gap}5-i`)).toEqual([
          [z(1, 2), z(3, 0)],
          [z(0, -4), z(5, -1)],
        ]);
      }
    },
  );

  it('with a decimal comma that comes late', () => {
    expect(rowsOf(`${'1;2\n'.repeat(100)}3,5;4`).at(-1)).toEqual([3.5, 4]);
  });

  it('with thousands and decimals in one number', () => {
    expect(rowsOf('"1,234.5",2')).toEqual([[1234.5, 2]]);
    expect(rowsOf('1.234.567,5;2')).toEqual([[1234567.5, 2]]);
  });

  it('with values that are not finite', () => {
    expect(rowsOf('nan,-Inf\nInfinity,1e999')).toEqual([
      [Number.NaN, -Infinity],
      [Infinity, Infinity],
    ]);
  });
});

it.each([
  '0 1 2\n3 4 5',
  '0,1\n0.5,0.5',
  '2 2 2\n1 1 5\n2 2 7',
  '0,1,2\n3,4,5\n6,7,8\n9,10,11\n12,13,14',
  '0\n0.5\n1.0',
  '1,2,3\n0.5,1.5,2.5\n3.5,4.5,5.5\n6.5,7.5,8.5',
  '100,200,300\n0.5,2.0,2.5\n3.5,4.5,5.5',
])('the plain table %j keeps its first row', (text) =>
  expect(rowsOf(text)).toEqual(text.split('\n').map((line) => line.split(/[ ,]/).map(Number))),
);

it('columns are chosen by heading or by position', () => {
  const text = 'id,a,note,b\n1,1.5,NA,-2\n2,300,7,4.25';
  expect(rowsOf(text, { columns: ['a', 'b'] })).toEqual(A);
  expect(rowsOf(text, { columns: [3, 'a'] })).toEqual(A.map((row) => row.toReversed()));
  expect(rowsOf(`Title\n${text}`, { skipRows: 2, columns: ['a', 'b'] })).toEqual(A);
  expect(rowsOf('[[1.5, 0, -2], [300, 0, 4.25]]', { columns: [0, 2] })).toEqual(A);
  expectRefusal(text, 1, /no column named "c". The headings are id, a, note, b/, { columns: ['c'] });
  expectRefusal(text, 1, /from 0 to 3/, { columns: [4] });
});

describe('a table that cannot be read for certain', () => {
  it.each([
    ['1,2\n3,\n', 2, /column 2: the cell is empty/],
    [',2\n3,4', 1, /column 1: the cell is empty/],
    ['1\t\t\n\t2\t\n\t\t3', 2, /empty/],
    ['a,b,c\n1,2,\n3,4,', 2, /column 3: the cell is empty/],
    ['a,b,c\n,1,2\n,3,4', 2, /column 1: the cell is empty/],
    ['1,2,3\n4,5\n6,7,8', 2, /ends after 2 numbers/],
    ['1,2\n3,4,5\n6,7', 2, /"5" is one cell too many/],
    ['1,2,x\n4,5,6', 1, /column 3: "x" is not a number/],
    ['x,2\n3,4', 1, /"x" is not a number.*skipRows/],
    ['NA,NA\n3,4', 1, /"NA" is not a number/],
    ['1,2\n#N/A,4\n5,6', 2, /"#N\/A" is not a number/],
    ['1 2 3\n4,5,6\n7,8,9', 1, /not a number/],
    ['a,1\nb,2,3\nc,4,5', 2, /too many/],
    ['a,1,2\n3,4,5\nc,6,7', 2, /skipColumns/],
    ['€1,2\n€3,4', 1, /not a number/],
    ['1,2\n(3),4', 2, /not a number/],
    ['1,2\n3,4\nTotal', 3, /"Total" is not a number/],
    ['1.5;2,5', 1, /"2,5" is not a number.*decimal/],
    ['1 000\n2 000', 1, /two entries, or one/],
    ['1 234,5\t2 345\n3 456\t4 567', 1, /two entries, or one/],
    ['1\u202f234\n2\u202f345', 1, /two entries, or one/],
    ['#,a,b\n1,5,6\n2,7,8', 2, /numbers of the rows/],
    ['a,NA\nb,1\nc,2', 1, /not a number/],
    ['1,2;\n3,4;', 1, /ambiguous/],
    ['', 1, /no data/],
    ['a,1,2\nb,3,4\nTotal,4,6', 3, /summary/],
    ['1,2,x\n3,4,5\n6,7,y', 1, /column 3: "x" is not a number/],
    ['1,(0.5)\n2,3', 1, /is not a number$/],
    ['1,5kg\n2,6kg', 1, /"5kg" is not a number/],
    ['2.5 *\n1 2\n3 4', 1, /scale factor/],
    ['1 2 ... 9\n3 4 ... 8', 1, /shortened/],
    ['x\n1.0\n""\n2.0', 3, /empty/],
    ['x\n""\n1.0\n2.0', 2, /empty/],
    ['1\n#####\n2', 2, /narrow column/],
    ['#####\n1\n2', 1, /did not fit/],
    ['Err:502\n1\n2', 1, /spreadsheet/],
    ...['#DIV/0!', '#¡DIV/0!', '#¿NOMBRE?', '#NV', '#ЗНАЧ!', '#Н/Д', '#值!', '####'].flatMap((error) =>
      [',', ';', '\t', ' '].map((gap) => [`1 2\n${error} 4\n5 6`.replaceAll(' ', gap), 2, /spreadsheet/]),
    ),
    ['% comment\n2 2 2\n1 1 5\n2 2 7', 2, /banner/],
    ['3 3 4\n1 1 5\n2 2 7\n3 1 1\n3 3 2', 1, /banner/],
    [',,a\nx,1,0.5\nx,2,1.5', 2, /skipColumns to 2/],
    [',index,a\n0,7,0.5\n1,9,1.5', 2, /skipColumns to 2/],
    ['V1 V2 V3\n1 5 6 7\n2 8 9 4', 2, /numbers of the rows/],
    ['2 2\n1\n2\n3\n4', 2, /banner/],
    ['2019,2020,2021\n1.0,1.5,2.5\n0.5,1.5,2.5', 1, /numbers of the columns/],
    ['0,1,2\n1.0,2.0,3.0\n4.0,5.0,6.5', 1, /numbers of the columns/],
    ['x,customer_id,y\n0.5,1007,1\n1.5,1002,3', 2, /"customer_id".*columns/],
    [',2,3\n2,5,6\n3,8,9', 1, /empty/],
    ['400,410,420\r\n0.5,1.5,2.5\r\n3.5,4.5,5.5\r\n6.5,7.5,8.5\r\n', 1, /skipRows: 1 to drop it, or skipRows: 0/],
    ['5,20,50\n0.5,2.0,2.5\n3.5,4.5,5.5\n6.5,7.5,8.5\n', 1, /numbers of the columns/],
    ['0\t1\n1e-05\t1.5\n2.5\t3.5\n4.5\t5.5\n', 1, /numbers of the columns/],
    ['"0.5","7"\n1,2\n3,4\n', 1, /numbers of the columns/],
    ['"1" 4.5 2\n"2" 3 7\n', 1, /numbers of the rows/],
    ['row,col,value\n1,1,2\n2,2,3', 2, /'triplets'/],
    [';a;b\nx;1;2\ny;3;4\nSumme;4;6', 4, /summary/],
    ['A = 1e3*[1 2; 3 4];', 1, /nothing is evaluated/],
    ['   a  b  \\\n0  1  2\n\n   c\n0  3', 4, /wrapped/],
    ['just words', 1, /no numbers/],
  ])('%j is refused', (text, line, cause) => expectRefusal(text, line, cause));

  // biome-ignore format: a row for each case
  it.each([
    ['1,234\t2', 1, /thousands/, { decimal: '.' }, [[1234, 2]], { decimal: ',' }, [[1.234, 2]]],
    ['1.234;2', 1, /thousands/, { decimal: '.' }, [[1.234, 2]], { decimal: ',' }, [[1234, 2]]],
    ['1,05\n2,5', 1, /more digits/, { delimiter: ',' }, [[1, 5], [2, 5]], { decimal: ',' }, [[1.05], [2.5]]],
    ['1 +2i', 1, /imaginary part/, { delimiter: ' ' }, [[z(1, 0), z(0, 2)]], { delimiter: ',' }, [[z(1, 2)]]],
    ['0,1\n5,6\n7,8', 1, /skipRows/, { skipRows: 1 }, [[5, 6], [7, 8]], { skipRows: 0 }, [[0, 1], [5, 6], [7, 8]]],
    ['0,1\n0.5,1.5\n2.5,3.5\n4.5,5.5', 1, /skipRows/, { skipRows: 1 }, [[0.5, 1.5], [2.5, 3.5], [4.5, 5.5]], { skipRows: 0 }, [[0, 1], [0.5, 1.5], [2.5, 3.5], [4.5, 5.5]]],
    ['id,a\n17,5\n4,7', 2, /skipColumns/, { skipColumns: 1 }, [[5], [7]], { skipColumns: 0 }, [[17, 5], [4, 7]]],
    ['id,a,b\n1,5,6\n2,7,8', 2, /skipColumns/, { skipColumns: 1 }, [[5, 6], [7, 8]], { skipColumns: 0 }, [[1, 5, 6], [2, 7, 8]]],
  ])('%j names the option that settles it', (text, line, cause, one, first, other, second) => {
    expectRefusal(text, line, cause);
    expect(rowsOf(text, one)).toEqual(first);
    expect(rowsOf(text, other)).toEqual(second);
  });
});
